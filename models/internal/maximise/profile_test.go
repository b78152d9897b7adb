package maximise_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// pairs is two centred normals with one variance. Its theta is the log variances of
// their scaled sum and difference, which are equal if isHeld.
func pairs(s *models.Sample, sums, differences []float64, isHeld bool) *maximise.Problem {
	units := func(theta []float64, first int, values []float64, scores [][]float64) {
		last := len(theta) - 1
		for i := range values {
			sum, difference := sums[first+i], differences[first+i]
			a, b := sum*sum*math.Exp(-theta[0]), difference*difference*math.Exp(-theta[last])
			if values[i] = -(theta[0] + theta[last] + a + b) / 2; scores != nil {
				scores[last][i] = 0
				scores[0][i] = (a - 1) / 2
				scores[last][i] += (b - 1) / 2
			}
		}
	}
	p := &maximise.Problem{
		Layout: models.Layout{
			blocks.Scalar("variance", "", models.Noise, models.Positive), blocks.Scalar("cov", "", models.Errors, models.Real),
			blocks.Scalar("cor", "", models.Errors, models.Correlation),
		},
		Units: func(int) maximise.Units { return units }, Starts: [][]float64{{0, 0}}, Efficiency: randomEffects(s, true).Efficiency,
		Estimates: func(theta []float64) []float64 {
			a, b := math.Exp(theta[0]), math.Exp(theta[len(theta)-1])
			return []float64{(a + b) / 2, (a - b) / 2, (a - b) / (a + b)}[:2*len(theta)-1]
		},
		Theta: func(at []float64) []float64 { return []float64{math.Log(at[0] + at[1]), math.Log(at[0] - at[1])} },
	}
	if p.Layout[2].Derived = true; isHeld {
		p.Layout, p.Starts = p.Layout[:1], [][]float64{{0}}
		return p
	}
	p.Profile = &maximise.Profile{
		At: 2, CovarianceAt: 1, Of: func(theta []float64) float64 { return p.Estimates(theta)[2] },
		Restricted: pairs(s, sums, differences, true), Warning: models.Warning{Code: "faint"},
	}
	return p
}

// With z Fisher's transform, the likelihood ratio is 2 n ln cosh(z - its estimate).
func TestAProfileHasItsClosedForm(t *testing.T) {
	for _, firms := range []int{4, 40, 400} {
		s, rng := panel(firms, 1), rand.New(rand.NewPCG(3, 4))
		var sums, differences []float64
		var a, b float64
		for i := range firms {
			sums, differences = append(sums, 1.3*rng.NormFloat64()), append(differences, rng.NormFloat64())
			a, b = a+sums[i]*sums[i], b+differences[i]*differences[i]
		}
		result := fit(t, s, pairs(s, sums, differences, false), maximise.Options{}, 1)
		wantWarning(t, result, true, "faint", "cor may lie from")
		e, n, z := result.Estimates[2], float64(firms), math.Log(a/b)/2
		reach := math.Acosh(math.Exp(3.841458820694124 / (2 * n)))
		near(t, "the reach below", z-math.Atanh(e.Lower), reach, 2e-3)
		near(t, "the reach above", math.Atanh(e.Upper)-z, reach, 2e-3)
		near(t, "z", math.Abs(e.Z), math.Sqrt(2*n*math.Log(math.Cosh(z))), 1e-7)
		if e.P < 0.05 != (e.Lower > 0 || e.Upper < 0) {
			t.Errorf("p and the interval disagree: %+v", e)
		}
	}
}
