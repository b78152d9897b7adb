package formula

import (
	"fmt"
	"math"
	"math/big"
	"slices"
)

// A comparison of a column with numbers goes by what the file holds, and not by
// what a float64 makes of it: 0.1 equals a Stata float that was typed as 0.1, and
// ids of 18 digits differ even where their floats do not.

// exactWholes is the size from which a float64 cannot tell whole numbers apart.
const exactWholes = 1 << 53

// longWhole returns a number as typed if it is whole and too long for a float64, and otherwise nil.
func longWhole(typed string, number float64) *big.Int {
	if whole, ok := new(big.Int).SetString(typed, 10); ok && math.Abs(number) >= exactWholes {
		return whole
	}
	return nil
}

// A columnTest sets a column, perhaps lagged, against numbers. It holds if it does for any of them.
type columnTest struct {
	subject    *expression
	column     string
	lag        int
	comparison operation
	numbers    []*expression
}

func (e *expression) columnTest() (test columnTest, ok bool) {
	switch {
	case e.op == opIn:
		test = columnTest{subject: e.operands[0], comparison: "==", numbers: e.operands[1:]}
	case mirrored[e.op] == "":
		return test, false
	case e.operands[0].op == opNumber:
		test = columnTest{subject: e.operands[1], comparison: mirrored[e.op], numbers: e.operands[:1]}
	default:
		test = columnTest{subject: e.operands[0], comparison: e.op, numbers: e.operands[1:]}
	}
	inner := test.subject
	for ; inner.op == opLag; inner = inner.operands[0] {
		test.lag += int(inner.number)
	}
	test.column = inner.column
	return test, inner.op == opColumn && test.numbers[0].op == opNumber
}

// needsDigits reports whether the column must be read as text too.
func (t columnTest) needsDigits() bool {
	return slices.ContainsFunc(t.numbers, func(number *expression) bool { return number.whole != nil })
}

func (f *Frame) test(t columnTest, lag int) ([]float64, error) {
	x, err := f.evaluate(t.subject, lag)
	if err != nil {
		return nil, err
	}
	precision, digits, rows := f.data.Table.Precision(t.column), f.data.Table.Text(t.column), f.sources(lag+t.lag)
	values, compare := make([]float64, len(x)), binary[t.comparison]
	for _, number := range t.numbers {
		stored := precision.Stored(number.number)
		for i, value := range x {
			holds := compare(value, stored)
			if number.whole != nil && value == number.number {
				if whole := longWhole(digits[rows[i]], value); whole != nil {
					holds = compare(float64(whole.Cmp(number.whole)), 0)
				}
			}
			values[i] = max(values[i], holds)
		}
	}
	return values, nil
}

// refuseLongTies is for the equalities that have no digits to go by, such as id == parent.
func refuseLongTies(e *expression, x, y []float64) error {
	isRounded := func(operand *expression) bool { return operand.op == opNumber && operand.whole == nil }
	if e.op != "==" && e.op != "!=" || slices.ContainsFunc(e.operands, isRounded) {
		return nil
	}
	for i := range x {
		if x[i] == y[i] && math.Abs(x[i]) >= exactWholes {
			return fmt.Errorf("%s compares numbers of over 15 digits, which arithmetic cannot tell apart; compare the column itself with a number or with text", e.name)
		}
	}
	return nil
}
