package models

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Validate reports a Sample that was put together wrongly: whatever ValidateRows
// does, a row without a firm, or a firm without rows.
func (s *Sample) Validate() error {
	if err := s.ValidateRows(); err != nil {
		return err
	}
	if len(s.Firm) != s.Rows() {
		return problem.At("Sample.Firm", "has %d values for %d rows; give each row its index in FirmIDs", len(s.Firm), s.Rows())
	}
	if firm := slices.IndexFunc(s.RowsByFirm(), func(rows []int) bool { return len(rows) == 0 }); firm >= 0 {
		return problem.At("", "firm %s has no rows; remove it from FirmIDs", s.FirmIDs[firm])
	}
	return nil
}

// ValidateRows is Validate for a model that can do without firms. It reports a term
// of another length, a value that is not finite, or an index out of range.
func (s *Sample) ValidateRows() error {
	rows := s.Rows()
	for _, term := range slices.Concat(Design{s.Outcome}, s.Terms(), s.Endogenous, s.Exogenous) {
		if len(term.Values) != rows {
			return problem.At("", "%s has %d values for %d rows; give each term one for every row", term.Name, len(term.Values), rows)
		}
		isBad := func(x float64) bool { return math.IsNaN(x - x) }
		if !isBad(vec.Sum(term.Values)) {
			continue
		}
		if row := slices.IndexFunc(term.Values, isBad); row >= 0 {
			return problem.At("", "%s is %v in %s; drop that row", term.Name, term.Values[row], s.RowName(row))
		}
	}
	for _, index := range []struct {
		name   string
		values []int
		limit  int
	}{{"Firm", s.Firm, s.Firms()}, {"Period", s.Period, len(s.Periods)}, {"Cluster", s.Cluster, math.MaxInt32}} {
		if index.values == nil && (index.name == "Cluster" || index.limit == 0) {
			continue
		}
		if len(index.values) != rows || slices.ContainsFunc(index.values, func(i int) bool { return i < 0 || i >= index.limit }) {
			return problem.At("Sample."+index.name, "needs one index in range for each of the %d rows, counted from 0", rows)
		}
	}
	return nil
}

// RowName names a row in a message, by its number in the file.
func (s *Sample) RowName(row int) string {
	if row < len(s.Row) {
		return fmt.Sprintf("row %d", s.Row[row])
	}
	return fmt.Sprintf("row %d", row+1)
}
