package study

import (
	"cmp"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Footprint is about what a finished model will keep on disk.
type Footprint struct {
	Bytes int64
	// LatentThin is 0 for a model that has no chains.
	LatentThin int
}

// FootprintOf estimates a model's Footprint. With target_ess it is that of the cap.
func FootprintOf(model *prepare.Model, chains config.Chains) (Footprint, error) {
	encoded, err := store.EncodeSample(model.Sample)
	if err != nil {
		return Footprint{}, err
	}
	contents := store.Contents{Sample: encoded, Rows: model.Sample.Rows()}
	if model.Bayesian == nil {
		return Footprint{Bytes: contents.Bytes()}, nil
	}
	chain, err := model.Bayesian.NewChain(sampler.Start{Warmup: chains.Warmup, Threads: 1})
	if err != nil {
		return Footprint{}, err
	}
	defer chain.Close()
	latent := chain.Latent()
	contents.Parameters, contents.Units = len(model.Bayesian.Parameters()), len(latent.Permanent)+len(latent.Transient)
	contents.Chains, contents.Draws = chains.Count, chains.Draws
	contents.LatentThin = cmp.Or(chains.LatentThin, posterior.LatentThin(chains.Count, chains.Draws, contents.Units))
	return Footprint{contents.Bytes(), contents.LatentThin}, nil
}
