package table

import (
	"fmt"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A witness is the first cell that was spelt in some way. Its line is 0 if there was none.
type witness struct {
	line         int
	column, cell string
}

func earlier(a, b witness) witness {
	if a.line == 0 || b.line != 0 && b.line < a.line {
		return b
	}
	return a
}

// settleMarks decides the decimal mark from the columns read as numbers, and
// reports whether a number such as 1,234 was misread as a fraction. Other
// columns have no say, since a code such as 10.1 only looks like a number.
func (r *rules) settleMarks(collectors []*collector) (notes []string, misread bool, err error) {
	var seen [spellings]witness
	for _, c := range collectors {
		if c.role != asLabels {
			for spelt, first := range c.seen {
				seen[spelt] = earlier(seen[spelt], first)
			}
		}
	}
	point, comma := earlier(seen[pointFraction], seen[commaGroups]), earlier(seen[commaFraction], seen[pointGroups])
	switch {
	case point.line != 0 && comma.line != 0:
		first, second := point, comma
		if comma.line < point.line {
			first, second = comma, point
		}
		return nil, false, problem.At(r.place(second.line),
			`%s holds %q, but on %s %d %s holds %q, with the other decimal mark; write all numbers one way, and state it with decimal = "." or "," under [data]`,
			second.column, second.cell, r.unit, first.line, first.column, first.cell)
	case comma.line != 0:
		r.decimal = ','
		notes = append(notes, fmt.Sprintf("the decimal mark is a comma, as in %q on %s %d", comma.cell, r.unit, comma.line))
	case point.line != 0 || r.pointIsUsual:
		r.decimal = '.'
	}
	for _, pair := range [][2]spelling{{commaOrGroup, commaGroups}, {pointOrGroup, pointGroups}} {
		mark, doubt, proof := pair[0].doubtful(), seen[pair[0]], seen[pair[1]]
		if proof.line != 0 {
			notes = append(notes, fmt.Sprintf("%q separates thousands, as in %q on %s %d", string(mark), proof.cell, r.unit, proof.line))
			misread = doubt.line != 0
		} else if doubt.line != 0 && mark != r.decimal {
			return nil, false, r.twoReadings(doubt, string(mark))
		}
	}
	return notes, misread, nil
}

func (r *rules) twoReadings(doubt witness, mark string) error {
	return problem.At(r.place(doubt.line),
		"%s holds %q, which could be a fraction or the whole number %s; under [data] set decimal = %q for the first or thousands = %q for the second",
		doubt.column, doubt.cell, strings.Replace(doubt.cell, mark, "", 1), mark, mark)
}
