package region

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// forces returns the eigenvalues and eigenvectors of L - stiffness M.
func (p *Penalty) forces(t *term, features []float64) (values []float64, vectors [][]float64) {
	n, m := t.shape.n, t.shape.matrix(features)
	for i, multiplier := range t.multiplier {
		if i%(n+1) == 0 && t.number >= 0 {
			m[i] -= p.clearance * t.scale
		}
		m[i] = multiplier - p.stiffness*m[i]/t.scale
	}
	return eigensystem(m, n)
}

func eigensystem(m []float64, n int) (values []float64, vectors [][]float64) {
	if n == 1 {
		return []float64{m[0]}, [][]float64{{1}}
	}
	var eigen mat.EigenSym
	var axes mat.Dense
	if math.IsNaN(floats.Sum(m)) || !eigen.Factorize(mat.NewSymDense(n, m), true) {
		return []float64{math.NaN()}, [][]float64{make([]float64, n)}
	}
	eigen.VectorsTo(&axes)
	for j := range n {
		vectors = append(vectors, mat.Col(nil, j, &axes))
	}
	return eigen.Values(nil), vectors
}

func (t *term) pushes(force float64) bool { return !(force <= 0) || t.number < 0 }

// update moves the multipliers, and returns the furthest that any went, over the stiffness.
func (p *Penalty) update(beta []float64) (moved float64) {
	for _, t := range p.terms {
		next := make([]float64, len(t.multiplier))
		values, vectors := p.forces(t, t.features(beta))
		for k, v := range vectors {
			for i := 0; t.pushes(values[k]) && i < len(v); i++ {
				floats.AddScaled(next[i*len(v):][:len(v)], values[k]*v[i], v)
			}
		}
		// A wall whose scale is large must still be met to within what theory's checks forgive.
		moved, t.multiplier = max(moved, floats.Distance(next, t.multiplier, 2)/p.stiffness*max(1, min(t.scale, 100))), next
	}
	return moved
}

// penalise returns the penalty, and takes its derivatives from those given, unless they are nil.
func (p *Penalty) penalise(x, gradient []float64, hessian *mat.SymDense) (penalty float64) {
	beta, size := p.beta(x), p.region.Size
	byBeta, bends := make([]float64, size), mat.NewSymDense(size, nil)
	for _, t := range p.terms {
		if p.withoutWalls && t.number >= 0 {
			continue
		}
		features := t.features(beta)
		values, vectors := p.forces(t, features)
		for k, force := range values {
			if !t.pushes(force) {
				continue
			}
			penalty += force * force / (2 * p.stiffness)
			if gradient != nil {
				p.addDerivatives(byBeta, bends, t, features, values, vectors, k)
			}
		}
	}
	if gradient == nil {
		return penalty
	}
	for _, j := range p.curved {
		slope, bend := p.differences(x, j, 1e-4)
		p.jacobian.SetCol(j, slope)
		hessian.SetSym(j, j, hessian.At(j, j)-floats.Dot(byBeta, bend))
	}
	var byX mat.VecDense
	var product mat.Dense
	byX.MulVec(p.jacobian.T(), mat.NewVecDense(size, byBeta))
	product.Product(p.jacobian.T(), bends, p.jacobian)
	for i := range x {
		gradient[i] -= byX.AtVec(i)
		for j := i; j < len(x); j++ {
			hessian.SetSym(i, j, hessian.At(i, j)-product.At(i, j))
		}
	}
	return penalty
}

// addDerivatives adds those by beta that come from force k. The second has three parts: the force's own
// change, the turning of its eigenvector towards each other (Daleckii and Krein), and the bend of M in the slopes.
func (p *Penalty) addDerivatives(gradient []float64, hessian *mat.SymDense, t *term, features, forces []float64, vectors [][]float64, k int) {
	byFeatures := make([]float64, len(features))
	slope := func(features, v []float64) []float64 {
		t.shape.pull(byFeatures, features, v)
		byBeta := make([]float64, len(gradient))
		for f, row := range t.rows {
			vec.AddScaled(byBeta, byFeatures[f]/t.scale, row)
		}
		return byBeta
	}
	vector := func(x []float64) mat.Vector { return mat.NewVecDense(len(x), x) }
	force, v := forces[k], vectors[k]
	own := slope(features, v)
	floats.AddScaled(gradient, -force, own)
	hessian.SymRankOne(hessian, p.hardening*p.stiffness, vector(own))
	if t.curvature == nil {
		return
	}
	for l, other := range vectors {
		if l == k {
			continue
		}
		// This is twice the slope of v'M other.
		cross := slope(features, floats.AddTo(make([]float64, len(v)), v, other))
		floats.Sub(cross, own)
		floats.Sub(cross, slope(features, other))
		weight := 1.0
		if forces[l] <= 0 {
			weight = 2 * force / (force - p.hardening*forces[l])
		}
		hessian.SymRankOne(hessian, p.hardening*p.stiffness*weight/4, vector(cross))
	}
	// M is linear in H, so the bend of v'Mv is found by moving the slopes alone.
	const step = 1e-5
	moved, up := slices.Clone(features), make([]float64, len(features))
	for f := range t.shape.n {
		moved[f] = features[f] + step
		t.shape.pull(up, moved, v)
		moved[f] = features[f] - step
		t.shape.pull(byFeatures, moved, v)
		moved[f] = features[f]
		change := make([]float64, len(gradient))
		for other, row := range t.rows {
			share := (up[other] - byFeatures[other]) / (2 * step)
			if other < t.shape.n {
				share /= 2
			}
			vec.AddScaled(change, share, row)
		}
		hessian.RankTwo(hessian, -force/t.scale, vector(t.rows[f]), vector(change))
	}
}
