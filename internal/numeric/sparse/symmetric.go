package sparse

import "math"

// similarityTolerance allows for weights that were saved with 13 digits or more.
// The twin's determinant is then out by the square of it.
const similarityTolerance = 1e-10

// symmetricTwin returns the symmetric matrix D W D^-1, for a diagonal D, or nil
// if there is none. It has W's pattern, eigenvalues and determinant, and exists
// for every symmetric matrix whose rows were then scaled (Ord 1975).
func symmetricTwin(w *Matrix) *Matrix {
	twin := &Matrix{Start: w.Start, Column: w.Column, Value: make([]float64, len(w.Value))}
	// With columns rising, the mirror of each element is the next unread one of its row.
	next := append([]int(nil), w.Start...)
	for i := range w.Size() {
		for k := w.Start[i]; k < w.Start[i+1]; k++ {
			j := w.Column[k]
			if next[j] == w.Start[j+1] || int(w.Column[next[j]]) != i {
				return nil
			}
			twin.Value[k] = math.Sqrt(w.Value[k]) * math.Sqrt(w.Value[next[j]])
			next[j]++
		}
	}
	if !hasScaling(w, twin) {
		return nil
	}
	return twin
}

// hasScaling reports whether some d has twin[i,j] = d[i] w[i,j] / d[j] throughout.
func hasScaling(w, twin *Matrix) bool {
	scale := make([]float64, w.Size())
	var queue []int32
	for root := range scale {
		if scale[root] != 0 {
			continue
		}
		scale[root] = 1
		queue = append(queue[:0], int32(root))
		for head := 0; head < len(queue); head++ {
			i := queue[head]
			for k := w.Start[i]; k < w.Start[i+1]; k++ {
				j, implied := w.Column[k], scale[i]*(w.Value[k]/twin.Value[k])
				if scale[j] == 0 {
					scale[j] = implied
					queue = append(queue, j)
				}
				// Written so that a scale beyond the range of float64 fails too.
				if !(math.Abs(implied/scale[j]-1) <= similarityTolerance) {
					return false
				}
			}
		}
	}
	return true
}
