package priors

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmat"
)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(3, 4)) }

func checkMean(t *testing.T, what string, draws []float64, want float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(draws, nil)
	if !(math.Abs(mean-want) <= 4.5*sd/math.Sqrt(float64(len(draws)))) {
		t.Errorf("%s: mean %v, want %v", what, mean, want)
	}
}

// scalar returns the log density and the draws of a prior on one number.
func scalar(t *testing.T, prior Prior) (logDensity func(float64) float64, draw func(*rand.Rand) float64) {
	switch p := prior.(type) {
	case *Gamma:
		return p.LogDensity, p.Draw
	case *Uniform:
		return p.LogDensity, p.Draw
	case *InverseWishart:
		return func(x float64) float64 { return p.LogDensity([][]float64{{x}}) }, func(rng *rand.Rand) float64 { return p.Draw(rng)[0][0] }
	}
	density, err := NewNormalDensity(prior.(*Normal), 1)
	if err != nil {
		t.Fatal(err)
	}
	return func(x float64) float64 { return density.LogDensity(list(x)) }, func(rng *rand.Rand) float64 {
		x := list(0)
		density.Draw(rng, x)
		return x[0]
	}
}

// Draws and densities are separate code, so each checks the other.
func TestEveryFamilyDrawsFromItsDensityAndWidens(t *testing.T) {
	set := Set{
		Beta: &Normal{Mean: list(1), Variance: list(0.5)}, Gamma: &Normal{Mean: list(1), Covariance: [][]float64{{2}}, Lower: list(0.5), Upper: list(3)},
		Delta: &Gamma{9, 4}, Rate: &Gamma{9, 4}, Lambda: &Uniform{0.5, 2}, Cov: &InverseWishart{DF: 30, Diagonal: list(20)},
	}
	spreads := map[string]float64{}
	for _, factor := range list(1, 2) {
		for _, name := range set.Proper() {
			set := set.Widen(name, factor)
			if err := set.Check(); err != nil {
				t.Fatal(err)
			}
			logDensity, draw := scalar(t, maps.Collect(set.All())[name])
			var xs, weights []float64
			for x := -9.9975; x < 30; x += 0.005 {
				xs, weights = append(xs, x), append(weights, math.Exp(logDensity(x)))
			}
			mean, variance := stat.PopMeanVariance(xs, weights)
			rng, draws, squares := newRand(), make([]float64, 10000), make([]float64, 10000)
			for i := range draws {
				draws[i] = draw(rng)
				squares[i] = (draws[i] - mean) * (draws[i] - mean)
			}
			checkMean(t, name, draws, mean)
			checkMean(t, name+"'s variance", squares, variance)
			if variance < 2*spreads[name] {
				t.Errorf("widening took the variance of %s from %v to %v", name, spreads[name], variance)
			}
			spreads[name] = variance
		}
	}
}

func TestRandomBoxesAreAllDrawnFrom(t *testing.T) {
	rng := newRand()
	for range 300 {
		size := 2 + rng.IntN(9)
		root, full := square(size), &Normal{Mean: make([]float64, size), Covariance: square(size)}
		for i, row := range root {
			for j := range row {
				row[j] = 1 + rng.NormFloat64()
			}
			row[i] += 3
			lower := 8 * rng.NormFloat64()
			full.Lower, full.Upper = append(full.Lower, lower), append(full.Upper, lower+math.Exp(4*rng.NormFloat64()))
		}
		for i, row := range full.Covariance {
			for j := range row {
				row[j] = floats.Dot(root[i], root[j])
			}
		}
		n, err := NewNormalDensity(full, size)
		if err != nil {
			t.Fatal(err, full)
		}
		x := make([]float64, size)
		if n.Draw(rng, x); math.IsInf(n.LogDensity(x), 0) {
			t.Fatalf("%v is outside %v", x, full)
		}
	}
}

func TestInverseWishart(t *testing.T) {
	w := &InverseWishart{DF: 11, Scale: [][]float64{{2, 0.6, -0.3}, {0.6, 1, 0.2}, {-0.3, 0.2, 0.5}}}
	rng, draws := newRand(), make([][][]float64, 20000)
	for k := range draws {
		draws[k] = w.Draw(rng)
	}
	free, values, squares := w.DF-3, make([]float64, len(draws)), make([]float64, len(draws))
	for i, row := range w.Scale {
		for j, scale := range row {
			for k, draw := range draws {
				gap := draw[i][j] - scale/(free-1)
				values[k], squares[k] = draw[i][j], gap*gap
			}
			checkMean(t, "an element", values, scale/(free-1))
			checkMean(t, "its variance", squares, ((free+1)*scale*scale+(free-1)*row[i]*w.Scale[j][j])/(free*(free-1)*(free-1)*(free-3)))
		}
	}
	invert := func(matrix [][]float64) *mat.SymDense {
		var inverse mat.Dense
		if err := inverse.Inverse(mat.NewDense(3, 3, slices.Concat(matrix...))); err != nil {
			t.Fatal(err)
		}
		return mat.NewSymDense(3, inverse.RawMatrix().Data)
	}
	wishart, _ := distmat.NewWishart(invert(w.Scale), w.DF, nil)
	gap := func(cov [][]float64) float64 {
		return w.LogDensity(cov) - wishart.LogProbSym(invert(cov)) - 4*math.Log(mat.Det(invert(cov)))
	}
	if math.Abs(gap(draws[0])-gap(draws[1])) > 1e-9 || !math.IsInf(w.LogDensity(square(3)), -1) {
		t.Error("the density is not the Wishart's times the Jacobian")
	}
}
