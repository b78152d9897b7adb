package compare

import (
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/models"
)

// A rowKey identifies a row in every model that used it.
type rowKey struct{ firm, period string }

// A matching is the rule by which the models' rows are paired.
type matching int

const (
	byRow matching = iota
	byID
	byIDAndTime
)

func (m matching) String() string {
	return [...]string{"their number in the data file", "id", "id and time"}[m]
}

// matchingOf returns the most telling rule that every model can follow.
func matchingOf(entries []Entry) matching {
	lacks := func(has func(*models.Sample) bool) bool {
		return slices.ContainsFunc(entries, func(e Entry) bool { return !has(e.Sample) })
	}
	switch {
	case lacks(func(s *models.Sample) bool { return s.HasID }):
		return byRow
	case !lacks(func(s *models.Sample) bool { return s.Period != nil }):
		return byIDAndTime
	case !lacks(func(s *models.Sample) bool { return !s.IsPanel() }):
		return byID
	}
	return byRow
}

func (m matching) keys(sample *models.Sample) []rowKey {
	keys := make([]rowKey, sample.Rows())
	for row := range keys {
		if m == byRow {
			keys[row].firm = strconv.Itoa(sample.Row[row])
			continue
		}
		keys[row].firm = sample.FirmIDs[sample.Firm[row]]
		if m == byIDAndTime {
			keys[row].period = sample.Periods[sample.Period[row]].Label
		}
	}
	return keys
}

// common returns, for each entry, its rows that all the others have too, in one order.
func (m matching) common(entries ...Entry) [][]int {
	places := make([]map[rowKey]int, len(entries))
	for k, entry := range entries {
		places[k] = make(map[rowKey]int, entry.Sample.Rows())
		for row, key := range m.keys(entry.Sample) {
			places[k][key] = row
		}
	}
	rows := make([][]int, len(entries))
	for _, key := range m.keys(entries[0].Sample) {
		if slices.ContainsFunc(places, func(place map[rowKey]int) bool { _, has := place[key]; return !has }) {
			continue
		}
		for k, place := range places {
			rows[k] = append(rows[k], place[key])
		}
	}
	return rows
}
