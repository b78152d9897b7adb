package formula

import (
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// An operation is an operator's symbol, a function's name, or one of these.
type operation string

const (
	opNumber operation = "number"
	opColumn operation = "column"
	// opMatch compares a column with text.
	opMatch operation = "match"
	// opMissing is whether any value that its operand reads is missing.
	opMissing operation = "is.na"
	opNegate  operation = "negate"
	opIn      operation = "%in%"
	opLag     operation = "lag"
	opMean    operation = "mean"
	// opRow is the row's number in the file, from 1.
	opRow operation = "row"
	// opCentre subtracts the mean over all rows used. Only translog makes it.
	opCentre operation = "centre"
)

// An expression is arithmetic that gives one number for each row.
type expression struct {
	op       operation
	operands []*expression
	// number is the value of an opNumber, and the periods of an opLag.
	number float64
	// whole is set for an opNumber with more digits than number holds.
	whole *big.Int
	// column is spelt as in the file. An opMatch sets it against texts by comparison.
	column     string
	comparison operation
	texts      []string

	// name is as typed. key is equal for expressions that differ only in
	// spaces, brackets, I() or the letter case of a column.
	name, key string
	// centred says what an opCentre takes the mean of. For a price that is not its name, which leaves out the numeraire.
	centred string
}

// sealed returns e with its key.
func sealed(e expression) *expression {
	var parts []string
	for _, operand := range e.operands {
		parts = append(parts, operand.key)
	}
	if e.op == opNumber || e.op == opLag {
		parts = append(parts, strconv.FormatFloat(e.number, 'g', -1, 64))
	}
	if e.whole != nil {
		parts = append(parts, e.whole.String())
	}
	if e.op == opColumn || e.op == opMatch {
		for _, text := range append([]string{e.column}, e.texts...) {
			parts = append(parts, strconv.Quote(text))
		}
	}
	e.key = string(e.op+e.comparison) + "(" + strings.Join(parts, ",") + ")"
	return &e
}

func constant(number float64) *expression {
	return sealed(expression{op: opNumber, number: number, name: strconv.FormatFloat(number, 'g', -1, 64)})
}

func apply(name string, op operation, operands ...*expression) *expression {
	return sealed(expression{op: op, operands: operands, name: name})
}

// A Use is one way in which a formula reads a column.
type Use struct {
	// Column is spelt as in the file.
	Column string
	Lag    int
	// Averaged marks a use inside a firm's mean, which mixes the periods.
	Averaged bool
	// AsText marks a column that is read as labels and not as numbers.
	AsText bool
}

// addUses appends what e reads, inside the given lag and mean, once each.
func (e *expression) addUses(uses []Use, within Use) []Use {
	switch e.op {
	case opColumn, opMatch:
		within.Column, within.AsText = e.column, e.op == opMatch
		return addOnce(uses, within)
	case opMissing:
		// Any column can be read as text, but only some as numbers.
		for _, use := range e.operands[0].addUses(nil, within) {
			use.AsText = true
			uses = addOnce(uses, use)
		}
		return uses
	case opLag:
		within.Lag += int(e.number)
	case opMean:
		within.Averaged = true
	}
	for _, operand := range e.operands {
		uses = operand.addUses(uses, within)
	}
	if test, ok := e.columnTest(); ok && test.needsDigits() {
		uses = addOnce(uses, Use{Column: test.column, Lag: within.Lag + test.lag, Averaged: within.Averaged, AsText: true})
	}
	return uses
}

func (e *expression) uses() []Use { return e.addUses(nil, Use{}) }

func (e *expression) has(op operation) bool {
	return e.op == op || slices.ContainsFunc(e.operands, func(operand *expression) bool { return operand.has(op) })
}

func addOnce[T comparable](list []T, more ...T) []T {
	for _, element := range more {
		if !slices.Contains(list, element) {
			list = append(list, element)
		}
	}
	return list
}

// In these, NaN is an unknown value, and the logic has R's three values.
var (
	unary = map[operation]func(x float64) float64{
		"log": special.Log, "exp": math.Exp, "sqrt": math.Sqrt,
		opNegate: func(x float64) float64 { return -x },
		"!":      func(x float64) float64 { return 1 - x },
	}
	binary = map[operation]func(x, y float64) float64{
		"+":  func(x, y float64) float64 { return x + y },
		"-":  func(x, y float64) float64 { return x - y },
		"*":  func(x, y float64) float64 { return x * y },
		"/":  func(x, y float64) float64 { return x / y },
		"^":  func(x, y float64) float64 { return known(math.Pow(x, y), x, y) },
		"==": func(x, y float64) float64 { return known(truth(x == y), x, y) },
		"!=": func(x, y float64) float64 { return known(truth(x != y), x, y) },
		"<":  func(x, y float64) float64 { return known(truth(x < y), x, y) },
		"<=": func(x, y float64) float64 { return known(truth(x <= y), x, y) },
		">":  func(x, y float64) float64 { return known(truth(x > y), x, y) },
		">=": func(x, y float64) float64 { return known(truth(x >= y), x, y) },
		"&":  func(x, y float64) float64 { return settledBy(0, x, y) },
		"|":  func(x, y float64) float64 { return settledBy(1, x, y) },
	}
)

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

func known(result, x, y float64) float64 {
	if math.IsNaN(x) || math.IsNaN(y) {
		return math.NaN()
	}
	return result
}

func settledBy(decisive, x, y float64) float64 {
	if x == decisive || y == decisive {
		return decisive
	}
	return known(1-decisive, x, y)
}
