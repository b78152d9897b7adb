package table

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
)

// A Timeline is a time column put in order.
type Timeline struct {
	// Periods are in order of time. Each Time is a whole number, and the period
	// just before has a Time of exactly one less.
	Periods []models.Period
	// Period gives each row's index in Periods, or -1 where the time is missing.
	Period []int
	// Step says what one unit of Time is, such as "1", "5" or "1 quarter".
	Step string
	// Notes say which dates were taken for one period.
	Notes []string
}

// A stamp is one distinct label of a time column.
type stamp struct {
	label string
	// row is the first that has the label, from 1.
	row int
	// count is the label's time, in its scale's unit.
	count int64
}

// A scale is the unit in which a column's stamps count.
type scale struct {
	unit string
	// perYear is 0 where a year is no whole number of units.
	perYear int64
}

// Periods orders the labels of a time column. The step is the largest that
// divides every distance between them. firms gives each row's firm, or -1, and is
// nil if there is no id. Path and the column's name are for messages.
func Periods(path, column string, labels []string, firms []int) (*Timeline, error) {
	var stamps []stamp
	index := map[string]int{"": -1}
	for row, label := range labels {
		if _, seen := index[label]; !seen {
			index[label] = 0
			stamps = append(stamps, stamp{label: label, row: row + 1})
		}
	}
	if len(stamps) == 0 {
		return nil, problem.At(path, "the time column %s has no values; fill it in, or name another under [data]", column)
	}
	counted, fault := countStamps(stamps)
	if fault != nil {
		return nil, problem.At(fmt.Sprintf("%s, data row %d", path, fault.row), "the time column %s holds %q, %s", column, excerpt([]byte(fault.label)), fault.cause)
	}
	slices.SortStableFunc(stamps, func(a, b stamp) int { return cmp.Compare(a.count, b.count) })
	line, exact := &Timeline{Period: make([]int, len(labels))}, slices.Clone(stamps)
	together := func(recounted []stamp) bool { return joinsRows(exact, recounted, labels, firms) }
	if (counted == days || counted == seconds) && nearlyMonths(stamps, counted, together) {
		counted = months
	}
	step := max(stepOf(stamps), 1)
	line.Step = counted.describe(step)
	for i, s := range stamps {
		if i == 0 || s.count != stamps[i-1].count {
			line.Periods = append(line.Periods, models.Period{Label: s.label, Time: float64(floorDivide(s.count, step))})
		} else if exact[i].count != exact[i-1].count && line.Notes == nil {
			line.Notes = []string{fmt.Sprintf("dates of %s that lie close together, such as %s and %s, count as one period, which is named by the earliest",
				column, stamps[i-1].label, s.label)}
		}
		index[s.label] = len(line.Periods) - 1
	}
	for row, label := range labels {
		line.Period[row] = index[label]
	}
	return line, nil
}

// stepOf returns the largest step that divides every distance, or 0 if there is none.
func stepOf(sorted []stamp) (step int64) {
	for _, s := range sorted {
		step = greatestCommonDivisor(step, s.count-sorted[0].count)
	}
	return step
}

// joinsRows reports whether a recount puts two dates of one firm in a period.
// Without firms, any two dates may be one firm's.
func joinsRows(exact, recounted []stamp, labels []string, firms []int) bool {
	index := make(map[string]int, len(exact))
	for i, s := range exact {
		index[s.label] = i
	}
	dateOf := map[[2]int64]int64{}
	for row, label := range labels {
		firm := 0
		if firms != nil {
			firm = firms[row]
		}
		i, dated := index[label]
		if !dated || firm < 0 {
			continue
		}
		key := [2]int64{int64(firm), recounted[i].count}
		if date, seen := dateOf[key]; seen && date != exact[i].count {
			return true
		}
		dateOf[key] = exact[i].count
	}
	return false
}

func greatestCommonDivisor(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

func (s scale) describe(step int64) string {
	switch {
	case s.unit == "":
		return fmt.Sprint(step)
	case s.perYear > 0 && step%s.perYear == 0:
		s.unit, step = "year", step/s.perYear
	case s == months && step == 3:
		s.unit, step = "quarter", 1
	case s == days && step%7 == 0:
		s.unit, step = "week", step/7
	}
	if step == 1 {
		return "1 " + s.unit
	}
	return fmt.Sprintf("%d %ss", step, s.unit)
}
