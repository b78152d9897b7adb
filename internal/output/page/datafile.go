package page

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/internal/run/store"
)

// byColumn groups the rows by a column of the data file, which the folder does not keep.
// A continuous one is binned, unless it is written factor(COLUMN).
func byColumn(run *compare.Run, column string, options Options) (grouping, error) {
	inner, isFactor := strings.CutPrefix(column, "factor(")
	if inner, isClosed := strings.CutSuffix(inner, ")"); isFactor && isClosed {
		column = inner
	}
	values, label := map[string]float64{}, column
	cells, place := make([][]string, len(run.Entries)), map[string]int{}
	for k, entry := range run.Entries {
		earlier := slices.IndexFunc(run.Entries[:k], func(e compare.Entry) bool {
			return e.Stored.DataHash == entry.Stored.DataHash && reflect.DeepEqual(e.Stored.Data, entry.Stored.Data)
		})
		if earlier >= 0 {
			cells[k] = cells[earlier]
		} else {
			path, err := findData(run.Folders[0].Dir, entry.Stored, options.DataFile)
			if err != nil {
				return grouping{}, err
			}
			read, err := table.Read(path, entry.Stored.Data.Options, table.Request{Labels: []string{column}, Either: []string{column}})
			if err != nil {
				return grouping{}, fmt.Errorf("--by %s: %w", column, err)
			}
			if read.Rows != entry.Stored.FileRows {
				return grouping{}, problem.At(path, "it now reads as %d rows, and as %d when it was fitted; run the models again", read.Rows, entry.Stored.FileRows)
			}
			cells[k] = read.Text(column)
			for row, value := range read.Numbers(column) {
				values[cells[k][row]] = value
			}
			label = report.NewLabels(map[string]string{column: cmp.Or(read.Columns[0].Label, column)}, entry.Labels).Term(column)
		}
		isFactor = isFactor || isCategorical(entry, column)
		for _, row := range entry.Sample.Row {
			place[cells[k][row-1]] = 0
		}
	}
	delete(place, "")
	if len(place) == 0 && len(cells) > 0 {
		return grouping{}, problem.At("--by "+column, "the column is empty in every row that the models used")
	}
	g := grouping{name: "efficiency-by-" + column, by: column, label: label, labels: slices.SortedFunc(maps.Keys(place), compareLabels), rows: make([][]int, len(cells))}
	for i, label := range g.labels {
		place[label] = i
	}
	place[""] = -1
	for k, entry := range run.Entries {
		for _, row := range entry.Sample.Row {
			g.rows[k] = append(g.rows[k], place[cells[k][row-1]])
		}
	}
	if isFactor || options.Bins == 0 || len(cells) == 0 {
		return g, nil
	}
	return g.binned(values, options.Bins), nil
}

// isCategorical reports whether a model takes a column's values as names.
func isCategorical(entry compare.Entry, column string) bool {
	names := []string{entry.Stored.Data.ID, entry.Stored.Data.Time, entry.Spec.Cluster}
	for _, term := range entry.Sample.Terms() {
		if inner, isDummy := strings.CutPrefix(term.Name, "factor("); isDummy {
			subject, _, _ := strings.Cut(inner, ")")
			names = append(names, subject)
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return strings.EqualFold(name, column) })
}

// compareLabels puts numbers in their own order, before any text.
func compareLabels(a, b string) int {
	number := func(label string) float64 {
		if value, err := strconv.ParseFloat(label, 64); err == nil {
			return value
		}
		return math.Inf(1)
	}
	return cmp.Or(cmp.Compare(number(a), number(b)), cmp.Compare(a, b))
}

// findData returns the file that a model was fitted to. Its recorded path is
// from where the run was started, which is most often here or above the run folder.
func findData(dir string, stored *store.Model, moved string) (string, error) {
	candidates := []string{cmp.Or(moved, stored.Data.File)}
	if above, err := filepath.Abs(dir); err == nil && moved == "" {
		for ; above != filepath.Dir(above); above = filepath.Dir(above) {
			candidates = append(candidates, filepath.Join(above, stored.Data.File))
		}
	}
	fault := problem.At(candidates[0], "--by needs the data file, which cannot be read from here; give its place with --data FILE")
	for _, path := range slices.Backward(candidates) {
		switch hash, err := table.HashFile(path); {
		case err != nil:
		case hash == stored.DataHash:
			return path, nil
		default:
			fault = problem.At(path, "this is not the file that %s was fitted to, or it has changed since, so --by cannot match its rows; "+
				"give the original with --data FILE, or run the models again", stored.Spec.Name)
		}
	}
	return "", fault
}
