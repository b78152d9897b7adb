package store

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/bsfa-go/bsfa/internal/run/store/internal/parquet"
	"github.com/bsfa-go/bsfa/models"
)

// A layout says how one chain's draws of one sort are cut into part files. Each
// draw is the same count of numbers, in columns of the same length.
type layout struct {
	dir, prefix string
	// columns is the number of float64 columns, and rows how many rows a draw takes.
	columns, rows int
	// names are the columns'. labels returns the other columns, for count draws
	// after the first so many. A layout that only reads needs neither.
	names  []string
	labels func(first, count int) []parquet.Column
}

func (l layout) path(part int) string {
	return filepath.Join(l.dir, fmt.Sprintf("%s%05d.parquet", l.prefix, part+1))
}

func chainPrefix(chain int) string { return fmt.Sprintf("chain-%03d-", chain) }

// encode returns the columns of a part, from a block of at least count draws.
func (l layout) encode(values block, first, count int) []parquet.Column {
	columns := l.labels(first, count)
	for j, name := range l.names {
		columns = append(columns, parquet.Doubles(name, values[j][:count*l.rows]))
	}
	return columns
}

// A block holds draws in memory, column by column.
type block [][]float64

func (l layout) newBlock(draws int) block {
	return slices.Collect(slices.Chunk(make([]float64, l.columns*l.rows*draws), l.rows*draws))
}

func (m *Model) drawsLayout(chain int) layout {
	return layout{
		dir: m.Path(drawsDir), prefix: chainPrefix(chain), columns: len(m.Parameters), rows: 1, names: m.Parameters,
		labels: func(first, count int) []parquet.Column {
			return []parquet.Column{
				parquet.Runs(".chain", []int32{int32(chain)}, count),
				parquet.Integers(".iteration", iterations(first, count, 1)),
			}
		},
	}
}

// A latentShape is which inefficiencies a chain keeps.
type latentShape struct {
	// Permanent is the number of firms, and Transient that of rows, or else 0.
	Permanent int `json:"permanent"`
	Transient int `json:"transient"`
	// Thin keeps the iterations that it divides.
	Thin int `json:"thin"`
}

// latentLayout names its files by their thinning, so that a chain can write them
// again more thinly, and keep the old ones until the new are safe.
func (m *Model) latentLayout(chain int, shape latentShape, sample *models.Sample) layout {
	units := shape.Permanent + shape.Transient
	var unitColumns []parquet.Column
	return layout{
		dir: m.Path(latentDir), prefix: fmt.Sprintf("%sthin-%d-", chainPrefix(chain), shape.Thin),
		columns: 1, rows: units, names: []string{"inefficiency"},
		labels: func(first, count int) []parquet.Column {
			if unitColumns == nil {
				unitColumns = shape.unitColumns(sample)
			}
			columns := []parquet.Column{
				parquet.Runs(".chain", []int32{int32(chain)}, count*units),
				parquet.Runs(".iteration", iterations(first, count, shape.Thin), units),
			}
			for _, column := range unitColumns {
				columns = append(columns, column.Repeat(count))
			}
			return columns
		},
	}
}

// unitColumns labels one draw: the firms, whose row is 0, and then the rows.
func (s latentShape) unitColumns(sample *models.Sample) []parquet.Column {
	units := s.Permanent + s.Transient
	component, firm, row := make([]int32, units), make([]int32, units), make([]int32, units)
	for i := range s.Permanent {
		firm[i] = int32(i)
	}
	rowNumbers := make([]int32, 1+s.Transient)
	for i := range s.Transient {
		unit := s.Permanent + i
		component[unit], firm[unit], row[unit] = 1, int32(sample.Firm[i]), int32(1+i)
		rowNumbers[1+i] = int32(sample.Row[i])
	}
	return []parquet.Column{
		parquet.IndexedText("component", []string{"permanent", "transient"}, component),
		parquet.IndexedText("id", sample.FirmIDs, firm),
		parquet.IndexedIntegers("row", rowNumbers, row),
	}
}

func iterations(first, count, thin int) []int32 {
	numbers := make([]int32, count)
	for i := range numbers {
		numbers[i] = int32((first + i + 1) * thin)
	}
	return numbers
}
