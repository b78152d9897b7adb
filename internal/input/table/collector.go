package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// rules are how the cells of one file are read.
type rules struct {
	*description
	// decimal is the decimal mark, or 0 while it is not known.
	decimal   byte
	dateOrder string
	// missingText and missingNumbers hold the user's own codes for a missing value.
	missingText    []string
	missingNumbers []float64
}

func newRules(about *description, options Options) *rules {
	r := &rules{description: about, decimal: options.decimal(), dateOrder: options.DateOrder}
	for _, code := range options.Missing {
		cell := trim([]byte(code))
		r.missingText = append(r.missingText, string(cell))
		if value, spelt := parseNumber(cell); spelt != notNumber && spelt != commaOrGroup {
			r.missingNumbers = append(r.missingNumbers, value)
			// A float's code outlives a change to doubles. A whole one could be a real value.
			if widened := Single.Stored(value); widened != value && widened != math.Trunc(widened) {
				r.missingNumbers = append(r.missingNumbers, widened)
			}
		}
	}
	return r
}

func (d *description) place(line int) string { return fmt.Sprintf("%s, %s %d", d.name, d.unit, line) }

func (r *rules) isMissing(cell []byte) bool {
	return isMissing(cell) || slices.Contains(r.missingText, string(cell))
}

// isMissing knows how R, Stata, Excel, pandas, SQL and the World Bank write a
// missing value. Letter case counts, since Nan and Na are names.
func isMissing(cell []byte) bool {
	switch string(cell) {
	case "", "NA", "N/A", "n/a", "n.a.", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", ".", "..":
		return true
	}
	return len(cell) == 2 && cell[0] == '.' && cell[1] >= 'a' && cell[1] <= 'z'
}

// trim drops what cannot be seen from both ends of a cell.
func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || isVisibleASCII(cell[0]) && isVisibleASCII(cell[n-1]) {
		return cell
	}
	return bytes.TrimFunc(cell, isInvisible)
}

func isVisibleASCII(c byte) bool { return c-'!' < utf8.RuneSelf-'!' }

func isInvisible(r rune) bool {
	const endOfDOSFile, zeroWidthSpace, byteOrderMark = 0x1a, 0x200b, 0xfeff
	return unicode.IsSpace(r) || r == 0 || r == endOfDOSFile || r == zeroWidthSpace || r == byteOrderMark
}

type role int

const (
	asNumbers role = iota
	asLabels
	asEither
)

// A collector gathers one column from a file of any format, so that all
// formats agree on what is a number, a label and a missing value.
type collector struct {
	*rules
	name string
	// at is the column's position in the file, from 0.
	at   int
	role role

	numbers   []float64
	precision Precision
	seen      [spellings]witness

	// codes gives each row's index in levels, the distinct cells.
	codes  []int32
	levels []witness
	codeOf map[string]int32

	// stale is set when a column turns out to be text after rows were read as numbers.
	stale bool
}

func (c *collector) reset() {
	c.numbers, c.codes, c.levels, c.codeOf, c.stale = c.numbers[:0], c.codes[:0], nil, nil, false
}

func (c *collector) rows() int { return len(c.numbers) + len(c.codes) }

func (c *collector) addMissing(line int) error { return c.addText(nil, line) }

// addText adds a cell that the file holds as text.
func (c *collector) addText(cell []byte, line int) error {
	if len(cell) > maxCellBytes {
		return cellTooLong(c.place(line))
	}
	cell = trim(cell)
	if c.role == asLabels {
		c.addLabel(cell, line)
		return nil
	}
	value, spelt := parseNumber(cell)
	if c.missingText != nil && c.isMissing(cell) || spelt == notNumber && isMissing(cell) {
		c.push(math.NaN())
		return nil
	}
	if spelt == notNumber {
		// Dummies from R and pandas, which other formats hold as 1 and 0.
		if at := slices.Index([]string{"FALSE", "TRUE", "False", "True", "false", "true"}, string(cell)); at >= 0 && c.role == asNumbers {
			c.push(float64(at % 2))
			return nil
		}
		return c.addWord(cell, line, c.adviceOn(cell))
	}
	if c.decimal == 0 {
		if c.seen[spelt].line == 0 {
			c.seen[spelt] = witness{line, c.name, excerpt(cell)}
		}
	} else if mark := spelt.decimal(); mark != 0 && mark != c.decimal {
		return c.addWord(cell, line, fmt.Sprintf("the decimal mark is %q, so correct the cell or change decimal under [data]", string(c.decimal)))
	} else if mark := spelt.doubtful(); mark != 0 && mark != c.decimal {
		value = math.Round(1000 * value)
	}
	c.push(value)
	return nil
}

// adviceOn guesses why a cell is not a number.
func (c *collector) adviceOn(cell []byte) string {
	if bytes.ContainsFunc(cell, unicode.IsDigit) && cell[0] != '#' {
		return "write it as in -1234.5, with no unit, currency, percent sign or brackets"
	}
	advice := fmt.Sprintf("correct it, or set missing = [%q] under [data] if it marks a missing value", excerpt(cell))
	if !slices.ContainsFunc(c.numbers, func(value float64) bool { return !math.IsNaN(value) }) {
		advice += fmt.Sprintf("; for a column of groups write factor(%s)", c.name)
	}
	return advice
}

// addWord adds a cell that is not a number to a column that so far had only numbers.
func (c *collector) addWord(cell []byte, line int, fix string) error {
	if c.role == asNumbers {
		return problem.At(c.place(line), "%s holds %q, which is not a number; %s", c.name, excerpt(cell), fix)
	}
	c.role, c.stale = asLabels, len(c.numbers) > 0
	for range c.numbers {
		c.addLabel(nil, line)
	}
	c.numbers = nil
	c.addLabel(cell, line)
	return nil
}

// addNumber adds a cell that the file holds as a float.
func (c *collector) addNumber(value float64, precision Precision, line int) error {
	c.precision = precision
	switch {
	case math.IsNaN(value) || slices.ContainsFunc(c.missingNumbers, func(code float64) bool { return precision.Stored(code) == value }):
		return c.addMissing(line)
	case math.IsInf(value, 0):
		return problem.At(c.place(line), "%s is infinite; correct it, or make it a missing value", c.name)
	case c.role != asLabels:
		c.push(value)
		return nil
	}
	var space [32]byte
	c.addLabel(precision.appendLabel(space[:0], value), line)
	return nil
}

func (c *collector) push(value float64) {
	if c.numbers == nil {
		c.numbers = make([]float64, 0, c.capacity)
	}
	if c.missingNumbers != nil && slices.Contains(c.missingNumbers, value) {
		value = math.NaN()
	}
	c.numbers = append(c.numbers, value)
}

func (c *collector) addLabel(cell []byte, line int) {
	if c.codeOf == nil {
		c.codeOf, c.codes = map[string]int32{}, slices.Grow(c.codes, c.capacity)
	}
	// A panel's rows mostly come a firm at a time.
	if n := len(c.codes); n > 0 && c.levels[c.codes[n-1]].cell == string(cell) {
		c.codes = append(c.codes, c.codes[n-1])
		return
	}
	code, known := c.codeOf[string(cell)]
	if !known {
		text := string(cell)
		code = int32(len(c.levels))
		c.codeOf[text] = code
		c.levels = append(c.levels, witness{line: line, cell: text})
	}
	c.codes = append(c.codes, code)
}
