package setup

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// Region returns the betas that a model may take, or nil for all.
func (s Settings) Region(model models.Description, beta *priors.NormalDensity) (*region.Region, error) {
	r, err := region.New(model.Layout(), model.Sample(), beta)
	if r != nil && s.Paper {
		return nil, problem.InKey("sampler", "the paper's sweep cannot hold beta to impose or to a prior's bounds; remove this key")
	}
	return r, err
}

// Confine holds moves to a region. The marginal move, whose first coordinates give the
// coefficients, is then the only one that changes beta.
func Confine(moves sampler.Moves, r *region.Region, coefficients func(beta, x []float64)) sampler.Moves {
	if r != nil {
		isBeta := func(move sampler.Move) bool { return move.Name == "beta" }
		moves.Gibbs, moves.Interleaved = slices.DeleteFunc(moves.Gibbs, isBeta), slices.DeleteFunc(moves.Interleaved, isBeta)
		moves.Region = r.ForChain(coefficients)
	}
	return moves
}
