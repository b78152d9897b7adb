package region

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/inference/theory"
)

// A shape makes a wall's matrix of its features. It serves one goroutine.
type shape struct {
	curvature       *theory.Curvature
	n               int
	h, byH, v, work []float64
}

func (w wall) newShape() *shape {
	n := 1
	if w.curvature != nil {
		n = len(w.curvature.Variables)
	}
	return &shape{w.curvature, n, make([]float64, n*n), make([]float64, n*n), make([]float64, n), make([]float64, 2*n)}
}

func (s *shape) unpack(features []float64) {
	at, n := s.n, s.n
	for i := range n {
		for j := i; j < n; j++ {
			s.h[i*n+j], s.h[j*n+i] = features[at], features[at]
			at++
		}
	}
}

// matrix returns it by rows, in the shape's own workspace.
func (s *shape) matrix(features []float64) []float64 {
	if s.curvature == nil {
		s.h[0] = features[0]
		return s.h
	}
	s.unpack(features)
	s.curvature.Matrix(s.h, features[:s.n], s.work)
	return s.h
}

// pull writes the gradient of v'Mv by the features.
func (s *shape) pull(gradient, features, v []float64) {
	if s.curvature == nil {
		gradient[0] = v[0] * v[0]
		return
	}
	at, n := s.n, s.n
	s.unpack(features)
	s.curvature.Pull(s.byH, gradient[:n], s.h, features[:n], v, s.work)
	for i := range n {
		for j := i; j < n; j++ {
			gradient[at] = s.byH[i*n+j]
			if j > i {
				gradient[at] *= 2
			}
			at++
		}
	}
}

// margin is the matrix's determinant, which is smooth across the wall and costs a small part of
// what an eigenvalue does. It is -Inf where a smaller minor has failed, since two signs may then cancel.
func (s *shape) margin(features, gradient []float64) float64 {
	m, n, determinant := s.matrix(features), s.n, 1.0
	for k := range n - 1 {
		determinant *= m[k*n+k]
		if !(determinant > 0) {
			clear(gradient)
			return math.Inf(-1)
		}
		inverse := 1 / m[k*n+k]
		for i := k + 1; i < n; i++ {
			ratio := m[k*n+i] * inverse
			for j := i; j < n; j++ {
				m[i*n+j] -= ratio * m[k*n+j]
			}
		}
	}
	determinant *= m[n*n-1]
	if gradient == nil {
		return determinant
	}
	// On the wall elimination has found the null vector v, and the normal is the gradient of v'Mv.
	clear(s.v)
	s.v[n-1] = 1
	for i := n - 2; i >= 0; i-- {
		for j := i + 1; j < n; j++ {
			s.v[i] -= m[i*n+j] * s.v[j] / m[i*n+i]
		}
	}
	s.pull(gradient, features, s.v)
	return determinant
}
