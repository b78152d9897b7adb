package tape_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/tape"
)

var (
	base, columns = []float64{1, 2, 3}, [][]float64{{0.5, -1}, {2, 0.3, -0.7}}
	matrix        = tape.Square(2)
	solution      = make([]tape.Var, 2)
)

// everything uses each operation, with scalar and vector steps feeding each other.
func everything(t *tape.Tape, values []float64) (x tape.Vector, result tape.Var) {
	t.Reset()
	x = t.Vector(values)
	a, b := x.At(2), x.At(3)
	sinh, cosh := a.Hyperbolic()
	v := x.Slice(0, 2).AddCombination(base, columns)
	v = v.AddScaled(sinh.Div(b), t.Zeros(3).AddScaled(b.Inverse(), v))
	matrix[0][0], matrix[1][0], matrix[1][1] = v.Dot(v), a.Mul(b), cosh.Add(b.Exp())
	solution[0], solution[1] = v.At(1).Sub(a), b.Log().Affine(2, 1)
	tape.Cholesky(matrix)
	tape.Solve(matrix, solution)
	tape.SolveTransposed(matrix, solution)
	return x, solution[0].AddScaled(3, solution[1].Square())
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	var recorder tape.Tape
	at, got := []float64{0.3, -0.4, 0.7, 1.2}, make([]float64, 4)
	want := fd.Gradient(nil, func(x []float64) float64 {
		_, result := everything(&recorder, x)
		return result.Value
	}, at, &fd.Settings{Formula: fd.Central})
	if allocations := testing.AllocsPerRun(2, func() {
		x, result := everything(&recorder, at)
		result.AddSlope(1)
		recorder.Back()
		copy(got, x.Slopes())
	}); allocations > 0 || !floats.EqualApprox(got, want, 1e-7) {
		t.Errorf("the gradient is %v after %v allocations, and differences give %v", got, allocations, want)
	}
}

func TestTheFactorSolvesASystem(t *testing.T) {
	var r tape.Tape
	a, x := [][]tape.Var{{r.Number(4), {}}, {r.Number(2), r.Number(10)}}, []tape.Var{r.Number(0), r.Number(-18)}
	tape.Cholesky(a)
	tape.Solve(a, x)
	tape.SolveTransposed(a, x)
	if !(math.Abs(x[0].Value-1)+math.Abs(x[1].Value+2) < 1e-14) {
		t.Errorf("the solution is %v and %v, not 1 and -2", x[0].Value, x[1].Value)
	}
}
