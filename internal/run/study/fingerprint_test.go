package study

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/internal/run/fingerprint"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// Every key of a config is in one of these lists. A table's name stands for all its keys.
var (
	// counted keys change draws or an optimum. Those of [data] need no line: they count
	// just when they change the sample.
	counted = strings.Fields(`
		chains.warmup chains.thin chains.seed chains.latent_thin
		kind type frontier inefficiency inefficiency_mean noise endogenous instruments exogenous weights cluster impose impose_at
		permanent transient firm_effects
		transform power sampler uncorrelated priors prior_changes
		distribution noise_distribution scaling time_decay decay_from classes membership method se replicates weight_type start max_iterations simulation_draws
		neighbours lag_outcome lag_regressors nonnegative_rho
	`)
	// ignored keys may change under saved work. The seed of a model is that of [chains].
	ignored = strings.Fields(`
		chains.count chains.draws chains.target_ess chains.max_time
		name seed roles restrictions
	`)
)

func listed(list []string, key string) bool {
	table, _, _ := strings.Cut(key, ".")
	return slices.Contains(list, key) || slices.Contains(list, table)
}

func TestEveryKeyCountsInTheFingerprintOrIsListedAsIgnored(t *testing.T) {
	// EachField gives every text this value, paths too.
	t.Chdir(t.TempDir())
	check(t, os.WriteFile("set", nil, 0o666))
	type keys struct {
		Model  config.Model
		Chains config.Chains
	}
	// describe returns what run.json would say of the keys, and their fingerprint.
	describe := func(k keys) (written, traits fingerprint.Fingerprint) {
		model, err := fingerprint.Keys("", k.Model)
		check(t, err)
		chains, err := fingerprint.Keys("chains.", k.Chains)
		check(t, err)
		record := store.Record{Spec: k.Model, Chains: chainsOf(k.Chains)}
		traits, err = fingerprintOf(record, "")
		check(t, err)
		return slices.Concat(model, chains).Flat(), traits
	}
	testkit.EachField(func(path string, unset, set keys) {
		writtenBefore, before := describe(unset)
		writtenAfter, after := describe(set)
		written := writtenAfter.Changes(writtenBefore)
		if len(written) == 0 {
			t.Errorf("%s is not written to run.json", path)
			return
		}
		key, counts := written[0].Name, !slices.Equal(before, after)
		if listed(counted, key) != counts || listed(ignored, key) == counts {
			t.Errorf("%s (%s): fingerprinted %v. Decide whether it should be, in fingerprintOf, and list it here.", key, path, counts)
		}
	})

	if written, _ := describe(keys{Model: config.Model{Spatial: config.Spatial{Neighbours: &config.Neighbours{}}}}); len(written) != 5 {
		t.Errorf("only count, draws, seed, thin and warmup of [chains] may be written when they are not set: %v", written)
	}
}

// The file has the fingerprints that the first release gave its own examples. Users'
// folders hold such fingerprints, so a line may be added and none changed.
func TestTheExamplesKeepTheirReleasedFingerprints(t *testing.T) {
	testkit.SkipUnlessRoundingIsAsRecorded(t, vec.Kernels())
	text, err := os.ReadFile("testdata/fingerprints.tsv")
	check(t, err)
	released := map[[2]string]fingerprint.Fingerprint{}
	for line := range strings.Lines(string(text)) {
		cells := strings.Split(strings.TrimSpace(line), "\t")
		released[[2]string(cells)] = append(released[[2]string(cells)], fingerprint.Trait{Name: cells[2], Value: cells[3]})
	}
	for model, want := range released {
		study, err := prepare.Load(testkit.Root(model[0]), nil, model[1:])
		check(t, err)
		entries, err := entriesOf(study, Options{})
		check(t, err)
		if got := entries[0].Record.Fingerprint.BegunBy(1); !slices.Equal(got, want) {
			t.Errorf("%v: a released folder would be refused: %v", model, got.Changes(want))
		}
	}
}
