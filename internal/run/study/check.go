package study

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// CheckSplit refuses a study whose chains cannot run in separate processes. How
// names what would separate them.
func CheckSplit(study *prepare.Study, how string) error {
	if study.Config.Chains.TargetESS > 0 && hasChains(study) {
		return problem.At(study.Config.Path, "chains.target_ess needs all chains in one process, so it cannot go with %s. "+
			"Remove it and set chains.draws; if the ESS falls short, raise chains.draws and repeat the command, which extends the run", how)
	}
	return nil
}

func hasChains(study *prepare.Study) bool {
	return slices.ContainsFunc(study.Models, func(m *prepare.Model) bool { return m.Bayesian != nil })
}

func checkOptions(study *prepare.Study, options Options) error {
	chains := study.Config.Chains
	if chains.Draws > math.MaxInt32 {
		return problem.At(study.Config.Path, "chains.draws can be at most %d; use chains.thin for a longer chain", math.MaxInt32)
	}
	if options.Chains == nil {
		return nil
	}
	if options.Fresh {
		return problem.At("--fresh", "with --chain, each process would discard the others' work; delete the folder %s, and then start the chains", options.Dir)
	}
	for _, chain := range options.Chains {
		if chain < 1 || chain > chains.Count && chain > mostChains(options.Dir) {
			return problem.At(fmt.Sprint("--chain ", chain), "the chains are 1 to %d; raise chains.count for more", chains.Count)
		}
	}
	return CheckSplit(study, "--chain")
}

// mostChains is the largest count in a folder, which a config's may have been lowered from.
func mostChains(dir string) (most int) {
	if folder, err := store.Open(dir); err == nil {
		for _, model := range folder.Models() {
			if model.Chains != nil {
				most = max(most, model.Chains.Count)
			}
		}
	}
	return most
}
