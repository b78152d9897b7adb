package checks

import (
	"errors"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// Absorb returns a copy of a panel without the terms that fixed effects absorb,
// and refuses one that changes within firms do not identify.
func Absorb(sample *models.Sample) (*models.Sample, error) {
	s := terms.Keep(&models.Sample{}, sample)
	for _, variable := range s.Endogenous {
		if terms.FirstChange(s, variable) < 0 {
			return nil, problem.InKey("endogenous", "%s never changes within a firm, so the fixed effects absorb it; take it out of this list", variable.Name)
		}
	}
	if len(s.Frontier) == 0 {
		return nil, problem.InKey("frontier", "no term changes within a firm, so the fixed effects absorb them all; add one that does")
	}
	if changes := s.Rows() - s.Firms(); changes <= len(s.Frontier)+len(s.Exogenous) {
		return nil, problem.InKey("firm_effects", "%d rows of %d firms leave too few changes within firms for these terms; use more periods or fewer terms", s.Rows(), s.Firms())
	}
	// The reduced forms' own fixed effects reach the frontier in proportion to the noise's sd.
	for _, term := range s.Noise {
		if row := terms.FirstChange(s, term); row >= 0 && len(s.Endogenous) > 0 {
			return nil, problem.InKey("noise", "%s changes within firm %s, and with fixed effects and endogenous variables the noise's "+
				"terms must not; use mean(%[1]s), or remove it", term.Name, s.FirmIDs[s.Firm[row]])
		}
	}
	_, err := Identify(terms.Within(s))
	if fault := (*problem.Input)(nil); errors.As(err, &fault) {
		return nil, problem.InKey(fault.Key, "once the fixed effects take out each firm's means, %s", fault.Message)
	}
	return s, err
}

// Absorbed names the terms of a sample that Absorb left out of the model's own.
func Absorbed(sample, own *models.Sample) []models.Warning {
	var names []string
	kept := append(slices.Concat(own.Frontier, own.Exogenous).Names(), models.Const)
	for _, name := range slices.Concat(sample.Frontier, sample.Exogenous).Names() {
		if !slices.Contains(kept, name) && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return nil
	}
	return []models.Warning{warn("absorbed_terms", "the fixed effects absorb whatever never changes within a firm, so the frontier and any reduced "+
		"forms leave out %s. Such a term has no coefficient, and its part is missing from any elasticity and from the returns to scale", wording.List(names))}
}

// within returns a sample's deviations from its firms' means, compressed. Each firm's mean costs a degree of freedom.
func within(sample *models.Sample) (*models.Sample, *regress.Compressed) {
	s := terms.Within(sample)
	c := regress.Compress(slices.Concat(s.Frontier, s.Exogenous, s.Endogenous, models.Design{s.Outcome}).Columns(), s.Weights)
	c.Count *= 1 - float64(s.Firms())/float64(s.Rows())
	return s, c
}
