package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// labels returns the column as text, and tells the table what looks amiss in it.
func (c *collector) labels(t *Table) (text []string, err error) {
	c.codeOf = nil
	labels := make([]string, len(c.levels))
	for i, level := range c.levels {
		if labels[i], err = c.tidy(level); err != nil {
			return nil, err
		}
	}
	if note := c.countryCodeNote(labels); note != "" {
		t.Notes = append(t.Notes, note)
	}
	if note := c.roundedNote(labels); note != "" {
		t.Doubts = append(t.Doubts, Doubt{c.name, "rounded_labels", note})
	}
	plainWholeNumbers(labels)
	if note := c.lookAlikeNote(labels); note != "" {
		t.Doubts = append(t.Doubts, Doubt{c.name, "similar_labels", note})
	}
	text = make([]string, len(c.codes))
	for row, code := range c.codes {
		text[row] = labels[code]
	}
	return text, nil
}

func (c *collector) tidy(level witness) (string, error) {
	label := level.cell
	// Exports write ="007" to keep a spreadsheet from dropping the zeros.
	if len(label) >= 3 && strings.HasPrefix(label, `="`) && strings.Count(label, `"`) == 2 && strings.HasSuffix(label, `"`) {
		label = label[2 : len(label)-1]
	}
	if c.isMissing([]byte(label)) {
		return "", nil
	}
	if c.missingNumbers != nil {
		// Long ids that differ are equal as floats, so those must match digit for digit.
		value, spelt := parseNumber([]byte(label))
		if isLongID := math.Abs(value) >= exactWholes && spelt == unmarked; spelt != notNumber && !isLongID && slices.Contains(c.missingNumbers, value) {
			return "", nil
		}
	}
	if c.dateOrder != "" {
		if date, isDate := parseYearLast(label); isDate {
			moment, valid := date.in(c.dateOrder)
			if !valid {
				return "", problem.At(c.place(level.line), "%s holds %q, which is no date in the order %s; correct it, or change date_order under [data]", c.name, label, c.dateOrder)
			}
			return isoDate(moment), nil
		}
	}
	return norm.NFC.String(label), nil
}

// plainWholeNumbers rewrites 1.0 (pandas) and 1e+05 (R) as 1 and 100000 in a
// column of numbers, so that an id is the same from every format.
func plainWholeNumbers(labels []string) {
	allHaveZeros := true
	for _, label := range labels {
		if label == "" {
			continue
		}
		if !isNumber([]byte(label)) {
			return
		}
		_, zeros := cutZeros(label)
		allHaveZeros = allHaveZeros && zeros > 0
	}
	for i, label := range labels {
		// Among other spellings, 1.000 may well be a thousand.
		if whole, zeros := cutZeros(label); zeros > 0 && (zeros != 3 || allHaveZeros) {
			labels[i] = whole
		} else if value, ok := wholeWithExponent(label); ok {
			labels[i] = strconv.FormatFloat(value, 'f', 0, 64)
		}
	}
}

// cutZeros splits off a fraction that is all zeros, and counts them.
func cutZeros(label string) (whole string, zeros int) {
	mark := strings.IndexAny(label, ".,")
	if mark < 1 || strings.Trim(label[mark+1:], "0") != "" {
		return label, 0
	}
	return label[:mark], len(label) - mark - 1
}

// wholeWithExponent asks for the exponent's sign, since 12E4 may be a code.
func wholeWithExponent(label string) (float64, bool) {
	if !strings.Contains(label, "e+") && !strings.Contains(label, "E+") {
		return 0, false
	}
	value, spelt := parseNumber([]byte(label))
	return value, spelt != notNumber && value == math.Trunc(value) && math.Abs(value) < exactWholes
}

// roundedNote finds long ids that a spreadsheet has cut to six digits.
func (c *collector) roundedNote(labels []string) string {
	for i, label := range labels {
		if mantissa, _, found := strings.Cut(label, "E+"); found && len(mantissa) <= 7 {
			if value, _ := parseNumber([]byte(label)); value >= 1e11 {
				return fmt.Sprintf("%s holds %q on %s %d: a spreadsheet has rounded it, so different values may have become one",
					c.name, label, c.unit, c.levels[i].line)
			}
		}
	}
	return ""
}

// countryCodeNote finds NA among codes of two capitals, where it may be Namibia or North America.
func (c *collector) countryCodeNote(labels []string) string {
	at := slices.IndexFunc(c.levels, func(level witness) bool { return level.cell == "NA" })
	if at < 0 || len(labels) == 1 || slices.ContainsFunc(labels, func(label string) bool {
		return label != "" && (len(label) != 2 || label[0]-'A' >= 26 || label[1]-'A' >= 26)
	}) {
		return ""
	}
	return fmt.Sprintf("%s holds NA on %s %d, which is read as missing; if it is a code like the others, give it another name",
		c.name, c.unit, c.levels[at].line)
}

// lookAlikeNote finds two labels that a person would take for one.
func (c *collector) lookAlikeNote(labels []string) string {
	if !slices.ContainsFunc(labels, func(label string) bool { return outline(label) != label }) {
		return ""
	}
	first := make(map[string]int, len(labels))
	for i, label := range labels {
		if label == "" {
			continue
		}
		key := outline(label)
		if j, seen := first[key]; !seen {
			first[key] = i
		} else if labels[j] != label {
			return fmt.Sprintf("%s holds both %q (%s %d) and %q (%s %d), which count as different values; if they are one, spell them alike",
				c.name, excerpt([]byte(labels[j])), c.unit, c.levels[j].line, excerpt([]byte(label)), c.unit, c.levels[i].line)
		}
	}
	return ""
}

// outline is a label without its letter case, width, leading zeros, kind and number of spaces, and final period.
func outline(label string) string {
	label = strings.ToLower(norm.NFKC.String(label))
	if strings.Contains(label, "  ") || strings.ContainsAny(label, "\t\r\n") {
		label = strings.Join(strings.Fields(label), " ")
	}
	for len(label) > 1 && label[0] == '0' {
		label = label[1:]
	}
	return strings.TrimSuffix(label, ".")
}
