package frontier

import (
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// twoStepCovariance is the TwoStep of a maximise.Problem.
func (o *objective) twoStepCovariance(point *maximise.End, se maximise.SE) (*mat.SymDense, maximise.SE) {
	size, own := o.size(), o.own()
	gradient, whole, reduced := make([]float64, size), mat.NewSymDense(size, nil), mat.NewSymDense(size, nil)
	o.Evaluate(point.X, gradient, whole)
	o.addReducedForms(point.X, gradient, reduced)
	steps := inference.TwoStep{First: reduced.SliceSym(own, size), Second: point.Hessian}
	var cross mat.Dense
	cross.Scale(-1, mat.DenseCopyOf(whole).Slice(0, own, own, size))
	if se == maximise.MurphyTopelHessian {
		return steps.MurphyTopel(&cross, nil), se
	}

	scores := inference.NewOuter(o.arranged.Clusters, 2*size-own)
	o.addScores(point.X, scores, false)
	outer := scores.Sum()
	if se == maximise.Hessian {
		products := mat.DenseCopyOf(outer)
		covariance := steps.MurphyTopel(products.Slice(0, own, own, size), products.Slice(0, own, size, 2*size-own))
		if new(mat.Cholesky).Factorize(covariance.SliceSym(0, own)) {
			return covariance, se
		}
		return steps.MurphyTopel(&cross, nil), maximise.MurphyTopelHessian
	}
	// The moments are the frontier's scores for its own parameters, and the reduced forms'.
	moments := make([]int, size)
	for at := range moments {
		moments[at] = at
		if at >= own {
			moments[at] += size - own
		}
	}
	var filling mat.SymDense
	filling.SubsetSym(outer, moments)
	return steps.Sandwich(&cross, &filling), se
}
