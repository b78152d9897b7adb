package diagnostics

import (
	"math"
	"slices"
)

// load copies the draws to the series.
func (w *Workspace) load(chains [][]float64) {
	common, total := shortest(chains), 0
	w.halves, w.length = 0, common/2
	for _, chain := range chains {
		w.halves, total = w.halves+2*oneIf(len(chain) > 0), total+len(chain)
	}
	w.series = resize(w.series, total)
	halves, rest := w.series[:0], w.split()
	for _, chain := range chains {
		if len(chain) > 0 {
			second := common - w.length
			halves = append(append(halves, chain[:w.length]...), chain[second:common]...)
			rest = append(append(rest, chain[w.length:second]...), chain[common:]...)
		}
	}
}

// split returns the part of the series that the diagnostics use.
func (w *Workspace) split() []float64 { return w.series[:w.halves*w.length] }

// shortest returns the least length of the chains that have any draws.
func shortest(chains [][]float64) (length int) {
	for _, chain := range chains {
		if len(chain) > 0 && (length == 0 || len(chain) < length) {
			length = len(chain)
		}
	}
	return length
}

func cutToShortest(chains [][]float64) [][]float64 {
	cut, common := make([][]float64, len(chains)), shortest(chains)
	for c, chain := range chains {
		cut[c] = chain[:min(len(chain), common)]
	}
	return cut
}

// bounds returns the range of x, and a reason if it is not a proper one.
func bounds(x []float64) (least, most float64, reason Reason) {
	if len(x) == 0 {
		return 0, 0, TooFewDraws
	}
	least, most = x[0], x[0]
	for _, v := range x {
		switch {
		case v >= least && v <= most:
		case v < least:
			least = v
		case v > most:
			most = v
		default:
			return 0, 0, NotFinite
		}
	}
	switch {
	case !(most-least <= math.MaxFloat64):
		return 0, 0, NotFinite
	case least == most:
		return least, most, Constant
	}
	return least, most, ""
}

// Identical returns the indexes of the first two chains that agree in every
// draw that both have, as chains from one seed do.
func Identical(chains [][]float64) (first, second int, found bool) {
	for second, b := range chains {
		for first, a := range chains[:second] {
			if n := min(len(a), len(b)); n > 0 && slices.Equal(a[:n], b[:n]) {
				return first, second, true
			}
		}
	}
	return 0, 0, false
}

// resize returns a slice of length n with any contents, in s's array if it fits.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n)
	}
	return s[:n]
}

// oneIf compiles to no branch, which matters where the condition is a coin toss.
func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}
