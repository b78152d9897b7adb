package optimise

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A quadratic is the objective's second-order expansion along the Hessian's
// eigenvectors, in ascending order of curvature (minus the eigenvalue).
type quadratic struct {
	axes               *mat.Dense
	slopes, curvatures []float64
}

func newQuadratic(gradient []float64, hessian *mat.SymDense) (quadratic, bool) {
	var information mat.SymDense
	information.ScaleSym(-1, hessian)
	var eigen mat.EigenSym
	if !eigen.Factorize(&information, true) {
		return quadratic{}, false
	}
	q := quadratic{axes: &mat.Dense{}, curvatures: eigen.Values(nil), slopes: make([]float64, len(gradient))}
	eigen.VectorsTo(q.axes)
	mat.NewVecDense(len(gradient), q.slopes).MulVec(q.axes.T(), mat.NewVecDense(len(gradient), gradient))
	return q, true
}

func (q quadratic) loosest() []float64 {
	if q.axes == nil {
		return nil
	}
	return mat.Col(nil, 0, q.axes)
}

// along returns the Newton step, by axis, with a ridge added to every curvature.
func (q quadratic) along(ridge float64) []float64 {
	step := make([]float64, len(q.slopes))
	for i, slope := range q.slopes {
		if slope != 0 {
			step[i] = slope / (q.curvatures[i] + ridge)
		}
	}
	return step
}

func (q quadratic) gain(step []float64) (gain float64) {
	for i, length := range step {
		gain += length * (q.slopes[i] - q.curvatures[i]*length/2)
	}
	return gain
}

func (q quadratic) isMaximum() bool {
	if !(q.curvatures[0] > singular*q.curvatures[len(q.curvatures)-1]) {
		return false
	}
	step := q.along(0)
	return q.gain(step) < convergedGain && floats.Norm(step, 2) < convergedStep
}

// best returns the best step no longer than radius, and the gain it promises.
func (q quadratic) best(radius float64) (step []float64, gain float64) {
	byAxis := q.along(0)
	if q.curvatures[0] <= 0 || floats.Norm(byAxis, 2) > radius {
		low := max(0, -q.curvatures[0])
		high := low*(1+1e-12) + floats.Norm(q.slopes, 2)/radius
		for range 50 {
			if middle := (low + high) / 2; floats.Norm(q.along(middle), 2) > radius {
				low = middle
			} else {
				high = middle
			}
		}
		byAxis = q.along(high)
		// At a saddle the slope is no guide, so the rest of the radius goes along the upward curve.
		if q.curvatures[0] < 0 {
			others := floats.Dot(byAxis[1:], byAxis[1:])
			byAxis[0] = math.Copysign(math.Sqrt(max(0, radius*radius-others)), q.slopes[0])
		}
	}
	step = make([]float64, len(byAxis))
	mat.NewVecDense(len(step), step).MulVec(q.axes, mat.NewVecDense(len(step), byAxis))
	return step, q.gain(byAxis)
}
