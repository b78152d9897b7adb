package formula

import (
	"fmt"
	"slices"
	"strings"
)

// A piece is arithmetic or a factor, so exactly one of the two is set.
type piece struct {
	value  *expression
	factor *factor
	// allLevels makes a factor keep its base level.
	allLevels bool
}

func (p piece) name() string {
	if p.factor != nil {
		return p.factor.name
	}
	return p.value.name
}

func (p piece) key() string {
	if p.factor != nil {
		return "factor(" + p.factor.subject.key + ")"
	}
	return p.value.key
}

// A term is the product of its pieces.
type term struct {
	pieces []piece
	// key and sortedName do not depend on the pieces' order.
	name, sortedName, key string
}

func newTerm(pieces ...piece) term {
	var names, keys []string
	for _, p := range pieces {
		names, keys = append(names, p.name()), append(keys, p.key())
	}
	name := strings.Join(names, ":")
	slices.Sort(names)
	slices.Sort(keys)
	return term{pieces: pieces, name: name, sortedName: strings.Join(names, ":"), key: strings.Join(keys, ":")}
}

func termOf(value *expression) term { return newTerm(piece{value: value}) }

func (t term) uses() []Use {
	var uses []Use
	for _, p := range t.pieces {
		if p.factor != nil {
			uses = addOnce(uses, p.factor.uses()...)
		} else {
			uses = p.value.addUses(uses, Use{})
		}
	}
	return uses
}

// An expansion reads the top level of a formula, where operators combine terms.
type expansion struct {
	columns  Columns
	formula  *Formula
	products int
}

// sum reads terms joined by + and -. Only the top level may name the constant.
func (x *expansion) sum(n *node, top bool) ([]term, error) {
	type summand struct {
		*node
		removed bool
	}
	var summands []summand
	for ; n.isSymbol("+", "-") && len(n.arguments) == 2; n = n.arguments[0] {
		summands = append(summands, summand{n.arguments[1], n.value == "-"})
	}
	var terms []term
	for _, s := range slices.Backward(append(summands, summand{n, false})) {
		for s.isSymbol("+", "-") && len(s.arguments) == 1 {
			s = summand{s.arguments[0], s.removed != (s.value == "-")}
		}
		if top && s.kind == numberToken && (s.value == "0" || s.value == "1") {
			x.formula.hasConst = (s.value == "1") != s.removed
			continue
		}
		more, err := x.terms(s.node)
		if err != nil {
			return nil, err
		}
		if s.removed {
			terms, err = without(terms, more)
		} else {
			terms, err = union(terms, more)
		}
		if err != nil {
			return nil, err
		}
	}
	return terms, nil
}

func (x *expansion) terms(n *node) ([]term, error) {
	switch {
	case n.isSymbol("("):
		return x.sum(n.arguments[0], false)
	case n.isSymbol(":", "*"):
		return x.product(n)
	case n.isCall("translog"):
		return x.translog(n)
	case n.isCall("factor"):
		f, err := x.columns.factor(n)
		if err != nil {
			return nil, err
		}
		return []term{newTerm(piece{factor: f})}, nil
	case n.kind == numberToken:
		return nil, fmt.Errorf("the number %s is not a term; put arithmetic inside I(), as in I(0.5 * x^2), and a column named by a number in backquotes", n.name)
	case n.kind == nameToken && n.value == "." && !n.called:
		return nil, fmt.Errorf("a . does not stand for the other columns here; list the terms")
	case n.isSymbol("|"):
		return nil, fmt.Errorf(`what moves inefficiency has its own key, and does not follow a |; write inefficiency = "~ %s"`, n.arguments[1].name)
	case n.isSymbol("^") && n.arguments[0].isSymbol("("):
		return nil, fmt.Errorf("%s is ambiguous; write I(%[1]s) for the power, or a*b for terms and their product", n.name)
	case n.kind == symbolToken && !n.isSymbol("^"):
		return nil, fmt.Errorf("%s is arithmetic, which goes inside I(); write I(%[1]s)", n.name)
	}
	value, err := x.columns.arithmetic(n, 0)
	if err != nil {
		return nil, err
	}
	return []term{termOf(value)}, nil
}

// product reads a:b, and a*b, which is a + b + a:b.
func (x *expansion) product(n *node) ([]term, error) {
	left, err := x.terms(n.arguments[0])
	if err != nil {
		return nil, err
	}
	right, err := x.terms(n.arguments[1])
	if err != nil {
		return nil, err
	}
	if len(left) == 1 && len(right) == 1 && left[0].key == right[0].key {
		return nil, fmt.Errorf("%s is not the square, which is written %s^2", n.name, left[0].name)
	}
	x.products += len(left) * len(right)
	if x.products > maxProducts {
		return nil, errTooManyTerms
	}
	var terms []term
	if n.value == "*" {
		terms = slices.Concat(left, right)
	}
	for _, a := range left {
		for _, b := range right {
			pieces := slices.Clone(a.pieces)
			for _, p := range b.pieces {
				if !slices.ContainsFunc(a.pieces, func(q piece) bool { return q.key() == p.key() }) {
					pieces = append(pieces, p)
				}
			}
			if len(pieces) > maxOrder {
				return nil, fmt.Errorf("a term multiplies more than the limit of %d variables", maxOrder)
			}
			terms = append(terms, newTerm(pieces...))
		}
	}
	if n.value == "*" {
		slices.SortStableFunc(terms, func(a, b term) int { return len(a.pieces) - len(b.pieces) })
	}
	return union(nil, terms)
}

var errTooManyTerms = fmt.Errorf("gives more than the limit of %d terms", maxTerms)

func union(terms, more []term) ([]term, error) {
	for _, t := range more {
		if !slices.ContainsFunc(terms, func(other term) bool { return other.key == t.key }) {
			terms = append(terms, t)
		}
		if len(terms) > maxTerms {
			return nil, errTooManyTerms
		}
	}
	return terms, nil
}

// without matches by name too, since a centred translog's terms are named as if uncentred.
func without(terms, removed []term) ([]term, error) {
	for _, t := range removed {
		i := slices.IndexFunc(terms, func(other term) bool { return other.key == t.key || other.sortedName == t.sortedName })
		if i < 0 {
			return nil, fmt.Errorf("- removes a term, but %s is not among those before it; a difference is written I(a - b)", t.name)
		}
		terms = slices.Delete(terms, i, i+1)
	}
	return terms, nil
}
