package full

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// The codes of the boundaries.
const (
	noInefficiency      = maximise.NoInefficiency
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

// degenerate describes the boundaries at which cov is singular. The density can there
// be infinite at a row, so they are no rivals to a maximum.
var degenerate = map[string]string{noNoise: "the noise runs to 0", correlationBoundary: "the errors become perfectly correlated"}

// diagnose is the Diagnose of a maximise.Problem.
func (d *data) diagnose(e *maximise.End) maximise.Boundary {
	warn := func(code, format string, args ...any) maximise.Boundary {
		return maximise.Boundary{Code: code, Message: fmt.Sprintf(format, args...), Degenerate: degenerate[code]}
	}
	switch code := d.boundary(e.X, naming); code {
	case noInefficiency:
		return maximise.NoFrontier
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
	return maximise.Boundary{}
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

// probes is the Probes of a maximise.Problem. They lead to no inefficiency, and to no
// noise beyond what the other errors explain.
func (d *data) probes(maximum *maximise.End, gain float64) (probes []maximise.Probe) {
	if gain < 0 {
		probes = append(probes, maximise.Probe{Start: d.startsAt([]guess{{0.01, 0.7, 0}})[0]})
	}
	// Each step costs a search by quadrature, which a variance 3 standard errors from 0 does not repay.
	slopes := d.noiseSlopes(maximum.X)
	if mat.Inner(slopes, inference.InverseInformation(maximum.Hessian), slopes) < 1.0/(6*6) {
		return probes
	}
	// The noise's share of the variance goes from 1e-2 to 3e-4 and 1e-5, by whichever sd in phi sets it.
	start := d.startsAt([]guess{{0.995, 0.7, 0}})[0]
	slopes = d.noiseSlopes(start)
	pinned := slices.MaxFunc(d.structure.LogSDs(), func(a, b int) int { return cmp.Compare(slopes.AtVec(d.phiAt+a), slopes.AtVec(d.phiAt+b)) })
	return append(probes, maximise.Probe{Start: start, Pinned: d.phiAt + pinned, Steps: []float64{0, -1.75, -1.7}})
}

// noiseSlopes returns the derivatives of the index logNoise by theta.
func (d *data) noiseSlopes(theta []float64) *mat.VecDense {
	slopes := mat.NewVecDense(len(theta), nil)
	for j, slope := range newFormer(d).slopes(theta[d.phiAt:]) {
		slopes.SetVec(d.phiAt+j, *slope.constant(logNoise))
	}
	return slopes
}
