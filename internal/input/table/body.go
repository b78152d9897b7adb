package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// walk hands each row of data to add, and refuses what stands among the rows
// without being one: a second header, a total, a footnote.
func (l layout) walk(next recordReader, collectors []*collector, add func(*record) error) ([]string, error) {
	var last, firstTotal oddRow
	for l.lastLine == 0 || last.line < l.lastLine {
		r, err := next()
		if err != nil {
			return nil, err
		}
		if r == nil || l.lastLine > 0 && r.line > l.lastLine {
			break
		}
		if r.line <= l.afterLine || extent(r.cells) == 0 {
			continue
		}
		if l.repeatsHeader(r) {
			return nil, problem.At(l.place(r.line), "the column names come again; delete this %s, or set last_row = %d under [data] if another table starts here", l.unit, last.line)
		}
		last = l.classify(r, last)
		if last.total && firstTotal.line == 0 {
			firstTotal = last
		}
		if err := add(r); err != nil {
			if last.odd() && l.lastLine == 0 && last.dataAbove > 0 {
				return nil, problem.At(l.place(r.line), "%q does not start a row of data; correct or delete it, or set last_row = %d under [data] if the data end above", last.cell, last.dataAbove)
			}
			return nil, err
		}
	}
	if l.lastLine == 0 {
		if err := l.checkLast(last, firstTotal, collectors); err != nil {
			return nil, err
		}
	}
	if firstTotal.line != 0 {
		return []string{fmt.Sprintf("%s %d has %q and is read as data; if it is a total of other rows, delete it", l.unit, firstTotal.line, firstTotal.cell)}, nil
	}
	return nil, nil
}

func (l layout) repeatsHeader(r *record) bool {
	if len(l.header) < 2 || len(r.cells) < len(l.header) {
		return false
	}
	for j := len(l.header) - 1; j >= 0; j-- {
		if string(r.cells[j]) != l.header[j] && (j > 0 || len(r.cells[j]) > 0) {
			return false
		}
	}
	return true
}

// An oddRow says in what way, if any, a row does not look like data.
type oddRow struct {
	line int
	// dataAbove is the nearest line above that does look like data.
	dataAbove int
	// cell is the one that makes the row a total or a remark.
	cell          string
	total, remark bool
	unlabelled    bool
}

func (r oddRow) odd() bool { return r.total || r.remark }

func (l layout) classify(r *record, previous oddRow) oddRow {
	cells := r.cells[min(l.margin, extent(r.cells)-1):]
	row := oddRow{line: r.line, dataAbove: previous.line, unlabelled: len(cells[0]) == 0}
	if previous.odd() {
		row.dataAbove = previous.dataAbove
	}
	for _, cell := range cells[:min(len(cells), 3)] {
		if namesTotal(cell) {
			row.cell, row.total = string(cell), true
			return row
		}
	}
	if first := cells[0]; len(l.header)-l.margin > 2 && extent(cells) == 1 && bytes.ContainsAny(first, " :`") && !isNumber(first) {
		row.cell, row.remark = excerpt(first), true
	}
	return row
}

var totalWords = []string{
	"total", "totals", "grand total", "subtotal", "sum", "mean", "average",
	"totale", "totaal", "totalt", "gesamt", "insgesamt", "summe", "suma", "toplam", "razem", "итого", "всего", "合计", "合計",
}

func namesTotal(cell []byte) bool {
	if len(cell) < 3 || len(cell) > 12 || cell[0] < 'A' || cell[2] < 'A' {
		return false
	}
	word := string(bytes.TrimSuffix(cell, []byte{':'}))
	return slices.ContainsFunc(totalWords, func(total string) bool { return len(total) == len(word) && strings.EqualFold(total, word) })
}

// checkLast refuses a last row that looks like a total or a footnote. Total is
// also a firm's name, so the word alone counts only if no row of data above had it.
func (l layout) checkLast(last, firstTotal oddRow, collectors []*collector) error {
	var cause string
	switch summed := summedColumn(collectors, last.odd() || last.unlabelled); {
	case last.dataAbove == 0:
		return nil
	case summed != "":
		cause = fmt.Sprintf("the last row looks like a total, since its %s is the sum of the rows above", summed)
	case last.remark:
		cause = fmt.Sprintf("the last row, %q, looks like a footnote", last.cell)
	case last.total && firstTotal.line > last.dataAbove && (firstTotal.line == last.line || firstTotal.cell != last.cell):
		cause = fmt.Sprintf("the last row, %q, looks like a summary of the others", last.cell)
	default:
		return nil
	}
	return problem.At(l.place(last.line), "%s; under [data] set last_row = %d to leave it out, or last_row = %d if it is data", cause, last.dataAbove, last.line)
}

// summedColumn names a column whose last number is the sum of the others, if
// that is unlikely to be chance: in a row that is suspect already, or in most columns.
func summedColumn(collectors []*collector, suspect bool) string {
	name, summed, tried := "", 0, 0
	for _, c := range collectors {
		if len(c.numbers) < 3 {
			continue
		}
		sum, size, terms, last := 0.0, 0.0, 0, c.numbers[len(c.numbers)-1]
		for _, value := range c.numbers[:len(c.numbers)-1] {
			if value != 0 && !math.IsNaN(value) {
				sum, size, terms = sum+value, size+math.Abs(value), terms+1
			}
		}
		// Where signs cancel, the sum is of the size of any one value.
		if terms < 2 || !suspect && terms < 5 || math.Abs(sum) < size/2 || math.IsNaN(last) {
			continue
		}
		tried++
		if math.Abs(last-sum) <= 1e-3*math.Abs(sum) {
			name, summed = c.name, summed+1
		}
	}
	if suspect || 2*summed >= tried {
		return name
	}
	return ""
}
