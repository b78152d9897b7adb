package panel

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// A guess gives the sd of ln u, multiplies the variance between firms, and gives transient
// inefficiency's share of that within them.
type guess struct{ lambda, between, transient float64 }

// starts match the variances of the least squares residuals within and between firms, the likeliest first.
func (m *estimator) starts(f *firms) (starts [][]float64) {
	within, between := f.variances()
	for _, g := range []guess{{0.6, 1, 0.5}, {0.25, 1, 0.85}, {1.1, 0.3, 0.15}} {
		at, theta := m.layout, make([]float64, m.layout.meanEfficiency)
		// u is lognormal unless the transform has no lambda, and its sd follows from the variance between firms.
		law := f.newIntegral().rule.Law
		if m.transform.HasLambda() {
			law = laws.Find("lognormal").New()
		}
		law.Set(math.Log(g.lambda))
		mean, variance := law.Moments()
		scale := math.Sqrt(g.between * between / variance)
		level, location, noise := scale*mean, m.transform.H(scale), within
		if at.lambda >= 0 {
			theta[at.lambda] = math.Log(g.lambda) + m.transform.Power*math.Log(scale)
		}
		if m.transient {
			eta := math.Sqrt(g.transient * within)
			theta[at.delta], level, noise = -math.Log(eta), level+eta, within-eta*eta
		} else if m.student {
			theta[at.noiseDF], noise = math.Log(quadrature.FirstDF), within*(1-g.transient)
		}
		theta[at.noisePrecision] = -math.Log(noise)
		raise(theta, f.frontier, level)
		raise(theta[at.gamma:], f.determinants, location)
		starts = append(starts, theta)
	}
	return starts
}

// raise brings an equation as near to a level as its orthogonal columns allow.
func raise(theta []float64, columns [][]float64, level float64) {
	for j, column := range columns {
		theta[j] = level * vec.Sum(column) / vec.Dot(column, column)
	}
}

// variances splits that of the outcome, which is a residual. Neither part is less than a tenth of it.
func (f *firms) variances() (within, between float64) {
	rows := float64(len(f.outcome))
	total := vec.Dot(f.outcome, f.outcome) / rows
	if len(f.outcome) == f.count() {
		return total / 2, total / 2
	}
	for firm, first := range f.starts[:f.count()] {
		own := f.outcome[first:f.starts[firm+1]]
		sum := vec.Sum(own)
		within += (vec.Dot(own, own) - sum*sum/float64(len(own))) / (rows - float64(f.count()))
	}
	return max(within, total/1000), max(total-within, total/10)
}

// limits say how near a boundary counts as on it. size is a share of another part's sd, level is
// the median of u in its sds, rate is delta times the noise's sd, and cut is in lambdas.
type limits struct{ size, level, rate, cut, df float64 }

var (
	// stopping ends a search that has gone further than any estimate could.
	stopping = limits{size: 1e-3, level: 25, rate: 40, cut: 30, df: quadrature.MostDF}
	// naming explains a search that has ended with no maximum.
	naming = limits{size: 0.03, level: 6, rate: 6, cut: 5, df: quadrature.NormalDF}
)

// boundary returns the one that theta lies on, if any.
func (f *firms) boundary(theta []float64, l limits) maximise.Boundary {
	at, t := f.layout, f.transform
	if f.student && theta[at.noiseDF] > math.Log(l.df) {
		return quadrature.NoOutliers
	} else if len(f.determinants) == 0 {
		return maximise.Boundary{}
	}
	locations := make([]float64, f.count())
	for firm := range locations {
		locations[firm] = f.location(theta, firm)
	}
	lambda, noise, eta := 1.0, math.Exp(-theta[at.noisePrecision]/2), 0.0
	if at.lambda >= 0 {
		lambda = math.Exp(theta[at.lambda])
	}
	if f.transient {
		eta = math.Exp(-theta[at.delta])
	}
	// These are the middle and the sd of a nearly normal u, in the least efficient firm.
	lowest, highest := slices.Min(locations), slices.Max(locations)
	low, high := t.Quantile(-1, highest, lambda), t.Quantile(1, highest, lambda)
	level, spread, rows := (high+low)/2, (high-low)/2, math.Hypot(noise, eta)
	switch isAlike := t.Quantile(0, highest, lambda)-t.Quantile(0, lowest, lambda) < l.size*rows; {
	case t.Quantile(2, highest, lambda) < l.size*rows || spread < l.size*rows && isAlike:
		if f.transient {
			return maximise.Boundary{Code: "no_permanent", Message: "the likelihood is highest with no permanent inefficiency, since the firms " +
				`differ no more than their rows do; fit kind = "ml-pooled" with distribution = "exponential", which has the transient part alone.`}
		}
		return maximise.NoFrontier
	case level > l.level*spread && spread < 10*l.size*rows:
		return maximise.Boundary{Code: "exact_inefficiency", Message: "lambda runs to 0, so u is an exact function of its terms and is told from " +
			`the frontier only by its shape; set transform = "half-normal", or fit the Bayesian twin, whose prior holds lambda in.`}
	case level > l.level*spread:
		return maximise.Boundary{Code: "level_runaway", Message: "u runs to a normal firm effect far from 0, whose level cannot be told from the " +
			"frontier's; the firms' means are skewed too little or the wrong way, so check that type is right. " +
			`transform = "half-normal" fixes the level by assumption, and the Bayesian twin by its prior.`}
	case t.Quantile(1, highest, lambda) > t.Quantile(0, highest, lambda)/(l.size*l.size) && t.Kind == transform.Log:
		return maximise.Boundary{Code: "lambda_runaway", Message: "lambda runs to infinity, where u is 0 in all but a few firms; " +
			`look for outliers, or set transform = "exponential".`}
	case noise < l.size*max(eta, spread):
		return maximise.Boundary{Code: "no_noise", Degenerate: "the noise runs to 0", Message: "the likelihood is highest with no noise " +
			"(noise_precision runs to infinity), so the frontier is deterministic; this is common in small samples, so try more rows or the Bayesian twin."}
	case f.transient && noise > l.rate*eta:
		return maximise.Boundary{Code: "no_transient", Message: "delta runs to infinity, which leaves no transient inefficiency; the residuals within " +
			`firms are skewed the wrong way or not at all, so check that type is right, or fit kind = "ml-mundlak".`}
	case t.Kind == transform.BoxCox && -max(1+t.Power*highest, 1+t.Power*lowest) > l.cut*math.Abs(t.Power)*lambda:
		return maximise.Boundary{Code: "gamma_runaway", Message: "z'gamma runs far beyond the range of the Box-Cox transform, where u to its " +
			`power becomes exponential; try another power, or transform = "exponential".`}
	}
	return maximise.Boundary{}
}
