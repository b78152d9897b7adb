package page

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/output/report"
)

const (
	// A column of numbers is continuous beyond so many values, or beyond mostPlottedGroups if all are whole, as codes are.
	mostDiscreteValues = 12
	fewestBinRows      = 5
)

// binned joins the groups of a continuous column into bins with about equal numbers of rows. It leaves
// any other column as it is. values has the number that each label stands for.
func (g grouping) binned(values map[string]float64, bins int) grouping {
	areWhole := true
	for _, label := range g.labels {
		value, isNumber := values[label]
		// A date may be stored as a number.
		if _, err := strconv.ParseFloat(label, 64); !isNumber || math.IsNaN(value) || err != nil && !strings.Contains(label, ",") {
			return g
		}
		areWhole = areWhole && value == math.Trunc(value)
	}
	if len(g.labels) <= mostDiscreteValues || areWhole && len(g.labels) <= mostPlottedGroups {
		return g
	}
	// The model with the most rows sets the edges.
	var sorted []float64
	for _, group := range slices.MaxFunc(g.rows, func(a, b []int) int { return len(a) - len(b) }) {
		if group >= 0 {
			sorted = append(sorted, values[g.labels[group]])
		}
	}
	if len(sorted) < 2*fewestBinRows {
		return g
	}
	slices.Sort(sorted)
	tops := binTops(sorted, min(bins, len(sorted)/fewestBinRows))
	members := make([][]float64, len(tops))
	binOf := func(value float64) int {
		at, _ := slices.BinarySearch(tops, value)
		return min(at, len(tops)-1)
	}
	for _, value := range sorted {
		members[binOf(value)] = append(members[binOf(value)], value)
	}
	binned := grouping{name: g.name, by: g.by, label: g.label, rows: make([][]int, len(g.rows))}
	for k, groups := range g.rows {
		for _, group := range groups {
			if group >= 0 {
				group = binOf(values[g.labels[group]])
			}
			binned.rows[k] = append(binned.rows[k], group)
		}
	}
	for _, own := range members {
		binned.bins = append(binned.bins, bin{own[0], own[len(own)-1], diagnostics.Quantiles(slices.Clone(own), 0.5)[0], len(own)})
	}
	binned.labels = binLabels(binned.bins)
	return binned
}

// A bin is a range of a continuous column.
type bin struct {
	lowest, highest, median float64
	rows                    int
}

// binTops returns the highest value of each bin. Equal values stay together, and the rest share the other bins.
func binTops(sorted []float64, bins int) (tops []float64) {
	for ; len(sorted) > 0; bins-- {
		end := max(len(sorted)/max(bins, 1), 1)
		for end < len(sorted) && sorted[end] == sorted[end-1] {
			end++
		}
		tops, sorted = append(tops, sorted[end-1]), sorted[end:]
	}
	return tops
}

// binLabels takes as many digits as tell each bin from the next.
func binLabels(bins []bin) (labels []string) {
	digits := 3
	spell := func(x float64) string {
		if x == math.Trunc(x) && math.Abs(x) < 1e15 {
			return strconv.FormatFloat(x, 'f', 0, 64)
		}
		return report.Digits(x, digits)
	}
	for i := 1; i < len(bins); i++ {
		for digits < 17 && spell(bins[i-1].highest) == spell(bins[i].lowest) {
			digits++
		}
	}
	for _, b := range bins {
		labels = append(labels, choose(b.lowest == b.highest, spell(b.lowest), spell(b.lowest)+" to "+spell(b.highest)))
	}
	return labels
}

// places puts the bins at their medians, or at the logs of those if they would crowd at one end.
func (g grouping) places() (xs []float64, axis string) {
	inLogs := g.bins[0].median > 0 && g.bins[len(g.bins)-1].median > 10*g.bins[0].median
	for _, b := range g.bins {
		if inLogs {
			b.median = math.Log(b.median)
		}
		xs = append(xs, b.median)
	}
	return xs, choose(inLogs, "ln ", "") + g.label
}
