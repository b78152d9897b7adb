package prior

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// vagueness is a default coefficient's prior sd, in sds of the outcome per sd
// of its term. It leaves room for the large coefficients of a raw translog.
const vagueness = 100

func (r *Resolved) resolveFull(given priors.Set, m Model, level level) (err error) {
	sample := m.Sample
	if given.Beta == nil {
		given.Beta = vagueCoefficients(models.Design{sample.Outcome}, sample.Frontier)
	}
	r.Set.Beta, r.Beta, err = resolveNormal("beta", given.Beta, sample.Frontier.Names())
	if err != nil {
		return err
	}
	if len(sample.Endogenous) > 0 {
		if given.Pi == nil {
			given.Pi = vagueCoefficients(sample.Endogenous, sample.Exogenous)
		}
		var terms []string
		for _, endogenous := range sample.Endogenous {
			for _, term := range sample.Exogenous {
				terms = append(terms, endogenous.Name+":"+term.Name)
			}
		}
		r.Set.Pi, r.Pi, err = resolveNormal("pi", given.Pi, terms)
		if err != nil {
			return err
		}
	}
	if given.Cov == nil {
		given.Cov = defaultCov(m, level)
	}
	errors := append([]string{"noise", "u"}, sample.Endogenous.Names()...)
	r.Set.Cov, err = given.Cov.Expand(errors)
	if err != nil {
		return inPrior("cov", err)
	}
	if m.Transform.HasLambda() {
		r.lambdaPrecision = &priors.Gamma{Shape: (r.Set.Cov.DF - float64(len(errors)) + 1) / 2, Rate: r.Set.Cov.Matrix()[1][1] / 2}
	}
	return nil
}

// vagueCoefficients returns independent priors, one equation after another,
// that follow the units of the outcomes and the terms.
func vagueCoefficients(outcomes, design models.Design) *priors.Normal {
	// A constant has to make up for each slope times its term's mean.
	spreads, leverage := make([]float64, len(design)), 1.0
	for j, term := range design {
		spreads[j] = spread(term.Values)
		if term.Name != models.Const {
			ratio := stat.Mean(term.Values, nil) / spreads[j]
			leverage += ratio * ratio
		}
	}
	normal := &priors.Normal{}
	for _, outcome := range outcomes {
		centre, sd := stat.Mean(outcome.Values, nil), spread(outcome.Values)
		if !design.HasConst() {
			sd = math.Hypot(sd, centre)
		}
		for j, term := range design {
			mean, scale := 0.0, vagueness*sd/spreads[j]
			if term.Name == models.Const {
				mean, scale = centre, vagueness*sd*math.Sqrt(leverage)
			}
			normal.Mean, normal.Variance = append(normal.Mean, mean), append(normal.Variance, scale*scale)
		}
	}
	return normal
}

// spread returns the sd of a column, or its size where it does not vary.
func spread(column []float64) float64 {
	mean, sd := stat.MeanStdDev(column, nil)
	switch {
	case sd > 1e-12*math.Abs(mean):
		return sd
	case mean != 0:
		return math.Abs(mean)
	}
	return 1
}

// defaultCov has the least whole df that gives the prior a mean, which is then
// its scale. That is a quarter of each equation's least squares variance.
func defaultCov(m Model, level level) *priors.InverseWishart {
	quarter := func(outcome models.Term, design models.Design) float64 {
		floor := 1e-20 * floats.Dot(outcome.Values, outcome.Values)
		fit := regress.FrozenLeastSquares(outcome.Values, design.Columns())
		return 0.25 * max(fit.SumOfSquares, floor) / float64(m.Sample.Rows())
	}
	scale := []float64{quarter(m.Sample.Outcome, m.Sample.Frontier), 1}
	if m.Transform.HasLambda() {
		scale[1] = 0.5 * level.unit() * level.unit()
	}
	for _, endogenous := range m.Sample.Endogenous {
		scale = append(scale, quarter(endogenous, m.Sample.Exogenous))
	}
	return &priors.InverseWishart{DF: float64(len(scale) + 2), Diagonal: scale}
}
