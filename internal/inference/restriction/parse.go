package restriction

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/base/wording"
)

var (
	leadingNumber = regexp.MustCompile(`^(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?`)
	leadingName   = regexp.MustCompile(`^[\pL_][\pL\d_]*(\[[^\]]*\]?)?(@\d+)?`)
)

// A linear holds a weight for each parameter, and then a constant.
type linear []float64

func (l linear) constant() float64 { return l[len(l)-1] }

func (l linear) isConstant() bool { return floats.Norm(l[:len(l)-1], 1) == 0 }

type parser struct {
	rest       string
	parameters []string
	// relations has the sign between each side and the next: 1 for >=, -1 for <=, and 0 for =.
	relations []float64
}

func parseEquations(text string, parameters []string) ([]Equation, error) {
	p := &parser{rest: wording.Compact(text), parameters: parameters}
	var equations []Equation
	for p.rest != "" {
		sides, err := p.sides()
		if err != nil {
			return nil, err
		}
		// In a = b = 0, each side equals the last. In 0 <= a <= 1, each is set beside the next.
		other, isChain := sides[len(sides)-1], floats.Norm(p.relations, 1) > 0
		for i, side := range sides[:len(sides)-1] {
			if isChain {
				other = sides[i+1]
			}
			floats.Sub(side, other)
			if p.relations[i] < 0 {
				floats.Scale(-1, side)
			}
			if size := floats.Norm(side, 1); math.IsNaN(size) || size > 1e100 {
				return nil, errors.New("a number is too large, or is divided by zero")
			}
			equations = append(equations, Equation{Weights: side[:len(parameters)], Value: -side.constant(), AtLeast: p.relations[i] != 0})
		}
	}
	return equations, nil
}

func (p *parser) take(token string) (found bool) {
	p.rest, found = strings.CutPrefix(p.rest, token)
	return found
}

func (p *parser) takeRelation() bool {
	switch {
	case p.take("==") || p.take("="):
		p.relations = append(p.relations, 0)
	case p.take(">=") || p.take(">"):
		p.relations = append(p.relations, 1)
	case p.take("<=") || p.take("<"):
		p.relations = append(p.relations, -1)
	default:
		return false
	}
	return true
}

func (p *parser) sides() ([]linear, error) {
	var sides []linear
	p.relations = nil
	for more := true; more; more = p.takeRelation() {
		side, err := p.sum()
		if err != nil {
			return nil, err
		}
		sides = append(sides, side)
	}
	if p.rest != "" && !p.take(";") {
		return nil, fmt.Errorf("expected +, -, *, /, = or a comma before %q", p.rest)
	}
	if len(sides) == 1 {
		return nil, errors.New("an equation needs an = sign, as in beta[x] = 0")
	}
	return sides, nil
}

func (p *parser) sum() (linear, error) {
	total, err := p.product()
	for err == nil && (strings.HasPrefix(p.rest, "+") || strings.HasPrefix(p.rest, "-")) {
		var next linear
		next, err = p.product()
		if err == nil {
			floats.Add(total, next)
		}
	}
	return total, err
}

func (p *parser) product() (linear, error) {
	left, err := p.atom()
	for err == nil {
		divide := p.take("/")
		if !divide && !p.take("*") {
			break
		}
		var right linear
		right, err = p.atom()
		switch {
		case err != nil:
		case right.isConstant() && divide:
			floats.Scale(1/right.constant(), left)
		case right.isConstant():
			floats.Scale(right.constant(), left)
		case left.isConstant() && !divide:
			floats.Scale(left.constant(), right)
			left = right
		default:
			err = errors.New("the equation must be linear: multiply or divide a parameter only by a number")
		}
	}
	return left, err
}

func (p *parser) atom() (linear, error) {
	switch {
	case p.take("+"):
		return p.atom()
	case p.take("-"):
		value, err := p.atom()
		floats.Scale(-1, value)
		return value, err
	case p.take("("):
		value, err := p.sum()
		if err == nil && !p.take(")") {
			err = errors.New("a ( is not closed")
		}
		return value, err
	}
	value := make(linear, len(p.parameters)+1)
	if digits := leadingNumber.FindString(p.rest); digits != "" {
		p.take(digits)
		var err error
		value[len(p.parameters)], err = strconv.ParseFloat(digits, 64)
		return value, err
	}
	j, err := p.parameter()
	value[j] = 1
	return value, err
}

func (p *parser) parameter() (int, error) {
	name := leadingName.FindString(p.rest)
	// A term's name may itself hold brackets, so a known name can run past the first ].
	j := slices.IndexFunc(p.parameters, func(known string) bool {
		known = wording.Compact(known)
		after, begins := strings.CutPrefix(p.rest, known)
		return known == name || begins && strings.Contains(known, "]") && strings.IndexAny(after, "@0123456789") != 0
	})
	switch nearest, isNear := suggest.Nearest(name, p.parameters); {
	case j >= 0:
		p.take(wording.Compact(p.parameters[j]))
		return j, nil
	case name == "":
		return 0, fmt.Errorf("expected a parameter or a number before %q", p.rest)
	case isNear:
		return 0, fmt.Errorf("the model has no parameter %s; did you mean %s?", name, nearest)
	default:
		return 0, fmt.Errorf("the model has no parameter %s; it has %s, and the shorthands are %s and %s",
			name, strings.Join(p.parameters, ", "), constantReturns, cobbDouglas)
	}
}
