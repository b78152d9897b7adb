package priors

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
)

// A NormalDensity is a Normal made ready for use, with every slice at full length.
//
// Its fields are in the prior's own coordinates, which are the model's except
// that the first is First(x). Its methods take the model's, but for Quadratic.
type NormalDensity struct {
	// Flat has zero precision. Bounded has a finite bound somewhere, and
	// Diagonal no correlation.
	Flat, Bounded, Diagonal bool
	Mean, Lower, Upper      []float64
	Precision               [][]float64
	// Centre is nil, or holds 1 and then the means of the other terms.
	Centre []float64

	// proper draws the elements that are not flat, which come last.
	proper *boxNormal
}

// NewNormalDensity puts a prior from Expand on the last of size elements. Those before it are flat.
func NewNormalDensity(full *Normal, size int) (*NormalDensity, error) {
	n := &NormalDensity{
		Flat: len(full.Mean) == 0, Diagonal: true, Precision: square(size),
		Mean: make([]float64, size), Lower: repeat(nil, size, math.Inf(-1)), Upper: repeat(nil, size, math.Inf(1)),
	}
	if n.Flat {
		return n, nil
	}
	first := size - len(full.Mean)
	copy(n.Mean[first:], full.Mean)
	copy(n.Lower[first:], full.Lower)
	copy(n.Upper[first:], full.Upper)
	covariance := full.Covariance
	if covariance == nil {
		covariance = diagonalMatrix(full.Variance)
	}
	factor, ok := cholesky(covariance)
	if !ok {
		return nil, errors.New("its covariance is singular; make the correlations weaker")
	}
	for i, row := range inverseFromFactor(factor) {
		copy(n.Precision[first+i][first:], row)
		n.Diagonal = n.Diagonal && !slices.ContainsFunc(covariance[i][:i], func(x float64) bool { return x != 0 })
		n.Bounded = n.Bounded || !math.IsInf(n.Lower[first+i], 0) || !math.IsInf(n.Upper[first+i], 0)
	}
	n.proper = &boxNormal{mean: n.Mean[first:], lower: n.Lower[first:], upper: n.Upper[first:], factor: factor}
	if !n.Diagonal && !n.proper.findTilt() {
		return nil, errors.New("its bounds leave the normal no mass to speak of; widen them, or move the mean inside them")
	}
	return n, nil
}

// First returns the prior's first coordinate at x.
func (n *NormalDensity) First(x []float64) float64 {
	if n.Centre == nil {
		return x[0]
	}
	return floats.Dot(n.Centre, x)
}

// LogDensity returns the log density at x up to a constant, and -Inf outside the box.
func (n *NormalDensity) LogDensity(x []float64) float64 {
	if n.Flat {
		return 0
	}
	own := slices.Clone(x[:len(n.Mean)])
	own[0] = n.First(own)
	for j, value := range own {
		if !(n.Lower[j] <= value && value <= n.Upper[j]) {
			return math.Inf(-1)
		}
	}
	return n.Quadratic(own, nil)
}

// Quadratic returns -(own - Mean)' Precision (own - Mean) / 2, which is the log density
// at a point of the box in the prior's own coordinates. It adds its gradient to
// gradient, unless that is nil, and allocates nothing.
func (n *NormalDensity) Quadratic(own, gradient []float64) (logDensity float64) {
	for j, row := range n.Precision {
		pull, from, to := 0.0, 0, len(row)
		if n.Diagonal {
			from, to = j, j+1
		}
		for k := from; k < to; k++ {
			pull += row[k] * (n.Mean[k] - own[k])
		}
		logDensity += pull * (own[j] - n.Mean[j]) / 2
		if gradient != nil {
			gradient[j] += pull
		}
	}
	return logDensity
}

// Draw writes an exact draw to dst, with NaN where the prior is flat.
func (n *NormalDensity) Draw(rng *rand.Rand, dst []float64) {
	for i := range dst {
		dst[i] = math.NaN()
	}
	if n.Flat {
		return
	}
	box := n.proper
	proper := dst[len(dst)-len(box.mean):]
	if n.Diagonal {
		for i := range proper {
			proper[i] = variate.TruncatedNormal(rng, box.mean[i], box.factor[i][i], box.lower[i], box.upper[i])
		}
	} else {
		box.draw(rng, proper)
	}
	n.Uncentre(dst)
}

// Uncentre turns the prior's coordinates into the model's.
func (n *NormalDensity) Uncentre(x []float64) {
	if n.Centre != nil {
		x[0] -= floats.Dot(n.Centre[1:], x[1:])
	}
}
