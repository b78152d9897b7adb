package terms

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
)

// Designs lists every equation of a sample, and both sides of its reduced forms.
func Designs(s *models.Sample) (designs []*models.Design) {
	for _, equation := range s.Equations() {
		designs = append(designs, equation.Terms)
	}
	return append(designs, &s.Endogenous, &s.Exogenous)
}

// Columns returns a copy of a sample that has no weights or clusters, and the
// places in it of all its numbers by row, for the caller to replace.
func Columns(original *models.Sample) (*models.Sample, []*[]float64) {
	s := *original
	s.Weights, s.Cluster, s.Inputs = nil, nil, slices.Clone(s.Inputs)
	columns := []*[]float64{&s.Outcome.Values}
	for _, design := range Designs(&s) {
		*design = slices.Clone(*design)
		for j := range *design {
			columns = append(columns, &(*design)[j].Values)
		}
	}
	for j := range s.Inputs {
		columns = append(columns, &s.Inputs[j].Values)
	}
	return &s, columns
}

// Take returns some of a sample's rows, unweighted. Its periods keep their times.
func Take(whole *models.Sample, rows []int) *models.Sample {
	s, columns := Columns(whole)
	for _, column := range columns {
		*column = lists.Pick(*column, rows)
	}
	s.Row = lists.Pick(whole.Row, rows)
	s.Firm, s.FirmIDs = renumber(lists.Pick(whole.Firm, rows), whole.FirmIDs)
	if whole.Period != nil {
		s.Periods, s.Period = labels.Subset(whole.Periods, whole.Period, rows)
	}
	return s
}

// renumber is labels.Subset at a cost that does not grow with the labels left out.
func renumber(index []int, all []string) (renumbered []int, kept []string) {
	distinct := slices.Compact(slices.Sorted(slices.Values(index)))
	for i, old := range index {
		index[i], _ = slices.BinarySearch(distinct, old)
	}
	return index, lists.Pick(all, distinct)
}
