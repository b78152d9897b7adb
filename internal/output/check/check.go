// Package check prints what a config and its data became, before any fit.
package check

import (
	"fmt"
	"io"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/study"
	"github.com/bsfa-go/bsfa/models"
)

// Write prints the description to out, and the warnings to warn.
func Write(out, warn io.Writer, loaded *prepare.Study) error {
	text := paragraph("Data: %s, %s.", loaded.Config.Data.File, wording.Plural(loaded.FileRows, "row"))
	for _, note := range loaded.Notes {
		text += report.Wrap(note, "  ", "    ")
	}
	if _, err := io.WriteString(out, text); err != nil {
		return err
	}
	var warnings report.Warnings
	for _, model := range loaded.Models {
		var findings models.Findings
		findings.Add(model.Findings)
		findings.Add(model.Preview)
		if err := writeModel(out, loaded, model, findings); err != nil {
			return err
		}
		warnings.Add(model.Spec.Name, findings.Warnings...)
	}
	warnings.Add("", loaded.Warnings...)
	if err := warnings.Write(warn); err != nil {
		return err
	}
	_, err := fmt.Fprintf(out, "\n%s ready to run, with %s. Nothing was fitted.\n",
		wording.Plural(len(loaded.Models), "model"), wording.Plural(len(warnings), "warning"))
	return err
}

func writeModel(out io.Writer, loaded *prepare.Study, model *prepare.Model, findings models.Findings) error {
	var text strings.Builder
	text.WriteString("\n" + paragraph("Model %s (%s): %s", model.Spec.Name, model.Spec.Kind, model.Kind.Title))
	text.WriteString(paragraph("%s.", report.Model{Sample: model.Sample}.Data()))
	text.WriteString(rows(model, loaded.FileRows))
	text.WriteString(shape(model.Sample, loaded.TimeStep) + "\n")
	if err := report.WriteText(&text, termsTable(model)); err != nil {
		return err
	}
	var found strings.Builder
	if err := report.Findings(&found, findings); err != nil {
		return err
	}
	text.WriteString(strings.Trim(found.String(), "\n") + "\n")
	if model.Bayesian != nil {
		text.WriteString(sampling(model, loaded.Config.Chains))
	}
	footprint, err := study.FootprintOf(model, loaded.Config.Chains)
	if err != nil {
		return err
	}
	text.WriteString(disk(footprint))
	_, err = io.WriteString(out, text.String())
	return err
}

func disk(footprint study.Footprint) string {
	var latents string
	if footprint.LatentThin > 0 {
		latents = fmt.Sprintf(", keeping the inefficiencies of 1 draw in %d", footprint.LatentThin)
	}
	return paragraph("Disk: about %s%s.", size(footprint.Bytes), latents)
}

func paragraph(format string, args ...any) string {
	return report.Wrap(fmt.Sprintf(format, args...), "", "  ")
}

func rows(model *prepare.Model, fileRows int) string {
	used := model.Sample.Rows()
	if used == fileRows {
		return paragraph("Rows: all %s used.", wording.Thousands(used))
	}
	text := paragraph("Rows: %s used, %s dropped.", wording.Thousands(used), wording.Thousands(fileRows-used))
	for _, drop := range model.Dropped {
		text += report.Wrap(fmt.Sprintf("%s dropped, %s: %s", wording.Thousands(drop.Count), drop.Reason, labels.Numbered(drop.Rows, drop.Count)), "  ", "    ")
	}
	return text
}

// sampling gives the priors as a config would, so that they can be copied and changed.
func sampling(model *prepare.Model, chains config.Chains) string {
	text := "\nPriors, with the defaults written out:\n"
	for _, line := range config.Priors(model.Bayesian.Priors()).Lines() {
		text += "  " + line + "\n"
	}
	draws := wording.Plural(chains.Draws, "draw")
	if chains.TargetESS > 0 {
		draws = fmt.Sprintf("at most %s (stopping at an ESS of %g)", draws, chains.TargetESS)
	}
	return text + "\n" + paragraph("Sampling: %s of %s after %s of warm-up, thinned by %d, with seed %d; %s.",
		wording.Plural(chains.Count, "chain"), draws, wording.Thousands(chains.Warmup), chains.Thin, chains.Seed,
		wording.Plural(len(model.Bayesian.Parameters()), "parameter"))
}

func size(bytes int64) string {
	amount, unit := float64(bytes)/1e3, "kB"
	for _, larger := range []string{"MB", "GB", "TB"} {
		if amount >= 1000 {
			amount, unit = amount/1000, larger
		}
	}
	return report.Digits(amount, 2) + " " + unit
}
