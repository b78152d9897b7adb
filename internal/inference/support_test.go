package inference_test

import (
	"math"
	"testing"

	"github.com/bsfa-go/bsfa/internal/inference"
)

// The coefficient of a dummy is a difference of two means, whose sandwich is known in closed form.
func TestSupportOfADummy(t *testing.T) {
	const size = 3
	for _, c := range []struct {
		marked, others, copies float64
		isSound                bool
	}{{1, 1, 1, false}, {2, 2, 1, false}, {1, 90, 1, false}, {6, 900, 1, false}, {8, 90, 1, true}, {6, 6, 1, true}, {2, 2, 5, true}} {
		rows := int(c.marked+c.others) * size
		clusters, columns := inference.Clusters{Rows: rows, Starts: []int{0}, Repeated: true}, [][]float64{make([]float64, rows), make([]float64, rows)}
		for row := range rows {
			if columns[0][row] = 1; row < int(c.marked)*size {
				columns[1][row] = 1
			}
			if clusters.Weights = append(clusters.Weights, c.copies); row%size == size-1 {
				clusters.Starts = append(clusters.Starts, row+1)
			}
		}
		m, o := c.marked*c.copies, c.others*c.copies
		total := 1/m + 1/o
		want := inference.Support{Clusters: total * total / (1/(m*m*m) + 1/(o*o*o)), Kept: 1 - (1/(m*m)+1/(o*o))/total}
		got := clusters.Supports(columns)[1]
		// Clusters with under 1% of the variance are left out of Kept.
		if math.Abs(got.Clusters-want.Clusters) > 1e-9 || math.Abs(got.Kept-want.Kept) > 1e-3 || got.IsSound() != c.isSound {
			t.Errorf("%+v: got %+v, which covers %.2f; want %+v", c, got, got.Coverage(), want)
		}
	}
}
