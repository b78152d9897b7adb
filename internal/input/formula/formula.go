// Package formula turns a config's formulas into the columns of a design.
//
// Text is parsed into nodes, which are read as a list of terms at the top
// level and as arithmetic inside a function. A Builder then evaluates the terms
// on a Frame, the rows that a model uses. Every error is a fault in the user's
// input, worded to follow the name of the key that held the text.
package formula

import (
	"errors"
	"fmt"
	"slices"
)

// A Formula is an equation's terms, before they meet any data.
type Formula struct {
	// outcome is nil but for a frontier.
	outcome  *expression
	hasConst bool
	terms    []term
	// numeraire and prices are set where a translog imposes homogeneity.
	numeraire *expression
	prices    []*expression
}

// ParseFrontier reads "outcome ~ terms".
func ParseFrontier(text string, columns Columns) (*Formula, error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	const form = `needs an outcome, a ~ and the terms, such as "log(y) ~ log(x1) + log(x2)"`
	if p.symbolAt(0) == "~" {
		return nil, errors.New(form)
	}
	left, err := p.parse(bindsOr)
	if err != nil {
		return nil, err
	}
	if !p.accept("~") {
		if p.tokens[p.next].kind == endToken {
			return nil, errors.New(form)
		}
		return nil, p.unexpected("a ~")
	}
	outcome, err := columns.arithmetic(left, 0)
	if err != nil {
		return nil, err
	}
	if len(outcome.uses()) == 0 {
		return nil, fmt.Errorf("the outcome %s uses no column; a column named by a number goes in backquotes", outcome.name)
	}
	return parseTerms(p, columns, &Formula{outcome: outcome, hasConst: true})
}

// ParseEquation reads "~ terms", where the ~ may be left out.
func ParseEquation(text string, columns Columns) (*Formula, error) {
	return parseRightSide(text, columns, &Formula{hasConst: true})
}

// ParseTerms reads one element of a list such as instruments. It has no
// constant of its own, but its factors leave out a level as if it had.
func ParseTerms(text string, columns Columns) (*Formula, error) {
	f, err := ParseEquation(text, columns)
	if err != nil {
		return nil, err
	}
	if len(f.terms) == 0 {
		return nil, fmt.Errorf("%q names no term; the constant is always included", text)
	}
	f.hasConst = false
	return f, nil
}

// ParseVariable reads a single term that is one column of numbers.
func ParseVariable(text string, columns Columns) (*Formula, error) {
	f, err := ParseTerms(text, columns)
	if err != nil {
		return nil, err
	}
	if len(f.terms) > 1 {
		return nil, fmt.Errorf(`%q gives %d terms; list each on its own, as in ["log(K)", "log(L)"]`, text, len(f.terms))
	}
	if slices.ContainsFunc(f.terms[0].pieces, func(p piece) bool { return p.factor != nil }) {
		return nil, fmt.Errorf("%q is a factor, but a reduced form needs a continuous variable", text)
	}
	return f, nil
}

func parseRightSide(text string, columns Columns, f *Formula) (*Formula, error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	if !p.accept("~") && slices.ContainsFunc(p.tokens, func(t token) bool { return t.kind == symbolToken && t.value == "~" }) {
		return nil, errors.New(`only the frontier has an outcome; start at the ~, as in "~ z1 + z2"`)
	}
	return parseTerms(p, columns, f)
}

func parseTerms(p *parser, columns Columns, f *Formula) (*Formula, error) {
	n, err := p.toEnd()
	if err != nil {
		return nil, err
	}
	x := &expansion{columns: columns, formula: f}
	if f.terms, err = x.sum(n, true); err != nil {
		return nil, err
	}
	for _, t := range f.terms {
		if f.outcome != nil && t.key == f.outcome.key {
			return nil, fmt.Errorf("%s is the outcome, so it cannot also be a term", t.name)
		}
	}
	codeFactors(f)
	return f, nil
}

// Uses lists the columns that the formula reads, outcome included.
func (f *Formula) Uses() []Use {
	uses := f.OutcomeUses()
	if f.numeraire != nil {
		uses = f.numeraire.addUses(uses, Use{})
	}
	for _, t := range f.terms {
		uses = addOnce(uses, t.uses()...)
	}
	return uses
}

// OutcomeUses lists the columns that the outcome reads, as it was typed.
func (f *Formula) OutcomeUses() []Use {
	if f.outcome == nil {
		return nil
	}
	return f.outcome.uses()
}

// Prices returns the numeraire and then the prices, undivided and uncentred,
// of a frontier that imposes homogeneity. It returns nil for any other.
func (f *Formula) Prices() *Formula {
	if f.numeraire == nil {
		return nil
	}
	prices := &Formula{terms: []term{termOf(f.numeraire)}}
	for _, price := range f.prices {
		prices.terms = append(prices.terms, termOf(price))
	}
	return prices
}
