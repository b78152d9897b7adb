package study

import (
	"crypto/sha256"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/run/fingerprint"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/sampler"
)

// dataTrait holds the hash of the sample, through which every key of [data] counts.
const dataTrait = "data"

// formulaKeys change the sample even where the data file is the same.
var formulaKeys = []string{
	"kind", "type", "frontier", "inefficiency", "inefficiency_mean", "noise", "permanent", "transient", "membership",
	"endogenous", "instruments", "exogenous", "weights", "cluster",
}

// fingerprintOf covers every key of a model that is set, but for those that
// change no draw and no optimum. It covers no path, and nothing that only extends a run.
func fingerprintOf(record store.Record, sampleHash string) (fingerprint.Fingerprint, error) {
	spec := record.Spec
	spec.Name, spec.Restrictions, spec.Seed = "", nil, 0
	// Roles say how to read a fit, and change one only through the sample or what is imposed.
	if len(spec.Impose) == 0 {
		spec.Roles = config.Roles{}
	}
	keys, err := fingerprint.InRun.Model("", spec)
	traits := keys.Flat()
	if chains := record.Chains; chains != nil {
		traits.Add("chains.seed", fmt.Sprint(chains.Seed))
		traits.Add("chains.warmup", fmt.Sprint(chains.Warmup))
		traits.Add("chains.thin", fmt.Sprint(chains.Thin))
		traits.Add("chains.latent_thin", fmt.Sprint(chains.LatentThin))
		traits.Add(fingerprint.SamplerTrait, fmt.Sprint(sampler.Version))
	} else {
		traits.Add("chains.seed", fmt.Sprint(record.Spec.Seed))
	}
	traits.Add(dataTrait, sampleHash)
	return traits, err
}

// addPositions covers the order of the data file's firms where neighbours go by
// it, since rows that are left out of the sample have a say in that order.
func addPositions(record *store.Record, listedIDs []string) {
	if n := record.Spec.Neighbours; n != nil && n.Units == "positions" {
		record.Fingerprint.Add("the order of the firms", fmt.Sprintf("%.8x", sha256.Sum256(fmt.Appendf(nil, "%q", listedIDs))))
	}
}

// changes says in words how a model differs from the one in its folder.
func changes(old, now store.Record) (found []string) {
	changed := now.Fingerprint.Changes(old.Fingerprint)
	has := func(names ...string) bool {
		return slices.ContainsFunc(changed, func(c fingerprint.Change) bool { return slices.Contains(names, c.Name) })
	}
	switch {
	case !has(dataTrait):
	case old.Data.Where != now.Data.Where:
		found = append(found, fmt.Sprintf("the data changed: data.where was %q and is now %q", old.Data.Where, now.Data.Where))
	case old.DataHash != now.DataHash:
		found = append(found, fmt.Sprintf("the data changed: %s is not the file that was fitted (%d rows were used, and now %d)", now.Data.File, old.Rows, now.Rows))
	case !has(formulaKeys...):
		found = append(found, fmt.Sprintf("the data changed: the same file is read differently (%d rows were used, and now %d)", old.Rows, now.Rows))
	}
	for _, change := range changed {
		if change.Name == "kind" || change.Name != dataTrait && !has("kind") {
			found = append(found, change.String())
		}
	}
	return found
}
