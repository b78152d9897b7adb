package prior

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/priors"
)

func checkMean(t *testing.T, what string, draws []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(draws, nil)
	if !(math.Abs(mean-want) <= 4.5*sd/math.Sqrt(float64(len(draws)))) {
		t.Errorf("%s: mean %v, want %v", what, mean, want)
	}
}

// Draws and LogDensity are separate code, so each checks the other. The grid is
// in the prior's own coordinates.
func TestGammaDrawsFollowTheDensity(t *testing.T) {
	inf := math.Inf(1)
	correlated := func(rho float64, lower, upper []float64) priors.Set {
		return priors.Set{Gamma: &priors.Normal{Mean: list(-2, 1), Covariance: [][]float64{{4, 2 * rho}, {2 * rho, 1}}, Lower: lower, Upper: upper, Centred: true}}
	}
	for name, c := range map[string]struct {
		set  priors.Set
		grid [4]float64
	}{
		"unbounded":        {correlated(0.7, nil, nil), [4]float64{-16, 12, -6, 8}},
		"a box":            {correlated(-0.8, list(-4, 0.5), list(0, 4)), [4]float64{-4, 0, 0.5, 4}},
		"against the line": {correlated(0.99, list(0, -inf), list(inf, 0)), [4]float64{0, 0.4, -0.2, 0}},
		"40 sds out":       {correlated(0.5, list(-inf, 41), list(inf, inf)), [4]float64{25, 52, 41, 41.5}},
		"a sliver":         {correlated(0.9, list(-9, 3), list(9, 3+1e-9)), [4]float64{-9, 9, 3, 3 + 1e-9}},
		"diagonal":         {priors.Set{Gamma: &priors.Normal{Mean: list(-2, 1), Variance: list(4, 1), Lower: list(-1), Upper: list(2), Centred: true}}, [4]float64{-1, 2, -1, 2}},
		"rate":             {priors.Set{Rate: &priors.Gamma{Shape: 3, Rate: 0.4}, Gamma: &priors.Normal{Variance: list(1), Lower: list(0), Centred: true}}, [4]float64{-6, 7, 0, 7}},
	} {
		r := resolved(t, c.set, keepTerms(example(exponential, false, 3, 1), 0, 2))
		centre := r.Gamma.Centre[1]
		offset := r.LogGamma(list((c.grid[0]+c.grid[1])/2-centre*(c.grid[2]+c.grid[3])/2, (c.grid[2]+c.grid[3])/2))
		integral := func(f func(a, b float64) float64) float64 {
			return quad.Fixed(func(a float64) float64 {
				return quad.Fixed(func(b float64) float64 {
					return f(a, b) * math.Exp(r.LogGamma(list(a-centre*b, b))-offset)
				}, c.grid[2], c.grid[3], 60, nil, 0)
			}, c.grid[0], c.grid[1], 60, nil, 0)
		}
		rng, draws := newRand(), make([][2]float64, 20000)
		for i := range draws {
			r.DrawGamma(rng, draws[i][:])
		}
		for _, f := range []func(a, b float64) float64{
			func(a, _ float64) float64 { return a }, func(_, b float64) float64 { return b },
			func(a, _ float64) float64 { return a * a }, func(a, b float64) float64 { return a * b },
		} {
			values := make([]float64, len(draws))
			for i, draw := range draws {
				values[i] = f(r.Gamma.First(draw[:]), draw[1])
			}
			checkMean(t, name, values, integral(f)/integral(func(_, _ float64) float64 { return 1 }))
		}
	}
}

func TestLambdaDrawsFollowTheDensity(t *testing.T) {
	for _, set := range []priors.Set{{}, {LambdaPrecision: &priors.Gamma{Shape: 4, Rate: 3}}} {
		r, rng := resolved(t, set, example(transform.Transform{}, false, 0, 1)), newRand()
		draws, mass, moment := make([]float64, 20000), 0.0, 0.0
		for i := range draws {
			draws[i] = r.DrawLambda(rng)
			lambda := (float64(i) + 0.5) / 1000
			mass, moment = mass+math.Exp(r.LogLambda(lambda)), moment+lambda*math.Exp(r.LogLambda(lambda))
		}
		checkMean(t, "lambda", draws, moment/mass)
	}
}

// LogGamma returns the log prior density of gamma, up to a constant.
func (r *Resolved) LogGamma(gamma []float64) float64 {
	return r.Gamma.LogDensity(gamma) + r.LogRate(gamma)
}
