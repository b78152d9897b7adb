package formula

import (
	"fmt"
	"slices"
)

// A node is parsed text whose meaning is still open, since + and * mean one
// thing between terms and another inside a function.
type node struct {
	// A name, number or text has no arguments, unless the name is called.
	// A symbol is an operator, or "(" round its one argument.
	token
	called    bool
	arguments []*node
	// option is the name that an argument was given, as in centre = true.
	option string
	// name is the node as typed, made compact.
	name string
}

func (n *node) isSymbol(symbols ...string) bool {
	return n.kind == symbolToken && slices.Contains(symbols, n.value)
}

func (n *node) isCall(function string) bool { return n.called && n.value == function }

// How tightly the operators bind, as in R.
const (
	bindsOr = iota + 1
	bindsAnd
	bindsNot
	bindsComparison
	bindsSum
	bindsProduct
	bindsIn
	bindsColon
	bindsSign
	bindsPower
)

var (
	infixBinding = map[string]int{
		"|": bindsOr, "&": bindsAnd,
		"==": bindsComparison, "!=": bindsComparison, "<": bindsComparison, "<=": bindsComparison, ">": bindsComparison, ">=": bindsComparison,
		"+": bindsSum, "-": bindsSum, "*": bindsProduct, "/": bindsProduct, "%in%": bindsIn, ":": bindsColon, "^": bindsPower,
	}
	prefixBinding = map[string]int{"!": bindsNot, "-": bindsSign, "+": bindsSign}
	synonyms      = map[string]string{"&&": "&", "||": "|", "**": "^"}
)

type parser struct {
	source, names string
	tokens        []token
	next, depth   int
}

func newParser(source string) (*parser, error) {
	if len(source) > maxLength {
		return nil, fmt.Errorf("is longer than the limit of %d characters", maxLength)
	}
	tokens, names, err := tokenise(source)
	for i, t := range tokens {
		if usual, ok := synonyms[t.value]; ok && t.kind == symbolToken {
			tokens[i].value = usual
		}
	}
	return &parser{source: source, names: names, tokens: tokens}, err
}

// symbolAt returns the symbol that many tokens ahead, or "" for anything else.
func (p *parser) symbolAt(ahead int) string {
	if t := p.tokens[min(p.next+ahead, len(p.tokens)-1)]; t.kind == symbolToken {
		return t.value
	}
	return ""
}

func (p *parser) accept(symbol string) bool {
	found := p.symbolAt(0) == symbol
	if found {
		p.next++
	}
	return found
}

// unexpected is the fault of finding the next token in place of what was wanted.
func (p *parser) unexpected(wanted string) error {
	found := p.tokens[p.next]
	where := position(p.source, found.offset)
	switch {
	case found.kind == endToken:
		return fmt.Errorf("%s, the text ends where %s should follow", where, wanted)
	case p.symbolAt(0) == "=":
		return fmt.Errorf("%s, found =; write == to compare, and ~ after the outcome", where)
	case found.kind == nameToken && p.next > 0 && p.tokens[p.next-1].kind == nameToken:
		return fmt.Errorf("%s, found %s with no operator before it; a column with a space in its name goes in backquotes", where, found.value)
	default:
		return fmt.Errorf("%s, found %q where %s should follow", where, found.value, wanted)
	}
}

// toEnd parses all that is left.
func (p *parser) toEnd() (*node, error) {
	n, err := p.parse(bindsOr)
	if err == nil && p.tokens[p.next].kind != endToken {
		err = p.unexpected("an operator such as +")
	}
	return n, err
}

// parse reads operators that bind at least as tightly as given (Pratt 1973).
func (p *parser) parse(loosest int) (*node, error) {
	first := p.next
	left, err := p.operand()
	for compared := false; err == nil && infixBinding[p.symbolAt(0)] >= loosest; {
		operator := p.tokens[p.next]
		binding := infixBinding[operator.value]
		if compared && binding == bindsComparison {
			return nil, fmt.Errorf("%s, comparisons cannot be chained; write a < x & x < b", position(p.source, operator.offset))
		}
		compared = binding == bindsComparison
		p.next++
		var right *node
		if binding == bindsPower {
			right, err = p.nested(bindsPower)
		} else {
			right, err = p.parse(binding + 1)
		}
		left = p.named(first, &node{token: operator, arguments: []*node{left, right}})
	}
	return left, err
}

func (p *parser) nested(loosest int) (*node, error) {
	p.depth++
	if p.depth > maxDepth {
		return nil, fmt.Errorf("is nested more than the limit of %d deep", maxDepth)
	}
	defer func() { p.depth-- }()
	return p.parse(loosest)
}

// named gives a node the text from the first token to the last one read.
func (p *parser) named(first int, n *node) *node {
	n.name = p.names[p.tokens[first].start:p.tokens[p.next-1].end]
	return n
}

func (p *parser) operand() (*node, error) {
	first := p.next
	n := &node{token: p.tokens[first]}
	binding, isPrefix := prefixBinding[p.symbolAt(0)]
	if n.kind == endToken || n.kind == symbolToken && !isPrefix && n.value != "(" {
		return nil, p.unexpected("a column, a number or a function")
	}
	p.next++
	var err error
	switch {
	case isPrefix:
		n.arguments = make([]*node, 1)
		n.arguments[0], err = p.nested(binding)
	case n.isSymbol("("):
		n.arguments = make([]*node, 1)
		n.arguments[0], err = p.nested(bindsOr)
		if err == nil && !p.accept(")") {
			err = p.unexpected("a )")
		}
	case n.kind == nameToken && p.accept("("):
		n.called = true
		n.arguments, err = p.arguments()
	}
	return p.named(first, n), err
}

// arguments reads up to and including a call's closing bracket.
func (p *parser) arguments() ([]*node, error) {
	var arguments []*node
	for !p.accept(")") {
		if len(arguments) > 0 && !p.accept(",") {
			return nil, p.unexpected("a )")
		}
		var option string
		if p.tokens[p.next].kind == nameToken && p.symbolAt(1) == "=" {
			option = p.tokens[p.next].value
			p.next += 2
		}
		argument, err := p.nested(bindsOr)
		if err != nil {
			return nil, err
		}
		argument.option = option
		arguments = append(arguments, argument)
	}
	return arguments, nil
}
