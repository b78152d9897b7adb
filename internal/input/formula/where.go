package formula

import (
	"errors"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
)

// A Condition chooses rows.
type Condition struct{ holds *expression }

// ParseCondition reads the text of where.
func ParseCondition(text string, columns Columns) (*Condition, error) {
	p, err := newParser(text)
	if err != nil {
		return nil, err
	}
	n, err := p.toEnd()
	if err != nil {
		return nil, err
	}
	holds, err := columns.arithmetic(n, 0)
	if err != nil {
		return nil, err
	}
	if holds.has(opMean) {
		return nil, errors.New("cannot use mean(), since firm means are taken over the rows that it leaves")
	}
	return &Condition{holds}, nil
}

// Uses lists the columns that the condition reads.
func (c *Condition) Uses() []Use { return c.holds.uses() }

// Split returns the rows where the condition holds, where it fails, and where
// a missing value leaves it open. One side of & or | may settle it, as in
// x > 0 & log(x) < 2; an undefined value that leaves it open is an error.
func (c *Condition) Split(data *Data) (holds, fails, open []int, err error) {
	all := lists.Range(0, data.Table.Rows)
	values, err := (&Frame{data: data, rows: all, lenient: true}).condition(c.holds, 0)
	if err != nil {
		return nil, nil, nil, err
	}
	var lacks []func(row int) bool
	for _, use := range c.Uses() {
		lacks = append(lacks, data.Lacks(use))
	}
	var undefined []int
	holds = all[:0]
	for row, value := range values {
		switch {
		case value == 1:
			holds = append(holds, row)
		case !math.IsNaN(value):
			fails = append(fails, row)
		case slices.ContainsFunc(lacks, func(test func(int) bool) bool { return test(row) }):
			open = append(open, row)
		default:
			undefined = append(undefined, row)
		}
	}
	if len(undefined) > 0 {
		// A strict pass over those rows names the step at fault.
		_, err = (&Frame{data: data, rows: undefined}).evaluate(c.holds, 0)
	}
	return holds, fails, open, err
}
