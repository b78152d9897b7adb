package config

import (
	"strings"

	"github.com/BurntSushi/toml"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// The TOML library keeps each key under its full name, and each of that name's
// beginnings. So a short text can cost gigabytes, and is measured before it is parsed.
const (
	maxNesting = 16
	// maxNameBytes bounds the full names of all keys together.
	maxNameBytes = 1 << 20
)

// An extent is how deep a point of the text lies, and how long its full name is.
type extent struct{ depth, nameBytes int }

// A bracket is a list or an inline table that is still open.
type bracket struct {
	inside  extent
	isTable bool
}

// A gauge follows the punctuation of TOML, and knows nothing else of it.
type gauge struct {
	at, header      extent
	open            []bracket
	inValue, inHead bool
	allNameBytes    int
}

// checkNesting refuses a text that would be costly to parse.
func checkNesting(text string, place func(line int) string) error {
	var g gauge
	statement := 0
	for i := 0; i < len(text); {
		length := tokenLength(text[i:])
		g.take(text[i], length)
		if text[i] == '\n' && len(g.open) == 0 {
			statement = i
		}
		if g.at.depth < maxNesting && g.allNameBytes <= maxNameBytes {
			i += length
			continue
		}
		// An earlier fault says more, as when the text is a data file.
		if _, err := toml.Decode(text[:statement], &struct{}{}); err != nil {
			return syntaxFault(text, err, place)
		}
		line := place(strings.Count(text[:i], "\n") + 1)
		if g.at.depth >= maxNesting {
			return problem.At(line, "tables and lists are nested more than %d deep, which no key of a config needs", maxNesting)
		}
		return problem.At(line, "the full names of the keys so far are over the limit of 1 MiB; shorten them, or split the config")
	}
	return nil
}

func (g *gauge) take(first byte, length int) {
	switch first {
	case '#', ' ', '\t', '\r':
	case '\n':
		if len(g.open) == 0 {
			g.at, g.inValue, g.inHead = g.header, false, false
		}
	case '[', '{':
		if first == '[' && !g.inValue && len(g.open) == 0 {
			g.at, g.inHead = extent{}, true
			return
		}
		g.at.depth++
		g.open, g.inValue = append(g.open, bracket{g.at, first == '{'}), first == '['
		g.allNameBytes += g.at.nameBytes
	case ']', '}':
		if g.inHead {
			g.header = extent{g.at.depth + 1, g.at.nameBytes}
		} else if last := len(g.open) - 1; last >= 0 {
			g.open, g.inValue = g.open[:last], true
		}
	case ',':
		if last := len(g.open) - 1; last >= 0 {
			g.at, g.inValue = g.open[last].inside, !g.open[last].isTable
		}
	case '=':
		g.inValue = true
		g.allNameBytes += g.at.nameBytes
	default:
		if g.inValue {
			return
		}
		g.at.nameBytes += length
		if first == '.' {
			g.at.depth++
			g.allNameBytes += g.at.nameBytes
		}
	}
}

// tokenLength measures the comment or the string that text starts with, and is otherwise 1.
func tokenLength(text string) int {
	switch text[0] {
	case '#':
		if end := strings.IndexAny(text, "\r\n"); end >= 0 {
			return end
		}
		return len(text)
	case '"', '\'':
		return stringLength(text)
	}
	return 1
}

func stringLength(text string) int {
	quote := text[:1]
	if triple := strings.Repeat(quote, 3); strings.HasPrefix(text, triple) {
		quote = triple
	}
	for i := len(quote); i < len(text); i++ {
		switch {
		case text[i] == '\\' && quote[0] == '"':
			i++
		case !strings.HasPrefix(text[i:], quote):
		case len(quote) == 1:
			return i + 1
		default:
			// A long string may end in quotes of its own.
			return len(text) - len(strings.TrimLeft(text[i:], quote[:1]))
		}
	}
	return len(text)
}
