package labels

import (
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/wording"
)

// shownRows is the most rows that a message names.
const shownRows = 8

// Rows names rows of a file for a message, given their positions from 0.
func Rows(positions []int) string {
	var numbers []int
	for _, position := range positions[:min(len(positions), shownRows)] {
		numbers = append(numbers, position+1)
	}
	return Numbered(numbers, len(positions))
}

// Numbered names so many rows, given the numbers from 1 of at least the first few.
func Numbered(numbers []int, count int) string {
	var spelt []string
	for _, number := range numbers[:min(len(numbers), shownRows)] {
		spelt = append(spelt, strconv.Itoa(number))
	}
	if more := count - len(spelt); more > 0 {
		spelt = append(spelt, strconv.Itoa(more)+" more")
	}
	switch len(spelt) {
	case 0:
		return "no rows"
	case 1:
		return "row " + spelt[0]
	default:
		return "rows " + wording.List(spelt)
	}
}
