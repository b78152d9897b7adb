package table

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A profile says what the columns of a sample usually hold.
type profile struct {
	used, numeric []bool
}

// profileOf looks at the later rows with numbers, which lie clear of any title.
func profileOf(sample []record) profile {
	var rows []record
	for _, r := range sample {
		if slices.ContainsFunc(r.cells, isNumber) {
			rows = append(rows, r)
		}
	}
	if len(rows) == 0 {
		rows = sample
	}
	rows = rows[len(rows)/3:]
	var filled, balance []int
	for _, r := range rows {
		for j, cell := range r.cells {
			if j == len(filled) {
				filled, balance = append(filled, 0), append(balance, 0)
			}
			if len(cell) > 0 {
				filled[j]++
			}
			if isNumber(cell) {
				balance[j]++
			} else if !isMissing(cell) {
				balance[j]--
			}
		}
	}
	p := profile{make([]bool, len(filled)), make([]bool, len(filled))}
	for j := range filled {
		p.used[j], p.numeric[j] = 2*filled[j] >= len(rows), balance[j] > 0
	}
	return p
}

// coverage counts the used columns, and those of them in which a record has a cell.
func (p profile) coverage(r record) (filled, used int) {
	for j, isUsed := range p.used {
		if isUsed {
			used++
			if j < len(r.cells) && len(r.cells[j]) > 0 {
				filled++
			}
		}
	}
	return filled, used
}

// wordAmongNumbers returns the first column of numbers in which a record has a word, or -1.
func (p profile) wordAmongNumbers(r record) int {
	for j, cell := range r.cells[:min(len(r.cells), len(p.numeric))] {
		if p.numeric[j] && !isMissing(cell) && !isNumber(cell) {
			return j
		}
	}
	return -1
}

// isAllNames reports whether a record cannot be data: it has no number, and a word above numbers.
func (p profile) isAllNames(r record, missing []string) bool {
	word := p.wordAmongNumbers(r)
	return word >= 0 && !isComment(r) && !slices.ContainsFunc(r.cells, isNumber) && !slices.Contains(missing, string(r.cells[word]))
}

// findHeader returns the position in the sample of the record that has the most
// names, among those above the first row of data.
func (p profile) findHeader(about *description, sample []record) (int, error) {
	hasNumbers := slices.Contains(p.numeric, true)
	best, most, rival := -1, 0, -1
	for i, r := range sample {
		filled, used := p.coverage(r)
		numbered := slices.ContainsFunc(r.cells, isNumber)
		isNames := p.wordAmongNumbers(r) >= 0 && (best < 0 || !numbered) || best < 0 && !numbered
		count := distinctCells(r)
		// A matrix has numbers for names, and nothing in its corner.
		isNames = isNames || i == 0 && len(r.cells[0]) == 0 && p.used[0] && count == len(r.cells)-1 && count > 1
		switch {
		case 2*filled < used:
		case !hasNumbers && filled >= max(used-1, min(used, 2)):
			return i, nil
		case isNames && count > most:
			best, most, rival = i, count, -1
		case isNames && count == most:
			rival = i
		case !isNames && 2*filled > used && best < 0:
			return 0, problem.At(about.place(r.line),
				"the table starts here with data, such as %q, and not with column names; under [data] set header_row to the %s that has them, "+
					`or if there are none set header_row = 0, and name them with columns = ["id", "year", ...]`,
				excerpt(firstFilled(r.cells)), about.unit)
		case !isNames && 2*filled > used:
			return best, twoHeaders(about, sample, best, rival)
		}
	}
	return max(best, 0), twoHeaders(about, sample, best, rival)
}

func twoHeaders(about *description, sample []record, best, rival int) error {
	// A rival just below is reported with the rows of units, and one of its cells.
	if rival < 0 || best < 0 || rival == best+1 {
		return nil
	}
	return problem.At(about.name, "%ss %d (%q) and %d (%q) both look like column names; set header_row under [data] to the right one",
		about.unit, sample[best].line, excerpt(firstFilled(sample[best].cells)), sample[rival].line, excerpt(firstFilled(sample[rival].cells)))
}

func distinctCells(r record) int {
	distinct := map[string]bool{"": true}
	for _, cell := range r.cells {
		distinct[string(cell)] = true
	}
	return len(distinct) - 1
}
