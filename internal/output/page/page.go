// Package page writes a run folder's report: one HTML file that needs nothing
// else, and beside it each table and plot in the formats of a paper.
package page

import (
	"context"
	"fmt"
	"path/filepath"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// Options are what a report takes from the command line.
type Options struct {
	Predictor string
	// By names columns of the data file to give mean efficiency by. DataFile,
	// if not empty, is where that file is now.
	By       []string
	DataFile string
	// Bins is how many a continuous column of By is cut into, or 0 to keep each value apart.
	Bins int
	// RefitSeconds bounds the expected CPU time of all the refits together.
	RefitSeconds float64
	Threads      int
	Version      string
	// Progress is told of each slow step.
	Progress func(step string)
}

// A Page is a report, ready to be saved.
type Page struct {
	// Warnings are those that the report found, beyond the models' own and the run's Gaps.
	Warnings report.Warnings

	folder   *store.Folder
	document document
	sheets   []report.File
}

// New analyses the models of a run of one folder. It writes nothing.
func New(ctx context.Context, run *compare.Run, options Options) (*Page, error) {
	if err := run.CheckPredictor(options.Predictor); err != nil {
		return nil, err
	}
	groupings, err := groupingsOf(run, options)
	if err != nil {
		return nil, err
	}
	fits := make([]*fit, len(run.Entries))
	for i := range run.Entries {
		options.Progress("analysing " + run.Entries[i].Name)
		fits[i] = analyse(ctx, run, &run.Entries[i], options.Threads)
	}
	refit(ctx, run, fits, options)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	p := &Page{folder: run.Folders[0]}
	d := &p.document
	name, _ := filepath.Abs(p.folder.Dir)
	d.Title = "Frontier report: " + filepath.Base(name)
	d.Subtitle = fmt.Sprintf("%s, reported by bsfa %s. Intervals are 95%%.", wording.Plural(len(fits)+len(run.Absent), "model"), options.Version)
	if len(fits) > 0 {
		comparison := compare.New(run.Entries, options.Predictor)
		p.Warnings = comparison.Warnings
		d.Answers = answers(fits, comparison)
		if len(fits) > 1 {
			if d.Differences, err = differencesSection(comparison); err != nil {
				return nil, err
			}
			d.Differences.eachTable(comparison.Head)
		}
		together := comparisonSection(comparison, func(s *section) {
			for _, grouping := range groupings {
				grouping.addTo(s, run, fits)
			}
		})
		together.eachTable(comparison.Head)
		d.Sections = append(d.Sections, together)
	}
	for _, f := range fits {
		own := f.section(run, panelsEach(fits))
		if len(fits) > 1 {
			own.Folded = f.Title
		}
		d.Sections = append(d.Sections, own)
		p.sheets = append(p.sheets, f.sheets()...)
		p.Warnings.Add(f.Name, f.warnings()...)
	}
	reproduction, err := reproductionSection(p.folder, fits)
	if err != nil {
		return nil, err
	}
	d.Sections = append(d.Sections, reproduction)
	p.gatherWarnings(run)
	return p, nil
}

func (p *Page) gatherWarnings(run *compare.Run) {
	d := &p.document
	for _, absent := range run.Absent {
		d.Alerts = append(d.Alerts, absent.String())
	}
	d.Alerts = append(d.Alerts, run.Alerts()...)
	d.Warnings = run.Warnings()
	d.Warnings.Merge(p.Warnings)
	for _, gap := range run.Gaps {
		d.Warnings.Add("", models.Warning{Message: gap.Error()})
	}
	d.Warnings = d.Warnings.Condensed()
}

// panelsEach shares out the panels of chains and priors, which are most of the
// page's size, among the Bayesian models.
func panelsEach(fits []*fit) int {
	bayesian := 0
	for _, f := range fits {
		if f.Bayesian {
			bayesian++
		}
	}
	return min(24, max(3, 96/max(1, bayesian)))
}
