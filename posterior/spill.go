package posterior

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
)

// spill lets a model with spillovers add them. It holds up to mostSpilled of the latent
// draws at once, and on large data as few as fewLatents.
func spill(ctx context.Context, result *models.Result, run Run, draws func(parameter int) ([]float64, error)) error {
	const mostSpilled = 1000
	model, spills := run.Model.(models.Spiller)
	if !spills {
		return nil
	}
	rows, kept := run.Model.Sample().Rows(), run.Latents.Count()
	joint := models.JointDraws{Parameter: draws}
	if run.LatentThin == 0 || kept == 0 {
		return model.Spill(ctx, result, joint)
	}
	chains, err := run.Draws.Column(0, nil)
	if err != nil {
		return err
	}
	chosen, each := make([]int, min(kept, mostSpilled, max(2*batchNumbers/rows, fewLatents))), kept/len(chains)
	for i := range chosen {
		chosen[i] = i * kept / len(chosen)
		joint.Places = append(joint.Places, chosen[i]/each*len(chains[0])+(chosen[i]%each+1)*run.LatentThin-1)
	}
	for batch := range slices.Chunk(lists.Range(0, rows), max(batchNumbers/kept, 1)) {
		all, err := run.Latents.Transient(batch)
		if err != nil {
			return err
		}
		for _, ofRow := range all {
			joint.Own = append(joint.Own, lists.Pick(ofRow, chosen))
		}
	}
	return model.Spill(ctx, result, joint)
}
