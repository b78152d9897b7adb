package table

import (
	"slices"
)

// meanMonth is a twelfth of the Gregorian year, in seconds.
const meanMonth = 2_629_746

// rhythms are the calendar's periods, each with how far apart the dates of one may
// lie. A year of 52 or 53 weeks ends up to 6 days from the last, and 4-4-5 months wander as much.
var rhythms = []struct{ months, spreadDays int64 }{{12, 45}, {3, 21}, {1, 10}}

// nearlyMonths recounts in months the dates that lie about a year, a quarter or a
// month apart, as the ends of fiscal years do. Dates close together become one
// period, unless that would give some firm two rows in it, which together reports.
func nearlyMonths(stamps []stamp, unit scale, together func([]stamp) bool) bool {
	length := int64(1)
	if unit == days {
		length = secondsPerDay
	}
	// An exact step, such as four weeks, stays as it is.
	if stepOf(stamps)*length >= 28*secondsPerDay {
		return false
	}
	for _, rhythm := range rhythms {
		cycle := rhythm.months * meanMonth
		start, spread := shortestArc(stamps, length, cycle)
		if spread > rhythm.spreadDays*secondsPerDay {
			continue
		}
		counted := slices.Clone(stamps)
		recount(counted, func(s stamp) int64 { return 12*1970 + rhythm.months*floorDivide(s.count*length-start, cycle) })
		if isMostlyUnbroken(counted) && !together(counted) {
			copy(stamps, counted)
			return true
		}
	}
	return false
}

// shortestArc returns where in a cycle the stamps start, and how far they spread from there.
func shortestArc(stamps []stamp, length, cycle int64) (start, spread int64) {
	phases := make([]int64, len(stamps))
	for i, s := range stamps {
		phases[i] = s.count*length - cycle*floorDivide(s.count*length, cycle)
	}
	slices.Sort(phases)
	start, spread = phases[0], phases[len(phases)-1]-phases[0]
	for i := 1; i < len(phases); i++ {
		if round := cycle - (phases[i] - phases[i-1]); round < spread {
			start, spread = phases[i], round
		}
	}
	return start, spread
}

// isMostlyUnbroken reports whether half the periods or more follow the one before
// without a gap. A few irregular dates may fit a rhythm by chance, but hardly so.
func isMostlyUnbroken(sorted []stamp) bool {
	step, next, later := stepOf(sorted), 0, 0
	for i := 1; i < len(sorted); i++ {
		switch sorted[i].count - sorted[i-1].count {
		case 0:
		case step:
			next++
		default:
			later++
		}
	}
	return next > 0 && next >= later
}
