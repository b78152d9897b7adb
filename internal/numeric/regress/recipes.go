package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Recipes give each of some mixed columns as a weighted sum of the plain ones up to its own.
type Recipes [][]float64

// A Mixing is Recipes, or the Sparse that applies them faster.
type Mixing interface {
	Outward(dst, coefficients []float64)
	Inward(coefficients []float64)
	Pull(dst []float64, factor float64, gradient []float64)
}

// Whitening returns the recipes of orthogonal columns whose mean squares are 1.
func (c *Compressed) Whitening(columns [][]float64) Recipes {
	recipes := NewBasis(c.Shorts(columns)).Recipes
	for _, recipe := range recipes {
		floats.Scale(math.Sqrt(c.Count), recipe)
	}
	return recipes
}

// Outward writes the plain columns' coefficients, given those of the first mixed ones.
func (r Recipes) Outward(dst, coefficients []float64) {
	clear(dst)
	for j, coefficient := range coefficients {
		floats.AddScaled(dst[:j+1], coefficient, r[j])
	}
}

// Inward is the inverse of Outward, in place.
func (r Recipes) Inward(coefficients []float64) {
	for j, recipe := range slices.Backward(r[:len(coefficients)]) {
		coefficients[j] /= recipe[j]
		floats.AddScaled(coefficients[:j], -coefficients[j], recipe[:j])
	}
}

// Pull writes factor times the gradient by the mixed columns' coefficients, given that by the plain ones'.
func (r Recipes) Pull(dst []float64, factor float64, gradient []float64) {
	for j, recipe := range r {
		dst[j] = factor * floats.Dot(recipe, gradient[:j+1])
	}
}
