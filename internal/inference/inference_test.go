package inference_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/inference"
)

func TestArrange(t *testing.T) {
	cluster, firm := []int{1, 0, 1, 0, 1}, []int{2, 3, 0, 3, 2}
	order := inference.Arrange(cluster, firm)
	if !slices.Equal(order, []int{1, 3, 2, 0, 4}) || !slices.Equal(inference.Runs(order, firm), []int{0, 2, 3, 5}) {
		t.Errorf("order %v, runs %v", order, inference.Runs(order, firm))
	}
}

func TestResampleKeepsClustersWholeAndWeightsOnAverage(t *testing.T) {
	weights := []float64{1, 1, 30, 4, 4}
	for _, repeated := range []bool{false, true} {
		clusters := inference.Clusters{Rows: 5, Starts: []int{0, 2, 3, 5}, Weights: weights, Repeated: repeated}
		const samples = 4000
		source, mean := rand.NewPCG(1, 2), make([]float64, 5)
		for range samples {
			drawn := clusters.Resample(source)
			total := drawn[0] + drawn[2]/30 + drawn[3]/4
			if repeated {
				total = drawn[0] + drawn[2] + drawn[3]
			}
			if drawn[0] != drawn[1] || drawn[3] != drawn[4] || total != clusters.Count() {
				t.Fatalf("repeated %v: drew %v", repeated, drawn)
			}
			floats.AddScaled(mean, 1.0/samples, drawn)
		}
		if !floats.EqualApprox(mean, weights, 4/math.Sqrt(samples)) {
			t.Errorf("repeated %v: mean weights %v", repeated, mean)
		}
	}
}

// The intercept and the slope on a calendar year are nearly collinear, and far apart in size.
func TestDeltaIgnoresUnits(t *testing.T) {
	const year, slopeVariance, levelVariance = 2000.0, 1e-4, 0.01
	covariance := [][]float64{{levelVariance + year*year*slopeVariance, -year * slopeVariance}, {-year * slopeVariance, slopeVariance}}
	values, sds := inference.Delta(func(b []float64) []float64 { return []float64{math.Exp(b[0] + year*b[1])} }, []float64{-99, 0.05}, covariance)
	if math.Abs(values[0]-math.E) > 1e-12 || !(math.Abs(sds[0]-0.1*math.E) < 1e-7) {
		t.Errorf("got %v with error %v", values, sds)
	}
	if _, sds := inference.Delta(slices.Clone, []float64{1}, nil); !math.IsNaN(sds[0]) {
		t.Errorf("an error of %v from no covariance", sds[0])
	}
}

func TestWald(t *testing.T) {
	test := inference.Wald("", "", []float64{1e-6, 2e6}, [][]float64{{1e-12, 0.5}, {0.5, 1e12}})
	if !(math.Abs(test.Statistic-4) < 1e-12 && math.Abs(test.P-math.Exp(-2)) < 1e-12) {
		t.Errorf("got %+v", test)
	}
	if test := inference.Wald("", "", []float64{1, 2}, [][]float64{{1, 1}, {1, 1}}); !math.IsNaN(test.Statistic) || !math.IsNaN(test.P) {
		t.Errorf("a singular covariance gives %+v", test)
	}
}

func TestMostlyFailedBootstrapGivesNoCovariance(t *testing.T) {
	covariance, statistics, warnings := inference.Bootstrap{Replicates: 20}.Summarise([][]float64{{1}, {2}, {4}})
	if covariance != nil || statistics[1].Value != 17 || len(warnings) != 1 {
		t.Errorf("got %v, %v, %v", covariance, statistics, warnings)
	}
}

func TestAStrayBootstrapFailureIsCountedWithoutAWarning(t *testing.T) {
	for failed, want := range map[int]int{2: 0, 3: 1} {
		_, statistics, warnings := inference.Bootstrap{Replicates: 200}.Summarise(slices.Repeat([][]float64{{1}}, 200-failed))
		if len(warnings) != want || statistics[1].Value != float64(failed) {
			t.Errorf("%d failures give %v and %v", failed, statistics, warnings)
		}
	}
}
