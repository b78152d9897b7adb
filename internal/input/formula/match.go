package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
)

var mirrored = map[operation]operation{"==": "==", "!=": "!=", "<": ">", "<=": ">=", ">": "<", ">=": "<="}

func (columns Columns) textComparison(n *node) (*expression, error) {
	if isText(n.arguments[1]) {
		return columns.match(n, n.arguments[0], operation(n.value), n.arguments[1:])
	}
	return columns.match(n, n.arguments[1], mirrored[operation(n.value)], n.arguments[:1])
}

func (columns Columns) match(n, subject *node, comparison operation, texts []*node) (*expression, error) {
	if subject.kind != nameToken || subject.called {
		return nil, fmt.Errorf("in %s, text can only be compared with a column", n.name)
	}
	column, err := columns(subject.value)
	e := expression{op: opMatch, column: column, comparison: comparison, name: n.name}
	for _, text := range texts {
		e.texts = append(e.texts, text.value)
	}
	return sealed(e), err
}

// membership reads x %in% c(a, b, ...).
func (columns Columns) membership(n *node, chain int) (*expression, error) {
	members := listed(n.arguments[1])
	if len(members) > 0 && !slices.ContainsFunc(members, func(member *node) bool { return !isText(member) }) {
		return columns.match(n, n.arguments[0], "==", members)
	}
	operands, err := columns.operands(append(n.arguments[:1:1], members...), chain)
	if err != nil {
		return nil, err
	}
	if len(members) == 0 || slices.ContainsFunc(operands[1:], func(member *expression) bool { return member.op != opNumber }) {
		return nil, fmt.Errorf(`in %s, %%in%% needs a list of numbers or of texts, such as c(1, 2) or c("a", "b")`, n.name)
	}
	return apply(n.name, opIn, operands...), nil
}

// listed returns the elements of c(...), or any other node as a list of one.
func listed(n *node) []*node {
	if n.isCall("c") {
		return n.arguments
	}
	return []*node{n}
}

// match refuses text that is in no row, since a misspelling would pass unseen.
func (f *Frame) match(e *expression, lag int) ([]float64, error) {
	all := f.data.Table.Text(e.column)
	for _, text := range e.texts {
		if text == "" {
			return nil, fmt.Errorf("in %s, an empty text is a missing value, which equals nothing", e.name)
		}
		if !slices.Contains(all, text) {
			distinct, _ := labels.Index(all)
			return nil, fmt.Errorf("in %s, no row has %s = %q; %s", e.name, e.column, text, suggest.Hint(text, distinct))
		}
	}
	holds := func(row int) float64 { return truth(slices.Contains(e.texts, all[row]) == (e.comparison == "==")) }
	if e.comparison != "==" && e.comparison != "!=" {
		if e.column != f.data.Time {
			return nil, fmt.Errorf("in %s, text has no order except in the time column; write a number without quotes, or use == or !=", e.name)
		}
		line, compare := f.data.Timeline, binary[e.comparison]
		bound := line.Period[slices.Index(all, e.texts[0])]
		holds = func(row int) float64 { return compare(float64(line.Period[row]), float64(bound)) }
	}
	values := make([]float64, len(f.rows))
	for i, row := range f.sources(lag) {
		values[i] = math.NaN()
		if row >= 0 && all[row] != "" {
			values[i] = holds(row)
		}
	}
	return values, nil
}
