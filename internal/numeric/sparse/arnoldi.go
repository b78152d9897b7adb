package sparse

import (
	"cmp"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
)

const (
	krylovSize     = 32
	krylovKept     = 10
	krylovRestarts = 60
	// Pairs of firms that weigh little else crowd the eigenvalues near -radius, where
	// the search is slow, and can add nothing that matters to the bound of -radius.
	nearRadius = 1e-4
)

// A krylov holds A V = V H + v h', where V is the first size rows of basis, v is
// the next one, and h' is the row of projection under H.
type krylov struct {
	basis      dense.Block
	projection *mat.Dense
	size       int
}

// leftmostEigenvalue returns the least real part among the eigenvalues of sign
// times w, by Arnoldi's method with thick restarts (Stewart 2001). No eigenvalue
// is further from zero than radius, and the tolerance is relative to that.
func leftmostEigenvalue(w *Matrix, sign, radius, tolerance float64) Extreme {
	k := krylov{basis: dense.New(krylovSize+1, w.Size()), projection: mat.NewDense(krylovSize+1, krylovSize, nil)}
	start, rng := k.basis.Row(0), rand.New(rand.NewPCG(1, 1))
	for i := range start {
		start[i] = rng.Float64()
	}
	floats.Scale(1/floats.Norm(start, 2), start)

	best := Extreme{Residual: 1}
	for range krylovRestarts {
		k.expand(w, sign/radius)
		var eigen mat.Eigen
		if !eigen.Factorize(k.projection.Slice(0, k.size, 0, k.size), mat.EigenRight) {
			break
		}
		var vectors mat.CDense
		eigen.VectorsTo(&vectors)
		values := eigen.Values(nil)
		ranked := make([]int, len(values))
		for i := range ranked {
			ranked[i] = i
		}
		slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(real(values[a]), real(values[b])) })
		// After an expansion only the last element of h is not zero.
		residual := k.projection.At(k.size, k.size-1) * cmplx.Abs(vectors.At(k.size-1, ranked[0]))
		best = Extreme{real(values[ranked[0]]), residual}
		if residual <= tolerance || best.Value+1 <= nearRadius && residual <= nearRadius && sign > 0 {
			break
		}
		k.shrink(realSpan(&vectors, values, ranked[:krylovKept]))
	}
	return Extreme{best.Value * radius, best.Residual * radius}
}

// expand grows the basis to its full size, or until it spans an invariant subspace.
func (k *krylov) expand(w *Matrix, scale float64) {
	for k.size < krylovSize {
		j, next := k.size, k.basis.Row(k.size+1)
		w.Multiply(next, k.basis.Row(j))
		floats.Scale(scale, next)
		// One pass of Gram-Schmidt loses orthogonality as vectors converge; two do not.
		for range 2 {
			for i := range j + 1 {
				overlap := floats.Dot(k.basis.Row(i), next)
				floats.AddScaled(next, -overlap, k.basis.Row(i))
				k.projection.Set(i, j, k.projection.At(i, j)+overlap)
			}
		}
		length := math.Sqrt(floats.Dot(next, next))
		k.projection.Set(j+1, j, length)
		k.size++
		if length < 1e-12 {
			return
		}
		floats.Scale(1/length, next)
	}
}

// realSpan returns orthonormal columns that span the chosen eigenvectors and their conjugates.
func realSpan(vectors *mat.CDense, values []complex128, chosen []int) *mat.Dense {
	size := len(values)
	var spanning []float64
	for _, j := range chosen {
		// A pair is ranked with its positive member first, which brings in both.
		if imag(values[j]) < 0 {
			continue
		}
		for i := range size {
			spanning = append(spanning, real(vectors.At(i, j)))
		}
		for i := 0; i < size && imag(values[j]) > 0; i++ {
			spanning = append(spanning, imag(vectors.At(i, j)))
		}
	}
	count := len(spanning) / size
	var qr mat.QR
	qr.Factorize(mat.NewDense(count, size, spanning).T())
	var q mat.Dense
	qr.QTo(&q)
	return mat.DenseCopyOf(q.Slice(0, size, 0, count))
}

// shrink restricts the decomposition to V q, where q spans an invariant subspace of H.
func (k *krylov) shrink(q *mat.Dense) {
	_, kept := q.Dims()
	var hq, qhq mat.Dense
	hq.Mul(k.projection, q)
	qhq.Mul(q.T(), hq.Slice(0, k.size, 0, kept))
	k.projection.Zero()
	k.projection.Copy(&qhq)
	copy(k.projection.RawRowView(kept), hq.RawRowView(k.size))

	rotation := dense.Over(mat.DenseCopyOf(q.T()).RawMatrix().Data, kept, k.size)
	rotated := dense.New(kept, k.basis.Cols)
	new(dense.Multiplier).AddProduct(rotated, 1, rotation, k.basis.View(0, 0, k.size, k.basis.Cols))
	copy(k.basis.Data, rotated.Data)
	copy(k.basis.Row(kept), k.basis.Row(k.size))
	k.size = kept
}
