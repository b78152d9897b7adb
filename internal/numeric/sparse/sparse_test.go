package sparse

import (
	"errors"
	"flag"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"os"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "40", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

func fromDense(full *mat.Dense) *Matrix {
	n, _ := full.Dims()
	w := Empty(0)
	for i := range n {
		for j, value := range full.RawRowView(i) {
			w.Add(int32(j), value)
		}
		w.EndRow()
	}
	return w
}

// drawMatrix gives maps, random networks and stars, of any density, symmetric or
// not, with islands and separate parts where they fall.
func drawMatrix(t *rapid.T) (full *mat.Dense, symmetric bool) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	n := rapid.SampledFrom([]int{2, 7, 30, 70, 110, 150}).Draw(t, "size")
	shape := rapid.SampledFrom([]string{"map", "network", "star"}).Draw(t, "shape")
	density := rapid.SampledFrom([]float64{2, 6, 20, 500}).Draw(t, "neighbours") / float64(n)
	symmetric = rapid.Bool().Draw(t, "symmetric")
	points := make([]complex128, n)
	for i := range points {
		points[i] = complex(rng.Float64(), rng.Float64())
	}
	full = mat.NewDense(n, n, nil)
	for i := range n {
		for j := range n {
			linked := rng.Float64() < density
			if shape != "network" {
				linked = math.Pi*math.Pow(cmplx.Abs(points[i]-points[j]), 2) < density && rng.Float64() < 0.8
			}
			switch {
			case symmetric && j < i:
				full.Set(i, j, full.At(j, i))
			case i != j && (linked || i+j == 1 || shape == "star" && i*j == 0):
				full.Set(i, j, 0.1+rng.Float64())
			}
		}
	}
	if rapid.Bool().Draw(t, "row-normalised") {
		for i := range n {
			if row := full.RawRowView(i); floats.Sum(row) > 0 {
				floats.Scale(1/floats.Sum(row), row)
			}
		}
	}
	return full, symmetric
}

func shifted(full *mat.Dense, rho float64) *mat.Dense {
	var a mat.Dense
	a.Scale(-rho, full)
	for i := range a.RawMatrix().Rows {
		a.Set(i, i, 1)
	}
	return &a
}

func near(t rapid.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s: got %.15g, want %.15g", what, got, want)
	}
}

func TestFactorMatchesDense(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		full, symmetric := drawMatrix(t)
		w := fromDense(full)
		lower, upper := Range(Extremes(w))
		rho := lower + (upper-lower)*rapid.Float64Range(0.001, 0.999).Draw(t, "place")
		plan := Analyse(w)
		if symmetric && plan.twin == nil {
			t.Fatalf("the symmetric twin was missed")
		}
		a := shifted(full, rho)
		want, _ := mat.LogDet(a)
		got, err := plan.LogDet(rho, new(Workspace))
		if err != nil {
			t.Fatal(err)
		}
		near(t, "log determinant", got, want, 1e-10)
		factor, err := plan.Factorise(rho)
		if err != nil {
			t.Fatal(err)
		}
		near(t, "factor's log determinant", factor.LogDet, want, 1e-10)

		var inverse mat.Dense
		if err := inverse.Inverse(a); err != nil {
			t.Fatal(err)
		}
		b := make([]float64, w.Size())
		for i := range b {
			b[i] = math.Sin(float64(i + 1))
		}
		x := factor.Solve(b)
		for i, element := range factor.InverseDiagonal() {
			near(t, "diagonal", element, inverse.At(i, i), 1e-9)
			near(t, "solution", x[i], floats.Dot(inverse.RawRowView(i), b), 1e-9)
		}
		near(t, "residual", factor.Residual(x, b), 0, 1e-11)
		if factor.Residual(b, x) < 1e-6 && math.Abs(rho) > 0.01 {
			t.Fatalf("a wrong solution has no residual")
		}
	})
}

func TestRangeAndCurveMatchTheEigenvalues(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		full, _ := drawMatrix(t)
		var eigen mat.Eigen
		eigen.Factorize(full, mat.EigenNone)
		var least, greatest float64
		for _, l := range eigen.Values(nil) {
			least, greatest = min(least, real(l)), max(greatest, real(l))
		}
		w := fromDense(full)
		lower, upper := Range(Extremes(w))
		near(t, "smallest eigenvalue", 1/lower/greatest, least/greatest, 1e-7)
		near(t, "largest eigenvalue", 1/upper, greatest, 1e-9)

		rho := lower + (upper-lower)*rapid.Float64Range(0.001, 0.999).Draw(t, "place")
		var want [3]float64
		for _, l := range eigen.Values(nil) {
			gap := 1 - complex(rho, 0)*l
			want[0] += 3 * math.Log(cmplx.Abs(gap))
			want[1] -= 3 * real(l/gap)
			want[2] -= 3 * real(l*l/gap/gap)
		}
		curve := NewCurve(t.Context(), []Block{{Analyse(w), 3}}, lower, upper, 2)
		value, slope, curvature := curve.At(rho)
		near(t, "value", value, want[0], 1e-8)
		near(t, "slope", slope/greatest, want[1]/greatest, 1e-6)
		near(t, "curvature", curvature/want[2], 1, 1e-4)
		if gap := math.Abs(value - want[0]); gap > curve.Error(rho)+1e-11*max(1, math.Abs(value)) {
			t.Fatalf("the error is %g but was put at %g", gap, curve.Error(rho))
		}
	})
}

// linking returns n units, each with a weight of 1 on those at the offsets.
func linking(n int, wrap bool, offsets ...int) *Matrix {
	full := mat.NewDense(n, n, nil)
	for i := range n {
		for _, offset := range offsets {
			if j := i + offset; wrap || j >= 0 && j < n {
				full.Set(i, (j+n)%n, 1)
			}
		}
	}
	return fromDense(full)
}

func TestOneWayRingHasAKnownDeterminant(t *testing.T) {
	const n = 41
	w := linking(n, true, 1)
	lower, upper := Range(Extremes(w))
	near(t, "lower", lower, -1/math.Cos(math.Pi/n), 1e-12)
	near(t, "upper", upper, 1, 0)
	curve := NewCurve(t.Context(), []Block{{Analyse(w), 1}}, lower, upper, 1)
	for _, rho := range []float64{-1.001, -0.9, 0, 0.5, 0.95, 0.99999} {
		value, _, _ := curve.At(rho)
		near(t, "log determinant", value, math.Log(1-math.Pow(rho, n)), 1e-8)
	}
	for _, rho := range []float64{-2, 1, 1.5, math.NaN()} {
		if value, _, _ := curve.At(rho); !math.IsInf(value, -1) {
			t.Errorf("at %g, outside the range, got %g", rho, value)
		}
	}
}

func TestLongChainHasItsClusteredEigenvaluesFound(t *testing.T) {
	const n = 500
	smallest, largest := Extremes(linking(n, false, -1, 1))
	near(t, "largest", largest.Value, 2*math.Cos(math.Pi/(n+1)), largest.Residual+1e-14)
	near(t, "smallest", smallest.Value, -2*math.Cos(math.Pi/(n+1)), smallest.Residual+1e-14)
	near(t, "largest's residual", largest.Residual, 0, 1e-10)
	near(t, "smallest's residual", smallest.Residual, 0, 2*nearRadius)
}

func TestOneWayChainHasNoEigenvalue(t *testing.T) {
	if smallest, largest := Extremes(linking(200, false, 1, 2)); smallest != (Extreme{}) || largest != (Extreme{}) {
		t.Errorf("got %v and %v", smallest, largest)
	}
}

func TestRhoOutsideItsRangeIsRefused(t *testing.T) {
	plan := Analyse(linking(60, true, -1, 1))
	for _, rho := range []float64{0.5, 0.6, -0.7, math.NaN()} {
		if _, err := plan.Factorise(rho); !errors.Is(err, ErrSingular) {
			t.Errorf("at %g got %v", rho, err)
		}
	}
}

func TestOrderingKeepsAGridSparse(t *testing.T) {
	const side = 100
	w := Empty(0)
	for i := range side * side {
		for _, j := range []int{i - side, i - 1, i + 1, i + side} {
			if j >= 0 && j < side*side && (j/side == i/side || j%side == i%side) {
				w.Add(int32(j), 1)
			}
		}
		w.EndRow()
	}
	// George's count for nested dissection is about 20 side^3; a band takes side^4.
	if operations := Analyse(w).Cost().Operations; operations > 25*side*side*side {
		t.Errorf("%g operations", operations)
	}
}
