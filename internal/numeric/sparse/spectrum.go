package sparse

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// denseSpectrum is the size up to which all eigenvalues of a block are found at once.
const denseSpectrum = 64

// An Extreme is the smallest or the largest real part among a matrix's eigenvalues.
type Extreme struct {
	Value float64
	// Residual is |W v - l v| for the eigenvector found, and 0 for a direct method.
	// Where W is similar to a symmetric matrix it bounds the error of Value.
	Residual float64
}

// Lower returns whichever of the two may be the lower.
func (e Extreme) Lower(other Extreme) Extreme {
	if other.Value-other.Residual < e.Value-e.Residual {
		return other
	}
	return e
}

// Higher returns whichever of the two may be the higher.
func (e Extreme) Higher(other Extreme) Extreme {
	if other.Value+other.Residual > e.Value+e.Residual {
		return other
	}
	return e
}

// Extremes returns the ends of W's spectrum. Both are 0 if no chain of
// neighbours leads back to where it began.
func Extremes(w *Matrix) (smallest, largest Extreme) {
	// The largest eigenvalue lies between the row sums (Perron and Frobenius).
	largest.Value, _ = w.RowSumRange()
	// W's eigenvalues are those of its strongly connected blocks. Taking these one
	// by one removes the repeated and defective eigenvalues that slow a Krylov method.
	for _, block := range strongBlocks(w) {
		leastSum, greatestSum := block.RowSumRange()
		if greatestSum <= min(largest.Value, -smallest.Value) {
			continue
		}
		if twin := symmetricTwin(block); twin != nil {
			block = twin
		}
		low, high, found := denseExtremes(block)
		if !found {
			low = leftmostEigenvalue(block, 1, greatestSum, 1e-8)
		}
		switch {
		case greatestSum <= max(leastSum, largest.Value)*(1+1e-13):
			high = Extreme{Value: leastSum}
		case !found:
			high = leftmostEigenvalue(block, -1, greatestSum, 1e-11)
			high.Value = -high.Value
		}
		smallest, largest = smallest.Lower(low), largest.Higher(high)
	}
	return smallest, largest
}

func denseExtremes(block *Matrix) (low, high Extreme, found bool) {
	n := block.Size()
	if n > denseSpectrum {
		return low, high, false
	}
	full := mat.NewDense(n, n, nil)
	for i := range n {
		columns, values := block.Row(i)
		for k, j := range columns {
			full.Set(i, int(j), values[k])
		}
	}
	var eigen mat.Eigen
	if !eigen.Factorize(full, mat.EigenNone) {
		return low, high, false
	}
	for _, value := range eigen.Values(nil) {
		low.Value, high.Value = math.Min(low.Value, real(value)), math.Max(high.Value, real(value))
	}
	return low, high, true
}

// strongBlocks returns W among each set of two or more rows that all reach one
// another, smallest first, by Kosaraju's two searches.
func strongBlocks(w *Matrix) []*Matrix {
	reversed := w.pattern().transposed()
	set := make([]int, w.Size())
	place := make([]int32, w.Size())
	var blocks []*Matrix
	for k, root := range slices.Backward(finishingOrder(w.pattern())) {
		if set[root] != 0 {
			continue
		}
		set[root] = k + 1
		members, links := []int32{root}, 0
		for head := 0; head < len(members); head++ {
			links += len(w.pattern().row(members[head]))
			for _, u := range reversed.row(members[head]) {
				if set[u] == 0 {
					set[u] = k + 1
					members = append(members, u)
				}
			}
		}
		if len(members) == 1 {
			continue
		}
		if len(members) == w.Size() {
			return []*Matrix{w}
		}
		slices.Sort(members)
		for i, v := range members {
			place[v] = int32(i)
		}
		block := Empty(links)
		for _, v := range members {
			columns, values := w.Row(int(v))
			for n, u := range columns {
				if set[u] == k+1 {
					block.Add(place[u], values[n])
				}
			}
			block.EndRow()
		}
		blocks = append(blocks, block)
	}
	slices.SortStableFunc(blocks, func(a, b *Matrix) int { return a.Size() - b.Size() })
	return blocks
}

// finishingOrder lists the vertices as a depth-first search leaves them.
func finishingOrder(graph pattern) []int32 {
	seen := make([]bool, graph.size())
	next := slices.Clone(graph.start)
	var order, path []int32
	for root := range int32(graph.size()) {
		if !seen[root] {
			seen[root], path = true, append(path, root)
		}
		for len(path) > 0 {
			v := path[len(path)-1]
			if next[v] == graph.start[v+1] {
				order, path = append(order, v), path[:len(path)-1]
				continue
			}
			u := graph.column[next[v]]
			next[v]++
			if !seen[u] {
				seen[u], path = true, append(path, u)
			}
		}
	}
	return order
}

// Range returns the open interval of rho that a spectrum allows: between the
// reciprocals of its ends, each moved in by its residual.
func Range(smallest, largest Extreme) (lower, upper float64) {
	radius := largest.Value + largest.Residual
	return 1 / max(smallest.Value-smallest.Residual, -radius), 1 / radius
}
