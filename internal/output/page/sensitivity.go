package page

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// A shift in mean efficiency of this much is worth a warning.
const notableShift = 0.01

// refitOrder starts with the roles whose priors efficiency leans on most.
var refitOrder = []models.Role{models.Inefficiency, models.Heterogeneity, models.Errors, models.Noise, models.Endogeneity, models.Spillover, models.Frontier, models.ReducedForm}

// refitsToMake has the transform, and then the priors in refitOrder. A prior has the name of its block, or else is
// another way to put one of inefficiency's.
func (f *fit) refitsToMake() []string {
	urgency := func(prior string) int {
		if prior == analysis.Transform {
			return -1
		}
		if b := f.Layout.Named(prior); b >= 0 {
			return slices.Index(refitOrder, f.Layout[b].Role)
		}
		return 0
	}
	return slices.SortedStableFunc(slices.Values(f.Analysis.Refits()), func(a, b string) int { return urgency(a) - urgency(b) })
}

// DefaultRefitSeconds leaves room for the rest of a report, within the cost of the fits or 10 seconds.
func DefaultRefitSeconds(run *compare.Run) float64 {
	fits := 0.0
	for _, entry := range run.Entries {
		fits += entry.Fit.CPUSeconds
	}
	return 0.4 * max(fits, 10)
}

// refit makes one change after another, of all the models in turn, while the budget lasts.
func refit(ctx context.Context, run *compare.Run, fits []*fit, options Options) {
	type task struct {
		*fit
		prior string
		turn  int
	}
	var tasks []task
	for _, f := range fits {
		for turn, prior := range f.refitsToMake() {
			tasks = append(tasks, task{f, prior, turn})
		}
	}
	slices.SortStableFunc(tasks, func(a, b task) int { return a.turn - b.turn })
	left := options.RefitSeconds
	for _, t := range tasks {
		with := t.Analysis.RefitWith(t.prior)
		settings, seconds := t.refitSettings(options.Threads)
		if !t.Result.Converged || seconds >= left {
			t.unrefitted = append(t.unrefitted, with)
			continue
		}
		left -= seconds
		options.Progress("refitting " + t.Name + " with " + with)
		run.Try(t.Name, "refit with "+with, func() error {
			refit, err := t.Analysis.Refit(ctx, t.prior, settings)
			if err == nil {
				t.refits = append(t.refits, refit)
			}
			return err
		})
	}
}

// refitSettings asks for the draws that gave the run about 2,000 effective ones, since
// a wider prior mixes more slowly, and tells their cost from the run's own. So a
// folder always gets the same refits.
func (f *fit) refitSettings(threads int) (settings posterior.Settings, seconds float64) {
	chains := f.Stored.Chains
	settings = posterior.Settings{Chains: f.Fit.Chains, Warmup: chains.Warmup, Draws: f.Fit.Draws, Thin: chains.Thin, Seed: chains.Seed, Threads: threads}
	if share := 2000 / min(f.Statistic("min_ess_bulk"), f.Statistic("min_ess_tail")); share < 1 {
		settings.Draws = min(f.Fit.Draws, max(1000, int(share*float64(f.Fit.Draws))))
	}
	sweeps := func(draws int) float64 { return float64(chains.Warmup + draws*chains.Thin) }
	return settings, f.Fit.CPUSeconds * sweeps(settings.Draws) / sweeps(f.Fit.Draws)
}

// unrefittedNote says which refits were not made, and what to do about it.
func (f *fit) unrefittedNote() string {
	switch _, seconds := f.refitSettings(1); {
	case f.unrefitted == nil:
		return ""
	case !f.Result.Converged:
		return "It was not refitted, since it has not converged."
	default:
		return fmt.Sprintf("It was not refitted with %s: each refit takes about %s CPU-seconds, which --refit-seconds must allow.",
			wording.Or(f.unrefitted), report.Digits(seconds, 2))
	}
}

func (f *fit) refitTable() report.Table {
	table := report.Table{Name: "refits", Title: fmt.Sprintf("Refits with another transform, or with one prior and its bounds wider by a factor of %d", analysis.Widening),
		Columns: []report.Column{report.TextColumn("wider prior"), report.NumberColumn("mean efficiency"), report.NumberColumn("change"),
			report.NumberColumn("rank correlation"), report.TextColumn("parameter moved most"), report.NumberColumn("by, in sds"), report.NumberColumn("Monte Carlo error")},
		Notes: []string{fmt.Sprintf("Mean efficiency under the run's own priors is %.4f. The rank correlation is with the run's firms.", f.MeanEfficiency())}}
	for _, refit := range f.refits {
		most := slices.MaxFunc(refit.Changes, func(a, b analysis.Change) int { return cmp.Compare(math.Abs(a.ShiftSDs), math.Abs(b.ShiftSDs)) })
		table.Add(report.Text(refitLabel(refit)), report.Fixed(refit.After, 4), report.Fixed(refit.After-refit.Before, 4),
			report.Fixed(refit.Correlation, 3), report.Text(most.Parameter), report.Fixed(most.ShiftSDs, 2), report.Fixed(most.ErrorSDs, 2))
	}
	if f.unrefitted != nil {
		table.Notes = append(table.Notes, f.unrefittedNote())
	}
	return f.Own(table)
}

func refitLabel(refit *analysis.Refit) string {
	label := choose(refit.Prior == analysis.Transform, refit.With, refit.Prior)
	return label + choose(refit.Converged, "", " (refit "+report.NotConverged+")")
}

func (f *fit) refitChangeTable() report.Table {
	if f.refits == nil {
		return report.Table{}
	}
	table := report.Table{Name: "refit-estimates", Title: "Every estimate in each refit",
		Columns: []report.Column{report.TextColumn("parameter"), report.EstimateColumn("the run")}}
	for _, refit := range f.refits {
		table.Columns = append(table.Columns, report.EstimateColumn(choose(refit.Prior == analysis.Transform, "", "wider ")+refitLabel(refit)))
	}
	for j, change := range f.refits[0].Changes {
		row := []report.Cell{report.Text(change.Parameter), intervalCell(change.Before)}
		for _, refit := range f.refits {
			row = append(row, intervalCell(refit.Changes[j].After))
		}
		table.Add(row...)
	}
	return f.Own(table)
}

// priorScalings splits the priors' scalings from the likelihood's, which comes last.
func (f *fit) priorScalings() (priors []analysis.Scaling, likelihood analysis.Scaling) {
	if len(f.scalings) == 0 {
		return nil, analysis.Scaling{}
	}
	return f.scalings[:len(f.scalings)-1], f.scalings[len(f.scalings)-1]
}

func (f *fit) scalingTable() report.Table {
	table := report.Table{Name: "power-scaling", Title: "Sensitivity to each prior, by power-scaling",
		Columns: []report.Column{report.TextColumn("parameter")},
		Notes: []string{fmt.Sprintf("How far each posterior moves when a prior or the likelihood is raised to a power (Kallioinen and others, 2023). "+
			"From %.2f it is worth a look.", analysis.SensitiveFrom)}}
	seen := slices.DeleteFunc(slices.Clone(f.scalings), func(s analysis.Scaling) bool { return s.Blind })
	for _, scaling := range f.scalings {
		if scaling.Blind {
			table.Notes = append(table.Notes, "The prior "+scaling.Factor+" is uniform, which no power changes: only a refit can judge it.")
		} else {
			table.Columns = append(table.Columns, report.NumberColumn(scaling.Factor))
		}
	}
	table.Columns = append(table.Columns, report.TextColumn("reading"))
	priors, likelihood := f.priorScalings()
	for j, response := range likelihood.Responses {
		row := []report.Cell{report.Text(response.Parameter)}
		for _, scaling := range seen {
			row = append(row, report.Fixed(scaling.Responses[j].Sensitivity, 3))
		}
		var reading string
		if slices.ContainsFunc(priors, func(s analysis.Scaling) bool { return s.Responses[j].Sensitivity >= analysis.SensitiveFrom }) {
			reading = "prior and data may conflict"
			if response.Sensitivity < analysis.SensitiveFrom {
				reading = "rests on the prior"
			}
		}
		table.Add(append(row, report.Text(reading))...)
	}
	return f.Own(table)
}
