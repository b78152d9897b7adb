package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

// translogCall holds the arguments of translog().
type translogCall struct {
	// inputs includes the prices, but not the numeraire.
	inputs, prices []*expression
	numeraire      *expression
	centre         bool
}

// translog gives the inputs, half their squares and their products. They keep
// the names of the inputs as typed, since each coefficient keeps its meaning:
// an elasticity, or an elasticity's slope.
func (x *expansion) translog(n *node) ([]term, error) {
	call, err := x.columns.translogCall(n)
	if err != nil {
		return nil, err
	}
	if count := len(call.inputs); count*(count+3)/2 > maxTerms {
		return nil, errTooManyTerms
	}
	if call.numeraire != nil {
		if err := x.formula.imposeHomogeneity(call); err != nil {
			return nil, err
		}
	}
	var first, squares, products []term
	for _, input := range call.inputs {
		meaning := input.name
		if contains(call.prices, input) {
			meaning += "-" + grouped(call.numeraire)
			input = apply(input.name, "-", input, call.numeraire)
		}
		if call.centre {
			input = apply(input.name, opCentre, input)
			input.centred = meaning
		}
		first = append(first, termOf(input))
		square := apply(input.name+"^2", "^", input, constant(2))
		squares = append(squares, termOf(apply("I(0.5*"+square.name+")", "*", constant(0.5), square)))
	}
	for i, a := range first {
		for _, b := range first[i+1:] {
			products = append(products, newTerm(a.pieces[0], b.pieces[0]))
		}
	}
	return slices.Concat(first, squares, products), nil
}

// grouped keeps a sum whole in a longer name.
func grouped(e *expression) string {
	if e.op == "+" || e.op == "-" {
		return "(" + e.name + ")"
	}
	return e.name
}

func contains(list []*expression, e *expression) bool {
	return slices.ContainsFunc(list, func(other *expression) bool { return other.key == e.key })
}

func (columns Columns) translogCall(n *node) (call translogCall, err error) {
	var seen []string
	for _, argument := range n.arguments {
		if argument.option != "" && slices.Contains(seen, argument.option) {
			return call, fmt.Errorf("translog is given %s twice", argument.option)
		}
		seen = addOnce(seen, argument.option)
		switch argument.option {
		case "":
			call.inputs, err = columns.addInputs(call.inputs, argument)
		case "prices":
			call.prices, err = columns.addInputs(nil, listed(argument)...)
		case "numeraire":
			call.numeraire, err = columns.arithmetic(argument, 0)
		case "centre":
			call.centre = strings.EqualFold(argument.name, "true")
			if !call.centre && !strings.EqualFold(argument.name, "false") {
				err = fmt.Errorf("translog's centre is true or false, not %s", argument.name)
			}
		default:
			err = fmt.Errorf("translog has no option %s; %s", argument.option, suggest.Hint(argument.option, []string{"centre", "prices", "numeraire"}))
		}
		if err != nil {
			return call, err
		}
	}
	if (call.numeraire == nil) != (call.prices == nil) {
		return call, fmt.Errorf("homogeneity needs both the prices and the numeraire, as in translog(log(y), prices = c(log(w1), log(w2)), numeraire = log(w3))")
	}
	for _, price := range call.prices {
		if !contains(call.inputs, price) {
			call.inputs = append(call.inputs, price)
		}
	}
	if call.numeraire != nil {
		isNumeraire := func(e *expression) bool { return e.key == call.numeraire.key }
		call.inputs, call.prices = slices.DeleteFunc(call.inputs, isNumeraire), slices.DeleteFunc(call.prices, isNumeraire)
	}
	if len(call.inputs) == 0 {
		return call, fmt.Errorf("translog needs inputs in logs, as in translog(log(K), log(L))")
	}
	return call, nil
}

func (columns Columns) addInputs(inputs []*expression, nodes ...*node) ([]*expression, error) {
	for _, n := range nodes {
		if n.isSymbol("+") && len(n.arguments) == 2 {
			return nil, fmt.Errorf("commas go between translog's inputs; if one input is the sum, write I(%s)", n.name)
		}
		input, err := columns.arithmetic(n, 0)
		switch {
		case err != nil:
			return nil, err
		case contains(inputs, input):
			return nil, fmt.Errorf("translog is given %s twice", input.name)
		case len(inputs) >= maxTerms:
			return nil, errTooManyTerms
		case n.kind == symbolToken:
			// Without its brackets, a - b would be misread in the name of its square.
			bracketed := *input
			bracketed.name = "I(" + n.name + ")"
			input = &bracketed
		}
		inputs = append(inputs, input)
	}
	return inputs, nil
}

func (f *Formula) imposeHomogeneity(call translogCall) error {
	switch {
	case f.outcome == nil:
		return fmt.Errorf("a numeraire divides the outcome too, so it belongs in the frontier, and not in a distance function, which is made homogeneous by its roles")
	case f.numeraire != nil && f.numeraire.key != call.numeraire.key:
		return fmt.Errorf("a frontier has one numeraire, not both %s and %s", f.numeraire.name, call.numeraire.name)
	case len(call.numeraire.uses()) == 0:
		return fmt.Errorf("the numeraire is a price in logs, not the number %s", call.numeraire.name)
	}
	for _, divided := range append([]*expression{f.outcome}, call.prices...) {
		uses := divided.uses()
		if !slices.ContainsFunc(call.numeraire.uses(), func(use Use) bool { return !slices.Contains(uses, use) }) {
			return fmt.Errorf("%s already uses the numeraire %s, and would be divided by it twice; write the cost and the prices undivided", divided.name, call.numeraire.name)
		}
	}
	f.numeraire, f.prices = call.numeraire, append(f.prices, call.prices...)
	return nil
}
