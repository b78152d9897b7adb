package table

import (
	"slices"
	"time"
)

// coarsest recounts stamps that are in seconds. Dates that mark months, by
// sharing a day or by lying at the months' ends or starts, count in months, so
// that the unequal lengths of months and years are not taken for gaps.
func coarsest(stamps []stamp) scale {
	moment := func(s stamp) time.Time { return time.Unix(s.count, 0).UTC() }
	day := func(s stamp) int64 { return floorDivide(s.count, secondsPerDay) }
	month := func(s stamp) int64 { return int64(12*moment(s).Year() + int(moment(s).Month()) - 1) }
	if !keepsApart(stamps, day) {
		return seconds
	}
	first, last := 31, 1
	for _, s := range stamps {
		first, last = min(first, moment(s).Day()), max(last, moment(s).Day())
	}
	// The last working day of a month can be as early as the 25th.
	if last-first <= 6 && keepsApart(stamps, month) {
		recount(stamps, month)
		return months
	}
	recount(stamps, day)
	return days
}

// keepsApart reports whether stamps of different times still differ by a coarser count.
func keepsApart(stamps []stamp, coarser func(stamp) int64) bool {
	seen := make(map[int64]int64, len(stamps))
	for _, s := range stamps {
		if count, found := seen[coarser(s)]; found && count != s.count {
			return false
		}
		seen[coarser(s)] = s.count
	}
	return true
}

func recount(stamps []stamp, count func(stamp) int64) {
	for i, s := range stamps {
		stamps[i].count = count(s)
	}
}

// packedDigits recognises whole numbers that are periods written without their
// dashes (20013, 200107, 20010731), which would otherwise show a gap at each new year.
func packedDigits(stamps []stamp) (scale, *stampFault) {
	all := func(fits func(count int64) bool) bool {
		return !slices.ContainsFunc(stamps, func(s stamp) bool { return !fits(s.count) })
	}
	packs := func(base, most int64) bool {
		return all(func(n int64) bool { return n/base >= 1800 && n/base <= 2200 && n%base >= 1 && n%base <= most })
	}
	unpack := func(base int64, unit scale) (scale, *stampFault) {
		recount(stamps, func(s stamp) int64 { return s.count/base*unit.perYear + s.count%base - 1 })
		return unit, nil
	}
	date := func(n int64) (time.Time, bool) {
		return momentOf(int(n/10000), int(n/100%100), int(n%100), make([]string, 4))
	}
	switch {
	case len(stamps) > 4 && packs(10, 4):
		return unpack(10, quarters)
	case packs(100, 4) && !packs(100, 3) && len(stamps) > 4:
		return unpack(100, quarters)
	case packs(100, 12):
		return unpack(100, months)
	case packs(10000, 1231) && all(func(n int64) bool { _, ok := date(n); return ok }):
		recount(stamps, func(s stamp) int64 {
			moment, _ := date(s.count)
			return moment.Unix()
		})
		return coarsest(stamps), nil
	}
	// Excel's and Stata's counts of days, where the dates lost their format. Three
	// numbers hardly all fall on a month's first or last day by chance.
	for _, epoch := range []int64{excelEpoch, stataEpoch} {
		isOnDay := func(shift int64) bool {
			return all(func(n int64) bool {
				return n > 3000 && n < 80000 && time.Unix(epoch+(n+shift)*secondsPerDay, 0).UTC().Day() == 1
			})
		}
		if len(stamps) > 2 && (isOnDay(0) || isOnDay(1)) {
			recount(stamps, func(s stamp) int64 { return epoch + s.count*secondsPerDay })
			return coarsest(stamps), nil
		}
	}
	// 98, 99, 0, 1 would be put in the wrong order.
	if all(func(n int64) bool { return n >= 0 && n < 40 || n >= 70 && n <= 99 }) && !all(func(n int64) bool { return n < 95 }) {
		if at := slices.IndexFunc(stamps, func(s stamp) bool { return s.count <= 5 }); at >= 0 {
			return plain, &stampFault{stamps[at], "which looks like a year of two digits that follows the 1990s; write the years in full"}
		}
	}
	return plain, nil
}
