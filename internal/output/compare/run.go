package compare

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/crash"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// A Run is the models of one or more run folders.
type Run struct {
	Folders []*store.Folder
	Entries []Entry
	Absent  []Absence
	// Gaps are the analyses that could not be made. None of them stops the others.
	Gaps []error
}

// Open reads the named models of some folders, or all of them. With several
// folders a model is called FOLDER/MODEL, and either name picks it.
func Open(ctx context.Context, dirs, names []string) (*Run, error) {
	run := &Run{}
	var known []string
	for i, dir := range dirs {
		folder, err := store.Open(dir)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(dirs[:i], func(other string) bool { return sameFolder(dir, other) }) {
			return nil, problem.At(dir, "this folder is given twice")
		}
		if len(folder.Models()) == 0 {
			return nil, problem.At(dir, "the folder has no models; `bsfa run` fits them")
		}
		run.Folders = append(run.Folders, folder)
		for _, stored := range folder.Models() {
			name := prefix(dirs, i) + stored.Spec.Name
			known = append(known, stored.Spec.Name, name)
			if names != nil && !slices.Contains(names, name) && !slices.Contains(names, stored.Spec.Name) {
				continue
			}
			if entry, err := load(ctx, stored, name); err != nil {
				run.Absent = append(run.Absent, Absence{name, err, stored.Failure()})
			} else {
				run.Entries = append(run.Entries, entry)
			}
		}
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, problem.At("--model "+name, "there is no such model; %s", suggest.Hint(name, slices.Compact(known)))
		}
	}
	return run, nil
}

func sameFolder(a, b string) bool {
	first, errA := os.Stat(a)
	second, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(first, second)
}

// prefix names a folder by its last element where that tells it from the others.
func prefix(dirs []string, i int) string {
	if len(dirs) == 1 {
		return ""
	}
	name := filepath.Base(filepath.Clean(dirs[i]))
	for k, other := range dirs {
		if k != i && filepath.Base(filepath.Clean(other)) == name {
			return filepath.ToSlash(filepath.Clean(dirs[i])) + "/"
		}
	}
	return name + "/"
}

// ShortenNames drops the folder from each name that is unique without it.
func (r *Run) ShortenNames() {
	count := map[string]int{}
	for _, entry := range r.Entries {
		count[entry.Spec.Name]++
	}
	for i, entry := range r.Entries {
		if count[entry.Spec.Name] == 1 {
			r.Entries[i].Name = entry.Spec.Name
		}
	}
}

// CheckPredictor refuses a predictor of efficiency that no model has.
func (r *Run) CheckPredictor(predictor string) error {
	offered := []string{DefaultPredictor}
	for _, entry := range r.Entries {
		for _, column := range entry.Result.Efficiency {
			if strings.HasPrefix(column.Name, DefaultPredictor) && !slices.Contains(offered, column.Name) {
				offered = append(offered, column.Name)
			}
		}
	}
	if !slices.Contains(offered, predictor) {
		return problem.At("--efficiency "+predictor, "no model has such a predictor of efficiency; %s", suggest.Hint(predictor, offered))
	}
	return nil
}

// Alerts say which models cannot be relied on. Those that ended and merely did not converge share one.
func (r *Run) Alerts() (alerts []string) {
	var ended []Entry
	for _, entry := range r.Entries {
		switch {
		case entry.Result.Converged:
		case entry.Provisional():
			alerts = append(alerts, entry.Alert())
		default:
			ended = append(ended, entry)
		}
	}
	if len(ended) < 2 {
		return append(alerts, lists.Map(ended, Entry.Alert)...)
	}
	names := lists.Map(ended, func(e Entry) string { return e.Name })
	return append(alerts, wording.List(names)+" are "+report.NotConverged+": do not rely on their figures. The warnings say why.")
}

// Warnings returns the models' own.
func (r *Run) Warnings() (warnings report.Warnings) {
	for _, entry := range r.Entries {
		warnings.Add(entry.Name, entry.Result.Warnings...)
	}
	return warnings
}

// Score sets the LOO of each Bayesian model, and tests its instruments.
func (r *Run) Score(ctx context.Context, threads int) {
	for i := range r.Entries {
		entry := &r.Entries[i]
		r.Try(entry.Name, "LOO score", func() error { return entry.Score(ctx, threads) })
		r.Try(entry.Name, "test of the spare instruments", func() error { return entry.TestInstruments(ctx, threads) })
	}
}

// ReadPosteriors reads what the coefficients need of the draws. Unless they are needed, a folder may lack them.
func (r *Run) ReadPosteriors(needed bool) {
	for i := range r.Entries {
		if entry := &r.Entries[i]; needed || len(entry.Sample.Endogenous) > 0 && entry.OpenDraws() == nil {
			r.Try(entry.Name, "figures from the draws in the table of coefficients", entry.ReadPosterior)
		}
	}
}

// Try makes one analysis of a model, and records a gap if that fails.
func (r *Run) Try(model, what string, analyse func() error) bool {
	err := crash.Guard(analyse)
	if err != nil {
		r.Gaps = append(r.Gaps, fmt.Errorf("%s: no %s: %w", model, what, err))
	}
	return err == nil
}
