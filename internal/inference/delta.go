package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// differenceStep leaves a central difference with an error of about 1e-9.
const differenceStep = 1e-4

// slope differentiates f at x along a direction.
func slope(f func(x []float64) []float64, x, direction []float64) []float64 {
	moved := make([]float64, len(x))
	change := slices.Clone(f(floats.AddScaledTo(moved, x, differenceStep, direction)))
	floats.Sub(change, f(floats.AddScaledTo(moved, x, -differenceStep, direction)))
	floats.Scale(0.5/differenceStep, change)
	return change
}

// Jacobian differentiates f, whose arguments are all of order 1.
func Jacobian(f func(x []float64) []float64, x []float64) *mat.Dense {
	jacobian := mat.NewDense(len(f(x)), len(x), nil)
	for j := range x {
		direction := make([]float64, len(x))
		direction[j] = 1
		jacobian.SetCol(j, slope(f, x, direction))
	}
	return jacobian
}

// Delta returns f at the estimates, with standard errors by the delta method.
// They are NaN when the covariance is nil.
func Delta(f func(estimates []float64) []float64, estimates []float64, covariance [][]float64) (values, sds []float64) {
	values = slices.Clone(f(estimates))
	axes, ok := principalAxes(covariance)
	if !ok {
		return values, slices.Repeat([]float64{math.NaN()}, len(values))
	}
	// Steps along the estimates' own uncertainty are the right size in any units.
	sds = make([]float64, len(values))
	for j, variance := range axes.variances {
		direction := mat.Col(nil, j, &axes.directions)
		floats.Mul(direction, axes.sds)
		floats.Scale(math.Sqrt(max(0, variance)), direction)
		for i, change := range slope(f, estimates, direction) {
			sds[i] = math.Hypot(sds[i], change)
		}
	}
	return values, sds
}

// axes is a covariance as sds and the eigensystem of its correlations, least variance first.
type axes struct {
	sds, variances []float64
	directions     mat.Dense
}

func principalAxes(covariance [][]float64) (*axes, bool) {
	if len(covariance) == 0 {
		return nil, false
	}
	a := &axes{sds: SDs(covariance, len(covariance))}
	correlation := mat.NewSymDense(len(covariance), nil)
	for i, row := range covariance {
		for j := i; j < len(row); j++ {
			if row[j] != 0 {
				correlation.SetSym(i, j, row[j]/a.sds[i]/a.sds[j])
			}
		}
	}
	var eigen mat.EigenSym
	if floats.HasNaN(correlation.RawSymmetric().Data) || !eigen.Factorize(correlation, true) {
		return nil, false
	}
	a.variances = eigen.Values(nil)
	eigen.VectorsTo(&a.directions)
	return a, true
}
