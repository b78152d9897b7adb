package starter

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

var (
	timeWords = []string{"year", "yr", "time", "t", "period", "date", "quarter", "qtr", "month", "wave", "año", "ano", "anno", "année", "annee", "jahr"}
	idWords   = []string{"id", "code", "firm", "farm", "bank", "plant", "company", "unit", "dmu", "state", "country", "hospital", "school", "household", "name"}
)

// A guess is the columns that the draft gives a role. Any may be nil.
type guess struct {
	id, time, outcome *column
	inputs            []*column
	// isNamed is whether the outcome was chosen by its name, and not by its place.
	isNamed bool
}

func (s *survey) guess() guess {
	var g guess
	g.id, g.time = s.guessPanel()
	if g.id == nil {
		g.id = s.first(func(c *column) bool { return c.distinct == s.rows && c.isNamed(idWords) })
	}
	s.guessFrontier(&g)
	return g
}

func (s *survey) first(fits func(*column) bool) *column {
	if at := slices.IndexFunc(s.columns, fits); at >= 0 {
		return s.columns[at]
	}
	return nil
}

func (c *column) isCalled(words []string) bool {
	return slices.Contains(words, strings.ToLower(c.name))
}

// guessPanel wants evidence from both names and values: a column that reads as
// time, and beside it one whose values repeat, but never within a period.
func (s *survey) guessPanel() (id, time *column) {
	var named, others []*column
	for at, c := range s.columns {
		switch {
		case c.distinct < 2 || c.distinct == s.rows-c.missing:
		case c.isNamed(idWords):
			named = append(named, c)
		case (at < 3 || !c.numeric) && 2*c.distinct <= s.rows:
			others = append(others, c)
		}
	}
	for _, time := range s.columns {
		if !s.isTime(time) {
			continue
		}
		for _, id := range slices.Concat(named, others) {
			if id != time && neverRepeat(id, time) {
				return id, time
			}
		}
	}
	return nil, nil
}

func (s *survey) isTime(c *column) bool {
	if c.distinct < 2 || c.distinct == s.rows {
		return false
	}
	line, err := table.Periods(s.path, c.name, c.labels, nil)
	if c.isNamed(timeWords) {
		// Text that Periods refuses is still the time: check says how to mend it.
		return err == nil || !c.numeric
	}
	// Only a calendar's step has a unit after its number.
	return err == nil && (strings.Contains(line.Step, " ") || c.numeric && c.least >= 1900 && c.most <= 2100)
}

func neverRepeat(id, time *column) bool {
	seen := map[[2]string]bool{}
	for row, firm := range id.labels {
		pair := [2]string{firm, time.labels[row]}
		if seen[pair] && pair[0] != "" && pair[1] != "" {
			return false
		}
		seen[pair] = true
	}
	return true
}
