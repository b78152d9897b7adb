// Package blocks builds the blocks of parameters that models share, so that one
// parameter has one name, meaning and scale in all of them.
package blocks

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// Scalar returns a block that is a single number.
func Scalar(name, meaning string, role models.Role, support models.Support) models.Block {
	return models.Block{Name: name, Meaning: meaning, Role: role, Support: support, Elements: make([]models.Element, 1)}
}

// Coefficients returns an equation's. They compare with another model's only on
// the same scale, and only where they are slopes at the same point.
func Coefficients(name, meaning string, role models.Role, design models.Design, scale string) models.Block {
	block := models.Block{Name: name, Meaning: meaning, Role: role, Terms: design}
	for j, point := range points(design) {
		block.Elements = append(block.Elements, models.Element{Label: design[j].Name, Quantity: models.Quantity{Scale: join(scale, point)}})
	}
	return block
}

// points says where each term's coefficient is a slope, and is "" for everywhere.
// Beside x^2 or x z, the coefficient of x is the slope where those factors are 0.
func points(design models.Design) []string {
	degrees := map[string]int{}
	for _, term := range design {
		if slices.ContainsFunc(term.Factors, func(factor models.Factor) bool { return factor.Offset != 0 }) {
			return slices.Repeat([]string{"centred"}, len(design))
		}
		for _, variable := range terms.Variables(term) {
			degrees[variable] = max(degrees[variable], len(term.Factors))
		}
	}
	found := make([]string, len(design))
	for j, term := range design {
		if slices.ContainsFunc(terms.Variables(term), func(variable string) bool { return degrees[variable] > max(len(term.Factors), 1) }) {
			found[j] = "uncentred products"
		}
	}
	return found
}

func join(scale, point string) string { return strings.Trim(scale+", "+point, ", ") }

// Frontier returns beta.
func Frontier(sample *models.Sample) models.Block {
	outcome := sample.Outcome.Name
	if sample.Distance != nil {
		outcome = "ln " + strings.ReplaceAll(sample.Type(), "-", " ")
	}
	return Coefficients("beta", "moves "+outcome, models.Frontier, sample.Frontier, outcome)
}

// ReducedForms returns pi, one reduced form after another.
func ReducedForms(sample *models.Sample) models.Block {
	block := models.Block{Name: "pi", Meaning: "moves the endogenous variable named first", Role: models.ReducedForm}
	for _, variable := range sample.Endogenous {
		for _, term := range sample.Exogenous {
			block.Elements = append(block.Elements, models.Element{Label: variable.Name + ":" + term.Name})
		}
	}
	return block
}

// Covariance returns cov, of the errors of those names.
func Covariance(errors []string) models.Block {
	block := models.Block{Name: "cov", Meaning: "is a covariance", Role: models.Errors, Support: models.Covariance}
	for a, first := range errors {
		for b := a; b < len(errors); b++ {
			block.Elements = append(block.Elements, models.Element{Label: first + ":" + errors[b], Row: a, Column: b})
		}
	}
	return block
}

// MeanEfficiency returns a mean over units of exp(-u), which chains record.
func MeanEfficiency(name, units string) models.Block {
	block := Scalar(name, "is the mean over "+units, models.Efficiency, models.Positive)
	block.Derived = true
	return block
}

// Layout lists the blocks that have elements.
func Layout(all ...models.Block) models.Layout {
	return slices.DeleteFunc(all, func(block models.Block) bool { return len(block.Elements) == 0 })
}
