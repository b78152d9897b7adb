package frontier

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

func wantStop(t *testing.T, f *Fit, code, words string) {
	t.Helper()
	if f.Result.Converged || f.Result.Covariance != nil || !strings.Contains(f.warning(code), words) {
		t.Errorf("converged %v with %v, want %s with %q", f.Result.Converged, f.Result.Warnings, code, words)
	}
}

func dummy(name string, rows int, holds func(row int) bool) models.Term {
	term := models.Term{Name: name, Values: make([]float64, rows)}
	for row := range rows {
		if holds(row) {
			term.Values[row] = 1
		}
	}
	return term
}

func TestNoiseThatVanishesInSomeRows(t *testing.T) {
	// One seed gives the same x and v whatever sigma_u, so the difference is -u.
	s, noise := design{rows: 400, sigmaU: 2}.sample(1), design{rows: 400}.sample(1)
	quiet := dummy("quiet", 400, func(row int) bool { return row%2 == 0 })
	for row, is := range quiet.Values {
		s.Outcome.Values[row] -= is * (noise.Outcome.Values[row] - s.Frontier[1].Values[row])
	}
	s.Noise = models.Design{models.Constant(400), quiet}
	wantStop(t, mustFit(t, s, Spec{}), partlyNoNoise, "ln_sigma_v2[quiet]")
}

func TestTimeDecayRunsAway(t *testing.T) {
	for end, period := range map[string]int{"first": 0, "last": 3} {
		spec := Spec{Panel: true, TimeDecay: true}
		s, noise := design{spec: spec, rows: 400, sigmaU: 4}.sample(1), design{spec: spec, rows: 400}.sample(1)
		// The other periods move slightly against u, so that none of it belongs in them.
		for row, y := range noise.Outcome.Values {
			if s.Period[row] != period {
				s.Outcome.Values[row] = y - 0.1*(s.Outcome.Values[row]-y)
			}
		}
		wantStop(t, mustFit(t, s, spec), decayRunaway, "the "+end+" period alone")
	}
}

func TestRhoAtTheEndOfItsRange(t *testing.T) {
	s := design{rows: 200, sigmaU: 2}.sample(1)
	lag := &Lag{Values: s.Frontier[1].Values, Lower: -0.5, Upper: 0.5, LogDeterminant: func(float64) (_, _, _ float64) { return 0, 0, 0 }}
	s.Frontier = s.Frontier[:1]
	f := mustFit(t, s, Spec{Lag: lag})
	if wantStop(t, f, "rho_boundary", "-0.5 to 0.5"); math.Abs(f.Values[1]-0.5) > 1e-4 {
		t.Errorf("rho stopped at %v", f.Values[1])
	}
}

func TestAnIrrelevantInstrumentLeavesTheLikelihoodFlat(t *testing.T) {
	// Each row comes twice, with the instrument 0 and 1, so that explains nothing at all.
	s := design{rows: 200, sigmaU: 2}.sample(1)
	twice := func(term models.Term) models.Term {
		return models.Term{Name: term.Name, Values: slices.Repeat(term.Values, 2)}
	}
	x, w := twice(s.Frontier[1]), dummy("w", 400, func(row int) bool { return row < 200 })
	w.Excluded = true
	f := mustFit(t, &models.Sample{
		Outcome: twice(s.Outcome), Frontier: models.Design{models.Constant(400), x},
		Endogenous: models.Design{x}, Exogenous: models.Design{models.Constant(400), w},
	}, Spec{})
	wantStop(t, f, "flat_likelihood", "beta[x], eta[x]")
}

func TestFewClusters(t *testing.T) {
	for clusters, isFew := range map[int]bool{29: true, 30: false} {
		s := design{rows: 300, sigmaU: 2}.sample(1)
		for row := range s.Rows() {
			s.Cluster = append(s.Cluster, row%clusters)
		}
		f := mustFit(t, s, Spec{})
		if message := f.warning("few_clusters"); !f.Result.Converged || strings.Contains(message, "only 29 clusters") != isFew || (message != "") != isFew {
			t.Errorf("%d clusters give %v", clusters, f.Result.Warnings)
		}
	}
}

func TestFractionalWeights(t *testing.T) {
	for _, c := range []struct {
		weight float64
		kind   maximise.WeightType
		want   string
	}{{1.5, maximise.Frequency, "450 rows in all"}, {2, maximise.Frequency, ""}, {1.5, maximise.Sampling, ""}} {
		s := design{rows: 300, sigmaU: 2}.sample(1)
		s.Weights = slices.Repeat([]float64{c.weight}, 300)
		f := mustFit(t, s, Spec{Options: maximise.Options{WeightType: c.kind}})
		if message := f.warning("fractional_weights"); !f.Result.Converged || !strings.Contains(message, c.want) || (message == "") != (c.want == "") {
			t.Errorf("%s weights of %v give %v", c.kind, c.weight, f.Result.Warnings)
		}
	}
}

// With no noise and no terms, the half-normal's maximum has a closed form: the frontier is the highest outcome.
func TestAHigherLikelihoodWithNoNoiseIsAlwaysReported(t *testing.T) {
	higher := 0
	for seed := range uint64(30) {
		s := design{rows: 30, sigmaU: 3}.sample(seed)
		y := s.Outcome.Values
		floats.Sub(y, s.Frontier[1].Values)
		s.Frontier = s.Frontier[:1]
		u := slices.Clone(y)
		floats.AddConst(-floats.Max(y), u)
		deterministic := 30 * (math.Ln2 - math.Log(2*math.Pi*floats.Dot(u, u)/30)/2 - 0.5)

		f := mustFit(t, s, Spec{})
		if !f.Result.Converged {
			continue
		}
		isHigher := deterministic > f.Result.Statistics[0].Value
		if isHigher {
			higher++
		}
		if strings.Contains(f.warning("local_maximum"), "the noise runs to 0") != isHigher {
			t.Errorf("sample %d: loglik %v against %v with no noise gives %v", seed, f.Result.Statistics[0].Value, deterministic, f.Result.Warnings)
		}
	}
	if higher == 0 {
		t.Error("no sample has a verified maximum below the boundary")
	}
}

func TestAMaximumThatRestsOnAFewRows(t *testing.T) {
	for slope, isExtreme := range map[float64]bool{1: false, 30: true} {
		s, noise := design{rows: 400, sigmaU: 2}.sample(1), design{rows: 400}.sample(1)
		z := models.Term{Name: "z", Values: make([]float64, 400)}
		for row, y := range noise.Outcome.Values {
			z.Values[row] = float64(row) / 400
			s.Outcome.Values[row] = y + (s.Outcome.Values[row]-y)*math.Exp(2-slope*z.Values[row])
		}
		s.Inefficiency = models.Design{models.Constant(400), z}
		if f := mustFit(t, s, Spec{}); !f.Result.Converged || (f.warning("extreme_variance") != "") != isExtreme {
			t.Errorf("a slope of %v gives converged %v with %v", slope, f.Result.Converged, f.Result.Warnings)
		}
	}
}
