package report

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
)

// Longer tables are cut on a terminal, since the run folder has them whole.
const mostTerminalRows = 40

// Summary prints one model's tables for a terminal. It leaves the warnings to Warnings.
func Summary(w io.Writer, m Model) error {
	var out strings.Builder
	title := OneLine(m.Name + ": " + m.Title)
	out.WriteString(title + "\n" + strings.Repeat("=", min(displayWidth(title), lineWidth)) + "\n")
	out.WriteString(Wrap(m.Data(), "", "  "))
	if m.Detail != "" {
		out.WriteString(Wrap(m.Detail, "", "  "))
	}
	if !m.Result.Converged {
		out.WriteString(Wrap(m.Verdict(), "", "  "))
	}
	if estimates := m.Estimates(); estimates.Rows() > 0 {
		estimates.Title, estimates.Columns[0].Heading = "", ""
		out.WriteString("\n" + estimates.text())
	}
	if mean := m.MeanEfficiency(); !math.IsNaN(mean) {
		efficiency := m.Column("efficiency")
		extremes := m.extremes(3)
		unit := "row"
		if m.Sample.Weights != nil {
			unit = "weighted row"
		}
		extremes.Title = fmt.Sprintf("Mean efficiency %.4f over %s, from %.3f to %.3f",
			mean, wording.Plural(len(efficiency), unit), slices.Min(efficiency), slices.Max(efficiency))
		extremes.Notes = []string{m.Definition()}
		out.WriteString("\n" + extremes.text())
	}
	out.WriteString(findingsText(m.Result.Findings))
	out.WriteByte('\n')
	if statistics := m.Statistics(); statistics != "" {
		out.WriteString(Wrap(statistics, "", "  "))
	}
	for _, note := range m.Result.Notes {
		out.WriteString(Wrap(note, "", "  "))
	}
	out.WriteString(Wrap(m.Verdict(), "", "  ") + "\n")
	_, err := io.WriteString(w, out.String())
	return err
}

// Brief prints a model's verdict alone, for a run of several.
func Brief(w io.Writer, m Model) error {
	_, err := io.WriteString(w, OneLine(m.Name+": "+m.Title+". "+m.state())+".\n")
	return err
}

// Verdict says whether the model converged, and on what evidence.
func (m Model) Verdict() string {
	if m.Result.Converged {
		return m.state() + "."
	}
	return m.state() + ": do not rely on these figures. The warnings say why."
}

func (m Model) state() string {
	var evidence string
	if m.Bayesian {
		rhat, ess := math.Inf(-1), math.Inf(1)
		for _, e := range m.Result.Estimates {
			if !math.IsNaN(e.RHat + e.ESSBulk + e.ESSTail) {
				rhat, ess = max(rhat, e.RHat), min(ess, e.ESSBulk, e.ESSTail)
			}
		}
		if !math.IsInf(ess, 0) {
			evidence = fmt.Sprintf(" (largest R-hat %.4f, smallest ESS %s)", rhat, wording.Thousands(int(ess)))
		}
	}
	if m.Result.Converged {
		return "Converged" + evidence
	}
	return NotConverged + evidence
}

// Findings prints the tests, tables and notes that a check or a model gave.
func Findings(w io.Writer, found models.Findings) error {
	text := findingsText(found)
	for _, note := range found.Notes {
		text += Wrap(note, "", "  ")
	}
	_, err := io.WriteString(w, text)
	return err
}

func findingsText(found models.Findings) string {
	var text string
	if len(found.Tests) > 0 {
		text += "\n" + Tests(found.Tests).text()
	}
	for _, extra := range found.Tables {
		rows := len(extra.Labels)
		extra.Labels = extra.Labels[:min(rows, mostTerminalRows)]
		table := FromFindings(extra)
		if rows > mostTerminalRows {
			table.Notes = []string{fmt.Sprintf("%s in all: see %s.csv.", wording.Plural(rows, "row"), extra.Name)}
		}
		text += "\n" + table.text()
	}
	return text
}
