package table

import (
	"regexp"
	"strconv"
	"strings"
	"sync"
	"time"
)

const secondsPerDay = 24 * 60 * 60

// The days from which other programs count, in Unix time.
const (
	excelEpoch = -25569 * secondsPerDay // 30 December 1899
	stataEpoch = -3653 * secondsPerDay  // 1 January 1960
)

// isoDate is how a date from any format is spelt as a label.
func isoDate(moment time.Time) string {
	return strings.TrimSuffix(moment.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}

func floorDivide(a, b int64) int64 {
	if a < 0 {
		a -= b - 1
	}
	return a / b
}

// pattern matches a whole label in any letter case. It is compiled on first
// use, so that a run with no dates does not pay for it at start-up.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`(?i)^(?:` + expression + `)$`) })
}

// clock matches hours, minutes, seconds and AM or PM. A zone is passed over:
// the date as it is written is the one meant.
const clock = `(?:[ T](\d\d?):(\d\d)(?::(\d\d)(?:\.0+)?)?(?: ?([AP])M)?(?: ?(?:Z|UTC|[+-]\d\d:?\d\d))?)?`

var (
	yearFirst  = pattern(`(\d{4})[-/.](\d\d?)[-/.](\d\d?)` + clock)
	yearLast   = pattern(`(\d\d?)[-/.](\d\d?)[-/.](\d{4})` + clock)
	dayFirst   = pattern(`(\d\d?)[-/ ]?([a-z]{3,9})\.?[-/ ]?(\d{4})` + clock)
	monthFirst = pattern(`([a-z]{3,9})\.? (\d\d?),? (\d{4})` + clock)
)

// atoi is for digits that a pattern has matched, and gives 0 for none.
func atoi(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}

// monthNumber reads an English month, whole or shortened, and gives 0 for any other word.
func monthNumber(word string) int {
	for month := time.January; month <= time.December; month++ {
		if len(word) >= 3 && strings.HasPrefix(strings.ToLower(month.String()), strings.ToLower(word)) {
			return int(month)
		}
	}
	return 0
}

// momentOf reports whether a date and the parts that clock matched exist.
func momentOf(year, month, day int, parts []string) (time.Time, bool) {
	hour, minute, second := atoi(parts[0]), atoi(parts[1]), atoi(parts[2])
	if half := strings.ToUpper(parts[3]); half == "A" {
		hour %= 12
	} else if half == "P" {
		hour = hour%12 + 12
	}
	moment := time.Date(year, time.Month(month), day, hour, minute, second, 0, time.UTC)
	return moment, int(moment.Month()) == month && moment.Day() == day && moment.Minute() == minute
}

// parseDate reads a date whose parts cannot be mistaken for each other.
func parseDate(label string) (time.Time, bool) {
	if m := yearFirst().FindStringSubmatch(label); m != nil {
		return momentOf(atoi(m[1]), atoi(m[2]), atoi(m[3]), m[4:])
	}
	if m := dayFirst().FindStringSubmatch(label); m != nil {
		return momentOf(atoi(m[3]), monthNumber(m[2]), atoi(m[1]), m[4:])
	}
	if m := monthFirst().FindStringSubmatch(label); m != nil {
		return momentOf(atoi(m[3]), monthNumber(m[1]), atoi(m[2]), m[4:])
	}
	return time.Time{}, false
}

// An unorderedDate is the parts of a date such as 01/02/2024.
type unorderedDate []string

func parseYearLast(label string) (unorderedDate, bool) {
	m := yearLast().FindStringSubmatch(label)
	return m, m != nil
}

// in reads the date in the order "dmy" or "mdy".
func (d unorderedDate) in(order string) (time.Time, bool) {
	day, month := atoi(d[1]), atoi(d[2])
	if order == "mdy" {
		day, month = month, day
	}
	return momentOf(atoi(d[3]), month, day, d[4:])
}
