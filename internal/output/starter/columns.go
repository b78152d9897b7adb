// Package starter drafts a first config for a user's data file.
package starter

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

// mostColumns bounds the work on a survey with thousands of variables.
const mostColumns = 200

// A column is what a draft needs to know of one column of the file.
type column struct {
	name string
	// fault says why the column cannot be read, and leaves the rest empty.
	fault string

	numeric, whole bool
	least, most    float64
	missing        int
	numbers        []float64
	// distinct is counted for text and whole numbers only.
	distinct int
	// labels is set for text and whole numbers, which could be an id or a time.
	labels []string
}

// A survey is a file as the draft sees it.
type survey struct {
	path    string
	options table.Options
	rows    int
	columns []*column
	// unseen counts the columns beyond mostColumns.
	unseen int
	notes  []string
}

func takeSurvey(path string, options table.Options) (*survey, error) {
	header, err := table.Header(path, options)
	if err != nil {
		return nil, err
	}
	s := &survey{path: path, options: options, unseen: max(len(header)-mostColumns, 0)}
	for _, name := range header[:len(header)-s.unseen] {
		if s.find(name) == nil {
			s.columns = append(s.columns, &column{name: name})
		}
	}
	if err := s.measure(s.columns); err != nil && !s.measureEach() {
		return nil, err
	}
	var request table.Request
	for _, c := range s.columns {
		// Fractions may be quarters, and then their name says so.
		if c.fault == "" && c.labels == nil && (c.whole || c.isNamed(timeWords)) {
			request.Labels = append(request.Labels, c.name)
		}
	}
	if request.Labels != nil {
		read, err := table.Read(path, options, request)
		if err != nil {
			return nil, err
		}
		for _, found := range read.Columns {
			s.find(found.Name).setLabels(found.Text)
		}
	}
	return s, nil
}

func (s *survey) find(name string) *column {
	if at := slices.IndexFunc(s.columns, func(c *column) bool { return c.name == name }); at >= 0 {
		return s.columns[at]
	}
	return nil
}

func (s *survey) measure(columns []*column) error {
	var request table.Request
	for _, c := range columns {
		request.Either = append(request.Either, c.name)
	}
	read, err := table.Read(s.path, s.options, request)
	if err != nil {
		return err
	}
	s.rows = read.Rows
	for _, note := range read.Remarks() {
		if !slices.Contains(s.notes, note) {
			s.notes = append(s.notes, note)
		}
	}
	for _, name := range read.Unusable {
		s.find(name).fault = "it holds lists or records"
	}
	for _, found := range read.Columns {
		if found.Numbers != nil {
			s.find(found.Name).setNumbers(found.Numbers)
		} else {
			s.find(found.Name).setLabels(found.Text)
		}
	}
	return nil
}

// measureEach reports whether a fault lay in a few columns, which a config can
// do without, and not in the file as a whole.
func (s *survey) measureEach() bool {
	faults := 0
	for i, c := range s.columns {
		if err := s.measure([]*column{c}); err != nil {
			c.fault, faults = err.Error(), faults+1
		}
		if faults > 2 && faults > i/2 {
			return false
		}
	}
	return faults > 0 && 2*faults < len(s.columns)
}

func (c *column) setNumbers(values []float64) {
	c.numbers = values
	c.numeric, c.whole, c.least, c.most = true, true, math.Inf(1), math.Inf(-1)
	for _, value := range values {
		if math.IsNaN(value) {
			c.missing++
			continue
		}
		c.least, c.most, c.whole = min(c.least, value), max(c.most, value), c.whole && value == math.Trunc(value)
	}
}

func (c *column) setLabels(labels []string) {
	c.labels, c.missing = labels, 0
	seen := map[string]bool{}
	for _, label := range labels {
		if label == "" {
			c.missing++
		} else {
			seen[label] = true
		}
	}
	c.distinct = len(seen)
}

// isNamed reports whether one of the words is a part of the column's name, as
// in firm_id; a longer word may also start or end a part, as in YEARDUM.
func (c *column) isNamed(words []string) bool {
	for _, part := range strings.FieldsFunc(strings.ToLower(c.name), func(r rune) bool { return !unicode.IsLetter(r) }) {
		for _, word := range words {
			if part == word || len(word) > 3 && (strings.HasPrefix(part, word) || strings.HasSuffix(part, word)) {
				return true
			}
		}
	}
	return false
}

func (c *column) describe(rows int) string {
	var text string
	switch {
	case c.fault != "":
		return "cannot be used: " + c.fault
	case c.missing == rows:
		return "empty"
	case c.numeric:
		text = fmt.Sprintf("from %.7g to %.7g", c.least, c.most)
	default:
		first := c.labels[slices.IndexFunc(c.labels, func(label string) bool { return label != "" })]
		text = fmt.Sprintf("text, %d different, such as %.30q", c.distinct, first)
	}
	if c.missing > 0 {
		text += fmt.Sprintf(", %d missing", c.missing)
	}
	return text
}
