package frontier

import (
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// outer sums, over clusters, the outer products of the frontier's scores for all
// of theta followed by the reduced forms' scores for their part. With merge the
// two are added instead, which gives the scores of the whole likelihood.
func (o *objective) outer(theta []float64, merge bool) *mat.SymDense {
	size, coefficients, chain, b := len(theta), o.coefficients(theta), o.chain(theta), o.blocks[0]
	if !merge {
		size += len(theta) - o.own()
	}
	outer := inference.NewOuter(o.clusters, size)
	for _, span := range o.spans() {
		b.load(span, coefficients)
		scores := make([][]float64, len(theta), size)
		for at := range scores {
			scores[at] = b.zeroRows()
		}
		for coefficient, score := range b.scores() {
			for at, slope := range chain.RawRowView(coefficient) {
				if slope != 0 {
					vec.AddScaled(scores[at], slope, score)
				}
			}
		}
		for j, score := range b.reducedScores(theta) {
			if merge {
				vec.AddScaled(scores[o.own()+j], 1, score)
			} else {
				scores = append(scores, score)
			}
		}
		outer.Add(scores)
	}
	return outer.Sum()
}

// covariance returns that of theta at a verified maximum, and the kind that it
// is. Clustered errors stand in for the bootstrap's.
func (m *Model) covariance(s *search, point *optimise.Point) (*mat.SymDense, SE) {
	se := m.spec.SE
	if se == Bootstrap {
		se = Cluster
	}
	var covariance *mat.SymDense
	switch {
	case s.held != nil:
		covariance, se = s.twoStepCovariance(point, se)
	case se == Robust || se == Cluster:
		covariance = inference.Sandwich(inference.InverseInformation(point.Hessian), s.outer(point.X, true))
	default:
		covariance, se = inference.InverseInformation(point.Hessian), Hessian
	}
	if clusters := s.clusters.Count(); se == Cluster && m.spec.Method != GMM {
		covariance.ScaleSym(clusters/(clusters-1), covariance)
	}
	return covariance, se
}

func (s *search) twoStepCovariance(point *optimise.Point, se SE) (*mat.SymDense, SE) {
	size, own := s.size(), s.own()
	gradient, whole, reduced := make([]float64, size), mat.NewSymDense(size, nil), mat.NewSymDense(size, nil)
	s.Evaluate(point.X, gradient, whole)
	s.addReducedForms(point.X, gradient, reduced)
	steps := inference.TwoStep{First: reduced.SliceSym(own, size), Second: point.Hessian}
	var cross mat.Dense
	cross.Scale(-1, mat.DenseCopyOf(whole).Slice(0, own, own, size))
	if se == MurphyTopelHessian {
		return steps.MurphyTopel(&cross, nil), se
	}

	outer := s.outer(point.X, false)
	if se == Hessian {
		products := mat.DenseCopyOf(outer)
		covariance := steps.MurphyTopel(products.Slice(0, own, own, size), products.Slice(0, own, size, 2*size-own))
		if new(mat.Cholesky).Factorize(covariance.SliceSym(0, own)) {
			return covariance, se
		}
		return steps.MurphyTopel(&cross, nil), MurphyTopelHessian
	}
	// The moments are the frontier's scores for its own parameters, and the reduced forms'.
	moments := make([]int, size)
	for at := range moments {
		if moments[at] = at; at >= own {
			moments[at] += size - own
		}
	}
	var filling mat.SymDense
	filling.SubsetSym(outer, moments)
	return steps.Sandwich(&cross, &filling), se
}

// inUnits carries a covariance of theta to the estimates.
func (d *data) inUnits(theta []float64, covariance *mat.SymDense) [][]float64 {
	return inference.Rows(inference.Sandwich(inference.Jacobian(d.estimates, theta), covariance))
}
