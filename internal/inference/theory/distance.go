package theory

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// A Division is a distance function's design with homogeneity imposed.
//
// With c the variables as the design centres them, and n the numeraire, homogeneity
// gives ln D(c) = c_n + ln D(c - c_n). The terms that hold c_n vanish on the right, and
// the others, taken at the ratios c - c_n, keep their coefficients.
type Division struct {
	Distance *models.Distance
	// Outcome is -c_n, and Free has the terms that stay. Neither has Values.
	Outcome models.Term
	Free    models.Design
}

// Divide makes a design homogeneous of degree 1 in some variables, one of them the
// numeraire. It refuses a design that another numeraire would make another model.
func Divide(design models.Design, variables []string, numeraire string) (*Division, error) {
	design = slices.Clone(design)
	offsets := map[string]float64{}
	var own models.Term
	for j := range design {
		design[j] = terms.Expand(design[j])
		if factors := design[j].Factors; design[j].Scale == 1 && len(factors) == 1 && len(factors[0].Parts) == 1 && factors[0].Parts[0].Weight == 1 {
			offsets[factors[0].Parts[0].Input] = factors[0].Offset
			if factors[0].Parts[0].Input == numeraire {
				own = design[j]
			}
		}
	}
	for _, variable := range variables {
		if _, has := offsets[variable]; !has {
			return nil, fmt.Errorf("homogeneity needs %s as a term of its own; add it", variable)
		}
	}
	d := &Division{Distance: &models.Distance{Numeraire: numeraire}, Outcome: models.Term{Name: "-" + numeraire, Scale: -1, Factors: own.Factors}}
	// undivided has the free terms written in the variables themselves.
	var undivided models.Design
	for _, term := range design {
		if slices.Contains(terms.Variables(term), numeraire) {
			continue
		}
		free, plain := term, term
		free.Values, free.Factors, plain.Factors = nil, slices.Clone(term.Factors), slices.Clone(term.Factors)
		for k, factor := range term.Factors {
			if len(factor.Parts) != 1 || !slices.Contains(variables, factor.Parts[0].Input) {
				continue
			}
			part := factor.Parts[0]
			if factor.Offset == part.Weight*offsets[part.Input] {
				factor.Offset -= part.Weight * offsets[numeraire]
			}
			free.Factors[k] = models.Factor{Offset: factor.Offset, Parts: []models.Part{{Input: d.Distance.Ratio(part.Input), Weight: part.Weight}}}
			plain.Factors[k] = models.Factor{Offset: factor.Offset, Parts: []models.Part{part, {Input: numeraire, Weight: -part.Weight}}}
		}
		d.Free, undivided = append(d.Free, free), append(undivided, plain)
	}
	return d, d.relate(design, undivided, own, variables, offsets)
}

// relate writes each free term as a sum of the design's, which gives every coefficient from the free ones.
func (d *Division) relate(design, undivided models.Design, own models.Term, variables []string, offsets map[string]float64) error {
	const advice = "homogeneity ties each such term to its like in the others of %s, centred alike; add those, as translog() does, or remove it"
	var polynomials []map[terms.Monomial]float64
	for _, term := range slices.Concat(design, undivided) {
		// In centred variables, a square of years near 2000 is far from a straight line.
		term.Factors = slices.Clone(term.Factors)
		for k, factor := range term.Factors {
			for _, part := range factor.Parts {
				term.Factors[k].Offset -= part.Weight * offsets[part.Input]
			}
		}
		polynomials = append(polynomials, terms.Polynomial(term))
	}
	monomials, columns := terms.Monomials(polynomials...), make([][]float64, len(polynomials))
	for j, polynomial := range polynomials {
		for _, monomial := range monomials {
			columns[j] = append(columns[j], polynomial[monomial])
		}
	}
	basis := regress.NewBasis(columns[:len(design)])
	if len(basis.Dependent) > 0 {
		return fmt.Errorf("%s is a combination of the terms before it; remove it", design[basis.Dependent[0]].Name)
	}
	written := make([]models.DistanceTerm, len(design))
	for j, term := range design {
		written[j] = models.DistanceTerm{Name: term.Name, Weights: map[string]float64{}}
		if term.Name == own.Name {
			written[j].Offset = 1
		}
	}
	free := d.Free.Names()
	for k, column := range columns[len(design):] {
		fit := basis.Regress(column)
		sound := fit.SumOfSquares <= 1e-18*floats.Dot(column, column)
		for j, weight := range fit.Coefficients {
			// A translog's weights are whole numbers, but for rounding.
			if whole := math.Round(weight); math.Abs(weight-whole) < 1e-8 {
				weight = whole
			}
			if weight != 0 {
				written[j].Weights[free[k]] = weight
				sound = sound && (design[j].Name == free[k] && weight == 1 || !slices.Contains(free, design[j].Name))
			}
		}
		if !sound {
			return fmt.Errorf("%s cannot stand alone: "+advice, free[k], wording.List(variables))
		}
	}
	for j, term := range design {
		mixes := func(factor models.Factor) bool {
			return len(factor.Parts) > 1 && slices.ContainsFunc(factor.Parts, func(p models.Part) bool { return slices.Contains(variables, p.Input) })
		}
		switch {
		case slices.ContainsFunc(term.Factors, mixes):
			return fmt.Errorf("%s combines variables; write each of %s undivided", term.Name, wording.List(variables))
		case len(written[j].Weights) == 0 && len(variables) > 1:
			return fmt.Errorf("%s cannot stand alone: "+advice, term.Name, wording.List(variables))
		}
	}
	d.Distance.Terms = written
	return nil
}

// A Coefficient of a distance function as written is Offset plus Weights times a model's parameters.
type Coefficient struct {
	Name    string
	Offset  float64
	Weights []float64
	// Implied is true where it is no parameter itself.
	Implied bool
}

// Coefficients returns those of a distance function as written, and nil for any other frontier.
func Coefficients(layout models.Layout, sample *models.Sample) (all []Coefficient) {
	for b, block := range layout {
		if sample.Distance == nil || block.Role != models.Frontier {
			continue
		}
		free := make([]string, len(block.Elements))
		for j, element := range block.Elements {
			free[j] = element.Label
		}
		for _, term := range sample.Distance.Terms {
			block.Elements = []models.Element{{Label: term.Name}}
			c := Coefficient{block.Parameter(0), term.Offset, make([]float64, layout.Start(len(layout))), !slices.Contains(free, term.Name)}
			found := 0
			for j, name := range free {
				if weight, has := term.Weights[name]; has {
					c.Weights[layout.Start(b)+j], found = weight, found+1
				}
			}
			// A model may drop a term, as fixed effects do the constant.
			if found == len(term.Weights) {
				all = append(all, c)
			}
		}
	}
	return all
}

// Implied returns those of Coefficients that follow from the parameters by homogeneity.
func Implied(layout models.Layout, sample *models.Sample) []Coefficient {
	return slices.DeleteFunc(Coefficients(layout, sample), func(c Coefficient) bool { return !c.Implied })
}
