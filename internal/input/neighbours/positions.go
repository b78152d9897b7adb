package neighbours

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// byPosition is the advice for a file whose units may not be ids.
const byPosition = `set neighbours.units = "positions" if the file numbers or orders the firms as the data file first lists them`

// listedIDs returns the ids in the order in which the data file first has them.
func (b *builder) listedIDs() []string {
	if b.sample.ListedIDs != nil {
		return b.sample.ListedIDs
	}
	var ids labels
	for _, firm := range b.sample.Firm {
		ids.add(b.sample.FirmIDs[firm])
	}
	return ids.names
}

// A numbering is labels that are all whole numbers.
type numbering struct {
	numbers     []int
	least, most int
}

func numberingOf(names []string) (n numbering, ok bool) {
	for _, name := range names {
		number, err := strconv.Atoi(looseForm(name))
		if err != nil {
			return n, false
		}
		n.numbers = append(n.numbers, number)
	}
	if len(names) == 0 {
		return n, false
	}
	n.least, n.most = slices.Min(n.numbers), slices.Max(n.numbers)
	return n, true
}

// fits reports whether the numbers could be positions among so many firms, counted from first.
func (n numbering) fits(firms, first int) bool { return n.least >= first && n.most < first+firms }

// size is the number of units that a file has, or 0 for an edge list, which does not say.
func (l *listing) size() int {
	if l.format == formatEdges {
		return 0
	}
	return len(l.units.names) + l.unnamed
}

// positions returns the units' numbers, if they could be positions among so many firms.
func (l *listing) positions(firms int) (numbering, bool) {
	n, numbered := numberingOf(l.units.names)
	return n, numbered && (n.fits(firms, 0) || n.fits(firms, 1)) && (l.size() == 0 || l.size() == firms)
}

// nameByPosition gives each unit the id of the firm at its position.
func (b *builder) nameByPosition(l *listing) error {
	ids := b.listedIDs()
	if size := l.size(); size != 0 && size != len(ids) {
		return wrongSize(l.path, fmt.Sprintf("%d units", size), len(ids))
	}
	n, numbered := l.positions(len(ids))
	fromZero, fromOne := numbered && n.fits(len(ids), 0), numbered && n.fits(len(ids), 1)
	switch {
	case fromZero && fromOne:
		return problem.At(l.path, "no link names 0 or %d, so the positions could count from 0 or from 1; add a link of weight 0 from the first firm to itself", len(ids))
	case fromZero || fromOne:
	case l.format == formatMatrix:
		// Whatever its labels, its rows have an order.
		for unit := range l.units.names {
			n.numbers = append(n.numbers[:unit], unit+1)
		}
	default:
		return problem.At(l.path, `its units are not positions from 0 to %d or from 1 to %d, one for each firm of the data file; if they are ids, set neighbours.units = "ids"`, len(ids)-1, len(ids))
	}
	first := 1
	if fromZero {
		first = 0
	}
	var named labels
	for unit, number := range n.numbers {
		if earlier := named.add(ids[number-first]); int(earlier) != unit {
			return problem.At(l.path, "%q and %q are the same position; spell it one way", l.units.names[earlier], l.units.names[unit])
		}
	}
	for i, name := range l.selfLinked {
		l.selfLinked[i] = named.names[l.units.index[name]]
	}
	l.units = named
	b.note("The units of %s are positions: the first is id %q and the last is id %q, as the data file first lists them.", filepath.Base(l.path), ids[0], ids[len(ids)-1])
	return nil
}

func wrongSize(path, has string, firms int) error {
	return problem.At(path, "it has %s, but the data file lists %d firms; positions count every firm of that file, even one whose rows are left out", has, firms)
}

// doubtIDs speaks up where a file that does not say what its units are has the
// numbers that spdep, GeoDa and PySAL give by default, and they are not the ids of those positions.
func (b *builder) doubtIDs(l *listing) error {
	ids := b.listedIDs()
	n, numbered := l.positions(len(ids))
	if !numbered {
		return nil
	}
	first := min(n.least, 1)
	if own, ok := numberingOf(ids); ok && own.fits(len(ids), 1-first) && !n.fits(len(ids), 1-first) {
		return problem.At(l.path, "its units count from %d and the data's ids from %d, so read as ids each would be shifted by one; %s, "+
			`or make the ids agree; units = "ids" reads them as they are`,
			first, 1-first, byPosition)
	}
	if l.namesID() {
		return nil
	}
	// A GWT file leaves out its islands, so one that names neither 0 nor the last may count from either.
	if l.unnamed > 0 && n.fits(len(ids), 0) {
		first = 0
	}
	firms := newMatcher(ids)
	for unit, name := range l.units.names {
		if at, found := firms.find(name); !found || at != n.numbers[unit]-first {
			b.warn("neighbours_by_position", "%s numbers its units from %d to %d and names no id, as spdep and GeoDa do when they number by position. "+
				`They were read as ids, but by position %s would be id %q, and rho would differ. Set neighbours.units to "positions" or "ids".`,
				filepath.Base(l.path), n.least, n.most, name, ids[n.numbers[unit]-first])
			break
		}
	}
	return nil
}

// namesID reports whether the header says which variable the units are values of.
// POLY_ID is GeoDa's own numbering, and column1 a matrix's empty corner.
func (l *listing) namesID() bool {
	return !slices.Contains([]string{"", "unknown", "null", "none", "na", "poly_id", "record_order", "column1"}, strings.ToLower(l.idName))
}
