package prepare

// This file sets a fit's own rows beside those of a new file.

import (
	"math"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// borrow lengthens a table, and returns by how much. It adds the fitted rows that a lag
// may read, and then a row for each fitted period, so that both count time alike.
func (s *source) borrow(t *table.Table, fit *models.Sample, uses []formula.Use) (int, error) {
	if s.time == "" || t.Rows == 0 {
		return 0, nil
	}
	var periods []string
	for _, period := range fit.Periods {
		periods = append(periods, period.Label)
	}
	var rows []int
	if slices.ContainsFunc(uses, func(use formula.Use) bool { return use.Lag > 0 }) {
		line, err := table.Periods(t.Path, s.time, slices.Concat(t.Text(s.time), periods), nil)
		if err != nil {
			return 0, err
		}
		inFile := map[string][]int{}
		for row, id := range t.Text(s.id) {
			inFile[id] = append(inFile[id], line.Period[row])
		}
		for row, firm := range fit.Firm {
			if own := inFile[fit.FirmIDs[firm]]; own != nil && !slices.Contains(own, line.Period[t.Rows+fit.Period[row]]) {
				rows = append(rows, row)
			}
		}
	}
	added := len(rows) + len(periods)
	for j, column := range t.Columns {
		switch {
		case column.Text == nil:
			t.Columns[j].Numbers = slices.Concat(column.Numbers, recovered(fit, column.Name, rows), slices.Repeat([]float64{math.NaN()}, len(periods)))
		case column.Name == s.time:
			t.Columns[j].Text = slices.Concat(column.Text, lists.Pick(periods, lists.Pick(fit.Period, rows)), periods)
		case column.Name == s.id:
			t.Columns[j].Text = slices.Concat(column.Text, lists.Pick(fit.FirmIDs, lists.Pick(fit.Firm, rows)), make([]string, len(periods)))
		default:
			t.Columns[j].Text = slices.Concat(column.Text, make([]string, added))
		}
	}
	t.Rows += added
	return added, nil
}

// recovered returns a column of the fit's file in some rows, if the fit has it or its log, and otherwise NaN.
func recovered(fit *models.Sample, column string, rows []int) []float64 {
	inputs := terms.New(fit, nil).Values
	if inputs[column] != nil {
		return lists.Pick(inputs[column], rows)
	}
	values := slices.Repeat([]float64{math.NaN()}, len(rows))
	if logs := inputs["log("+column+")"]; logs != nil {
		for i, row := range rows {
			values[i] = math.Exp(logs[row])
		}
	}
	return values
}

// alignTime gives the fitted periods their own labels and times again, and counts the others from them.
func (r *remaking) alignTime() error {
	line, fitted := r.Timeline, r.fit.Sample.Periods
	if line == nil {
		return nil
	}
	places := line.Period[len(line.Period)-len(fitted):]
	shift := fitted[0].Time - line.Periods[places[0]].Time
	for i := range line.Periods {
		line.Periods[i].Time += shift
	}
	for i, period := range fitted {
		if line.Periods[places[i]].Time != period.Time {
			return problem.At(r.Table.Path, "%s has times that fall between the fit's periods, which makes a step of %s; use the fit's own step", r.Time, line.Step)
		}
		line.Periods[places[i]] = period
	}
	return nil
}

// A rowKey tells that a row of the file is a fitted one, which must not count twice.
type rowKey struct {
	id string
	// at is its time, or else its outcome.
	at float64
}

func keyOf(s *models.Sample, row int) rowKey {
	key := rowKey{at: float64(float32(s.Outcome.Values[row]))}
	if s.HasID {
		key.id = s.FirmIDs[s.Firm[row]]
	}
	if s.HasID && s.Period != nil {
		key.at = s.Periods[s.Period[row]].Time
	}
	return key
}

// withFittedRows appends the other fitted rows of the sample's firms, or those of all firms where they are neighbours.
func (r *remaking) withFittedRows(s *models.Sample, complete bool) (*models.Sample, error) {
	fit, spatial := r.fit.Sample, r.fit.Spec.Neighbours != nil
	if !spatial && (!complete || !s.HasID) {
		return s, nil
	}
	wanted := map[rowKey]int{}
	for row := range fit.Rows() {
		wanted[keyOf(fit, row)] = row
	}
	inFile := map[string]bool{}
	replaced := make([]bool, fit.Rows())
	for row := range s.Rows() {
		key := keyOf(s, row)
		if old, fitted := wanted[key]; fitted {
			replaced[old] = true
		}
		inFile[key.id] = true
	}
	var rows []int
	for row := range fit.Rows() {
		// In a spatial cross-section the file's row stands for its firm, whatever its outcome.
		known := inFile[keyOf(fit, row).id]
		superseded := replaced[row] || spatial && known && s.HasID && s.Period == nil
		if (spatial || known) && !superseded {
			rows = append(rows, row)
		}
	}
	if len(rows) > 0 {
		s = r.stack(s, terms.Take(fit, rows))
	}
	if spatial {
		return s, r.listIDs(s)
	}
	return s, nil
}

func (r *remaking) stack(above, below *models.Sample) *models.Sample {
	s, columns := terms.Columns(above)
	_, more := terms.Columns(below)
	for j, column := range columns {
		*column = slices.Concat(*column, *more[j])
	}
	s.Row = slices.Clone(above.Row)
	ids := slices.Concat(lists.Pick(above.FirmIDs, above.Firm), lists.Pick(below.FirmIDs, below.Firm))
	for i := range below.Row {
		s.Row = append(s.Row, r.Table.Rows+1+i)
		if !s.HasID {
			ids[above.Rows()+i] = strconv.Itoa(r.Table.Rows + 1 + i)
		}
	}
	s.FirmIDs, s.Firm = labels.Index(ids)
	if r.Timeline != nil {
		var index, all []int
		for row, period := range slices.Concat(lists.Pick(above.Periods, above.Period), lists.Pick(below.Periods, below.Period)) {
			index, all = append(index, slices.Index(r.Timeline.Periods, period)), append(all, row)
		}
		s.Periods, s.Period = labels.Subset(r.Timeline.Periods, index, all)
	}
	return s
}

// listIDs refuses a file whose order would give a weight file's positions to other firms than the fit's did.
func (r *remaking) listIDs(s *models.Sample) error {
	s.ListedIDs = r.listedIDs()
	if r.fit.Spec.Neighbours.Units != "positions" {
		return nil
	}
	fit, next := r.fit.Sample, 0
	seen := make([]bool, fit.Firms())
	for _, firm := range fit.Firm {
		if seen[firm] {
			continue
		}
		at := slices.Index(s.ListedIDs[next:], fit.FirmIDs[firm])
		if at < 0 {
			return problem.At(r.Table.Path, "the weight file goes by position, so this file must list every fitted firm in the fit's order, "+
				"and %q is missing or out of place; add the new rows to the end of the fit's own file", fit.FirmIDs[firm])
		}
		seen[firm], next = true, next+at+1
	}
	return nil
}
