package components

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// zeros has, for each part that can be 0, the name of its test and its warning, and their words.
var zeros = [noise]struct{ name, null, meaning, key string }{
	permanent: {"no_permanent_inefficiency", "there is no permanent inefficiency",
		"the firms' levels are not skewed as inefficiency would skew them, and no lasting difference counts as inefficiency", "permanent"},
	transient: {"no_transient_inefficiency", "there is no transient inefficiency",
		"the changes within firms are not skewed as inefficiency would skew them, and all count as noise", "transient"},
	effect: {"no_firm_effects", "there are no firm effects",
		"no lasting difference between firms counts as heterogeneity", "firm_effects"},
}

// edges lists the variants that hold one more part at zero.
func (f *fitter) edges(v variant) (edges []maximise.Edge) {
	for p, zero := range zeros {
		if nested := v; !v.without[p] && f.whole.hasLevel(part(p)) {
			nested.without[p], nested.plain[p] = true, false
			edges = append(edges, maximise.Edge{
				Problem: func() *maximise.Problem { return f.problem(nested) },
				Warning: models.Warning{Code: zero.name, Message: "the likelihood is highest where " + zero.null + ": " + zero.meaning + ". " +
					"The estimates and errors are those of the model with " + zero.key + ` = "none", and ` + blockNames[p] + "[const] is shown as -100. " +
					"Samples often do this when the part is there but small, so the errors leave that doubt out; kind = \"components\" keeps it"},
			})
		}
	}
	return edges
}

// edgeTests leave out the tested part's determinants, whose slopes mean nothing at zero
// and would give the ratio no known law.
func (f *fitter) edgeTests() (tests []maximise.EdgeTest) {
	for _, p := range []part{effect, permanent, transient} {
		if !f.whole.hasLevel(p) {
			continue
		}
		var free, held variant
		null := zeros[p].null
		held.without[p], free.plain[p] = true, len(f.whole.variances[p].columns) > 1
		if free.plain[p] {
			null += " (against one with no determinants)"
		}
		tests = append(tests, maximise.EdgeTest{
			Name: zeros[p].name, Null: null,
			Free: func() *maximise.Problem { return f.problem(free) }, Held: func() *maximise.Problem { return f.problem(held) },
		})
	}
	return tests
}

// shares returns each part's of the variance that it must be seen against, at the means
// of the terms: a row's error, or a firm's mean error. It is 1 for a part with no such level.
func (d *data) shares(theta []float64) (shares [partCount]float64) {
	coefficients := make([]float64, len(theta))
	d.toCoefficients(coefficients, theta)
	var variances [partCount]float64
	for p, e := range d.variances {
		if d.hasLevel(part(p)) {
			variances[p] = math.Exp(coefficients[e.first])
		}
	}
	firms := (len(d.batches)-1)*len(d.batches[0].firms) + len(d.batches[len(d.batches)-1].firms)
	ofRow := variances[noise] + variances[transient]
	ofFirm := variances[effect] + variances[permanent] + ofRow*float64(firms)/float64(len(d.order))
	for p, whole := range [partCount]float64{permanent: ofFirm, effect: ofFirm, transient: ofRow, noise: ofRow} {
		shares[p] = 1
		if d.hasLevel(part(p)) {
			shares[p] = variances[p] / whole
		}
	}
	return shares
}

// atBoundary ends a search once a part is too small for any sample to show. Without
// determinants, inefficiency shows only in the skew, which fades faster than its variance.
func (d *data) atBoundary(theta []float64) bool {
	for p, share := range d.shares(theta) {
		least := 1e-5
		if part(p) <= transient && len(d.variances[p].columns) == 1 && d.hasLevel(levels[p].normal) {
			least = 1e-3
		}
		if share < least {
			return true
		}
	}
	return false
}

func (d *data) diagnose(at *maximise.End) maximise.Boundary {
	if d.shares(at.X)[noise] > 1e-3 {
		return maximise.Boundary{}
	}
	return maximise.Boundary{Code: "no_noise", Degenerate: "the noise runs to 0", Message: "the likelihood is highest with no noise (sigma_v runs to 0), " +
		`so every change within a firm counts as inefficiency; this is common in short panels, so try the other distribution, or kind = "components".`}
}
