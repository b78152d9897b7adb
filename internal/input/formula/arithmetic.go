package formula

import (
	"fmt"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// Columns returns the file's own spelling of the column that a name picks.
type Columns func(name string) (string, error)

var functions = []string{"log", "exp", "sqrt", "mean", "lag", "factor", "translog", "I", "is.na", "row"}

// arithmetic gives a node its meaning inside a function. chain counts the
// operations that it feeds.
func (columns Columns) arithmetic(n *node, chain int) (*expression, error) {
	switch {
	case chain > maxChain:
		return nil, fmt.Errorf("chains more than the limit of %d operations", maxChain)
	case n.called:
		return columns.call(n, chain)
	case n.kind == numberToken:
		number, err := strconv.ParseFloat(n.value, 64)
		if err != nil {
			return nil, fmt.Errorf("%s is too large a number", n.name)
		}
		return sealed(expression{op: opNumber, number: number, whole: longWhole(n.value, number), name: n.name}), nil
	case n.kind == nameToken:
		return columns.column(n)
	case n.kind == textToken:
		return nil, fmt.Errorf(`the text %s can only be compared with a column, as in region == "North"; a column's name goes in backquotes or none`, n.name)
	case n.isSymbol(":"):
		return nil, fmt.Errorf("in %s, : joins terms and is not arithmetic; write * for a product, or c(1, 2, 3) for a list", n.name)
	case n.isSymbol("%in%"):
		return columns.membership(n, chain)
	case infixBinding[n.value] == bindsComparison && slices.ContainsFunc(n.arguments, isText):
		return columns.textComparison(n)
	}
	operands, err := columns.operands(n.arguments, chain)
	switch {
	case err != nil && n.isSymbol("==", "!=") && columns.isBareText(n.arguments[1]):
		return nil, fmt.Errorf("in %s, text goes in quotes, and a missing value is tested by is.na(); %w", n.name, err)
	case err != nil:
		return nil, err
	case len(operands) == 1 && n.isSymbol("(", "+"):
		return operands[0], nil
	case len(operands) == 1 && n.isSymbol("-"):
		return folded(apply(n.name, opNegate, operands...))
	default:
		return folded(apply(n.name, operation(n.value), operands...))
	}
}

// stataPrefixes maps Stata's operators to the functions that do their work.
var stataPrefixes = map[string]string{"i": "factor", "l": "lag", "L": "lag"}

func (columns Columns) column(n *node) (*expression, error) {
	column, err := columns(n.value)
	if prefix, rest, found := strings.Cut(n.value, "."); err != nil && found && stataPrefixes[prefix] != "" {
		// The nearest name would be the bare column, which is another model.
		err = fmt.Errorf("there is no column %s; Stata's %[1]s is written %s(%s)", n.value, stataPrefixes[prefix], rest)
	}
	return sealed(expression{op: opColumn, column: column, name: n.name}), err
}

// isBareText reports whether n is a word that names no column.
func (columns Columns) isBareText(n *node) bool {
	_, err := columns(n.value)
	return n.kind == nameToken && !n.called && err != nil
}

func isText(n *node) bool { return n.kind == textToken }

func (columns Columns) operands(nodes []*node, chain int) ([]*expression, error) {
	operands := make([]*expression, len(nodes))
	for i, n := range nodes {
		var err error
		if operands[i], err = columns.arithmetic(n, chain+1); err != nil {
			return nil, err
		}
	}
	return operands, nil
}

// folded replaces arithmetic on numbers alone by its value.
func folded(e *expression) (*expression, error) {
	if slices.ContainsFunc(e.operands, func(operand *expression) bool { return operand.op != opNumber }) {
		return e, nil
	}
	var value float64
	if len(e.operands) == 1 {
		value = unary[e.op](e.operands[0].number)
	} else {
		value = binary[e.op](e.operands[0].number, e.operands[1].number)
	}
	if !special.IsFinite(value) {
		return nil, fmt.Errorf("%s is not a finite number", e.name)
	}
	var whole *big.Int
	if e.op == opNegate && e.operands[0].whole != nil {
		whole = new(big.Int).Neg(e.operands[0].whole)
	}
	return sealed(expression{op: opNumber, number: value, whole: whole, name: e.name}), nil
}

func (columns Columns) call(n *node, chain int) (*expression, error) {
	switch {
	case n.value == "ln":
		return nil, fmt.Errorf("there is no function ln; the natural logarithm is log")
	case !slices.Contains(functions, n.value):
		return nil, fmt.Errorf("there is no function %s; %s", n.value, suggest.Hint(n.value, functions))
	case n.value == "factor" || n.value == "translog":
		return nil, fmt.Errorf("%s gives several terms, so it cannot stand in arithmetic or as the outcome; write a:b to multiply it by another term", n.name)
	case n.value == "lag":
		return columns.lag(n, chain)
	case n.value == "row" && len(n.arguments) > 0:
		return nil, fmt.Errorf("in %s, row takes no argument; write row() for the row's number", n.name)
	case n.value == "row":
		return apply(n.name, opRow), nil
	case len(n.arguments) == 1 && n.arguments[0].option != "":
		return nil, fmt.Errorf("in %s, write == to compare", n.name)
	case len(n.arguments) != 1:
		return nil, fmt.Errorf("in %s, %s takes one argument", n.name, n.value)
	}
	operand, err := columns.arithmetic(n.arguments[0], chain+1)
	switch {
	case err != nil:
		return nil, err
	case n.value == "I":
		renamed := *operand
		renamed.name = n.name
		return &renamed, nil
	case len(operand.uses()) == 0 && (n.value == "mean" || n.value == "is.na"):
		return nil, fmt.Errorf("%s uses no column; a column named by a number goes in backquotes", n.name)
	case n.value == "mean" || n.value == "is.na":
		return apply(n.name, operation(n.value), operand), nil
	default:
		return folded(apply(n.name, operation(n.value), operand))
	}
}

func (columns Columns) lag(n *node, chain int) (*expression, error) {
	given := n.arguments
	if len(given) == 0 || len(given) > 2 || given[0].option != "" || len(given) == 2 && given[1].option != "" && given[1].option != "k" {
		return nil, fmt.Errorf("in %s, write lag(x) for the period before, or lag(x, k) for k periods before", n.name)
	}
	operands, err := columns.operands(given, chain)
	if err != nil {
		return nil, err
	}
	periods := 1.0
	if len(operands) == 2 {
		periods = operands[1].number
		if operands[1].op != opNumber || periods != math.Trunc(periods) || periods < 1 || periods > maxLag {
			return nil, fmt.Errorf("in %s, the lag must be a whole number from 1 to %d", n.name, maxLag)
		}
	}
	if operands[0].has(opMean) {
		return nil, fmt.Errorf("in %s, lags are taken before firm means, and a firm's mean is the same in every period; remove the lag", n.name)
	}
	return sealed(expression{op: opLag, operands: operands[:1], number: periods, name: n.name}), nil
}
