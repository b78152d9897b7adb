package optimise

import "gonum.org/v1/gonum/mat"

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
