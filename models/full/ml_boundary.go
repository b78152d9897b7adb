package full

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
)

// The codes of the boundaries.
const (
	noInefficiency      = "no_inefficiency"
	exactInefficiency   = "exact_inefficiency"
	noNoise             = "no_noise"
	correlationBoundary = "correlation_boundary"
	gammaRunaway        = "gamma_runaway"
)

// limits say how near a boundary counts as on it. size is a share of the
// residuals' sd, unexplained a share of an error's variance, and bound in sds.
type limits struct{ size, unexplained, bound float64 }

var (
	// stopping ends a search that has gone further than any estimate could.
	stopping = limits{size: 1e-3, unexplained: 1e-3, bound: 30}
	// naming explains a search that has ended with no maximum.
	naming = limits{size: 0.05, unexplained: 0.02, bound: 5}
)

// boundary returns the code of the boundary that theta lies on, or "".
func (d *data) boundary(theta []float64, l limits) string {
	at, locations := d.matrices(theta), make([]float64, d.rows())
	d.locate(locations, 0, theta)
	t, highest, lambda := d.transform, floats.Max(locations), math.Sqrt(at.Covariance[uError][uError])
	noise, unexplained := at.Covariance[noiseError][noiseError], 1/at.Precision[noiseError][noiseError]
	// These are the mean and sd of a nearly normal u, in the least efficient row.
	low, high := t.Quantile(-1, highest, lambda), t.Quantile(1, highest, lambda)
	level, spread := (high+low)/2, (high-low)/2
	switch {
	case t.Quantile(3, highest, lambda) < 3*l.size:
		return noInefficiency
	case spread < l.size*max(level, 1) && spread < 10*l.size*level:
		if d.determinants.Size() == 1 {
			return noInefficiency
		}
		return exactInefficiency
	case noise < l.size*l.size:
		return noNoise
	case unexplained < l.unexplained*noise && (!d.structure.Uncorrelated(noiseError, uError) || unexplained < l.size*l.size),
		1/at.Kappa < l.unexplained*lambda*lambda:
		return correlationBoundary
	case t.Kind == transform.BoxCox && -max(1+t.Power*highest, 1+t.Power*floats.Min(locations)) > l.bound*math.Abs(t.Power)*lambda:
		return gammaRunaway
	}
	return ""
}

// diagnose says why a search ended with no verified maximum.
func (d *data) diagnose(e *end) models.Warning {
	warn := func(code, format string, args ...any) models.Warning {
		return models.Warning{Code: code, Message: "not converged: " + fmt.Sprintf(format, args...) +
			" The estimates are where the search stopped, and have no standard errors."}
	}
	if e.Status == optimise.NoStart {
		return warn("no_start", "the likelihood has no finite value at any start; check the terms of inefficiency for extreme values.")
	}
	// A few steps from the start, an extreme value says nothing of where the search was going.
	if isEarly := e.Status == optimise.IterationLimit && e.Iterations < 30; !isEarly {
		switch code := d.boundary(e.X, naming); code {
		case noInefficiency:
			return warn(code, "the likelihood is highest with no inefficiency that can be told from the noise and the frontier; "+
				"this follows from residuals skewed the wrong way or not at all, so check that type is right.")
		case exactInefficiency:
			return warn(code, "cov[u:u] runs to 0, so u is an exact function of its terms and is told from the frontier only by "+
				`its shape; check that type is right, or set transform = "half-normal".`)
		case noNoise:
			return warn(code, "the likelihood is highest with no noise (cov[noise:noise] runs to 0), so the frontier is "+
				"deterministic; this is common in small samples, so try more rows or another transform.")
		case correlationBoundary:
			remedy := `add "noise:u" to uncorrelated`
			if at := d.matrices(e.X); 1/at.Kappa < 0.1*at.Covariance[uError][uError] {
				// u has almost no error of its own, as when the residuals are skewed the wrong way.
				remedy = `check that type is right, add "u:endogenous" to uncorrelated`
			} else if d.structure.Uncorrelated(noiseError, uError) {
				remedy = "try more rows or another transform"
			}
			return warn(code, "the errors become perfectly correlated (%s), so cov is singular; the data say too little about "+
				`these correlations, so %s, or fit kind = "full", whose prior holds them in.`, d.strongest(e.X), remedy)
		case gammaRunaway:
			return warn(code, "z'gamma runs far beyond the range of the Box-Cox transform, where u to its power becomes exponential; "+
				`try another power, or transform = "exponential".`)
		}
	}
	switch {
	case e.Status == optimise.IterationLimit:
		return warn("iteration_limit", "the search stopped at its iteration limit of %d; raise max_iterations or give start values.", e.Iterations)
	case e.inaccurate && e.change > valueTolerance:
		return warn("quadrature", "%d nodes do not settle the integral over u (the last doubling moved the log likelihood by %.2g); "+
			`add "noise:u" to uncorrelated, or try another transform.`, e.rule.points, e.change)
	}
	return warn("flat_likelihood", "the likelihood is flat along %s, so the data do not pin the model down; "+
		"remove terms, list a pair in uncorrelated, or find stronger instruments.", d.loosest(e))
}

// strongest spells out the largest correlations of the noise and of u.
func (d *data) strongest(theta []float64) string {
	covariances, correlations := freePairs(d.structure)
	values := d.estimates(theta)[d.phiAt+len(covariances):]
	var parts []string
	for j, p := range correlations {
		if p.a < firstReduced && math.Abs(values[j]) > 0.1 {
			parts = append(parts, fmt.Sprintf("%s = %.3f", p.name("cor", d.sample), values[j]))
		}
	}
	if len(parts) > 1 {
		return "taken together: " + strings.Join(parts, ", ")
	}
	return strings.Join(parts, "")
}

// loosest names the parameters that the flattest direction moves most.
func (d *data) loosest(e *end) string {
	names := append(d.names()[:d.phiAt], "cov")
	var moved []string
	for at, share := range e.Loosest {
		if math.Abs(share) > floats.Norm(e.Loosest, math.Inf(1))/3 {
			moved = append(moved, names[min(at, d.phiAt)])
		}
	}
	return strings.Join(slices.Compact(moved), ", ")
}

const localMaximum = "local_maximum"

// choose picks among the ends of the searches, and says what the others showed.
// isGiven says that the first began at the user's start.
func (d *data) choose(ends []*end, isGiven bool) (*end, []models.Warning) {
	var warnings []models.Warning
	warn := func(code, format string, args ...any) {
		warnings = append(warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
	}
	if isGiven && ends[0].Status == optimise.NoStart {
		warn("start_ignored", "the likelihood has no finite value at the start values given (is cov positive definite?), so bsfa's own were used")
	}
	best := highest(ends)
	lower := slices.DeleteFunc(slices.Clone(ends), func(e *end) bool { return !e.verified() || !best.Above(e.Point) })
	if len(lower) == 0 {
		return best, warnings
	}
	second := highest(lower)
	high, low := d.logLikelihood(best.Value), d.logLikelihood(second.Value)
	switch code := d.boundary(best.X, naming); {
	case best.verified():
		warn(localMaximum, "the likelihood also has a lower local maximum (log likelihood %.4f against %.4f)", low, high)
	case code == noNoise || code == correlationBoundary:
		// With a singular cov the density can be infinite at a row, so that edge is no rival to a maximum.
		warn(localMaximum, "this is a local maximum: the log likelihood is higher (%.4f against %.4f) towards a boundary (%s), "+
			"so the data say little about how much is noise and how much inefficiency", high, low, code)
		best = second
	case isGiven && ends[0].verified():
		warn(localMaximum, "this is the local maximum that the start values lead to; the log likelihood is higher "+
			"(%.4f against %.4f) where no maximum was verified", high, d.logLikelihood(ends[0].Value))
		best = ends[0]
	default:
		var start []string
		for at, value := range d.estimates(second.X)[:d.size()] {
			start = append(start, fmt.Sprintf("%q = %.6g", d.names()[at], value))
		}
		warn(localMaximum, "the likelihood has a lower local maximum (log likelihood %.4f against %.4f); to fit it, set start = { %s }",
			low, high, strings.Join(start, ", "))
	}
	return best, warnings
}
