package study

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/filesys"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// claim writes a study's models to its folder, and locks this process's share of them.
func claim(ctx context.Context, study *prepare.Study, options Options) ([]*store.Claim, error) {
	entries, err := entriesOf(study, options)
	if err != nil {
		return nil, err
	}
	claims, err := store.Register(ctx, options.Dir, options.Disk, func(folder *store.Folder) (store.Run, []store.Entry, error) {
		run, err := plan(folder, study, entries, options)
		return run, entries, err
	})
	if filesys.IsReadOnly(err) {
		err = fmt.Errorf("%w; give a folder that you can write to with --out", err)
	}
	return claims, err
}

// Preview returns the models that Reserve would write, and writes nothing.
func Preview(study *prepare.Study, options Options) ([]store.Record, error) {
	entries, err := entriesOf(study, options)
	if err != nil {
		return nil, err
	}
	folder, err := store.Peek(options.Dir)
	if err != nil {
		return nil, err
	}
	if _, err := plan(folder, study, entries, options); err != nil {
		return nil, err
	}
	var records []store.Record
	for _, entry := range entries {
		records = append(records, entry.Record)
	}
	return records, nil
}

// plan fits the entries to what a folder already holds, and returns its new run.json.
func plan(folder *store.Folder, study *prepare.Study, entries []store.Entry, options Options) (store.Run, error) {
	var refusals []error
	for i := range entries {
		entry := &entries[i]
		if err := reconcile(folder, entry, options); problem.IsInput(err) {
			refusals = append(refusals, err)
		} else if err != nil {
			return store.Run{}, err
		}
		if chains := entry.Record.Chains; chains != nil {
			entry.Chains = chainNumbers(options.Chains, chains.Count)
		} else {
			entry.Fit = takesChain(options.Chains, 1)
		}
	}
	if refusals != nil {
		return store.Run{}, errors.Join(refusals...)
	}

	run := store.Run{Version: options.Version, ConfigFile: study.Config.Path,
		Naming: store.Naming{Labels: study.Config.Labels, Headings: study.Config.Headings}}
	for _, entry := range entries {
		run.Models = append(run.Models, entry.Record)
	}
	// A model that the config no longer has goes last.
	place := func(record store.Record) int {
		for i, spec := range study.Config.Models {
			if spec.Name == record.Spec.Name {
				return i
			}
		}
		return math.MaxInt
	}
	for _, kept := range folder.Models() {
		name := kept.Spec.Name
		if slices.ContainsFunc(entries, func(e store.Entry) bool { return e.Record.Spec.Name == name }) {
			continue
		}
		if slices.ContainsFunc(entries, func(e store.Entry) bool { return strings.EqualFold(e.Record.Spec.Name, name) }) {
			return run, problem.At(kept.Path(), "a model's name differs from this one's only in letter case, "+
				"and some disks would give them one folder; rename the model, or delete this folder")
		}
		run.Models = append(run.Models, kept.Record)
		if place(kept.Record) == math.MaxInt {
			options.Display.Notef("%s: not in the config, and kept as it was; delete %s to drop it", name, kept.Path())
		}
	}
	slices.SortStableFunc(run.Models, func(a, b store.Record) int { return place(a) - place(b) })
	return run, nil
}

// reconcile refuses to mix a model with other work under its name.
func reconcile(folder *store.Folder, entry *store.Entry, options Options) error {
	name := entry.Record.Spec.Name
	if entry.Fresh {
		_, err := folder.WorkFor(entry.Record)
		return err
	}
	work, err := findWork(folder, &entry.Record)
	if err != nil {
		return err
	}
	old, listed := folder.Model(name)
	switch remedy := fmt.Sprintf("Nothing was changed. Give another folder with --out, or discard this model's results "+
		"and draws with --fresh --model %s.", name); {
	case listed && slices.Equal(old.Fingerprint, entry.Record.Fingerprint):
		// A model is credited to the version that began it.
		entry.Record.Version, entry.Record.Restarts = old.Version, old.Restarts
	case work == store.NoWork:
		entry.Fresh = true
		return nil
	case listed:
		return problem.At(old.Path(), "model %s is not the one that was fitted here:\n  %s\n%s",
			name, strings.Join(changes(old.Record, entry.Record), "\n  "), remedy)
	case work == store.OtherWork:
		return problem.At(folder.Path(name), "this folder holds files that are not from this config's model %s.\n%s", name, remedy)
	}
	return keepLongerChains(folder.ModelFor(entry.Record), options)
}

// keepLongerChains raises a model's count and draws to what its folder has. The
// running sums cannot be taken back to an earlier draw.
func keepLongerChains(model *store.Model, options Options) error {
	statuses, err := model.Status()
	if err != nil || model.Chains == nil {
		return err
	}
	chains := model.Chains
	count, draws := len(statuses), max(chains.Draws, mostDraws(statuses))
	if count > chains.Count || draws > chains.Draws {
		options.Display.Notef("%s: the folder has more than the config asks for, and all is kept: %s of %s. Use --fresh for a smaller run.",
			model.Spec.Name, wording.Plural(count, "chain"), wording.Plural(draws, "draw"))
		chains.Count, chains.Draws = count, draws
	}
	return nil
}

func takesChain(chosen []int, chain int) bool { return chosen == nil || slices.Contains(chosen, chain) }

// chainNumbers lists the chosen chains in order, each once.
func chainNumbers(chosen []int, count int) (numbers []int) {
	for chain := 1; chain <= count; chain++ {
		if takesChain(chosen, chain) {
			numbers = append(numbers, chain)
		}
	}
	return numbers
}
