package frontier

import (
	"cmp"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// tileCells keeps a tile's working space in the processor's cache.
const tileCells = 1024

// tiles are the data as the fused pass takes them. A cell is a row, or the sum of a
// firm's rows where they all have one sigma_u.
type tiles struct {
	*data
	list []tile
	// linear gives the places of the coefficients that are taken off the outcome. With many dummies it is empty: see byRows.
	linear []int
	// products are the weighted sums of products of the outcome and those columns.
	products [][]float64
	// cellOf gives the cell of each row of the sample, or is nil where that is the row.
	cellOf        []int
	cells, groups int
}

// A tile is some whole groups, the longest first. Its cells are the first of each
// group, then the second of each that has one, and so on. Each such layer lines
// up with the groups, so that a sum within groups is a sum of vectors.
type tile struct {
	firstCell, firstGroup int
	layers                []int
	// By cell. columns has the outcome and then the linear ones. rows is nil where each is 1.
	columns, inefficiency [][]float64
	rows                  []float64
	// weights is by group.
	weights []float64
}

// newTiles returns nil unless the noise has one variance and every t has the same cut normal or exponential law.
func newTiles(d *data) *tiles {
	isOne := func(e equation) bool { return e.hasConst && len(e.columns) == 1 }
	hasOneK := d.distribution == TruncatedNormal && isOne(d.mean) && (d.scaling || isOne(d.inefficiency))
	if d.isIntegrated() || d.isFixed || !isOne(d.noise) || d.distribution != HalfNormal && d.distribution != Exponential && !hasOneK {
		return nil
	}
	t, columns := &tiles{data: d}, [][]float64{d.outcome}
	for _, e := range d.linearEquations() {
		for j := 0; !d.hasDummies() && j < len(e.columns); j++ {
			t.linear, columns = append(t.linear, e.first+j), append(columns, e.columns[j])
		}
	}
	weighted := make([]float64, d.rows())
	for _, left := range columns {
		if copy(weighted, left); d.weights != nil {
			vec.Mul(weighted, weighted, d.weights)
		}
		row := make([]float64, len(columns))
		for j, right := range columns {
			row[j] = vec.Dot(weighted, right)
		}
		t.products = append(t.products, row)
	}
	if d.groups == nil {
		t.addRows(columns)
	} else {
		t.addFirms(columns)
	}
	return t
}

func (t *tiles) add(next tile) {
	next.firstCell, next.firstGroup = t.cells, t.groups
	t.list, t.cells, t.groups = append(t.list, next), t.cells+len(next.columns[0]), t.groups+len(next.weights)
}

func (t *tiles) weight(row int) float64 {
	if t.weights == nil {
		return 1
	}
	return t.weights[row]
}

// addRows makes tiles of one layer, which share the data's columns.
func (t *tiles) addRows(columns [][]float64) {
	for first := 0; first < t.rows(); first += tileCells {
		end := min(first+tileCells, t.rows())
		cut := func(columns [][]float64) (parts [][]float64) {
			for _, column := range columns {
				parts = append(parts, column[first:end])
			}
			return parts
		}
		next := tile{layers: []int{end - first}, columns: cut(columns), inefficiency: cut(t.inefficiency.columns)}
		for row := first; row < end; row++ {
			next.weights = append(next.weights, t.weight(row))
		}
		t.add(next)
	}
	if t.order != nil {
		t.cellOf = make([]int, t.rows())
		for cell, row := range t.order {
			t.cellOf[row] = cell
		}
	}
}

// A run is the rows of a firm or of a cell.
type run struct{ first, end int }

func (t *tiles) addFirms(columns [][]float64) {
	firms, isSummed := make([]run, len(t.data.groups)-1), true
	for i := range firms {
		firms[i] = run{t.data.groups[i], t.data.groups[i+1]}
		for _, column := range t.inefficiency.columns {
			own := column[firms[i].first:firms[i].end]
			isSummed = isSummed && slices.Min(own) == slices.Max(own)
		}
	}
	length := func(firm run) int {
		if isSummed {
			return 1
		}
		return firm.end - firm.first
	}
	slices.SortStableFunc(firms, func(a, b run) int { return cmp.Compare(length(b), length(a)) })
	t.cellOf = make([]int, t.rows())
	// A layer of few firms would waste the vectors.
	for own := range slices.Chunk(firms, max(tileCells/length(firms[len(firms)/2]), 128)) {
		next, cells := tile{layers: make([]int, length(own[0]))}, []run(nil)
		for layer := range next.layers {
			for _, firm := range own {
				if layer < length(firm) {
					size := (firm.end - firm.first) / length(firm)
					next.layers[layer], cells = next.layers[layer]+1, append(cells, run{firm.first + layer, firm.first + layer + size})
				}
			}
		}
		for _, firm := range own {
			next.weights = append(next.weights, t.weight(firm.first))
		}
		for c, cell := range cells {
			for row := cell.first; row < cell.end; row++ {
				t.cellOf[t.sampleRow(row)] = t.cells + c
			}
			if isSummed {
				next.rows = append(next.rows, float64(cell.end-cell.first))
			}
		}
		next.columns = byCell(cells, columns, vec.Sum)
		next.inefficiency = byCell(cells, t.inefficiency.columns, func(values []float64) float64 { return values[0] })
		t.add(next)
	}
}

func byCell(cells []run, columns [][]float64, reduce func([]float64) float64) (reduced [][]float64) {
	for _, column := range columns {
		values := make([]float64, len(cells))
		for c, cell := range cells {
			values[c] = reduce(column[cell.first:cell.end])
		}
		reduced = append(reduced, values)
	}
	return reduced
}
