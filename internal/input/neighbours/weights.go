package neighbours

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/memory"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
	"github.com/bsfa-go/bsfa/models"
)

// Weights is the normalised matrix W.
type Weights struct {
	sparse.Weights
	// Findings say how W was made, and name islands and unmatched ids.
	Findings models.Findings
}

// Reuse returns weights that were made before, with the plans that a run folder does not keep.
func Reuse(made *models.Links) (*Weights, error) {
	matrix, isOwn := made.W.(*sparse.Weights)
	if !isOwn {
		return nil, problem.InKey("neighbours", "the sample's Links were not made by a spatial model; give the neighbours instead")
	}
	w := &Weights{*matrix, made.Findings}
	if w.Layers[0].Plan != nil {
		return w, nil
	}
	w.Layers = slices.Clone(w.Layers)
	return w, new(builder).plan(w)
}

// slowOperations is about a minute's arithmetic for one core.
const slowOperations = 2e12

func (b *builder) plan(w *Weights) error {
	var matrixBytes, factorBytes, workBytes, operations float64
	for i := range w.Layers {
		layer := &w.Layers[i]
		layer.Plan = sparse.Analyse(layer.Matrix)
		matrixBytes += bytesPerLink * float64(len(layer.Matrix.Value))
		cost := layer.Plan.Cost()
		factorBytes, workBytes = max(factorBytes, cost.FactorBytes), max(workBytes, cost.WorkBytes)
		operations += cost.Operations
	}
	w.MostThreads = int(min(memory.Limit()/2/workBytes, 1<<20))
	if operations > slowOperations {
		b.warn("neighbours_slow", "The fit needs about 25 factorisations of %.0e operations each, which may take hours. %s.", operations, fewerLinks)
	}
	return checkMemory(matrixBytes+factorBytes, "factorising I - rho W", fewerLinks+", above all between firms that are far apart")
}
