package generate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
)

// whole gives a block's omitted elements places after the others.
func whole(block models.Block) models.Block {
	block.Elements, block.Omitted = slices.Concat(block.Elements, block.Omitted), nil
	return block
}

// parameters returns the true values in the order of a model's layout, and works
// out those that follow from them.
func (t *truth) parameters(layout models.Layout) ([]float64, error) {
	t.layout = layout
	var parameters []float64
	for _, block := range layout {
		all := whole(block)
		for j, element := range all.Elements {
			name, value := all.Parameter(j), element.Value
			switch given, isGiven := t.given[name]; {
			case block.Derived && isGiven:
				return nil, problem.InKey(truthKey, "%s follows from the other parameters; remove it", name)
			case element.Held && isGiven && given != value:
				return nil, problem.InKey(truthKey, "the model holds %s at %g; remove it, or change the model's uncorrelated or transform", name, value)
			case element.Held:
				t.derived[name] = value
			case !block.Derived:
				value = t.value(name)
			}
			if j < len(block.Elements) {
				parameters = append(parameters, value)
			}
		}
	}
	if err := t.complete(); err != nil {
		return nil, err
	}
	return parameters, t.checkSupports(parameters)
}

func (t *truth) checkSupports(parameters []float64) error {
	var covariance [][]float64
	for b, block := range t.layout {
		values := parameters[t.layout.Start(b):][:len(block.Elements)]
		switch {
		case block.Support == models.Covariance:
			covariance = block.Matrix(values)
			if root(mat.NewDense(len(covariance), len(covariance), slices.Concat(covariance...))) == nil {
				return problem.InKey(truthKey, "no errors have these %s values; the variances must be positive, "+
					"and the covariances small enough to keep the matrix positive definite", block.Name)
			}
		case block.Support == models.Correlation && block.Derived:
			for j, e := range block.Elements {
				values[j] = covariance[e.Row][e.Column] / math.Sqrt(covariance[e.Row][e.Row]*covariance[e.Column][e.Column])
				t.derived[block.Parameter(j)] = values[j]
			}
		case block.Support == models.Positive && !block.Derived:
			if j := slices.IndexFunc(values, func(value float64) bool { return value <= 0 }); j >= 0 {
				return problem.InKey(truthKey, "%s is %g, but must be above 0", block.Parameter(j), values[j])
			}
		}
	}
	return nil
}
