package models

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// Validate reports a Sample that was put together wrongly: a term of another
// length, a value that is not finite, or a firm out of range or without rows.
func (s *Sample) Validate() error {
	rows := s.Rows()
	for _, term := range slices.Concat(Design{s.Outcome}, s.Frontier, s.Inefficiency, s.InefficiencyMean, s.Noise, s.Endogenous, s.Exogenous) {
		if len(term.Values) != rows {
			return problem.At("", "%s has %d values and the outcome has %d; give each term one for every row", term.Name, len(term.Values), rows)
		}
		if row := slices.IndexFunc(term.Values, func(x float64) bool { return math.IsNaN(x - x) }); row >= 0 {
			return problem.At("", "%s is %v at index %d; drop that row", term.Name, term.Values[row], row)
		}
	}
	if len(s.Firm) != rows {
		return problem.At("", "Firm has %d values and the outcome has %d; give each row its index in FirmIDs", len(s.Firm), rows)
	}
	hasRows := make([]bool, s.Firms())
	for row, firm := range s.Firm {
		if firm < 0 || firm >= len(hasRows) {
			return problem.At("", "Firm is %d at index %d, but there are %d FirmIDs; number the firms from 0", firm, row, len(hasRows))
		}
		hasRows[firm] = true
	}
	if firm := slices.Index(hasRows, false); firm >= 0 {
		return problem.At("", "firm %s has no rows; remove it from FirmIDs", s.FirmIDs[firm])
	}
	return nil
}
