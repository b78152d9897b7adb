package prior

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// koopSteelMedian is the median efficiency behind the exponential's default prior.
const koopSteelMedian = 0.875

func (r *Resolved) resolveGamma(given priors.Set, m Model, level level) (err error) {
	design := m.Sample.Inefficiency
	if len(design) == 0 {
		return problem.InKey("inefficiency", "the equation has no term; keep its constant")
	}
	if m.Transform.Kind == transform.Exponential {
		r.Set.Rate = given.Rate
		if given.Rate == nil && given.Gamma == nil && design.HasConst() {
			r.Set.Rate = &priors.Gamma{Shape: 1, Rate: -math.Log(cmp.Or(given.MedianEfficiency, koopSteelMedian))}
		}
	}
	if !design.HasConst() {
		if err := needsNoConstant(given, r.Set.Rate); err != nil {
			return err
		}
	}
	var full *priors.Normal
	switch lambdas := r.lambdaNodes(m.Transform); {
	case given.Gamma != nil && r.Set.Rate != nil:
		full, err = slopesBesideRate(given.Gamma, design)
	case given.Gamma != nil:
		full, err = givenGamma(given, design, level, lambdas)
	case !design.HasConst():
		full, err = defaultWithoutConstant(m, level, lambdas)
	default:
		full, err = defaultGamma(m, level, lambdas, r.Set.Rate == nil)
	}
	if err != nil {
		return err
	}
	r.Gamma, err = priors.NewNormalDensity(full, len(design))
	if err != nil {
		return inPrior("gamma", err)
	}
	if len(full.Mean) > 0 {
		r.Set.Gamma = full
	}
	if full.Centred && len(design) > 1 {
		r.Gamma.Centre = []float64{1}
		for _, column := range m.Z[1:] {
			r.Gamma.Centre = append(r.Gamma.Centre, stat.Mean(column, nil))
		}
	}
	return nil
}

func needsNoConstant(given priors.Set, rate *priors.Gamma) error {
	var key string
	switch {
	case rate != nil:
		key = "priors.rate"
	case given.Gamma != nil && given.Gamma.Centred:
		key = "priors.gamma.centred"
	case given.Gamma != nil && given.MedianEfficiency != 0:
		key = "priors.median_efficiency"
	default:
		return nil
	}
	return problem.InKey(key, "it applies to the inefficiency equation's constant, and there is none; remove this key, or the - 1 from the formula")
}

func slopesBesideRate(given *priors.Normal, design models.Design) (*priors.Normal, error) {
	if max(len(given.Mean), len(given.Variance), len(given.Covariance)) == len(design) && len(design) > 1 {
		return nil, problem.InKey("priors.gamma", "beside the prior rate, which is the constant's, gamma covers the slopes alone; drop its first element, or remove rate")
	}
	if len(design) == 1 {
		return &priors.Normal{}, nil
	}
	full, err := given.Expand(design[1:].Names())
	return full, inPrior("gamma", err)
}

// givenGamma keeps the user's prior, but for the constant's mean where
// median_efficiency sets it or no mean is given.
func givenGamma(given priors.Set, design models.Design, level level, lambdas []float64) (*priors.Normal, error) {
	full, err := given.Gamma.Expand(design.Names())
	if err != nil || !design.HasConst() || (given.MedianEfficiency == 0 && len(given.Gamma.Mean) > 0) {
		return full, inPrior("gamma", err)
	}
	variance := full.Variance
	if variance == nil {
		variance = full.Covariance[0]
	}
	mean := level.priorMean(unbounded(math.Sqrt(variance[0])), lambdas)
	if given.MedianEfficiency != 0 && full.Lower != nil && (mean <= full.Lower[0] || mean >= full.Upper[0]) {
		return nil, problem.InKey("priors.median_efficiency", "%v puts gamma's constant at %.4g, outside its bounds %v and %v; move the bounds, or change the median",
			given.MedianEfficiency, mean, full.Lower[0], full.Upper[0])
	}
	full.Mean[0] = mean
	return full, nil
}

// defaultGamma is the paper's prior of section 5.1, put on standardised terms.
func defaultGamma(m Model, level level, lambdas []float64, withConstant bool) (*priors.Normal, error) {
	full, unit := &priors.Normal{Centred: len(m.Z) > 1}, level.unit()
	add := func(mean, variance, lower, upper float64) {
		full.Mean, full.Variance = append(full.Mean, mean), append(full.Variance, variance)
		full.Lower, full.Upper = append(full.Lower, lower), append(full.Upper, upper)
	}
	if withConstant {
		mean := level.priorMean(level.defaultShape, lambdas)
		sd, lower, upper := level.defaultShape(mean)
		add(mean, sd*sd, lower, upper)
	}
	for j, column := range m.Z[1:] {
		mean, sd := stat.MeanStdDev(column, nil)
		if !(sd > 1e-12*math.Abs(mean)) {
			return nil, redundant(m, j+1)
		}
		scale := unit / sd
		add(0, 2*scale*scale, -1.5*scale, 1.5*scale)
	}
	return full, nil
}

// defaultWithoutConstant has no element to carry the level, so it takes
// Zellner's form, which no recoding of the terms changes: the mean brings
// z'gamma as near to the level as the terms allow, and the covariance is
// (Z'Z/n)^-1.
func defaultWithoutConstant(m Model, level level, lambdas []float64) (*priors.Normal, error) {
	basis := regress.FrozenBasis(m.Z)
	if len(basis.Dependent) > 0 {
		return nil, redundant(m, basis.Dependent[0])
	}
	units, size, unit := len(m.Z[0]), len(m.Z), level.unit()
	full := &priors.Normal{Mean: basis.Regress(models.Constant(units).Values).Coefficients}
	for range size {
		full.Covariance = append(full.Covariance, make([]float64, size))
	}
	floats.Scale(level.priorMean(unbounded(unit*math.Sqrt(float64(size))), lambdas), full.Mean)
	for _, recipe := range basis.Recipes {
		for i := range recipe {
			for j := range recipe {
				full.Covariance[i][j] += float64(units) * unit * unit * (recipe[i] * recipe[j])
			}
		}
	}
	return full, nil
}

func redundant(m Model, term int) error {
	return problem.InKey("inefficiency", "%s does not vary apart from the terms before it, so its coefficient cannot be found; remove it", m.Sample.Inefficiency[term].Name)
}
