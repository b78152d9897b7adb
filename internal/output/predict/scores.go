package predict

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

// Scores are the figures of a file's rows.
type Scores struct {
	Warnings []models.Warning

	rows      *prepare.NewRows
	fit       *models.Sample
	converged bool
	// These have an element for each batch of rows.
	predictions []*analysis.Prediction
	outside     [][]string
}

// Notes say how the file was read, and which rows lack their figures.
func (s *Scores) Notes() []string {
	notes := slices.Clone(s.rows.Notes)
	for _, drop := range s.rows.Dropped {
		notes = append(notes, fmt.Sprintf("%s left out: %s", wording.Plural(drop.Count, "row"), drop.Reason))
	}
	for _, drop := range s.rows.Partial {
		notes = append(notes, fmt.Sprintf("%s with a frontier and no efficiency: %s", wording.Plural(drop.Count, "row"), drop.Reason))
	}
	if !s.rows.Batches[0].Complete && s.rows.Partial == nil {
		notes = append(notes, "the file has no outcome, so its rows have a frontier and no efficiency")
	}
	if s.predictions[0].FirmEffect.Estimate != nil {
		notes = append(notes, "frontier is what all firms share; a firm's own is that plus its firm_effect")
	}
	if s.predictions[0].Classes != nil {
		notes = append(notes, "each latent class has its own frontier; efficiency is against each in turn, weighted by the probabilities")
	}
	if s.fit.Distance != nil {
		notes = append(notes, "frontier is the value of "+s.fit.Outcome.Name+" at which the row's ratios would be efficient")
	}
	return notes
}

// flagOutside names, for each row, the right-hand variables that lie beyond all the fitted rows'.
func (s *Scores) flagOutside() {
	var right models.Design
	for _, design := range terms.Designs(s.fit) {
		right = append(right, *design...)
	}
	for _, batch := range s.rows.Batches {
		s.outside = append(s.outside, make([]string, batch.Own))
	}
	var counts []string
	used, inFrontier := terms.Variables(right...), terms.Variables(s.fit.Frontier...)
	for j, input := range s.fit.Inputs {
		least, most, count := floats.Min(input.Values), floats.Max(input.Values), 0
		// Another format's rounding, as to Stata's floats, is no extrapolation.
		slack := 1e-6 * max(math.Abs(least), math.Abs(most))
		for b, batch := range s.rows.Batches {
			if !slices.Contains(used, input.Name) || !batch.Complete && !slices.Contains(inFrontier, input.Name) {
				continue
			}
			for row, value := range batch.Sample.Inputs[j].Values[:batch.Own] {
				if value < least-slack || value > most+slack {
					s.outside[b][row] = strings.TrimPrefix(s.outside[b][row]+"; "+input.Name, "; ")
					count++
				}
			}
		}
		if count > 0 {
			counts = append(counts, fmt.Sprintf("%s in %s", input.Name, wording.Plural(count, "row")))
		}
	}
	if counts != nil {
		s.warn("outside_range", "beyond the range of the fitted rows, where the frontier is an extrapolation: %s. The column outside_range names them", strings.Join(counts, ", "))
	}
}

// A place is a row of a batch.
type place struct{ batch, row int }

// Frame has each row that has a figure, in the file's order.
func (s *Scores) Frame() store.Frame {
	var places []place
	for b, batch := range s.rows.Batches {
		for row := range batch.Own {
			places = append(places, place{b, row})
		}
	}
	number := func(p place) int { return s.rows.Batches[p.batch].Sample.Row[p.row] }
	slices.SortFunc(places, func(a, b place) int { return cmp.Compare(number(a), number(b)) })

	listed, outside := &models.Sample{HasID: s.fit.HasID}, make([]string, len(places))
	var firstFirm, firstPeriod []int
	for _, batch := range s.rows.Batches {
		firstFirm, firstPeriod = append(firstFirm, len(listed.FirmIDs)), append(firstPeriod, len(listed.Periods))
		listed.FirmIDs, listed.Periods = append(listed.FirmIDs, batch.Sample.FirmIDs...), append(listed.Periods, batch.Sample.Periods...)
	}
	for i, p := range places {
		sample := s.rows.Batches[p.batch].Sample
		listed.Row, listed.Firm, outside[i] = append(listed.Row, number(p)), append(listed.Firm, firstFirm[p.batch]+sample.Firm[p.row]), s.outside[p.batch][p.row]
		if sample.Period != nil {
			listed.Period = append(listed.Period, firstPeriod[p.batch]+sample.Period[p.row])
		}
	}
	return store.Frame{Sample: listed, TextName: "outside_range", Text: outside, Columns: s.columns(places), Converged: s.converged}
}

func (s *Scores) columns(places []place) (columns []models.Column) {
	// add writes a figure's three columns. A frontier goes back to the outcome as it was typed.
	add := func(name string, of func(*analysis.Prediction) analysis.Figure, undivided bool) {
		for k, suffix := range []string{"", "_lower", "_upper"} {
			values := make([]float64, len(places))
			for i, p := range places {
				figure := of(s.predictions[p.batch])
				values[i] = [...][]float64{figure.Estimate, figure.Lower, figure.Upper}[k][p.row]
				if numeraire := s.rows.Batches[p.batch].Numeraire; undivided && numeraire != nil {
					values[i] += numeraire[p.row]
				}
			}
			columns = append(columns, models.Column{Name: name + suffix, Values: values})
		}
	}
	classes := s.predictions[0].Classes
	if classes == nil {
		add("frontier", func(p *analysis.Prediction) analysis.Figure { return p.Frontier }, true)
	}
	for j := range classes {
		add(models.InClass("frontier", j+1), func(p *analysis.Prediction) analysis.Figure { return p.Classes[j].Frontier }, true)
	}
	add("efficiency", func(p *analysis.Prediction) analysis.Figure { return p.Efficiency }, false)
	for j := range classes {
		add(models.Probability(j+1), func(p *analysis.Prediction) analysis.Figure { return p.Classes[j].Probability }, false)
	}
	if total := s.predictions[0].Total.Estimate; total != nil && !math.IsNaN(total[0]) {
		add("efficiency_total", func(p *analysis.Prediction) analysis.Figure { return p.Total }, false)
	}
	if s.predictions[0].FirmEffect.Estimate != nil {
		add("firm_effect", func(p *analysis.Prediction) analysis.Figure { return p.FirmEffect }, false)
	}
	return columns
}
