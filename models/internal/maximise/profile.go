package maximise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// A Profile is a correlation that the data tell so faintly that the likelihood is far
// from quadratic in it. Its interval and its p come from the likelihood itself.
type Profile struct {
	// At is its place among the estimates, and CovarianceAt that of the covariance that is 0 with it.
	At, CovarianceAt int
	// Of gives its value from theta[From:].
	Of   func(tail []float64) float64
	From int
	// Restricted is the model in which it is 0, whose other parameters keep their names.
	Restricted *Problem
	// Warning says why it is faint. The driver adds what the profile shows.
	Warning models.Warning
}

const (
	// profileCut is the root of the likelihood ratio at the ends of a 95% interval.
	profileCut = inference.Z975
	// A walk takes steps of at most longestStep in Fisher's z, and beyond farthest it has reached 1.
	longestStep, farthest = 0.4, 3
)

// A station is a fit on the profile: the best at its value z of the correlation's Fisher transform.
type station struct {
	label string
	end   *End
	// root is that of the likelihood ratio against the maximum.
	z, root float64
}

// A profiler walks a solution's Profile.
type profiler struct {
	*solution
	step float64
	// inflation is z's variance by the chosen errors over the model's own. It divides the
	// likelihood ratio, which is then right under those errors (Rao and Scott 1984).
	inflation float64
}

func (p *profiler) fisher(tail []float64) float64 { return math.Atanh(p.Profile.Of(tail)) }

func (p *profiler) root(value float64) float64 {
	return math.Sqrt(2 * max(0, p.end.Value-value) / p.inflation)
}

func (p *profiler) station(label string, e *End) station {
	return station{label, e, p.fisher(e.X[p.Profile.From:]), p.root(e.Value)}
}

func newProfiler(s *solution) *profiler {
	p, slopes := &profiler{solution: s, inflation: 1}, make([]float64, len(s.end.X))
	fd.Gradient(slopes[s.Profile.From:], p.fisher, s.end.X[s.Profile.From:], &fd.Settings{Formula: fd.Central})
	along := mat.NewVecDense(len(slopes), slopes)
	chosen, _ := s.covariance()
	variance := mat.Inner(along, chosen, along)
	p.step = min(profileCut*math.Sqrt(variance), longestStep)
	if !s.plan.SE.trustsModel() {
		// Fewer clusters than parameters can shrink a sandwich, and would then narrow the interval.
		p.inflation = max(1, variance/mat.Inner(along, inference.InverseInformation(s.end.Hessian), along))
	}
	return p
}

// addProfile replaces the correlation's interval and test, and shows the fits that rival this one.
// The interval spans every value that the likelihood ratio does not reject.
func (f *Fit) addProfile(exact *solution) error {
	p := newProfiler(exact)
	restricted := exact.sibling(f.Profile.Restricted).solve(nil)
	zero := p.station("restricted to 0", &End{
		Point: &optimise.Point{X: p.embed(restricted), Value: restricted.logLikelihood() - p.Offset}, Nodes: restricted.end.Nodes,
	})
	zero.z = 0
	shown, inside := []station{p.station("this fit", p.end)}, []station{zero}
	for _, e := range p.ends {
		other := p.station("another maximum", e)
		isNew := !slices.ContainsFunc(shown, func(s station) bool { return math.Abs(s.z-other.z) < 1e-3 })
		inside = append(inside, other)
		if e.Verified() && isNew && e.Value > p.end.Value-nearlyEqual {
			shown = append(shown, other)
		}
	}
	inside = slices.DeleteFunc(inside, func(s station) bool { return !(s.root < profileCut) || math.IsNaN(s.z) })
	byZ := func(a, b station) int { return int(math.Copysign(1, a.z-b.z)) }
	low, high := p.walk(slices.MinFunc(inside, byZ), -1), p.walk(slices.MaxFunc(inside, byZ), 1)
	low.label, high.label = "lower end of the interval", "upper end of the interval"

	e := &f.Result.Estimates[f.Profile.At]
	e.Lower, e.Upper = correlation(low.z), correlation(high.z)
	if p.Efficient != nil && p.root(p.fitEfficient().logLikelihood()-p.Offset) < profileCut {
		e.Lower, e.Upper = -1, 1 // with no inefficiency every value fits alike
	}
	e.Z, e.P = math.Copysign(zero.root, e.Estimate), math.Erfc(zero.root/math.Sqrt2)
	covariance := &f.Result.Estimates[f.Profile.CovarianceAt]
	covariance.Lower, covariance.Upper, covariance.Z, covariance.P = math.NaN(), math.NaN(), e.Z, e.P
	f.Note("The interval of %s is by profile likelihood, and its z and p by the likelihood ratio against the restricted fit. "+
		"Its standard error, like the others, describes this maximum alone.", e.Parameter)
	if zero.root > profileCut && e.Lower < 0 && e.Upper > 0 {
		f.Note("That interval spans separate stretches that fit well, and 0 lies in a gap between them.")
	}
	f.checkNested(restricted.logLikelihood()+f.logLikelihood()-exact.logLikelihood(), "holds "+e.Parameter+" at 0")
	if err := f.addRestricted(restricted); err != nil {
		return err
	}
	return f.addRivals(p, e, append(shown, zero, low, high))
}

func correlation(z float64) float64 {
	if math.Abs(z) > farthest {
		return math.Copysign(1, z)
	}
	return math.Tanh(z)
}

// embed returns the theta at which the model is a nested one's end.
func (s *search) embed(nested *solution) []float64 {
	names, values := s.Layout.Names(), nested.Estimates(nested.end.X)
	estimates := make([]float64, len(names))
	for j, name := range nested.Layout.Names() {
		if at := slices.Index(names, name); at >= 0 {
			estimates[at] = values[j]
		}
	}
	return s.Theta(estimates)
}

// walk follows the profile outwards from a station inside the interval, and returns the interval's end.
func (p *profiler) walk(inner station, direction float64) station {
	const mostSteps, refinements, tolerance = 40, 4, 0.01
	outer, target := inner, inner.z
	for range mostSteps {
		inner = outer
		if direction*inner.z > farthest {
			return inner
		}
		target += direction * p.step
		outer = p.visit(inner, target)
		if !(outer.root < profileCut) {
			break
		}
	}
	if outer.root < profileCut || math.IsNaN(outer.root+outer.z) || math.IsInf(outer.root, 0) {
		// The likelihood was not seen to fall, so nothing further out is ruled out.
		inner.z = math.Inf(int(direction))
		return inner
	}
	// The root is nearly linear in z.
	crossing := func() float64 { return inner.z + (outer.z-inner.z)*(profileCut-inner.root)/(outer.root-inner.root) }
	nearest, pull := outer, target-outer.z
	for i := 0; i < refinements && math.Abs(nearest.root-profileCut) > tolerance; i++ {
		target = crossing() + pull
		next := p.visit(inner, target)
		if math.IsNaN(next.root+next.z) || math.IsInf(next.root, 0) {
			break
		}
		nearest, pull = next, target-next.z
		if next.root < profileCut {
			inner = next
		} else {
			outer = next
		}
	}
	nearest.z = crossing()
	return nearest
}

// visit climbs with z drawn towards a target. Wherever it settles, the fit is the best at that z.
func (p *profiler) visit(from station, target float64) station {
	objective := &tethered{Objective: p.objective(max(p.Nodes, p.end.Nodes/4)), profiler: p, target: target, stiffness: 25 * p.inflation / (p.step * p.step)}
	// An interval's end needs the value to far fewer digits than an estimate does.
	last := math.Inf(-1)
	point := p.maximise(objective, from.end.X, pinnedIterations, func(theta []float64) bool {
		gain := objective.value - last
		last = objective.value
		return gain < 1e-3 && p.plan.region == nil || p.AtBoundary != nil && p.AtBoundary(theta)
	})
	point.Value = p.objective(p.end.Nodes).Evaluate(point.X, nil, nil)
	return p.station("", &End{Point: point, Nodes: p.end.Nodes})
}

// tethered is an objective less stiffness (z - target)^2/2.
type tethered struct {
	optimise.Objective
	*profiler
	target, stiffness float64
	// value is that of the last evaluation.
	value float64
}

func (t *tethered) Evaluate(theta, gradient []float64, hessian *mat.SymDense) float64 {
	from := t.Profile.From
	penalty := func(tail []float64) float64 { return t.stiffness * math.Pow(t.fisher(tail)-t.target, 2) / 2 }
	value := t.Objective.Evaluate(theta, gradient, hessian) - penalty(theta[from:])
	t.value = value
	if gradient == nil || math.IsNaN(value-value) {
		return value
	}
	floats.Sub(gradient[from:], fd.Gradient(nil, penalty, theta[from:], &fd.Settings{Formula: fd.Central}))
	var curvature mat.SymDense
	fd.Hessian(&curvature, penalty, theta[from:], &fd.Settings{Formula: fd.Central})
	for i := from; i < len(theta); i++ {
		for j := i; j < len(theta); j++ {
			hessian.SetSym(i, j, hessian.At(i, j)-curvature.At(i-from, j-from))
		}
	}
	return value
}

// addRestricted sets the fit in which the correlation is 0 beside this one.
func (f *Fit) addRestricted(restricted *solution) error {
	name := f.Result.Estimates[f.Profile.At].Parameter
	if !restricted.end.Verified() {
		f.Note("The fit with %s held at 0 has no verified maximum (%s), so its estimates are not shown, and the test uses the highest likelihood that it reached.",
			name, restricted.diagnose(restricted.end).Code)
		return nil
	}
	f.retestTies(restricted, name)
	efficiency, err := restricted.expected(restricted.end)
	f.Result.Tables = append(f.Result.Tables, inference.Table("restricted", "The fit with "+name+" held at 0", "parameter", f.beside(restricted)))
	f.Result.Efficiency = append(f.Result.Efficiency, models.Column{Name: "efficiency_restricted", Values: efficiency})
	f.record("loglik_restricted", restricted.logLikelihood())
	return err
}

// addRivals tabulates the stations, and warns of how far the level of efficiency moves among them.
func (f *Fit) addRivals(p *profiler, e *models.Estimate, stations []station) error {
	table := results.NewTable("profile", "The best fits at other values of "+e.Parameter, "fit", "correlation", "loglik", "mean_efficiency")
	least, most := math.Inf(1), math.Inf(-1)
	for _, s := range stations {
		efficiency, err := p.expected(s.end)
		if err != nil {
			return err
		}
		mean := stat.Mean(efficiency, f.plan.Sample.Weights)
		if value := correlation(s.z); value >= e.Lower && value <= e.Upper && !math.IsNaN(mean) {
			least, most = min(least, mean), max(most, mean)
		}
		results.AddRow(&table, s.label, correlation(s.z), s.end.Value+p.Offset, mean)
	}
	f.Result.Tables = append(f.Result.Tables, table)
	warning := f.Profile.Warning
	warning.Message += fmt.Sprintf(". Here %s may lie from %.2f to %.2f, and mean efficiency with it from %.2f to %.2f", e.Parameter, e.Lower, e.Upper, least, most)
	f.Result.Warnings = append(f.Result.Warnings, warning)
	return nil
}
