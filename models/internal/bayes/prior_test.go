package bayes

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/priors"
)

func TestTheWishartDensityAndItsGradient(t *testing.T) {
	prior := &priors.InverseWishart{DF: 5, Scale: [][]float64{{2, 0.5, 0}, {0.5, 1, -0.2}, {0, -0.2, 3}}}
	p := blockPrior{block: blocks.Covariance([]string{"a", "b", "c"}), prior: prior}
	density, at, gradient := p.newDensity(), []float64{1, 0.3, -0.1, 2, 0.4, 0.7}, make([]float64, 6)
	if got, want := density(at, gradient), prior.LogDensity(p.block.Matrix(at)); !(math.Abs(got-want) < 1e-12) {
		t.Errorf("the log density is %v, want %v", got, want)
	}
	want := fd.Gradient(nil, func(x []float64) float64 { return density(x, nil) }, at, &fd.Settings{Formula: fd.Central})
	if !floats.EqualApprox(gradient, want, 1e-7) {
		t.Errorf("the gradient is %v, and differences give %v", gradient, want)
	}
	if at[1] = 3; !math.IsInf(density(at, nil), -1) {
		t.Error("a matrix that is not positive definite has a density")
	}
}
