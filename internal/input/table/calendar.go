package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

var (
	plain    = scale{}
	years    = scale{"year", 1}
	halves   = scale{"half-year", 2}
	quarters = scale{"quarter", 4}
	months   = scale{"month", 12}
	weeks    = scale{"week", 52}
	days     = scale{unit: "day"}
	seconds  = scale{unit: "second"}
)

// A notation is one way to write a period.
type notation struct {
	scale scale
	count func(label string) (int64, bool)
}

// notations are tried in turn, and the first that fits every label is taken.
var notations = []notation{
	{plain, wholeNumber},
	{years, yearSpan},
	withinYear(quarters, pattern(`(?P<year>\d{4})[-_:/ ]?[QT]0?(?P<part>\d)`)),
	withinYear(quarters, pattern(`[QT](?P<part>\d)[-_:/ ]?(?P<year>\d{4})`)),
	withinYear(halves, pattern(`(?P<year>\d{4})[-_:/ ]?[HS](?P<part>\d)`)),
	withinYear(months, pattern(`(?P<year>\d{4})(?:[-_:/ ]?M|[-/])(?P<part>\d\d?)`)),
	withinYear(months, pattern(`(?P<year>\d{4})[-_/ ]?(?P<part>[a-z]{3,9})`)),
	withinYear(months, pattern(`(?P<part>\d\d?|[a-z]{3,9})[-/ ](?P<year>\d{4})`)),
	withinYear(weeks, pattern(`(?P<year>\d{4})w(?P<part>\d\d?)`)),
	{days, isoWeek},
	{quarters, fractionOfYear},
	{seconds, func(label string) (int64, bool) {
		moment, ok := parseDate(label)
		return moment.Unix(), ok
	}},
	dateIn("dmy"),
	dateIn("mdy"),
}

// A stampFault is a label that cannot be placed in time, and why.
type stampFault struct {
	stamp
	cause string
}

// countStamps sets each stamp's count, and returns the unit.
func countStamps(stamps []stamp) (scale, *stampFault) {
	furthest := 0
	for _, n := range append(slices.Clip(notations), numbered(stamps[0].label)) {
		fitted := n.fit(stamps)
		furthest = max(furthest, fitted)
		if fitted < len(stamps) {
			continue
		}
		switch n.scale {
		case plain:
			return packedDigits(stamps)
		case seconds:
			if fault := eitherOrder(stamps); fault != nil {
				return plain, fault
			}
			return coarsest(stamps), nil
		}
		return n.scale, nil
	}
	const fix = "write each period as a whole number or a year, or as 2001Q3, 2001-07 or 2001-07-31"
	if furthest > 0 {
		return plain, &stampFault{stamps[furthest], fmt.Sprintf("which is not a period of the same kind as %q; %s", stamps[0].label, fix)}
	}
	return plain, &stampFault{stamps[0], "which is not a period; " + fix}
}

// fit counts stamps until one is written otherwise, and returns how many it counted.
func (n notation) fit(stamps []stamp) int {
	for i := range stamps {
		var ok bool
		if stamps[i].count, ok = n.count(stamps[i].label); !ok {
			return i
		}
	}
	return len(stamps)
}

func wholeNumber(label string) (int64, bool) {
	whole, _ := cutZeros(label)
	count, err := strconv.ParseInt(whole, 10, 52) // so that a float holds it, and its neighbours
	return count, err == nil
}

var (
	spanPattern     = pattern(`(?:FY ?)?(\d{4})[-/–](\d\d|\d{4})`)
	isoWeekPattern  = pattern(`(\d{4})-?W(\d\d)`)
	numberedPattern = pattern(`(\pL+[-_ ]?)(\d{1,9})`)
)

// yearSpan reads a crop or fiscal year such as 2001/02.
func yearSpan(label string) (int64, bool) {
	m := spanPattern().FindStringSubmatch(label)
	if m == nil {
		return 0, false
	}
	return int64(atoi(m[1])), strings.HasSuffix(strconv.Itoa(atoi(m[1])+1), m[2])
}

func withinYear(unit scale, form func() *regexp.Regexp) notation {
	return notation{unit, func(label string) (int64, bool) {
		m := form().FindStringSubmatch(label)
		if m == nil {
			return 0, false
		}
		year, word := int64(atoi(m[form().SubexpIndex("year")])), m[form().SubexpIndex("part")]
		part := int64(max(atoi(word), monthNumber(word)))
		// 2001W05 is an ISO week, of which a year may have 53; Stata's 2001w5 is one of 52.
		isISO := unit == weeks && strings.Contains(label, "W") && len(word) == 2
		return year*unit.perYear + part - 1, part >= 1 && part <= unit.perYear && !isISO
	}}
}

// isoWeek counts the days to a week's Monday. Week 1 holds the 4th of January.
func isoWeek(label string) (int64, bool) {
	m := isoWeekPattern().FindStringSubmatch(label)
	if m == nil {
		return 0, false
	}
	fourth := time.Date(atoi(m[1]), time.January, 4, 0, 0, 0, 0, time.UTC)
	monday := fourth.AddDate(0, 0, 7*(atoi(m[2])-1)-(int(fourth.Weekday())+6)%7)
	_, week := monday.ISOWeek()
	return floorDivide(monday.Unix(), secondsPerDay), week == atoi(m[2])
}

// fractionOfYear reads 2001.25, as R's time series write a second quarter.
func fractionOfYear(label string) (int64, bool) {
	year, spelt := parseNumber([]byte(label))
	return int64(4 * year), spelt != notNumber && year >= 1000 && year < 3000 && 4*year == math.Trunc(4*year)
}

// numbered reads labels such as wave3 or FY2001, which share the first one's word.
func numbered(first string) notation {
	return notation{plain, func(label string) (int64, bool) {
		m, want := numberedPattern().FindStringSubmatch(label), numberedPattern().FindStringSubmatch(first)
		if m == nil || want == nil {
			return 0, false
		}
		return int64(atoi(m[2])), strings.EqualFold(m[1], want[1])
	}}
}

func dateIn(order string) notation {
	return notation{seconds, func(label string) (int64, bool) {
		date, ok := parseYearLast(label)
		if !ok {
			return 0, false
		}
		moment, ok := date.in(order)
		return moment.Unix(), ok
	}}
}

// eitherOrder refuses dates that all exist both day first and month first, and differ.
func eitherOrder(stamps []stamp) *stampFault {
	dayFirst, monthFirst := slices.Clone(stamps), slices.Clone(stamps)
	if dateIn("dmy").fit(dayFirst) < len(stamps) || dateIn("mdy").fit(monthFirst) < len(stamps) {
		return nil
	}
	for i, s := range stamps {
		if dayFirst[i].count != monthFirst[i].count {
			return &stampFault{s, `which could have the day or the month first; under [data] set date_order = "dmy" or "mdy"`}
		}
	}
	return nil
}
