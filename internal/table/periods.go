package table

import (
	"maps"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/problem"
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
}

// Periods orders the labels of a time column. Path and the column's name are for messages.
func Periods(path, column string, labels []string) (*Timeline, error) {
	times := map[string]int{}
	for row, label := range labels {
		if label == "" {
			continue
		}
		time, err := strconv.Atoi(label)
		if err != nil {
			return nil, problem.At(path, "row %d: the time column %s holds %q, which is not a whole number", row+1, column, label)
		}
		times[label] = time
	}
	line := &Timeline{Step: "1"}
	index := map[string]int{"": -1}
	for i, label := range slices.SortedFunc(maps.Keys(times), func(a, b string) int { return times[a] - times[b] }) {
		index[label] = i
		line.Periods = append(line.Periods, models.Period{Label: label, Time: float64(times[label])})
	}
	for _, label := range labels {
		line.Period = append(line.Period, index[label])
	}
	return line, nil
}
