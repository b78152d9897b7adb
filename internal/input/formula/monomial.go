package formula

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/models"
)

// maxDegree bounds the factors of one expression; a higher power stands for itself.
const maxDegree = 16

// A monomial is scale times the product of factors, as in a models.Term. A
// zero scale means that an expression has no such form, as x^2 + z has not.
type monomial struct {
	scale   float64
	factors []models.Factor
}

func (m monomial) times(other monomial) monomial {
	scale := m.scale * other.scale
	if scale == 0 || !special.IsFinite(scale) {
		return monomial{}
	}
	return monomial{scale, slices.Concat(m.factors, other.factors)}
}

// plus returns m + sign*other, which is one factor if both are linear.
func (m monomial) plus(sign float64, other monomial) monomial {
	var sum models.Factor
	for _, summand := range []monomial{m, {sign * other.scale, other.factors}} {
		if summand.scale == 0 || len(summand.factors) > 1 {
			return monomial{}
		}
		linear := models.Factor{Offset: 1}
		if len(summand.factors) == 1 {
			linear = summand.factors[0]
		}
		sum.Offset += summand.scale * linear.Offset
		for _, part := range linear.Parts {
			sum.Parts = append(sum.Parts, models.Part{Input: part.Input, Weight: summand.scale * part.Weight})
		}
	}
	return monomial{1, []models.Factor{sum}}
}

// monomial writes e in terms of inputs, which are its largest parts that are
// not polynomial, and any endogenous variable.
func (b *Builder) monomial(e *expression) (monomial, error) {
	if e.op == opNumber {
		return monomial{scale: e.number}, nil
	}
	if b.endogenous[e.key] || !isPolynomialStep(e) {
		return b.input(e.key, e.name, func() ([]float64, error) { return b.frame.evaluate(e, 0) })
	}
	operands := make([]monomial, len(e.operands))
	for i, operand := range e.operands {
		var err error
		if operands[i], err = b.monomial(operand); err != nil {
			return monomial{}, err
		}
	}
	result := operands[0]
	switch e.op {
	case "+":
		result = result.plus(1, operands[1])
	case "-":
		result = result.plus(-1, operands[1])
	case "*":
		result = result.times(operands[1])
	case "/":
		result = result.times(monomial{scale: 1 / operands[1].scale})
	case "^":
		for range int(operands[1].scale) - 1 {
			result = result.times(operands[0])
		}
	case opNegate:
		result = result.times(monomial{scale: -1})
	case opCentre:
		centre, err := b.centre(e)
		if err != nil {
			return monomial{}, err
		}
		if centre != 0 {
			result = result.plus(-1, monomial{scale: centre})
		}
	}
	if len(result.factors) > maxDegree {
		return monomial{}, nil
	}
	return result, nil
}

func isPolynomialStep(e *expression) bool {
	switch e.op {
	case "+", "-", "*", opNegate, opCentre:
		return true
	case "/":
		return e.operands[1].op == opNumber
	case "^":
		power := e.operands[1].number
		return e.operands[1].op == opNumber && power == math.Trunc(power) && power >= 1 && power <= maxDegree
	default:
		return false
	}
}

// centre returns the mean that an opCentre subtracts.
func (b *Builder) centre(e *expression) (float64, error) {
	if centre, ok := b.centres[e.key]; ok {
		return centre, nil
	}
	values, err := b.frame.evaluate(e.operands[0], 0)
	if err != nil {
		return 0, err
	}
	centre := b.frame.mean(values)
	b.centres[e.key] = centre
	b.note("In the translog, %s is centred at its mean, %.8g.", e.centred, centre)
	b.Centres = append(b.Centres, Centre{e.centred, centre})
	return centre, nil
}

// values multiplies out a monomial. One that is just an input shares its array.
func (b *Builder) values(m monomial) []float64 {
	if len(m.factors) == 1 && m.scale == 1 {
		if only := m.factors[0]; only.Offset == 0 && len(only.Parts) == 1 && only.Parts[0].Weight == 1 {
			return b.valuesOf[only.Parts[0].Input]
		}
	}
	product := slices.Repeat([]float64{m.scale}, len(b.frame.rows))
	for _, factor := range m.factors {
		inputs := make([][]float64, len(factor.Parts))
		for j, part := range factor.Parts {
			inputs[j] = b.valuesOf[part.Input]
		}
		for i := range product {
			var sum float64
			for j, part := range factor.Parts {
				// The conversion forbids a fused multiply-add, so every CPU gives the same design.
				sum += float64(part.Weight * inputs[j][i])
			}
			product[i] *= sum + factor.Offset
		}
	}
	return product
}
