package inference

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// pendingClusters is how many totals wait to be multiplied out together.
const pendingClusters = 256

// Outer sums S S' over clusters, where S is a cluster's total score.
type Outer struct {
	clusters     Clusters
	row, cluster int
	// totals has a column for each parameter and an element for each pending cluster.
	totals  [][]float64
	pending int
	sum     *mat.SymDense
}

// NewOuter starts the sum for scores of that size.
func NewOuter(clusters Clusters, size int) *Outer {
	o := &Outer{clusters: clusters, totals: lists.Zeros(size, pendingClusters), sum: mat.NewSymDense(size, nil)}
	return o
}

// Add takes the unweighted scores of the next rows, a column for each parameter.
func (o *Outer) Add(scores [][]float64) {
	for i := range scores[0] {
		weight := o.clusters.scale(o.row) * math.Sqrt(o.clusters.copies(o.cluster))
		for j, column := range scores {
			o.totals[j][o.pending] += weight * column[i]
		}
		o.row++
		if _, end := o.clusters.span(o.cluster); o.row < end {
			continue
		}
		o.cluster++
		o.pending++
		if o.pending == pendingClusters {
			o.flush()
		}
	}
}

func (o *Outer) flush() {
	for j, column := range o.totals {
		for l := j; l < len(o.totals); l++ {
			o.sum.SetSym(j, l, o.sum.At(j, l)+vec.Dot(column[:o.pending], o.totals[l]))
		}
		clear(column)
	}
	o.pending = 0
}

// Sum returns the sum, once every row has been added.
func (o *Outer) Sum() *mat.SymDense {
	o.flush()
	return o.sum
}
