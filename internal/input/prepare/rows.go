package prepare

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/models"
)

// A Drop is the rows that a model leaves out for one reason. A row counts
// under the first reason that applies to it.
type Drop struct {
	Reason string `json:"reason"`
	Count  int    `json:"count"`
	// Rows has the first thousand, numbered from 1 without the header.
	Rows []int `json:"rows"`
}

const listedRows = 1000

// A rowSet is the rows that are left, and the reasons for the rest. A copy
// can drop more without touching the original.
type rowSet struct {
	rows    []int
	dropped []Drop
}

func (s *rowSet) drop(reason string, applies func(row int) bool) {
	if !slices.ContainsFunc(s.rows, applies) {
		return
	}
	kept := make([]int, 0, len(s.rows))
	var gone []int
	for _, row := range s.rows {
		if applies(row) {
			gone = append(gone, row)
		} else {
			kept = append(kept, row)
		}
	}
	s.rows = kept
	s.record(reason, gone)
}

func (s *rowSet) record(reason string, gone []int) {
	if len(gone) > 0 {
		s.dropped = append(slices.Clip(s.dropped), Drop{reason, len(gone), fromOne(gone[:min(len(gone), listedRows)])})
	}
}

func fromOne(rows []int) []int {
	numbers := make([]int, len(rows))
	for i, row := range rows {
		numbers[i] = row + 1
	}
	return numbers
}

// rowsFor drops the rows that lack something that the model needs.
func (d *dataset) rowsFor(p *plan) (rowSet, error) {
	set := d.common
	for _, use := range p.uses {
		if use.Lag == 0 {
			set.drop(use.Column+" is missing", d.Lacks(use))
			continue
		}
		before, earlier := fmt.Sprintf("%d periods before", use.Lag), d.Earlier(use.Lag)
		if use.Lag == 1 {
			before = "the period before"
		}
		set.drop("no lag: the firm has no row "+before, func(row int) bool { return earlier[row] < 0 })
		set.drop("no lag: "+use.Column+" is missing "+before, d.Lacks(use))
	}
	if p.weights != "" {
		weights := d.Table.Numbers(p.weights)
		invalid := slices.DeleteFunc(slices.Clone(set.rows), func(row int) bool { return weights[row] >= 0 && !math.IsInf(weights[row], 1) })
		if len(invalid) > 0 {
			return set, problem.InKey("weights", "%s is negative or infinite in %s of %s; a weight is 0 or more", p.weights, labels.Rows(invalid), d.Table.Path)
		}
		set.drop("the weight "+p.weights+" is zero", func(row int) bool { return weights[row] == 0 })
	}
	if len(set.rows) == 0 {
		var reasons []string
		for _, drop := range set.dropped {
			reasons = append(reasons, fmt.Sprintf("%s: %d", drop.Reason, drop.Count))
		}
		return set, problem.InKey("", "none of the %d rows of %s is left (%s)", d.Table.Rows, d.Table.Path, strings.Join(reasons, "; "))
	}
	return set, nil
}

// A selection is what models share when they have the same rows and weights.
type selection struct {
	rows    []int
	weights string
	frame   *formula.Frame
	// layout has only the fields that describe the rows.
	layout models.Sample
}

func (d *dataset) selection(rows []int, weights string) *selection {
	for _, s := range d.selections {
		if s.weights == weights && slices.Equal(s.rows, rows) {
			return s
		}
	}
	layout := models.Sample{Row: fromOne(rows), HasID: d.firm != nil}
	if layout.HasID {
		layout.FirmIDs, layout.Firm = labels.Subset(d.firmIDs, d.firm, rows)
	} else {
		layout.FirmIDs, layout.Firm = ownFirms(layout.Row)
	}
	if d.Timeline != nil {
		layout.Periods, layout.Period = labels.Subset(d.Timeline.Periods, d.Timeline.Period, rows)
	}
	if weights != "" {
		layout.Weights = d.gather(weights, rows)
	}
	s := &selection{rows, weights, formula.NewFrame(&d.Data, rows, layout.Firm, layout.Firms(), layout.Weights), layout}
	d.selections = append(d.selections, s)
	return s
}

func (d *dataset) gather(column string, rows []int) []float64 {
	return lists.Pick(d.Table.Numbers(column), rows)
}

// ownFirms makes each row a firm named by its number. The names are cut from
// one string, to save millions of small allocations.
func ownFirms(numbers []int) (ids []string, firm []int) {
	ids, firm = make([]string, len(numbers)), make([]int, len(numbers))
	var all strings.Builder
	all.Grow(len(numbers) * len(strconv.Itoa(numbers[len(numbers)-1])))
	var digits [20]byte
	for i, number := range numbers {
		start := all.Len()
		all.Write(strconv.AppendInt(digits[:0], int64(number), 10))
		ids[i], firm[i] = all.String()[start:], i
	}
	return ids, firm
}
