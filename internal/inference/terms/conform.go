package terms

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
)

// Conform returns a copy of other that has the equations of own, which is a
// model's sample. It fills in a lone constant, and refuses any other difference.
func Conform(own, other *models.Sample) (*models.Sample, error) {
	s := *other
	if s.Rows() == 0 {
		return nil, problem.At("", "the sample has no rows; give it at least one")
	}
	if s.Cost != own.Cost {
		return nil, problem.InKey("type", "one of the sample and the model is of cost and the other of production; give both the same type")
	}
	equations := func(s *models.Sample) []models.Equation {
		return append(s.Equations(), models.Equation{Key: "endogenous", Terms: &s.Endogenous}, models.Equation{Key: "instruments", Terms: &s.Exogenous})
	}
	wanted := equations(own)
	for k, e := range equations(&s) {
		switch want, have := wanted[k].Terms.Names(), e.Terms.Names(); {
		case len(want) == 0:
			*e.Terms = nil
		case len(have) == 0 && slices.Equal(want, []string{models.Const}):
			*e.Terms = models.Design{models.Constant(s.Rows())}
		case !slices.Equal(want, have):
			return nil, problem.InKey(e.Key, "the sample has the terms (%s) and the model has (%s); give it the model's, in that order",
				strings.Join(have, ", "), strings.Join(want, ", "))
		}
	}
	if s.Firm == nil && s.FirmIDs == nil {
		s.Firm, s.FirmIDs = make([]int, s.Rows()), make([]string, s.Rows())
		for row := range s.Firm {
			s.Firm[row] = row
		}
	}
	return &s, s.Validate()
}
