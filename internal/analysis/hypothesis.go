package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// A Hypothesis is what a fit says about one or more linear equations together.
type Hypothesis struct {
	Text      string
	Equations []Equation
	// Distance is the squared Mahalanobis distance from the estimates to the
	// hypothesis, which is the Wald statistic of an ML fit.
	Distance float64
	// Tail is the share of the posterior that lies further out than that, so the
	// hypothesis is outside the 95% credible ellipsoid when it is under 0.05. It is
	// no probability of the hypothesis. For an ML fit it is the Wald test's p.
	Tail float64
}

// An Equation is one of a Hypothesis.
type Equation struct {
	Text string
	// Left is the left side, which the hypothesis sets equal to Value.
	Left  Interval
	Value float64
	// Above is the posterior probability that the left side is the greater, and NaN for an ML fit.
	Above float64
}

// Restrictions judges each of the model's restrictions.
func (f *Fit) Restrictions() ([]Hypothesis, error) {
	parsed, err := restriction.ParseAll(f.Spec.Restrictions, f.Layout, f.Sample)
	if err != nil {
		return nil, err
	}
	var found []Hypothesis
	for _, hypothesis := range parsed {
		judged, err := f.judge(hypothesis)
		if err != nil {
			return nil, err
		}
		found = append(found, *judged)
	}
	return found, nil
}

// MundlakSlopes judges whether every firm mean of the frontier's variables has a
// zero coefficient in the equations of inefficiency, as it has when inefficiency
// is uncorrelated with the inputs. It returns nil if there is no such mean.
func (f *Fit) MundlakSlopes() (*Hypothesis, error) {
	hypothesis := restriction.Hypothesis{Text: "the firm means do not move inefficiency"}
	for b, block := range f.Layout {
		for j, term := range block.Terms {
			if block.Role == models.Inefficiency && terms.IsMundlak(term, f.Sample.Frontier) {
				slope := f.newForm(0, []int{f.Layout.Start(b) + j}, []float64{1})
				hypothesis.Equations = append(hypothesis.Equations, restriction.Equation{Text: block.Parameter(j) + " = 0", Weights: slope.weights})
			}
		}
	}
	if hypothesis.Equations == nil {
		return nil, nil
	}
	return f.judge(hypothesis)
}

// TieTails judges whether a Bayesian model's endogenous variables are in fact exogenous.
// It returns the Tail of all their free ties together, and then of each variable's.
func (f *Fit) TieTails() ([]float64, error) {
	if f.Draws == nil {
		return nil, nil
	}
	variables := f.Sample.Endogenous.Names()
	hypotheses := make([]restriction.Hypothesis, 1+len(variables))
	for j := range f.Result.Estimates {
		_, element := f.Layout.At(j)
		if k := slices.Index(variables, element.Tie.Variable); k >= 0 && !element.Held {
			zero := restriction.Equation{Weights: f.newForm(0, []int{j}, []float64{1}).weights}
			hypotheses[0].Equations, hypotheses[1+k].Equations = append(hypotheses[0].Equations, zero), append(hypotheses[1+k].Equations, zero)
		}
	}
	var tails []float64
	for _, hypothesis := range hypotheses {
		if hypothesis.Equations == nil {
			return nil, nil
		}
		judged, err := f.judge(hypothesis)
		if err != nil {
			return nil, err
		}
		tails = append(tails, judged.Tail)
	}
	return tails, nil
}

func (f *Fit) judge(hypothesis restriction.Hypothesis) (*Hypothesis, error) {
	var forms []form
	for _, equation := range hypothesis.Equations {
		forms = append(forms, form{weights: equation.Weights})
	}
	lefts, err := f.intervals(forms)
	if err != nil {
		return nil, err
	}
	h, null := &Hypothesis{Text: hypothesis.Text}, make([]float64, len(forms))
	for k, equation := range hypothesis.Equations {
		h.Equations, null[k] = append(h.Equations, Equation{equation.Text, lefts[k], equation.Value, math.NaN()}), equation.Value
	}
	if f.Draws == nil {
		h.Distance = mahalanobis(lefts, func(i, j int) float64 { return f.covariance(forms[i], forms[j]) })(null)
		h.Tail = math.NaN()
		if !math.IsNaN(h.Distance) {
			h.Tail = distuv.ChiSquared{K: float64(len(forms))}.Survival(h.Distance)
		}
		return h, nil
	}
	draws, err := f.formDraws(forms)
	if err != nil {
		return nil, err
	}
	distance := mahalanobis(lefts, func(i, j int) float64 { return stat.Covariance(draws[i], draws[j], nil) })
	distances, point := make([]float64, len(draws[0])), make([]float64, len(forms))
	for s := range distances {
		for k := range point {
			point[k] = draws[k][s]
		}
		distances[s] = distance(point)
	}
	for k := range h.Equations {
		h.Equations[k].Above = shareAbove(draws[k], null[k])
	}
	h.Distance, h.Tail = distance(null), math.NaN()
	if !math.IsNaN(h.Distance) {
		h.Tail = shareAbove(distances, h.Distance)
	}
	return h, nil
}

// mahalanobis returns the squared distance from the estimates, which is NaN
// everywhere if their covariance is singular or unknown.
func mahalanobis(centre []Interval, covariance func(i, j int) float64) func(point []float64) float64 {
	correlation := mat.NewSymDense(len(centre), nil)
	for i := range centre {
		for j := range i + 1 {
			correlation.SetSym(i, j, covariance(i, j)/(centre[i].SD*centre[j].SD))
		}
	}
	var factor mat.Cholesky
	var inverse mat.SymDense
	if math.IsNaN(mat.Sum(correlation)) || !factor.Factorize(correlation) || factor.InverseTo(&inverse) != nil {
		return func([]float64) float64 { return math.NaN() }
	}
	gap := mat.NewVecDense(len(centre), nil)
	return func(point []float64) float64 {
		for k, c := range centre {
			gap.SetVec(k, (point[k]-c.Estimate)/c.SD)
		}
		return max(mat.Inner(gap, &inverse, gap), 0)
	}
}
