package table

import (
	"cmp"
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // Windows has no database of zones

	"github.com/parquet-go/parquet-go"
)

// A timeHint is what Parquet's own types leave unsaid of a column of times, and
// its writer put in the file's metadata.
type timeHint struct {
	// zone names where a timestamp's date is to be read: midnight on 1 April in
	// London is stored as 23:00 on 31 March.
	zone string
	// frequency is that of pandas' periods, such as "Q-DEC", which are stored as counts.
	frequency string
}

// timeHints reads pandas' description of the columns, and then Arrow's, which R and Polars also write.
func timeHints(file *parquet.File) map[string]timeHint {
	hints := map[string]timeHint{}
	var pandas struct {
		Columns []struct {
			Name     string `json:"field_name"`
			Type     string `json:"numpy_type"`
			Metadata struct{ Timezone string }
		}
	}
	described, _ := file.Lookup("pandas")
	_ = json.Unmarshal([]byte(described), &pandas) // what cannot be decoded gives no hint
	for _, column := range pandas.Columns {
		hint := timeHint{zone: column.Metadata.Timezone}
		if rest, isPeriod := strings.CutPrefix(column.Type, "period["); isPeriod {
			hint.frequency = strings.TrimSuffix(rest, "]")
		}
		hints[column.Name] = hint
	}
	schema, _ := file.Lookup("ARROW:schema")
	for name, zone := range arrowZones(schema) {
		hints[name] = timeHint{cmp.Or(zone, hints[name].zone), hints[name].frequency}
	}
	return hints
}

// location is UTC for a zone that is not known.
func (h timeHint) location() *time.Location {
	if offset, err := time.Parse("-07:00", h.zone); err == nil {
		_, seconds := offset.Zone()
		return time.FixedZone(h.zone, seconds)
	}
	if place, err := time.LoadLocation(h.zone); err == nil && place != time.Local {
		return place
	}
	return time.UTC
}

var frequencyPattern = regexp.MustCompile(`^\d*([A-Za-z]+)(?:-([A-Z]{3}))?$`)

// periodLabel returns the spelling of pandas' periods, which count from 1970, or
// nil if the column has none. A week is spelt as its last day, and a year as a number.
func (h timeHint) periodLabel() (label func(count int64) string, isYear bool) {
	m := frequencyPattern.FindStringSubmatch(h.frequency)
	if m == nil {
		return nil, false
	}
	within := func(perYear int64, form string) func(int64) string {
		return func(count int64) string {
			year := floorDivide(count, perYear)
			return fmt.Sprintf(form, 1970+year, count-year*perYear+1)
		}
	}
	after := func(seconds int64) string { return isoDate(time.Unix(seconds, 0).UTC()) }
	switch m[1] {
	case "Y", "A":
		return func(count int64) string { return fmt.Sprint(1970 + count) }, true
	case "Q":
		return within(4, "%dQ%d"), false
	case "M":
		return within(12, "%d-%02d"), false
	case "W":
		last := int64(max(0, slices.Index([]string{"SUN", "MON", "TUE", "WED", "THU", "FRI", "SAT"}, m[2])))
		return func(count int64) string { return after((7*count + last - 4) * secondsPerDay) }, false
	case "B":
		// Working days, five to a week, from a Thursday.
		return func(count int64) string { return after((count + 2*floorDivide(count+3, 5)) * secondsPerDay) }, false
	}
	if length := map[string]int64{"D": secondsPerDay, "h": 3600, "H": 3600, "min": 60, "T": 60, "s": 1, "S": 1}[m[1]]; length > 0 {
		return func(count int64) string { return after(count * length) }, false
	}
	return nil, false
}

// arrowZones returns the zone of each timestamp in an Arrow schema: a message of
// Arrow's Message.fbs and Schema.fbs, in base 64. A damaged one gives what was read before the damage.
func arrowZones(encoded string) (zones map[string]string) {
	message, err := base64.StdEncoding.DecodeString(encoded)
	const prefix = 8 // a marker and a length
	if err != nil || len(message) <= prefix {
		return nil
	}
	defer func() { _ = recover() }() // an offset beyond the message
	const messageHeader, schemaFields, fieldName, fieldKind, fieldType, timestampZone, timestampKind = 2, 1, 0, 2, 3, 1, 10
	zones = map[string]string{}
	b := flatBuffer(message[prefix:])
	fields := b.child(b.child(b.follow(0), messageHeader), schemaFields)
	for i := range min(b.number(fields), maxColumns) {
		field := b.follow(fields + 4 + 4*i)
		if kind := b.slot(field, fieldKind); kind != 0 && b[kind] == timestampKind {
			zones[b.text(field, fieldName)] = b.text(b.child(field, fieldType), timestampZone)
		}
	}
	return zones
}

// A flatBuffer is a FlatBuffers message, whose parts are known by their positions.
type flatBuffer []byte

func (b flatBuffer) number(at int) int { return int(int32(binary.LittleEndian.Uint32(b[at:]))) }

func (b flatBuffer) follow(at int) int { return at + b.number(at) }

// slot returns the position of a table's numbered member, or 0 if it is absent.
func (b flatBuffer) slot(table, member int) int {
	directory := b[table-b.number(table):]
	if entry := 4 + 2*member; entry < int(binary.LittleEndian.Uint16(directory)) {
		if offset := int(binary.LittleEndian.Uint16(directory[entry:])); offset != 0 {
			return table + offset
		}
	}
	return 0
}

func (b flatBuffer) child(table, member int) int { return b.follow(b.slot(table, member)) }

func (b flatBuffer) text(table, member int) string {
	if b.slot(table, member) == 0 {
		return ""
	}
	at := b.child(table, member)
	return string(b[at+4:][:min(b.number(at), 1024)])
}
