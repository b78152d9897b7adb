// Package labels numbers and orders the values of a text column, such as ids.
package labels

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Index returns a column's distinct labels in natural order, and each row's
// index in them, which is -1 for the missing label "".
//
// Labels that are numbers come first, by value. In the others a run of digits
// counts as a number, so that F2 comes before F10.
func Index(column []string) (distinct []string, index []int) {
	type label struct {
		text string
		// number is infinite for a label that is none.
		number float64
		seenAs int
	}
	var found []label
	seen := map[string]int{"": -1}
	index = make([]int, len(column))
	for row, text := range column {
		// A firm's rows are usually together.
		if row > 0 && text == column[row-1] {
			index[row] = index[row-1]
			continue
		}
		seenAs, ok := seen[text]
		if !ok {
			seenAs = len(found)
			seen[text] = seenAs
			found = append(found, label{text, value(text), seenAs})
		}
		index[row] = seenAs
	}
	slices.SortFunc(found, func(a, b label) int {
		if a.number != b.number {
			return cmp.Compare(a.number, b.number)
		}
		return cmp.Or(compareNaturally(a.text, b.text), strings.Compare(a.text, b.text))
	})
	distinct = make([]string, len(found))
	rank := make([]int, len(found))
	for i, l := range found {
		distinct[i], rank[l.seenAs] = l.text, i
	}
	for row, seenAs := range index {
		if seenAs >= 0 {
			index[row] = rank[seenAs]
		}
	}
	return distinct, index
}

func value(label string) float64 {
	if isDigit(label[len(label)-1]) && (isDigit(label[0]) || strings.ContainsAny(label[:1], "+-.")) {
		if number, err := strconv.ParseFloat(label, 64); err == nil {
			return number
		}
	}
	return math.Inf(1)
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func compareNaturally(a, b string) int {
	for a != "" && b != "" {
		if !isDigit(a[0]) || !isDigit(b[0]) {
			if a[0] != b[0] {
				return cmp.Compare(a[0], b[0])
			}
			a, b = a[1:], b[1:]
			continue
		}
		var x, y string
		x, a = cutNumber(a)
		y, b = cutNumber(b)
		if order := cmp.Or(cmp.Compare(len(x), len(y)), strings.Compare(x, y)); order != 0 {
			return order
		}
	}
	return cmp.Compare(len(a), len(b))
}

// cutNumber returns the digits that text starts with, less leading zeros, and the rest.
func cutNumber(text string) (digits, rest string) {
	end := 0
	for end < len(text) && isDigit(text[end]) {
		end++
	}
	return strings.TrimLeft(text[:end], "0"), text[end:]
}

// Subset returns the labels that some rows have, in the same order, and each
// of those rows' index in them. None of the rows may lack its label.
func Subset[T any](distinct []T, index, rows []int) (kept []T, keptIndex []int) {
	occurs := make([]bool, len(distinct))
	for _, row := range rows {
		occurs[index[row]] = true
	}
	kept = make([]T, 0, min(len(distinct), len(rows)))
	renumbered := make([]int, len(distinct))
	for i, label := range distinct {
		if occurs[i] {
			renumbered[i] = len(kept)
			kept = append(kept, label)
		}
	}
	keptIndex = make([]int, len(rows))
	for i, row := range rows {
		keptIndex[i] = renumbered[index[row]]
	}
	return kept, keptIndex
}
