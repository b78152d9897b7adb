package analysis

import (
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
)

// Converted returns, for a function of one parameter of a Bayesian model, its posterior sd and inference.ZeroTail.
// convert may be nil.
func (f *Fit) Converted(parameter int, convert func(float64) float64) (sd, tail float64, err error) {
	draws, err := f.Draws.Column(parameter)
	if err != nil {
		return 0, 0, err
	}
	for s := 0; convert != nil && s < len(draws); s++ {
		draws[s] = convert(draws[s])
	}
	return stat.StdDev(draws, nil), inference.ZeroTail(draws), nil
}

// ImpliedTails returns the inference.ZeroTail of each of a Bayesian model's Result.Implied.
func (f *Fit) ImpliedTails() (tails []float64, err error) {
	var forms []form
	for _, c := range theory.Implied(f.Layout, f.Sample) {
		weights := slices.Concat(c.Weights, make([]float64, len(f.Result.Estimates)-len(c.Weights)))
		forms = append(forms, form{c.Offset, weights})
	}
	if forms == nil {
		return nil, nil
	}
	draws, err := f.formDraws(forms)
	for _, column := range draws {
		tails = append(tails, inference.ZeroTail(column))
	}
	return tails, err
}
