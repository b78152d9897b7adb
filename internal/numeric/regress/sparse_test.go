package regress

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
)

func normals(rng *rand.Rand, size int) []float64 {
	x := make([]float64, size)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// factorDesign has a constant, a year, a factor's slopes on some variable, and one more term.
func factorDesign(rng *rand.Rand) (plain [][]float64, weights []float64) {
	const rows, levels = 300, 46
	plain = [][]float64{slices.Repeat([]float64{1}, rows), normals(rng, rows)}
	floats.AddConst(2000, plain[1])
	for level := 1; level < levels; level++ {
		column := make([]float64, rows)
		for row := level; row < rows; row += levels {
			column[row] = 1 + rng.Float64()
		}
		plain = append(plain, column)
	}
	for range rows {
		weights = append(weights, 0.5+rng.Float64())
	}
	return append(plain, normals(rng, rows)), weights
}

func same(t *testing.T, what string, got, want []float64) {
	t.Helper()
	if gap := floats.Distance(got, want, math.Inf(1)); !(gap <= 1e-9*floats.Norm(want, math.Inf(1))) {
		t.Errorf("%s is off by %g", what, gap)
	}
}

func TestDummiesChangeNoRegression(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	plain, weights := factorDesign(rng)
	y := normals(rng, len(weights))
	if d := findDummies(plain); d == nil || d.first != 2 || d.end != len(plain)-1 {
		t.Fatalf("found the dummies %+v", d)
	}
	weigh := func(column []float64) (weighed []float64) {
		for row, value := range column {
			weighed = append(weighed, value*math.Sqrt(weights[row]))
		}
		return weighed
	}
	var weighed [][]float64
	for _, column := range plain {
		weighed = append(weighed, weigh(column))
	}
	got, want := LeastSquares(y, plain, weights), FrozenLeastSquares(weigh(y), weighed)
	same(t, "the fit", append(got.Coefficients, got.SumOfSquares), append(want.Coefficients, want.SumOfSquares))

	sum := floats.AddTo(make([]float64, len(y)), plain[1], plain[7])
	all := append(plain, sum)
	if dependent := NewBasis(Compress(all, weights).Shorts(all)).Dependent; !slices.Equal(dependent, []int{len(plain)}) {
		t.Errorf("the dependent columns are %v", dependent)
	}
}

func TestSparseActsAsTheDenseColumns(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	plain, weights := factorDesign(rng)
	recipes, size := Compress(plain, weights).Whitening(plain), len(plain)
	sparse := NewSparse(plain, recipes, weights)
	whole := Columns{}
	for _, recipe := range recipes {
		column := make([]float64, len(weights))
		Columns{Dense: plain[:len(recipe)]}.AddTo(column, 1, recipe, 0)
		whole.Dense = append(whole.Dense, column)
	}
	theta, x := normals(rng, size), normals(rng, 100)
	both := func(what string, length int, do func(dst []float64, mixing Mixing, columns Columns)) {
		// Sums of two rows put two dummies in one.
		pairs := func(column []float64) []float64 {
			return floats.AddTo(make([]float64, 150), column[:150], column[150:])
		}
		got, want := slices.Repeat([]float64{1}, length), slices.Repeat([]float64{1}, length)
		do(got, sparse, Columns{Sparse: sparse}.Arranged(pairs))
		do(want, recipes, whole.Arranged(pairs))
		same(t, what, got, want)
	}
	both("Outward", size, func(dst []float64, m Mixing, _ Columns) { m.Outward(dst, theta) })
	both("Pull", size, func(dst []float64, m Mixing, _ Columns) { m.Pull(dst, -2, theta) })
	both("AddTo", len(x), func(dst []float64, _ Mixing, c Columns) { c.AddTo(dst, -1, theta, 30) })
	both("AddDots", size, func(dst []float64, _ Mixing, c Columns) { c.AddDots(dst, x, 30) })

	mixed := slices.Concat(whole.Dense[:2], plain[2:size-1], whole.Dense[size-1:])
	got, want := dense.New(size, size), dense.New(size, size)
	for j := range size {
		for k := range size {
			got.Row(j)[k], want.Row(j)[k] = floats.Dot(mixed[j], mixed[k]), floats.Dot(whole.Dense[j], whole.Dense[k])
		}
	}
	sparse.PullSquare(got, 0)
	same(t, "PullSquare", got.Data, want.Data)
}
