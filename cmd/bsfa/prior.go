package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/plot"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// priorDraws keeps the Monte Carlo error of each printed figure near 0.001 or under.
const priorDraws = 1_000_000

func init() {
	var overrides, names []string
	var out string
	var noPlots bool
	cmd := &cobra.Command{
		Use:   "prior CONFIG",
		Short: "Show what the priors say about efficiency before any data",
		Long: `Prints each Bayesian model's priors with their defaults written out, and the
quartiles, mean and variance of the efficiency that they imply for a firm of the
sample. Plots the densities of efficiency and of inefficiency u as SVG and PDF,
in files named after the config: rice.toml gives rice-prior.svg and rice-prior.pdf.`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			study, err := prepare.Load(args[0], overrides, names)
			if err != nil {
				return err
			}
			bayesian := slices.DeleteFunc(study.Models, func(m *prepare.Model) bool { return m.Bayesian == nil })
			if len(bayesian) == 0 {
				return problem.At(args[0], "there is no Bayesian model to show, and only those have priors; choose or add one of kind %s", wording.Or(kinds.BayesianNames()))
			}
			study.Models = bayesian
			if asJSON {
				document.AddStudy(study)
			}
			figure, err := printPriors(results(), cmd.ErrOrStderr(), bayesian)
			if err != nil || noPlots {
				return err
			}
			stem := strings.TrimSuffix(filepath.Base(args[0]), filepath.Ext(args[0]))
			return savePriorPlots(cmd.ErrOrStderr(), figure, filepath.Join(out, stem+"-prior"))
		},
	}
	cmd.Flags().StringVar(&out, "out", ".", "write the plots into this `DIR`")
	cmd.Flags().BoolVar(&noPlots, "no-plots", false, "print the table and write no file")
	addSetFlag(cmd, &overrides)
	addModelFlag(cmd, &names)
	addJSONFlag(cmd)
	root.AddCommand(cmd)
}

func printPriors(stdout, stderr io.Writer, bayesian []*prepare.Model) (plot.Figure, error) {
	table := report.Table{
		Name: "prior_efficiency", Title: "Efficiency implied by the priors",
		Columns: []report.Column{
			report.TextColumn("model"), report.NumberColumn("25%"), report.NumberColumn("median"), report.NumberColumn("75%"),
			report.NumberColumn("mean"), report.NumberColumn("variance"),
		},
		Notes: []string{fmt.Sprintf("Efficiency is exp(-u), for a firm picked at random from the sample, over %s draws from the priors.", wording.Thousands(priorDraws))},
	}
	figure := plot.Figure{Title: "Densities implied by the priors", Columns: 2, Panels: []plot.Panel{
		{X: plot.Axis{Label: "efficiency", Max: 1}, Y: plot.Axis{Label: "density"}},
		{X: plot.Axis{Label: "inefficiency u, up to 1", Max: 1}, Y: plot.Axis{Label: "density"}},
	}}
	var text strings.Builder
	var warnings report.Warnings
	for _, model := range bayesian {
		name := model.Spec.Name
		parts, err := analysis.ImpliedEfficiency(model.Spec, model.Bayesian, priorDraws)
		warnings.Add(name, model.Preview.Warnings...)
		if err != nil {
			return figure, err
		}
		fmt.Fprintf(&text, "Priors of %s\n  %s\n\n", name, strings.Join(config.Priors(model.Bayesian.Priors()).Lines(), "\n  "))
		for k, part := range parts {
			if part.Part == "transient" && part.Quartiles[1] < 0.05 {
				table.Notes = append(table.Notes, fmt.Sprintf("In %s, the prior on delta is so vague that transient efficiency is mostly near 0. The data inform delta through every row.", name))
			}
			label := strings.TrimSuffix(name+", "+part.Part, ", ")
			table.Add(report.Text(label), report.Fixed(part.Quartiles[0], 3), report.Fixed(part.Quartiles[1], 3), report.Fixed(part.Quartiles[2], 3),
				report.Fixed(part.Mean, 3), report.Fixed(part.Variance, 4))
			// The vague default on delta puts poles at both ends, which would flatten every other curve.
			if k == 0 {
				addDensity(&figure.Panels[0], label, part.Efficiency)
				addDensity(&figure.Panels[1], label, part.Inefficiency)
			}
		}
	}
	if err := warnings.Write(stderr); err != nil {
		return figure, err
	}
	if _, err := io.WriteString(stdout, text.String()); err != nil {
		return figure, err
	}
	document.AddTables(table)
	return figure, report.WriteText(stdout, table)
}

// addDensity joins the middles of equal bins from 0 to 1. The end bins may hold
// a pole, so they have no say in the height of the axis.
func addDensity(panel *plot.Panel, label string, density []float64) {
	series := plot.Series{Label: label, Y: density}
	for bin := range density {
		series.X = append(series.X, (float64(bin)+0.5)/float64(len(density)))
	}
	panel.Series = append(panel.Series, series)
	panel.Y.Max = max(panel.Y.Max, 1.25*slices.Max(density[1:len(density)-1]))
}

func savePriorPlots(stderr io.Writer, figure plot.Figure, stem string) error {
	pdf, err := figure.PDF()
	if err != nil {
		return err
	}
	for extension, content := range map[string][]byte{".svg": figure.SVG(), ".pdf": pdf} {
		err := store.WriteFile(stem+extension, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
		if err != nil {
			return err
		}
	}
	_, err = fmt.Fprintf(stderr, "Wrote %s.svg and %[1]s.pdf\n", stem)
	return err
}
