package neighbours

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// largestWeight keeps sums and squares of weights finite.
const largestWeight = 1e100

// A listing is a weights file, in its own ids.
type listing struct {
	path, format string
	options      table.Options
	// notes say what the table reader guessed.
	notes []string
	units labels
	// idName is what the header calls the units, if anything.
	idName string
	// periods is empty unless the file has a time column.
	periods labels
	links   []link
	// unnamed counts the units that a GWT header declares but no link mentions.
	unnamed int
	// mayHoldDistances marks a format or a header that is often used for distances.
	mayHoldDistances bool
	// selfLinked lists the units whose weight on themselves was dropped.
	selfLinked []string
}

// A link is the weight that one unit gives another.
type link struct {
	period, from, to int32
	// line is in the file, or for a table the row.
	line  int32
	value float64
}

// labels numbers strings as they are met.
type labels struct {
	names []string
	index map[string]int32
}

func (l *labels) add(name string) int32 {
	i, known := l.index[name]
	if !known {
		if l.index == nil {
			l.index = map[string]int32{}
		}
		i = int32(len(l.names))
		l.index[name], l.names = i, append(l.names, name)
	}
	return i
}

// read returns a file's links: sorted, each given once, above zero and off the diagonal.
// firms is their number in the data file, for a matrix that may have no ids.
func (r recipe) read(path string, firms int) (*listing, error) {
	l := &listing{path: path, format: r.Format}
	extension := strings.TrimPrefix(filepath.Ext(strings.TrimSuffix(strings.ToLower(path), ".gz")), ".")
	if l.format == "" && isGeoDa(extension) {
		l.format = extension
	}
	var err error
	if isGeoDa(l.format) {
		err = l.readGeoDa()
	} else {
		err = l.readTable(r.Units, firms)
	}
	if err != nil {
		return nil, err
	}
	if err := l.sortLinks(); err != nil {
		return nil, err
	}
	if err := l.settleValues(r.Values); err != nil {
		return nil, err
	}
	if r.Symmetric {
		return l, l.mirror()
	}
	return l, nil
}

// rowWord is what a link's line counts.
func (l *listing) rowWord() string {
	if isGeoDa(l.format) {
		return "line"
	}
	return "row"
}

func (l *listing) fault(line int32, format string, args ...any) error {
	if l.rowWord() == "line" {
		return problem.At(fmt.Sprintf("%s:%d", l.path, line), format, args...)
	}
	return problem.At(fmt.Sprintf("%s, row %d", l.path, line), format, args...)
}

func (l *listing) name(k link) string {
	return fmt.Sprintf("from %q to %q", l.units.names[k.from], l.units.names[k.to])
}

func compareLinks(a, b link) int {
	return cmp.Or(cmp.Compare(a.period, b.period), cmp.Compare(a.from, b.from), cmp.Compare(a.to, b.to))
}

func (l *listing) sortLinks() error {
	slices.SortFunc(l.links, compareLinks)
	for i := 1; i < len(l.links); i++ {
		if a, b := l.links[i-1], l.links[i]; compareLinks(a, b) == 0 {
			return l.fault(max(a.line, b.line), "the link %s was already given in %s %d; keep one of them",
				l.name(b), l.rowWord(), min(a.line, b.line))
		}
	}
	return nil
}

// settleValues turns the file's numbers into weights.
func (l *listing) settleValues(meaning string) error {
	if err := l.refuseNegative(); err != nil {
		return err
	}
	kept := l.links[:0]
	for _, k := range l.links {
		switch {
		case k.from == k.to:
			if k.value != 0 {
				l.selfLinked = append(l.selfLinked, l.units.names[k.from])
			}
			continue
		case meaning == valuesDistances && k.value == 0:
			return l.fault(k.line, "the distance %s is 0, which has no inverse; use values = \"binary\", or make the neighbours from coordinates", l.name(k))
		case meaning == valuesDistances:
			k.value = 1 / k.value
		// In a GWT file a zero is the distance between neighbours that share a place.
		case meaning == valuesBinary && (k.value != 0 || l.format == formatGWT):
			k.value = 1
		}
		if !(k.value <= largestWeight) {
			return l.fault(k.line, "the weight %s is %g; give a finite number under %g", l.name(k), k.value, largestWeight)
		}
		if k.value != 0 {
			kept = append(kept, k)
		}
	}
	l.links = kept
	return nil
}

func (l *listing) refuseNegative() error {
	negative := func(k link) bool { return k.value < 0 }
	first := slices.IndexFunc(l.links, negative)
	if first < 0 {
		return nil
	}
	var named []string
	count := 0
	for _, k := range l.links[first:] {
		if negative(k) {
			count++
			if count <= mostNamed {
				named = append(named, fmt.Sprintf("%s (%g)", l.name(k), k.value))
			}
		}
	}
	return l.fault(l.links[first].line, "negative weights: %s; the model needs weights of 0 or more, so correct them or set them to 0", wording.Some(named, count))
}

func (l *listing) reverseOf(k link) (link, bool) {
	k.from, k.to = k.to, k.from
	if i, found := slices.BinarySearchFunc(l.links, k, compareLinks); found {
		return l.links[i], true
	}
	return k, false
}

// mirror adds each link's reverse, where the file leaves it out.
func (l *listing) mirror() error {
	var added []link
	for _, k := range l.links {
		reverse, given := l.reverseOf(k)
		if !given {
			added = append(added, reverse)
		} else if reverse.value != k.value {
			return l.fault(k.line, "the weight %s is %g but %g the other way; make them equal, or leave out symmetric = true", l.name(k), k.value, reverse.value)
		}
	}
	l.links = append(l.links, added...)
	return l.sortLinks()
}

// oneWay reports whether no link has its reverse.
func (l *listing) oneWay() bool {
	return !slices.ContainsFunc(l.links, func(k link) bool {
		_, given := l.reverseOf(k)
		return given
	})
}

// linksFrom returns one unit's links in one period.
func (l *listing) linksFrom(period, unit int32) []link {
	first, _ := slices.BinarySearchFunc(l.links, link{period: period, from: unit}, compareLinks)
	end, _ := slices.BinarySearchFunc(l.links, link{period: period, from: unit + 1}, compareLinks)
	return l.links[first:end]
}
