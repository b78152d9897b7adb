package store

import (
	"io"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/run/store/internal/parquet"
	"github.com/bsfa-go/bsfa/models"
)

// A Frame is figures to export: for each row or firm of a Sample, for each draw, or for both.
type Frame struct {
	// Sample is nil for figures that have one value in a draw.
	Sample *models.Sample
	ByFirm bool
	// Iterations are those of each of the Chains, and nil for figures that are no draws.
	Chains     int
	Iterations []int32
	// Text is one further label of each row, if TextName is set.
	TextName string
	Text     []string
	Columns  []models.Column
	// Converged is written on every line, so that a file passed on alone still says so.
	Converged bool
}

// WriteCSV writes a frame of rows as efficiency.csv has them.
func (f Frame) WriteCSV(w io.Writer) error {
	labels := rowLabels(f.Sample)
	if f.TextName != "" {
		labels = append(labels, textColumn(f.TextName, func(row int) string { return f.Text[row] }))
	}
	return sheet{rows: len(f.Sample.Row), labels: labels, columns: f.Columns}.write(w, f.Converged)
}

// WriteParquet writes draw after draw, and in each the units in their order.
func (f Frame) WriteParquet(w io.Writer) error {
	labels, units := f.unitLabels()
	var columns []parquet.Column
	draws := 1
	if f.Iterations != nil {
		draws = f.Chains * len(f.Iterations)
		columns = append(columns,
			parquet.Runs(".chain", iterations(0, f.Chains, 1), len(f.Iterations)*units), parquet.Runs(".iteration", f.Iterations, units).Repeat(f.Chains))
	}
	for _, label := range labels {
		columns = append(columns, label.Repeat(draws))
	}
	for _, column := range f.Columns {
		columns = append(columns, parquet.Doubles(column.Name, column.Values))
	}
	converged := []int32{0}
	if f.Converged {
		converged[0] = 1
	}
	return parquet.Write(w, append(columns, parquet.Runs("converged", converged, draws*units)))
}

func (f Frame) unitLabels() (labels []parquet.Column, units int) {
	s := f.Sample
	switch {
	case s == nil:
		return nil, 1
	case f.ByFirm:
		return []parquet.Column{textOf("id", s.FirmIDs)}, s.Firms()
	}
	labels = append(labels, parquet.Integers("row", convert[int32](s.Row)))
	if s.HasID {
		labels = append(labels, parquet.IndexedText("id", s.FirmIDs, convert[int32](s.Firm)))
	}
	if s.Period != nil {
		labels = append(labels, parquet.IndexedText("time", lists.Map(s.Periods, func(p models.Period) string { return p.Label }), convert[int32](s.Period)))
	}
	if f.TextName != "" {
		labels = append(labels, textOf(f.TextName, f.Text))
	}
	return labels, len(s.Row)
}

func textOf(name string, values []string) parquet.Column {
	distinct, index := slices.Compact(slices.Sorted(slices.Values(values))), make([]int32, len(values))
	for i, value := range values {
		at, _ := slices.BinarySearch(distinct, value)
		index[i] = int32(at)
	}
	return parquet.IndexedText(name, distinct, index)
}
