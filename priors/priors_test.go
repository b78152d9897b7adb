package priors

import (
	"encoding/json"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

func list(values ...float64) []float64 { return values }

func TestImpossiblePriorsAreRefused(t *testing.T) {
	nan, inf, one := math.NaN(), math.Inf(1), list(1)
	for want, set := range map[string]Set{
		"gamma: a flat prior on gamma":          {Gamma: &Normal{Flat: true}},
		"beta: a flat prior takes no":           {Beta: &Normal{Flat: true, Lower: list(0)}},
		"pi: the prior of pi cannot be centred": {Pi: &Normal{Variance: one, Centred: true}},
		"beta: a normal prior takes":            {Beta: &Normal{Mean: one}},
		"pi: a normal prior takes":              {Pi: &Normal{Variance: one, Covariance: [][]float64{one}}},
		"gamma: the mean is":                    {Gamma: &Normal{Mean: list(nan), Variance: one}},
		"gamma: element 2 of the variance":      {Gamma: &Normal{Variance: list(1, 0)}},
		"gamma: element 1 of the variance":      {Gamma: &Normal{Variance: list(inf)}},
		"gamma: mean has length 2":              {Gamma: &Normal{Mean: list(0, 0), Variance: list(1, 1, 1)}},
		"gamma: element 2 has lower 1":          {Gamma: &Normal{Variance: one, Lower: list(0, 1), Upper: one}},
		"gamma: element 1 has lower NaN":        {Gamma: &Normal{Variance: one, Lower: list(nan)}},
		"gamma: element 1 has lower +Inf":       {Gamma: &Normal{Variance: one, Lower: list(inf)}},
		"gamma: row 2 of the covariance":        {Gamma: &Normal{Covariance: [][]float64{{1, 0}, {1}}}},
		"gamma: the covariance has 0.5":         {Gamma: &Normal{Covariance: [][]float64{{1, 0}, {0.5, 1}}}},
		"gamma: the covariance is not":          {Gamma: &Normal{Covariance: [][]float64{{1, 2}, {2, 4}}}},
		"noise_precision: the shape is 0":       {NoisePrecision: &Gamma{0, 1}},
		"delta: the shape is 1":                 {Delta: &Gamma{1, nan}},
		"lambda: lower is 2":                    {Lambda: &Uniform{2, 1}},
		"lambda: lower is -1":                   {Lambda: &Uniform{-1, 1}},
		"lambda: lower is 0 and upper +Inf":     {Lambda: &Uniform{0, inf}},
		"lambda_precision: lambda has two":      {Lambda: &Uniform{0, 1}, LambdaPrecision: &Gamma{1, 1}},
		"cov: df is 2":                          {Cov: &InverseWishart{DF: 2, Diagonal: list(1, 1, 1)}},
		"cov: give one scale":                   {Cov: &InverseWishart{DF: 2}},
		"cov: row 1 of the scale has -1":        {Cov: &InverseWishart{DF: 2, Scale: [][]float64{{-1}}}},
		"median_efficiency: 87 is not":          {MedianEfficiency: 87},
		"median_efficiency: it and rate":        {MedianEfficiency: 0.9, Rate: &Gamma{1, 1}},
	} {
		if err := set.Check(); !problem.IsInput(err) || !strings.HasPrefix(err.Error(), "priors."+want) {
			t.Errorf("got %v, want priors.%s", err, want)
		}
	}
}

func TestJSONHasTheConfigsKeys(t *testing.T) {
	for want, set := range map[string]Set{
		`{}`: {},
		`{"beta":{"family":"flat"},"gamma":{"family":"normal","mean":[-2,0.1],"variance":[4],"lower":["-inf",-1.5],"upper":["inf"],"centred":true}}`: {
			Beta: &Normal{Flat: true}, Gamma: &Normal{Mean: list(-2, 0.1), Variance: list(4), Lower: list(math.Inf(-1), -1.5), Upper: list(math.Inf(1)), Centred: true},
		},
		`{"noise_precision":{"family":"gamma","shape":1,"rate":2},"lambda":{"family":"uniform","lower":0,"upper":2},"median_efficiency":0.87}`: {
			NoisePrecision: &Gamma{1, 2}, Lambda: &Uniform{0, 2}, MedianEfficiency: 0.87,
		},
		`{"cov":{"family":"inverse-wishart","df":6,"scale":[1,2]}}`: {Cov: &InverseWishart{DF: 6, Diagonal: list(1, 2)}},
		`{"pi":{"family":"normal","covariance":[[1e-20,0],[0,1]]},"cov":{"family":"inverse-wishart","df":6,"scale":[[1,0],[0,2]]}}`: {
			Pi: &Normal{Covariance: [][]float64{{1e-20, 0}, {0, 1}}}, Cov: &InverseWishart{DF: 6, Scale: [][]float64{{1, 0}, {0, 2}}},
		},
	} {
		if err := set.Check(); err != nil {
			t.Error(err)
		}
		text, err := json.Marshal(set)
		if err != nil || string(text) != want {
			t.Errorf("got %s (%v), want %s", text, err, want)
		}
		var back Set
		if err := json.Unmarshal(text, &back); err != nil || !cmp.Equal(back, set) {
			t.Errorf("%v: %s", err, cmp.Diff(set, back))
		}
	}
	if json.Unmarshal([]byte(`{"delta":{"family":"uniform","lower":0,"upper":1}}`), new(Set)) == nil {
		t.Error("a prior of the wrong family was read")
	}
}
