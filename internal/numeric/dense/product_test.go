package dense

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// randomView returns a block inside a larger one, so that strides matter.
func randomView(rng *rand.Rand, rows, cols int) (view, whole Block) {
	whole = New(rows+2, cols+3)
	for i := range whole.Data {
		whole.Data[i] = rng.NormFloat64()
	}
	return whole.View(1, 2, rows, cols), whole
}

func TestProductsMatchTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var m Multiplier
	for _, shape := range [][3]int{{1, 1, 1}, {4, 8, 3}, {5, 9, 130}, {3, 300, 7}, {270, 270, 5}, {13, 13, 13}, {0, 4, 2}, {4, 4, 0}} {
		for _, lower := range []bool{false, true} {
			rows, cols, depth := shape[0], shape[1], shape[2]
			if lower && rows != cols {
				continue
			}
			a, _ := randomView(rng, rows, depth)
			b, _ := randomView(rng, depth, cols)
			c, whole := randomView(rng, rows, cols)
			want := whole.Clone()
			m.add(c, -1, a, b, lower)
			for i := range rows {
				for j := range cols {
					for k := range depth {
						want.Row(i + 1)[j+2] -= a.Row(i)[k] * b.Row(k)[j]
					}
					if lower && j > i {
						want.Row(i + 1)[j+2] = c.Row(i)[j]
					}
				}
			}
			if !floats.EqualApprox(whole.Data, want.Data, 1e-12) {
				t.Errorf("shape %v, lower %v: wrong product, or a write outside it", shape, lower)
			}
		}
	}
}

func TestTileMatchesItsPlainTwin(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	a, _ := randomView(rng, tileRows, 37)
	b, _ := randomView(rng, 37, tileCols)
	c, _ := randomView(rng, tileRows, tileCols)
	fast, plain, strip := c.Clone(), c.Clone(), b.Clone().Data
	addTile(fast.Data, tileCols, a.Data, a.Stride, strip)
	addTilePlain(plain.Data, tileCols, a.Data, a.Stride, strip)
	if !floats.EqualApprox(fast.Data, plain.Data, 1e-13) {
		t.Errorf("got %v, want %v", fast.Data, plain.Data)
	}
}

func TestInvert(t *testing.T) {
	b := Over([]float64{2, 1, 4, -1}, 2, 2)
	pivots := Pivots{Smallest: math.Inf(1)}
	b.Invert(&pivots)
	if !floats.EqualApprox(b.Data, []float64{1. / 6, 1. / 6, 4. / 6, -2. / 6}, 1e-15) {
		t.Errorf("inverse %v", b.Data)
	}
	if math.Abs(pivots.LogProduct-math.Log(6)) > 1e-15 || pivots.Negative != 1 || pivots.Smallest != 2 {
		t.Errorf("pivots %+v", pivots)
	}
}

func BenchmarkProduct(b *testing.B) {
	rng := rand.New(rand.NewPCG(5, 6))
	left, _ := randomView(rng, 1500, 48)
	right, _ := randomView(rng, 48, 1500)
	c, _ := randomView(rng, 1500, 1500)
	var m Multiplier
	for b.Loop() {
		m.AddProduct(c, 1, left, right)
	}
	b.ReportMetric(2*1500*1500*48*float64(b.N)/float64(b.Elapsed().Nanoseconds()), "GFLOP/s")
}
