package optimise

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A quadratic is the objective's second-order expansion at a point.
type quadratic struct {
	gradient    []float64
	information mat.SymDense
	// factor is the information's, in a large problem that has a Newton step.
	factor cholesky
	// newton is the step to its maximum, or nil if it has none.
	newton []float64

	// The information's eigensystem, least curvature first, and the gradient along
	// it. Most steps do without, and it costs ten times the Cholesky factor.
	axes               *mat.Dense
	slopes, curvatures []float64
}

func newQuadratic(gradient []float64, hessian *mat.SymDense) *quadratic {
	q := &quadratic{gradient: gradient}
	q.information.ScaleSym(-1, hessian)
	if len(gradient) > mostAxes {
		if q.factor = newCholesky(&q.information); q.factor != nil {
			q.newton = q.factor.solve(gradient)
		}
		return q
	}
	var factor mat.Cholesky
	var step mat.VecDense
	if factor.Factorize(&q.information) && factor.SolveVecTo(&step, mat.NewVecDense(len(gradient), gradient)) == nil {
		q.newton = step.RawVector().Data
	}
	return q
}

// decompose reports whether the eigensystem could be found.
func (q *quadratic) decompose() bool {
	var eigen mat.EigenSym
	switch {
	case q.axes != nil:
		return true
	case len(q.gradient) > mostAxes:
		q.decomposeInPart()
	case eigen.Factorize(&q.information, true):
		q.axes, q.curvatures = &mat.Dense{}, eigen.Values(nil)
		eigen.VectorsTo(q.axes)
	}
	if q.axes != nil {
		q.slopes = make([]float64, len(q.curvatures))
		mat.NewVecDense(len(q.slopes), q.slopes).MulVec(q.axes.T(), mat.NewVecDense(len(q.gradient), q.gradient))
	}
	return q.axes != nil
}

func (q *quadratic) loosest() []float64 {
	if !q.decompose() {
		return nil
	}
	return mat.Col(nil, 0, q.axes)
}

// along writes and returns the Newton step, by axis, with a ridge added to every curvature.
func (q *quadratic) along(step []float64, ridge float64) []float64 {
	clear(step)
	for i, slope := range q.slopes {
		if slope != 0 {
			step[i] = slope / (q.curvatures[i] + ridge)
		}
	}
	return step
}

func (q *quadratic) gain(step []float64) (gain float64) {
	for i, length := range step {
		gain += length * (q.slopes[i] - q.curvatures[i]*length/2)
	}
	return gain
}

func (q *quadratic) isMaximum() bool {
	return q.newton != nil && floats.Dot(q.gradient, q.newton)/2 < convergedGain && floats.Norm(q.newton, 2) < convergedStep &&
		q.decompose() && q.curvatures[0] > singular*q.curvatures[len(q.curvatures)-1]
}

// best returns the best step no longer than radius, and the gain it promises. The step is nil if there is none.
func (q *quadratic) best(radius float64) (step []float64, gain float64) {
	if q.newton != nil && floats.Norm(q.newton, 2) <= radius {
		return q.newton, floats.Dot(q.gradient, q.newton) / 2
	}
	if !q.decompose() {
		return nil, 0
	}
	low := max(0, -q.curvatures[0])
	high := low*(1+1e-12) + floats.Norm(q.slopes, 2)/radius
	byAxis := make([]float64, len(q.slopes))
	for range 50 {
		if middle := (low + high) / 2; floats.Norm(q.along(byAxis, middle), 2) > radius {
			low = middle
		} else {
			high = middle
		}
	}
	q.along(byAxis, high)
	// At a saddle the slope is no guide, so the rest of the radius goes along the upward curve.
	if q.curvatures[0] < 0 {
		others := floats.Dot(byAxis[1:], byAxis[1:])
		byAxis[0] = math.Copysign(math.Sqrt(max(0, radius*radius-others)), q.slopes[0])
	}
	step = make([]float64, len(q.gradient))
	mat.NewVecDense(len(step), step).MulVec(q.axes, mat.NewVecDense(len(byAxis), byAxis))
	return step, q.gain(byAxis)
}
