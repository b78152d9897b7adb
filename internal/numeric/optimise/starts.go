package optimise

import (
	"context"

	"gonum.org/v1/gonum/mat"
)

// sameValue is the gap in log likelihood within which two searches agree.
const sameValue = 1e-6

// Search climbs from each start in turn and returns where each climb ended.
// Once it has tried atLeast starts, it stops as soon as the best is a verified maximum.
func Search(ctx context.Context, objective Objective, starts [][]float64, atLeast int, settings Settings) ([]*Point, error) {
	var points []*Point
	for _, start := range starts {
		point, err := Maximise(ctx, objective, start, settings)
		if err != nil {
			return nil, err
		}
		if points = append(points, point); len(points) >= atLeast && Best(points).Status == Converged {
			break
		}
	}
	return points, nil
}

// Best returns the highest point. Of those that agree, it prefers the first verified one.
func Best(points []*Point) *Point {
	best := points[0]
	for _, point := range points[1:] {
		if point.Above(best) || !best.Above(point) && point.Status == Converged && best.Status != Converged {
			best = point
		}
	}
	return best
}

// Above reports whether p is higher than other by more than a search's precision.
func (p *Point) Above(other *Point) bool {
	return p.Value > other.Value+sameValue+1e-12*max(p.Value, -p.Value)
}

// Hold returns the objective as a function of its leading parameters, with the rest held.
func Hold(objective Objective, rest []float64) Objective {
	if len(rest) == 0 {
		return objective
	}
	return held{objective, rest}
}

type held struct {
	objective Objective
	rest      []float64
}

func (h held) Evaluate(x, gradient []float64, hessian *mat.SymDense) float64 {
	whole := newPoint(append(x[:len(x):len(x)], h.rest...))
	if gradient == nil {
		return h.objective.Evaluate(whole.X, nil, nil)
	}
	whole.evaluate(h.objective)
	copy(gradient, whole.Gradient)
	hessian.CopySym(whole.Hessian)
	return whole.Value
}
