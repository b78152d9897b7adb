// Package simulate runs Monte Carlo studies: it fits a config's models to many
// data sets of a known process, saves each fit, and sums them up.
package simulate

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/simulate/generate"
)

// A Study is a checked config with the fits that its folder holds.
type Study struct {
	Config  *config.Study
	Process *generate.Process

	dir     string
	display *progress.Display
	// models has each of the config's, though only some may be chosen to be fitted.
	models []*series
}

// A series is one model's fits.
type series struct {
	spec   config.Model
	chosen bool
	design design
	// fits is by replication, and mu guards it and unsaved.
	mu      sync.Mutex
	fits    map[int]Fit
	unsaved []savedFit
	saver   saver
}

// Options say where a study is kept, and which part of it is wanted.
type Options struct {
	Dir string
	// Models names those to fit; none names them all.
	Models []string
	// Fresh sets their saved fits aside, for Reserve to discard.
	Fresh   bool
	Display *progress.Display
}

// Open makes every check, and reads what is saved. It writes nothing.
func Open(settings *config.Study, options Options) (*Study, error) {
	source, err := generate.New(settings)
	if err != nil {
		return nil, err
	}
	chosen, err := settings.Select(options.Models)
	if err != nil {
		return nil, err
	}
	first, err := source.Draw(1)
	if err != nil {
		return nil, err
	}
	if err := checkFolder(options.Dir); err != nil {
		return nil, err
	}
	s := &Study{Config: settings, Process: source, dir: options.Dir, display: options.Display}
	for _, spec := range settings.Models {
		model := &series{spec: spec, fits: map[int]Fit{}}
		model.chosen = slices.ContainsFunc(chosen, func(c config.Model) bool { return c.Name == spec.Name })
		if model.chosen {
			if _, err := prepare.ModelFromTable(first, settings.Data, spec); err != nil {
				return nil, settings.Locate(spec.Name, err)
			}
		}
		if model.design, err = designOf(settings, source, spec); err != nil {
			return nil, settings.Locate(spec.Name, err)
		}
		model.saver = saver{dir: savedDir(s.dir, spec.Name), mark: model.design.mark(), fresh: options.Fresh && model.chosen}
		if err := s.load(model); err != nil {
			return nil, err
		}
		s.models = append(s.models, model)
	}
	return s, nil
}

// A Task is one of Count shares of the replications, numbered from 1.
type Task struct{ Number, Count int }

// Whole is all the replications.
var Whole = Task{1, 1}

// Left lists the replications of a task that some chosen model has not been fitted to.
func (s *Study) Left(task Task) []int {
	var left []int
	for replication := task.Number; replication <= s.Config.Simulation.Replications; replication += task.Count {
		if len(s.unfitted(replication)) > 0 {
			left = append(left, replication)
		}
	}
	return left
}

func (s *Study) unfitted(replication int) []*series {
	return slices.DeleteFunc(slices.Clone(s.models), func(model *series) bool {
		model.mu.Lock()
		defer model.mu.Unlock()
		_, isFitted := model.fits[replication]
		return isFitted || !model.chosen
	})
}

// Run fits what is left of a task, after Reserve. It returns the number of fits
// that it made, all of which are saved even when ctx ends it early.
func (s *Study) Run(ctx context.Context, task Task, threads int) (int, error) {
	left, before := s.Left(task), s.fitCount()
	if len(left) == 0 {
		return 0, nil
	}
	total := (s.Config.Simulation.Replications-task.Number)/task.Count + 1
	bar, done := &progress.Task{Label: "replications", Total: total}, total-len(left)
	title := wording.Plural(total, "replication")
	if done > 0 {
		title += fmt.Sprintf(", of which %s done before", wording.Thousands(done))
	}
	bar.Begin(done)
	defer s.display.Show(progress.Job{Title: title, Tasks: []*progress.Task{bar}})()

	var counting sync.Mutex
	err := parallel.Each(ctx, threads, len(left), func(_, job int) error {
		if err := s.replicate(ctx, left[job]); err != nil {
			return err
		}
		counting.Lock()
		defer counting.Unlock()
		done++
		bar.Set(done)
		return nil
	})
	var errSaving error
	for _, model := range s.models {
		errSaving = errors.Join(errSaving, model.flush())
	}
	if errSaving != nil {
		err = errSaving
	}
	return s.fitCount() - before, err
}

func (s *Study) fitCount() (count int) {
	for _, model := range s.models {
		count += len(model.fits)
	}
	return count
}

func (s *Study) replicate(ctx context.Context, replication int) error {
	data, errData := s.Process.Draw(replication)
	for _, model := range s.unfitted(replication) {
		fit := failure(replication, errData)
		if errData == nil {
			fit = fitModel(ctx, s.Config, model.spec, data, replication)
		}
		// A fit that was cut short is no failure of the estimator.
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := model.add(fit); err != nil {
			return err
		}
	}
	return nil
}

// inOrder returns the fits of the first so many replications.
func (m *series) inOrder(replications int) []Fit {
	var fits []Fit
	for _, replication := range slices.Sorted(maps.Keys(m.fits)) {
		if replication <= replications {
			fits = append(fits, m.fits[replication])
		}
	}
	return fits
}
