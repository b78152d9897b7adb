package optimise_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
)

// A surface gives its value, its gradient and the Hessian's elements xx, xy and yy.
type surface func(x, y float64) [6]float64

func (s surface) Evaluate(x, gradient []float64, hessian *mat.SymDense) float64 {
	at := s(x[0], x[1])
	if gradient != nil {
		copy(gradient, at[1:3])
		hessian.CopySym(mat.NewSymDense(2, []float64{at[3], at[4], at[4], at[5]}))
	}
	return at[0]
}

func banana(x, y float64) [6]float64 {
	gap := y - x*x
	return [6]float64{-100*gap*gap - (1-x)*(1-x), 400*x*gap + 2*(1-x), -200 * gap, 400*gap - 800*x*x - 2, 400 * x, -200}
}

// twoPeaks has a saddle at the origin; its peak at x = 1 is the higher when tilt is positive.
func twoPeaks(tilt float64) surface {
	return func(x, y float64) [6]float64 {
		return [6]float64{-(x*x-1)*(x*x-1) + tilt*x*x*x - y*y, -4*x*(x*x-1) + 3*tilt*x*x, -2 * y, 4 - 12*x*x + 6*tilt*x, 0, -2}
	}
}

func logarithm(x, y float64) [6]float64 {
	return [6]float64{math.Log(x) - 100*x - y*y, 1/x - 100, -2 * y, -1 / x / x, 0, -2}
}

// plateau rises for ever, ever more slowly, as x falls.
func plateau(x, y float64) [6]float64 {
	return [6]float64{-math.Exp(x) - y*y, -math.Exp(x), -2 * y, -math.Exp(x), 0, -2}
}

func ridge(x, y float64) [6]float64 {
	return [6]float64{-(x + y) * (x + y), -2 * (x + y), -2 * (x + y), -2, -2, -2}
}

func TestMaximise(t *testing.T) {
	farLeft := optimise.Settings{AtBoundary: func(x []float64) bool { return x[0] < -5 }}
	for name, c := range map[string]struct {
		surface     surface
		start, want []float64
		settings    optimise.Settings
		status      optimise.Status
	}{
		"curved valley":    {surface: banana, start: []float64{-1.2, 1}, want: []float64{1, 1}, status: optimise.Converged},
		"from a saddle":    {surface: twoPeaks(0), start: []float64{0, 0}, want: []float64{1, 0}, status: optimise.Converged},
		"beside NaN":       {surface: logarithm, start: []float64{0.5, 3}, want: []float64{0.01, 0}, status: optimise.Converged},
		"from NaN":         {surface: logarithm, start: []float64{-1, 0}, status: optimise.NoStart},
		"no finite top":    {surface: plateau, start: []float64{0, 1}, status: optimise.Flat},
		"not identified":   {surface: ridge, start: []float64{1, 1}, status: optimise.Flat},
		"at a boundary":    {surface: plateau, start: []float64{0, 1}, settings: farLeft, status: optimise.Boundary},
		"out of its steps": {surface: banana, start: []float64{-1.2, 1}, settings: optimise.Settings{MaxIterations: 3}, status: optimise.IterationLimit},
	} {
		point, err := optimise.Maximise(t.Context(), c.surface, c.start, c.settings)
		if err != nil {
			t.Fatal(err)
		}
		if point.Status != c.status || c.want != nil && !floats.EqualApprox([]float64{math.Abs(point.X[0]), point.X[1]}, c.want, 1e-6) {
			t.Errorf("%s: status %d at %v, want %d at %v", name, point.Status, point.X, c.status, c.want)
		}
	}
}

func TestHold(t *testing.T) {
	point, err := optimise.Maximise(t.Context(), optimise.Hold(surface(ridge), []float64{2}), []float64{0}, optimise.Settings{})
	if err != nil || point.Status != optimise.Converged || math.Abs(point.X[0]+2) > 1e-9 {
		t.Errorf("got %+v, %v", point, err)
	}
}
