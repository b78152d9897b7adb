package inference

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// InverseInformation returns (-hessian)^-1, or nil if that is not positive definite.
func InverseInformation(hessian mat.Symmetric) *mat.SymDense {
	var information, inverse mat.SymDense
	information.ScaleSym(-1, hessian)
	var factor mat.Cholesky
	if !factor.Factorize(&information) || factor.InverseTo(&inverse) != nil {
		return nil
	}
	return &inverse
}

// Sandwich returns bread * filling * bread'.
func Sandwich(bread mat.Matrix, filling mat.Symmetric) *mat.SymDense {
	var half, whole mat.Dense
	// With the bread on the left of a plain matrix both times, gonum skips its 0s.
	half.Mul(bread, mat.DenseCopyOf(filling))
	whole.Mul(bread, mat.DenseCopyOf(half.T()))
	size, _ := whole.Dims()
	symmetric := mat.NewSymDense(size, nil)
	for i := range size {
		for j := i; j < size; j++ {
			symmetric.SetSym(i, j, (whole.At(i, j)+whole.At(j, i))/2)
		}
	}
	return symmetric
}

// TwoStep describes an estimator that maximises one likelihood with the
// estimates of an earlier one plugged in. Its covariances list the second
// step's parameters first.
type TwoStep struct {
	// First and Second are the Hessians of the steps' own likelihoods, both negative definite.
	First, Second mat.Symmetric
}

// influence maps the two steps' total scores to the errors of their estimates.
// cross is minus the derivative of the second step's score by the first's parameters.
func (t TwoStep) influence(cross mat.Matrix) *mat.Dense {
	second, first := cross.Dims()
	influence := mat.NewDense(second+first, second+first, nil)
	v1, v2 := InverseInformation(t.First), InverseInformation(t.Second)
	var passed mat.Dense
	passed.Product(v2, cross, v1)
	passed.Scale(-1, &passed)
	place(influence, 0, 0, v2)
	place(influence, 0, second, &passed)
	place(influence, second, second, v1)
	return influence
}

// Sandwich is the covariance of the steps seen as one exactly identified GMM
// estimator (Newey 1984). outer sums the outer products of both steps' scores.
func (t TwoStep) Sandwich(cross mat.Matrix, outer mat.Symmetric) *mat.SymDense {
	return Sandwich(t.influence(cross), outer)
}

// MurphyTopel is V2 + V2 (C V1 C' - R V1 C' - C V1 R') V2 (Murphy and Topel
// 1985, eq. 34), with the covariances between the steps that go with it. R is
// the covariance of the two steps' scores; with nil, for zero, the result is
// always positive definite.
func (t TwoStep) MurphyTopel(c, r mat.Matrix) *mat.SymDense {
	second, first := c.Dims()
	filling := mat.NewDense(second+first, second+first, nil)
	place(filling, 0, 0, t.Second)
	place(filling, second, second, t.First)
	filling.Scale(-1, filling)
	if r != nil {
		place(filling, 0, second, r)
	}
	return t.Sandwich(c, mat.NewSymDense(second+first, filling.RawMatrix().Data))
}

func place(dst *mat.Dense, row, column int, block mat.Matrix) {
	rows, columns := block.Dims()
	for i := range rows {
		for j := range columns {
			dst.Set(row+i, column+j, block.At(i, j))
		}
	}
}

// Rows returns a covariance as a Result holds it.
func Rows(covariance *mat.SymDense) [][]float64 {
	if covariance == nil {
		return nil
	}
	rows := make([][]float64, covariance.SymmetricDim())
	for i := range rows {
		rows[i] = mat.Row(nil, i, covariance)
	}
	return rows
}

// Combine returns the covariance of weighted sums of the parameters. It reads nothing
// of a parameter with no weight, whose variance may have been withheld as NaN.
func Combine(weights, covariance [][]float64) [][]float64 {
	var used []int
	for j := range covariance {
		if slices.ContainsFunc(weights, func(sum []float64) bool { return sum[j] != 0 }) {
			used = append(used, j)
		}
	}
	if len(used) == 0 {
		return nil
	}
	bread := mat.NewDense(len(weights), len(used), nil)
	for i, sum := range weights {
		bread.SetRow(i, Pick(sum, used))
	}
	return Rows(Sandwich(bread, mat.NewSymDense(len(used), slices.Concat(Select(covariance, used)...))))
}

// Select returns the covariance of some of the parameters.
func Select(covariance [][]float64, parameters []int) [][]float64 {
	if covariance == nil {
		return nil
	}
	rows := make([][]float64, len(parameters))
	for i, parameter := range parameters {
		rows[i] = Pick(covariance[parameter], parameters)
	}
	return rows
}

// Pick returns the values at those places.
func Pick(values []float64, places []int) []float64 {
	picked := make([]float64, len(places))
	for i, at := range places {
		picked[i] = values[at]
	}
	return picked
}
