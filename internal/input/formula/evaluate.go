package formula

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// evaluate returns e in each row of the frame, taken lag periods before. The
// result may be shared, so nobody writes to it.
//
// Every step is checked, since exp(log(0)) would hide its fault.
func (f *Frame) evaluate(e *expression, lag int) ([]float64, error) {
	if values, ok := f.known[e.key]; ok && lag == 0 {
		return values, nil
	}
	values, err := f.compute(e, lag)
	if err != nil {
		return nil, err
	}
	if !f.lenient {
		return values, f.requireFinite(values, lag, e.name, cause(e))
	}
	if slices.ContainsFunc(values, func(x float64) bool { return math.IsInf(x, 0) }) {
		// Adding x - x turns an infinity into NaN and leaves the rest.
		values = mapped(values, func(x float64) float64 { return x + (x - x) })
	}
	return values, nil
}

func (f *Frame) compute(e *expression, lag int) ([]float64, error) {
	switch e.op {
	case opNumber:
		return slices.Repeat([]float64{e.number}, len(f.rows)), nil
	case opColumn:
		return f.numbers(e.column, lag), nil
	case opMatch:
		return f.match(e, lag)
	case opMissing:
		return f.missing(e, lag)
	case opRow:
		return f.rowNumbers(e, lag)
	case opLag:
		return f.evaluate(e.operands[0], lag+int(e.number))
	}
	if test, ok := e.columnTest(); ok {
		return f.test(test, lag)
	}
	x, err := f.operand(e, 0, lag)
	switch {
	case err != nil:
		return nil, err
	case e.op == opMean:
		return f.firmMeans(x), nil
	case e.op == opCentre:
		mean := f.mean(x)
		return mapped(x, func(value float64) float64 { return value - mean }), nil
	case e.op == opIn:
		return mapped(x, func(value float64) float64 {
			found := slices.ContainsFunc(e.operands[1:], func(member *expression) bool { return member.number == value })
			return known(truth(found), value, 0)
		}), nil
	case len(e.operands) == 1:
		return mapped(x, unary[e.op]), nil
	}
	y, err := f.operand(e, 1, lag)
	if err != nil {
		return nil, err
	}
	values, combine := make([]float64, len(x)), binary[e.op]
	for i := range values {
		values[i] = combine(x[i], y[i])
	}
	return values, refuseLongTies(e, x, y)
}

func (f *Frame) operand(e *expression, i, lag int) ([]float64, error) {
	if e.op == "&" || e.op == "|" || e.op == "!" {
		return f.condition(e.operands[i], lag)
	}
	return f.evaluate(e.operands[i], lag)
}

// condition refuses a number other than 0 and 1, which is likely a slip such as year == 1 | 2.
func (f *Frame) condition(e *expression, lag int) ([]float64, error) {
	values, err := f.evaluate(e, lag)
	if err == nil && slices.ContainsFunc(values, func(x float64) bool { return x != 0 && x != 1 && !math.IsNaN(x) }) {
		err = fmt.Errorf("%s is not true or false (1 or 0) in every row; compare it with something, as in x > 0", e.name)
	}
	return values, err
}

func (f *Frame) missing(e *expression, lag int) ([]float64, error) {
	if f.firm != nil {
		return nil, fmt.Errorf("%s is only for where, since a model drops the rows that lack one of its values", e.name)
	}
	values := make([]float64, len(f.rows))
	for _, use := range e.addUses(nil, Use{Lag: lag}) {
		lacks := f.data.Lacks(use)
		for i, row := range f.rows {
			values[i] = max(values[i], truth(lacks(row)))
		}
	}
	return values, nil
}

func (f *Frame) rowNumbers(e *expression, lag int) ([]float64, error) {
	if f.firm != nil || lag > 0 {
		return nil, fmt.Errorf("%s is only for where, and has no lag, since no model should depend on the order of the file", e.name)
	}
	values := make([]float64, len(f.rows))
	for i, row := range f.rows {
		values[i] = float64(row + 1)
	}
	return values, nil
}

func mapped(values []float64, function func(float64) float64) []float64 {
	results := make([]float64, len(values))
	for i, value := range values {
		results[i] = function(value)
	}
	return results
}

// cause says why an operation on finite numbers may give none.
func cause(e *expression) string {
	switch e.op {
	case "log":
		return e.operands[0].name + " is zero or negative"
	case "sqrt":
		return e.operands[0].name + " is negative"
	case "/":
		return e.operands[1].name + " is zero"
	case "^":
		return e.operands[0].name + " is zero, negative or too large for that power"
	case opColumn:
		return "the file holds an infinity"
	default:
		return tooLarge
	}
}

const tooLarge = "it is too large to hold"

func (f *Frame) requireFinite(values []float64, lag int, name, cause string) error {
	if !slices.ContainsFunc(values, func(x float64) bool { return !special.IsFinite(x) }) {
		return nil
	}
	var rows []int
	for i, row := range f.sources(lag) {
		if !special.IsFinite(values[i]) {
			rows = append(rows, row)
		}
	}
	slices.Sort(rows)
	remedy := "mend the data, or leave such rows out with where under [data]"
	if lag > 0 {
		remedy = "mend the data, or mark such values as missing"
	}
	return fmt.Errorf("%s has no value in %s of %s, where %s; %s", name, labels.Rows(rows), f.data.Table.Path, cause, remedy)
}
