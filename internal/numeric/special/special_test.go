package special

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

var functions = map[string]func(float64) float64{
	"log_normal_cdf": LogNormalCDF, "inverse_mills": InverseMills, "erfcx": Erfcx,
	"normal_quantile": NormalQuantile, "truncated_mean": TruncatedMean, "truncated_variance": TruncatedVariance,
	"normal_cdf": NormalCDF, "truncated_excess": TruncatedExcess, "normal_quantile_of_log": NormalQuantileOfLog,
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*math.Abs(want)+1e-322
}

func TestReferenceValues(t *testing.T) {
	file, err := os.Open(testkit.Root("testdata", "reference", "special-functions.csv"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = file.Close() }()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) < 100 {
		t.Fatalf("%d records, error %v", len(records), err)
	}
	for _, record := range records[1:] {
		x, errX := strconv.ParseFloat(record[1], 64)
		want, errWant := strconv.ParseFloat(record[2], 64)
		if errX != nil || (errWant != nil && !errors.Is(errWant, strconv.ErrRange)) {
			t.Fatal(errX, errWant)
		}
		if got := functions[record[0]](x); !near(got, want, 2e-13) {
			t.Errorf("%s(%v) = %v, want %v", record[0], x, got, want)
		}
	}
}

func TestBetweenTheNodes(t *testing.T) {
	for x := -6.0; x < 26; x += 0x1p-9 {
		if got, want := Erfcx(x), math.Exp(x*x)*math.Erfc(x); !near(got, want, 2e-15) {
			t.Fatalf("Erfcx(%v) = %v, want %v", x, got, want)
		}
		if got, want := NormalCDF(-x), 0.5*math.Erfc(x/math.Sqrt2); !near(got, want, 1e-15*(2+x*x)) {
			t.Fatalf("NormalCDF(%v) = %v, want %v", -x, got, want)
		}
	}
}

func TestQuantileOfLogInvertsLogCDF(t *testing.T) {
	for _, x := range []float64{-1e150, -1e11, -1e9, -1e4, -100, -38.5, -37.4, -37.2, -5, -0.1, 0.1, 3, 9, 37} {
		if got := NormalQuantileOfLog(LogNormalCDF(x)); !near(got, x, 1e-14) {
			t.Errorf("round trip of %v gave %v", x, got)
		}
	}
	if got := LogNormalCDF(NormalQuantile(0x1p-1070)); !near(got, -1070*math.Ln2, 1e-14) {
		t.Errorf("a subnormal probability came back as exp(%v)", got)
	}
}

func TestMassAndMomentsAgainstQuadrature(t *testing.T) {
	for _, lower := range []float64{-41, -3, -1e-4, 0, 0.7, 3.99, 4, 6, 40, 300} {
		moment := func(power, width float64) float64 {
			return quad.Fixed(func(s float64) float64 {
				return math.Pow(s, power) * math.Exp(-s*lower-s*s/2)
			}, 0, width, 100, nil, 0)
		}
		for _, width := range []float64{0x1p-40, 0x1p-16, 0x1p-11, 0x1p-8, 1} {
			want := math.Log(moment(0, lower+width-lower)) + LogNormalPDF(lower)
			if got := LogNormalMass(lower, lower+width); !near(got, want, 1e-12) {
				t.Errorf("mass of width %v from %v: %v, want %v", width, lower, got, want)
			}
		}
		if lower < 0 {
			continue
		}
		end := 50 / (4 + lower)
		excess := moment(1, end) / moment(0, end)
		variance := moment(2, end)/moment(0, end) - excess*excess
		if !near(TruncatedExcess(lower), excess, 1e-12) || !near(TruncatedVariance(lower), variance, 1e-12) {
			t.Errorf("above %v: %v and %v, want %v and %v", lower, TruncatedExcess(lower), TruncatedVariance(lower), excess, variance)
		}
	}
}

func TestLimits(t *testing.T) {
	inf := math.Inf(1)
	for name, want := range map[string][2]float64{
		"log_normal_cdf": {-inf, 0}, "normal_cdf": {0, 1}, "inverse_mills": {inf, 0}, "erfcx": {inf, 0},
		"truncated_mean": {0, inf}, "truncated_variance": {1, 0}, "truncated_excess": {inf, 0},
	} {
		if got := [2]float64{functions[name](-inf), functions[name](inf)}; got != want {
			t.Errorf("%s at the infinities is %v, want %v", name, got, want)
		}
	}
	for name, f := range functions {
		if got := f(math.NaN()); !math.IsNaN(got) {
			t.Errorf("%s(NaN) = %v", name, got)
		}
	}
	if NormalQuantile(0) != -inf || NormalQuantile(1) != inf || !math.IsNaN(NormalQuantile(2)) || LogNormalMass(-inf, inf) != 0 {
		t.Error("wrong at the ends of the unit interval")
	}
}

func BenchmarkFunctions(b *testing.B) {
	for _, name := range []string{"erfcx", "normal_cdf", "log_normal_cdf", "inverse_mills", "truncated_variance"} {
		f := functions[name]
		b.Run(name, func(b *testing.B) {
			for i := 0; b.Loop(); i++ {
				f(float64(i&255)/32 - 3)
			}
		})
	}
}
