package table

import (
	"bytes"
	"fmt"
	"math"
	"time"
)

// stataDate spells a value as its display format would have it read, or gives
// "" if that is not as a date.
func stataDate(format []byte, value float64) string {
	format = bytes.TrimLeft(format, "%-")
	if len(format) == 0 || math.IsNaN(value) || math.Abs(value) > 2.5e14 {
		return ""
	}
	unit := format[0]
	if unit == 't' && len(format) > 1 {
		unit = format[1]
	} else if unit != 'd' {
		return ""
	}
	count := int64(math.Floor(value))
	within := func(perYear int64, letter string) string {
		year := floorDivide(count, perYear)
		return fmt.Sprintf("%d%s%d", 1960+year, letter, count-year*perYear+1)
	}
	switch unit {
	case 'c':
		return isoDate(time.UnixMilli(count + 1000*stataEpoch).UTC())
	case 'C':
		return isoDate(withoutLeapSeconds(time.UnixMilli(count + 1000*stataEpoch).UTC()))
	case 'd':
		if math.Abs(value) < 3e6 {
			return isoDate(time.Unix(stataEpoch+count*secondsPerDay, 0).UTC())
		}
	case 'w':
		return within(52, "w")
	case 'm':
		return within(12, "m")
	case 'q':
		return within(4, "q")
	case 'h':
		return within(2, "h")
	}
	return ""
}

// withoutLeapSeconds corrects a moment that was counted with them, as %tC is.
func withoutLeapSeconds(moment time.Time) time.Time {
	// Each leap second came just before the first day of one of these months.
	for _, month := range [...]int{
		197207, 197301, 197401, 197501, 197601, 197701, 197801, 197901, 198001, 198107, 198207, 198307, 198507, 198801,
		199001, 199101, 199207, 199307, 199407, 199601, 199707, 199901, 200601, 200901, 201207, 201507, 201701,
	} {
		if moment.Before(time.Date(month/100, time.Month(month%100), 1, 0, 0, 0, 0, time.UTC)) {
			break
		}
		moment = moment.Add(-time.Second)
	}
	return moment
}
