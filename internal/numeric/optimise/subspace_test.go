package optimise

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// turned returns a gradient, and a Hessian whose curvatures are least and then spread from 1 to 300, along axes that a reflection has turned.
func turned(least float64) (gradient, loosest []float64, hessian *mat.SymDense) {
	const size = mostAxes + 10
	rng, normal := rand.New(rand.NewPCG(3, 4)), make([]float64, size)
	for j := range normal {
		normal[j], gradient = rng.NormFloat64(), append(gradient, rng.NormFloat64())
	}
	floats.Scale(1/floats.Norm(normal, 2), normal)
	hessian = mat.NewSymDense(size, nil)
	for j := range size {
		axis, curvature := floats.ScaleTo(make([]float64, size), -2*normal[j], normal), math.Pow(300, float64(j)/size)
		if axis[j]++; j == 0 {
			loosest, curvature = axis, least
		}
		hessian.SymRankOne(hessian, -curvature, mat.NewVecDense(size, axis))
	}
	return gradient, loosest, hessian
}

func TestALargeProblemFindsItsLoosestDirectionAndItsStep(t *testing.T) {
	for _, least := range []float64{0.1, 1e-12, -5} {
		gradient, loosest, hessian := turned(least)
		q := newQuadratic(gradient, hessian)
		if along := math.Abs(floats.Dot(q.loosest(), loosest)); along < 0.999 {
			t.Errorf("with a least curvature of %g, the loosest direction has a cosine of %g with the true one", least, along)
		}
		step, promised := q.best(0.5)
		vector := mat.NewVecDense(len(step), step)
		gain := floats.Dot(gradient, step) + mat.Inner(vector, hessian, vector)/2
		// At the best step on the sphere, the gradient that is left points straight out.
		var left mat.VecDense
		left.MulVec(hessian, vector)
		left.AddVec(&left, mat.NewVecDense(len(step), gradient))
		if cosine := mat.Dot(&left, vector) / left.Norm(2) / 0.5; math.Abs(gain-promised) > 1e-9 || math.Abs(cosine-1) > 1e-3 {
			t.Errorf("with %g, the step gains %g for %g promised, and the cosine is %g", least, gain, promised, cosine)
		}
		clear(gradient)
		if isMaximum := newQuadratic(gradient, hessian).isMaximum(); isMaximum != (least == 0.1) {
			t.Errorf("with %g and no gradient, isMaximum is %t", least, isMaximum)
		}
	}
}
