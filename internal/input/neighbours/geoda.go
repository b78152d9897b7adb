package neighbours

import (
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// A scanner gives the fields of each line that has any.
type scanner struct {
	rest   string
	line   int32
	fields []string
}

func (s *scanner) next() bool {
	for s.fields = s.fields[:0]; len(s.fields) == 0 && s.rest != ""; s.line++ {
		var line string
		line, s.rest, _ = strings.Cut(s.rest, "\n")
		for field := range strings.FieldsSeq(line) {
			s.fields = append(s.fields, strings.Trim(field, `"`))
		}
	}
	return len(s.fields) > 0
}

func isGeoDa(format string) bool {
	return format == formatGAL || format == formatGWT || format == formatKWT
}

// readGeoDa reads the text formats of GeoDa, which spdep and PySAL also write.
func (l *listing) readGeoDa() error {
	text, err := table.ReadText(l.path)
	if err != nil {
		return withoutDataKeys(err)
	}
	s := &scanner{rest: text}
	if !s.next() {
		return problem.At(l.path, "the weights file is empty")
	}
	// The header is the number of units, or a flag, that number, a layer and an id variable.
	declared, err := strconv.Atoi(s.fields[min(1, len(s.fields)-1)])
	isLink := len(s.fields) == 3 && isNumber(s.fields[2])
	if err != nil || declared < 1 || isLink {
		return l.fault(s.line, `a %s file starts with its number of units, as "48" or "0 48 layer ID"; add that line, or set neighbours.format if this is another format`,
			strings.ToUpper(l.format))
	}
	// A layer's name may have spaces.
	if len(s.fields) > 3 {
		l.idName = s.fields[len(s.fields)-1]
	}
	if l.format == formatGAL {
		return l.parseGAL(s, declared)
	}
	return l.parseGWT(s, declared)
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(text, 64)
	return err == nil
}

// parseGAL reads, for each unit, a line with its id and count, then its neighbours.
func (l *listing) parseGAL(s *scanner, declared int) error {
	recordLine := map[int32]int32{}
	for s.next() {
		count, err := strconv.Atoi(s.fields[len(s.fields)-1])
		if len(s.fields) != 2 || err != nil || count < 0 {
			return l.fault(s.line, "expected an id and its number of neighbours; check the count of the unit before, and that no id has a space")
		}
		id, unit := s.fields[0], l.units.add(s.fields[0])
		if earlier, repeated := recordLine[unit]; repeated {
			return l.fault(s.line, "unit %q was already given in line %d; keep one of them", id, earlier)
		}
		recordLine[unit] = s.line
		listed := 0
		if count > 0 && s.next() {
			listed = len(s.fields)
			for _, neighbour := range s.fields {
				l.links = append(l.links, link{from: unit, to: l.units.add(neighbour), line: s.line, value: 1})
			}
		}
		if listed != count {
			return l.fault(recordLine[unit], "unit %q should have %d neighbours but the next line lists %d; correct the count or the list", id, count, listed)
		}
	}
	if len(recordLine) != declared {
		return problem.At(l.path, "the header says %d units but the file has %d; it may have been cut short, so write it again", declared, len(recordLine))
	}
	for _, k := range l.links {
		if _, known := recordLine[k.to]; !known {
			return l.fault(k.line, "the neighbour %q is not one of the file's units; correct the id", l.units.names[k.to])
		}
	}
	return nil
}

// parseGWT reads a line of two ids and a value for each link. A KWT file is
// the same, with a kernel's weights for values.
func (l *listing) parseGWT(s *scanner, declared int) error {
	l.mayHoldDistances = l.format == formatGWT
	for s.next() {
		if len(s.fields) != 3 {
			return l.fault(s.line, "expected two ids and a value, but found %d fields; separate them by spaces, with none inside an id", len(s.fields))
		}
		value, err := strconv.ParseFloat(s.fields[2], 64)
		if err != nil {
			return l.fault(s.line, "%q is not a number; write it with a decimal point and no separators", s.fields[2])
		}
		l.links = append(l.links, link{from: l.units.add(s.fields[0]), to: l.units.add(s.fields[1]), line: s.line, value: value})
	}
	l.unnamed = declared - len(l.units.names)
	if l.unnamed < 0 {
		return problem.At(l.path, "the header says %d units but the links name %d; correct the header or the ids", declared, len(l.units.names))
	}
	return nil
}
