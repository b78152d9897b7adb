package page

import (
	"cmp"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

const mostDifferingSlopes = 8

// differencesSection says how several models differ: in what they assume, and in what they find.
func differencesSection(c *compare.Comparison) (*section, error) {
	s := &section{ID: "differences", Title: "What differs between the models"}
	slopes, shared := differingSlopes(c)
	s.text(strings.TrimSpace(efficiencyRange(c) + " " + slopeCount(slopes.Rows(), shared)))
	table, err := modelsTable(c)
	s.table(table)
	if slopes.Rows() > mostDifferingSlopes {
		slopes.Blocks[0].Rows = slopes.Blocks[0].Rows[:mostDifferingSlopes]
	}
	s.table(slopes)
	return s, err
}

func efficiencyRange(c *compare.Comparison) string {
	converged := c.Converged()
	if len(converged) < 2 {
		return ""
	}
	byMean := func(a, b compare.Prediction) int { return cmp.Compare(a.Mean(), b.Mean()) }
	lowest, highest := slices.MinFunc(converged, byMean), slices.MaxFunc(converged, byMean)
	text := fmt.Sprintf("Among the models that converged, mean efficiency is lowest in %s, at %.3f, and highest in %s, at %.3f.",
		quoted(lowest.Heading), lowest.Mean(), quoted(highest.Heading), highest.Mean())
	if low := fmt.Sprintf("%.3f", lowest.Mean()); low == fmt.Sprintf("%.3f", highest.Mean()) {
		text = "Every model that converged has a mean efficiency of " + low + "."
	}
	if pairs := slices.DeleteFunc(slices.Clone(c.Pairs), func(p compare.Pair) bool { return !p.Converged() || math.IsNaN(p.Spearman) }); len(pairs) > 0 {
		least := slices.MinFunc(pairs, func(a, b compare.Pair) int { return cmp.Compare(a.Spearman, b.Spearman) })
		text += fmt.Sprintf(choose(len(pairs) == 1, " The rankings of the rows by %s and %s have a correlation of %.3f.",
			" The rankings of the rows agree least between %s and %s, with a rank correlation of %.3f."),
			quoted(least.First.Heading), quoted(least.Second.Heading), least.Spearman)
	}
	return text
}

func slopeCount(differing, shared int) string {
	if shared == 0 {
		return ""
	}
	return fmt.Sprintf("Of %s that two or more of them share, %s by more than a standard error.", wording.Plural(shared, "slope"),
		choose(differing == 0, "none differs", fmt.Sprint(differing, choose(differing == 1, " differs", " differ"))))
}

// differingSlopes has the slopes on which two converged models are more than a standard error apart,
// the widest gap first. It also counts those that any two of them share.
func differingSlopes(c *compare.Comparison) (table report.Table, shared int) {
	converged := *c
	converged.Entries = slices.DeleteFunc(slices.Clone(c.Entries), func(e compare.Entry) bool { return !e.Result.Converged })
	all := converged.Coefficients()
	var rows [][]report.Cell
	for _, block := range all.Blocks {
		roles := report.RolesUnder(block.Heading)
		for _, row := range block.Rows {
			isSlope := slices.Contains(roles, models.Frontier) || slices.Contains(roles, models.Inefficiency) && strings.Contains(row[0].Text, "[")
			if gap := widestGap(row[1:]); isSlope && !strings.Contains(row[0].Text, "["+models.Const+"]") && gap >= 0 {
				shared++
				if gap > 1 {
					rows = append(rows, row)
				}
			}
		}
	}
	slices.SortStableFunc(rows, func(a, b []report.Cell) int { return cmp.Compare(widestGap(b[1:]), widestGap(a[1:])) })
	return report.Table{Name: "differing-slopes", Title: "The slopes that differ most", Columns: all.Columns, Blocks: []report.Block{{Rows: rows}}, Labelled: all.Labelled,
		Notes: []string{"A gap is measured in the larger of the two standard errors, or posterior sds, as the 95% intervals imply them. It is no test, since the models share their data."}}, shared
}

// widestGap is -1 unless two of the cells have intervals.
func widestGap(cells []report.Cell) float64 {
	const sdsAcross = 3.92
	widest := -1.0
	cells = slices.DeleteFunc(slices.Clone(cells), func(cell report.Cell) bool { return cell.Interval == "" })
	for i, a := range cells {
		for _, b := range cells[:i] {
			if sd := max(a.Values[2]-a.Values[1], b.Values[2]-b.Values[1]) / sdsAcross; sd > 0 {
				widest = max(widest, math.Abs(a.Values[0]-b.Values[0])/sd)
			}
		}
	}
	return widest
}

func modelsTable(c *compare.Comparison) (report.Table, error) {
	table := report.Table{Name: "models", Title: "The models", Columns: []report.Column{
		report.TextColumn("model"), report.NumberColumn("mean efficiency"), report.TextColumn("kind"), report.TextColumn("what sets it apart")}}
	own, usual, err := settingsApart(c.Entries)
	for k := 0; err == nil && k < len(c.Entries); k++ {
		entry, mean := c.Entries[k], math.NaN()
		if at := slices.IndexFunc(c.Predictions, func(p compare.Prediction) bool { return p.Name == entry.Name }); at >= 0 {
			mean = c.Predictions[at].Mean()
		}
		// The sentences go by a model's name and the tables by its heading, so here are both.
		name := report.Text(entry.Label())
		if entry.Caption() != entry.Name {
			name.Text = entry.Name + ": " + entry.Heading()
		}
		table.Add(name, report.Fixed(mean, 3), report.Text(entry.Spec.Kind), report.Text(strings.Join(own[k], "; ")))
	}
	if usual != nil {
		table.Notes = []string{"Unless its row says otherwise, a model has " + strings.Join(usual, "; ") + "."}
	}
	return table, err
}

// settingsApart lists, for each model, where it departs from what most of them have. Usual is what most have of those keys.
func settingsApart(entries []compare.Entry) (own [][]string, usual []string, err error) {
	values := map[string][]string{}
	var keys []string
	for k, entry := range entries {
		settings, err := settingsOf(entry)
		if err != nil {
			return nil, nil, err
		}
		for _, m := range settings {
			if values[m.key] == nil {
				keys, values[m.key] = append(keys, m.key), make([]string, len(entries))
			}
			values[m.key][k] = m.value
		}
	}
	own = termsApart(entries)
	for _, key := range keys {
		var common string
		for _, value := range values[key] {
			if count(values[key], value) > len(entries)/2 {
				common = value
			}
		}
		for k, value := range values[key] {
			if value != common {
				own[k] = append(own[k], choose(value == "", "no "+key, key+" = "+value))
			}
		}
		if common != "" && count(values[key], common) < len(entries) {
			usual = append(usual, key+" = "+common)
		}
	}
	// Kinds differ in their default priors, so those are named only where nothing else tells two models apart.
	alike := lists.Map(own, func(settings []string) string { return strings.Join(settings, ";") })
	for k, entry := range entries {
		for j, earlier := range entries[:k] {
			if alike[j] == alike[k] && entry.Spec.Kind == earlier.Spec.Kind && !reflect.DeepEqual(entry.Spec.Priors, earlier.Spec.Priors) {
				own[k] = append(own[k], "other priors than "+earlier.Name)
				break
			}
		}
	}
	return own, usual, nil
}

// settingsOf leaves out the keys that change no fit, and those that are told in another way.
func settingsOf(entry compare.Entry) ([]member, error) {
	text, err := entry.Spec.MarshalJSON()
	if err != nil {
		return nil, err
	}
	settings, err := membersOf(text)
	settings = append(settings, member{key: "outcome", value: entry.Sample.Outcome.Name}, member{key: "rows", value: wording.Thousands(entry.Sample.Rows())})
	return slices.DeleteFunc(settings, func(m member) bool {
		isUnused := m.value == "[]" || m.key == "instruments" && len(entry.Sample.Endogenous) == 0
		return isUnused || slices.Contains([]string{"name", "kind", "seed", "frontier", "priors", "restrictions", "roles"}, m.key)
	}), err
}

// termsApart names the terms of each model's frontier that some other lacks.
func termsApart(entries []compare.Entry) [][]string {
	const most = 4
	apart := make([][]string, len(entries))
	for k, entry := range entries {
		terms := slices.DeleteFunc(entry.Sample.Frontier.Names(), func(term string) bool {
			return !slices.ContainsFunc(entries, func(other compare.Entry) bool { return !slices.Contains(other.Sample.Frontier.Names(), term) })
		})
		if len(terms) > most {
			terms = append(terms[:most-1], wording.Plural(len(terms)-most+1, "more term"))
		}
		if len(terms) > 0 {
			apart[k] = []string{"its frontier has " + wording.List(terms)}
		}
	}
	return apart
}

func count(values []string, wanted string) int {
	return len(slices.DeleteFunc(slices.Clone(values), func(value string) bool { return value != wanted }))
}
