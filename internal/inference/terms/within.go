package terms

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// FirmMeans returns each firm's mean of a column.
func FirmMeans(sample *models.Sample, column []float64) []float64 {
	means, sizes := make([]float64, sample.Firms()), make([]float64, sample.Firms())
	for row, firm := range sample.Firm {
		sizes[firm]++
		means[firm] += (column[row] - means[firm]) / sizes[firm]
	}
	return means
}

// Deviations returns the terms less their firms' means.
func Deviations(sample *models.Sample, design models.Design) models.Design {
	design = slices.Clone(design)
	for j, term := range design {
		means := FirmMeans(sample, term.Values)
		design[j].Values = make([]float64, len(term.Values))
		for row, firm := range sample.Firm {
			design[j].Values[row] = term.Values[row] - means[firm]
		}
	}
	return design
}

// Within returns a copy of the sample whose frontier and reduced forms are in Deviations, on both sides.
func Within(sample *models.Sample) *models.Sample {
	s := *sample
	s.Outcome, s.Frontier = Deviations(sample, models.Design{s.Outcome})[0], Deviations(sample, s.Frontier)
	s.Endogenous, s.Exogenous = Deviations(sample, s.Endogenous), Deviations(sample, s.Exogenous)
	return &s
}

// FirstChange returns a row in which a term differs by more than rounding from its
// value in the firm's first row, or -1 if it never changes within a firm.
func FirstChange(sample *models.Sample, term models.Term) int {
	first, size := make([]float64, sample.Firms()), 0.0
	for row, firm := range slices.Backward(sample.Firm) {
		first[firm], size = term.Values[row], max(size, math.Abs(term.Values[row]))
	}
	for row, firm := range sample.Firm {
		if math.Abs(term.Values[row]-first[firm]) > 1e-12*size {
			return row
		}
	}
	return -1
}

// Keep returns a copy of a sample without the terms of its frontier and reduced forms
// that fixed effects took from those of own, which is a model's sample.
func Keep(own, sample *models.Sample) *models.Sample {
	s := *sample
	among := func(design, kept models.Design) models.Design {
		return slices.DeleteFunc(slices.Clone(design), func(term models.Term) bool {
			return !slices.Contains(kept.Names(), term.Name) && len(term.Values) == len(s.Firm) && FirstChange(sample, term) < 0
		})
	}
	s.Frontier, s.Exogenous = among(s.Frontier, own.Frontier), among(s.Exogenous, own.Exogenous)
	return &s
}
