package neighbours

import (
	"math"
	"strconv"
	"strings"
)

// A matcher finds a label among others: as it is spelt or, failing that, as
// another program may have respelt it, where only one label fits.
type matcher struct {
	exact map[string]int
	// loose holds -1 for a form that several labels share.
	loose map[string]int
}

func newMatcher(names []string) matcher {
	m := matcher{make(map[string]int, len(names)), make(map[string]int, len(names))}
	for i, name := range names {
		m.exact[name] = i
		form := looseForm(name)
		if _, shared := m.loose[form]; shared {
			m.loose[form] = -1
		} else {
			m.loose[form] = i
		}
	}
	return m
}

func (m matcher) find(name string) (int, bool) {
	if i, found := m.exact[name]; found {
		return i, true
	}
	i, found := m.loose[looseForm(name)]
	return i, found && i >= 0
}

// looseForm ignores letter case, writes a space as PySAL does, and makes 007, 7.0 and
// 7e+00 the same. An exponent needs its sign, since 7E1 is more often a code than a number.
func looseForm(name string) string {
	name = strings.Join(strings.Fields(strings.ToLower(name)), "_")
	if strings.Trim(strings.Replace(name, "e+", "", 1), "0123456789.") != "" {
		return name
	}
	number, err := strconv.ParseFloat(name, 64)
	if err != nil || number != math.Trunc(number) || number >= 1<<53 {
		return name
	}
	return strconv.FormatFloat(number, 'f', 0, 64)
}
