package prior

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

var (
	exponential = transform.Transform{Kind: transform.Exponential}
	transforms  = []transform.Transform{
		{}, exponential, {Kind: transform.HalfNormal},
		{Kind: transform.BoxCox, Power: 0.5}, {Kind: transform.BoxCox, Power: 1}, {Kind: transform.BoxCox, Power: -0.5},
	}
)

func newRand() *rand.Rand              { return rand.New(rand.NewPCG(3, 4)) }
func list(values ...float64) []float64 { return values }

// example returns a small model whose variables are origin + unit * (the same numbers).
func example(t transform.Transform, full bool, origin, unit float64) Model {
	rng := newRand()
	term := func(name string) models.Term {
		values := make([]float64, 40)
		for i := range values {
			values[i] = origin + unit*rng.NormFloat64()
		}
		return models.Term{Name: name, Values: values}
	}
	one, x, z := models.Constant(40), term("x"), term("z")
	sample := &models.Sample{Outcome: term("y"), Frontier: models.Design{one, x}, Inefficiency: models.Design{one, x, z}}
	if full {
		sample.Endogenous, sample.Exogenous = models.Design{x}, models.Design{one, z, term("w")}
	}
	return Model{Sample: sample, Transform: t, Z: sample.Inefficiency.Columns(), Full: full, Transient: !full}
}

func keepTerms(m Model, from, to int) Model {
	m.Sample.Inefficiency, m.Z = m.Sample.Inefficiency[from:to], m.Z[from:to]
	return m
}

func resolved(t *testing.T, set priors.Set, m Model) *Resolved {
	t.Helper()
	r, err := Resolve(set, m)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestDefaultsAreThePapers(t *testing.T) {
	want := priors.Set{
		Beta: &priors.Normal{Flat: true}, NoisePrecision: &priors.Gamma{Shape: 0.01, Rate: 0.01},
		Delta: &priors.Gamma{Shape: 0.1, Rate: 0.1}, Lambda: &priors.Uniform{Lower: 0.1, Upper: 2},
		Gamma: &priors.Normal{Mean: list(-2), Variance: list(4), Lower: list(-4), Upper: list(0)},
	}
	m := keepTerms(example(transform.Transform{}, false, 0, 1), 0, 1)
	if diff := cmp.Diff(want, resolved(t, priors.Set{}, m).Set); diff != "" {
		t.Error(diff)
	}
	if got := resolved(t, priors.Set{Gamma: want.Gamma, MedianEfficiency: 0.87}, m).Gamma.Mean[0]; got != math.Log(-math.Log(0.87)) {
		t.Errorf("median efficiency 0.87 gave the mean %v", got)
	}
	m.Transform = exponential
	r := resolved(t, priors.Set{Lambda: want.Lambda}, m)
	if *r.Set.Rate != (priors.Gamma{Shape: 1, Rate: -math.Log(0.875)}) || r.Set.Gamma != nil || r.Set.Lambda != nil {
		t.Errorf("the exponential's defaults are %+v", r.Set)
	}
	if len(r.Warnings) != 1 || !strings.Contains(r.Warnings[0].Message, "prior lambda is not used") {
		t.Errorf("warnings %v", r.Warnings)
	}
}

func TestResolvingTwiceChangesNothingAndWideningStaysValid(t *testing.T) {
	for _, tr := range transforms[:4] {
		for _, terms := range [][2]int{{0, 1}, {0, 2}, {0, 3}, {1, 3}} {
			for _, full := range []bool{false, true} {
				m := keepTerms(example(tr, full, 5, 2), terms[0], terms[1])
				first := resolved(t, priors.Set{MedianEfficiency: 0.8}, m)
				for _, name := range first.Set.Proper() {
					if wide := resolved(t, first.Set.Widen(name, 2), m); cmp.Equal(wide.Set, first.Set) {
						t.Errorf("%v: widening %s changed nothing", tr, name)
					}
				}
				second := resolved(t, first.Set, m)
				if diff := cmp.Diff(first, second, cmpopts.IgnoreUnexported(priors.NormalDensity{}, Resolved{})); diff != "" {
					t.Errorf("%v, terms %v: %s", tr, terms, diff)
				}
			}
		}
	}
}

func TestMedianEfficiencyIsMetAtTheMeanOfZ(t *testing.T) {
	const draws = 30000
	rng, gamma := newRand(), make([]float64, 3)
	for _, tr := range transforms {
		for _, full := range []bool{false, true} {
			for _, given := range []*priors.Normal{nil, {Variance: list(0.5), Centred: true}} {
				r := resolved(t, priors.Set{MedianEfficiency: 0.7, Gamma: given}, example(tr, full, 1000, 30))
				above := 0.0
				for range draws {
					r.DrawGamma(rng, gamma)
					lambda := r.DrawLambda(rng)
					if full && tr.Kind == transform.BoxCox {
						lambda = math.Sqrt(r.Set.Cov.Draw(rng)[1][1])
					}
					if math.Exp(-tr.Quantile(rng.NormFloat64(), floats.Dot(gamma, r.Gamma.Centre), lambda)) > 0.7 {
						above++
					}
				}
				if math.Abs(above/draws-0.5) > 4*0.5/math.Sqrt(draws) {
					t.Errorf("%v, full %v, gamma %v: %v of the prior is above the median", tr, full, given, above/draws)
				}
			}
		}
	}
}

func TestDefaultsIgnoreUnitsAndOrigin(t *testing.T) {
	// The same random numbers must give the same location in the first row, and
	// the same standardised slopes and variances.
	summary := func(tr transform.Transform, from int, origin, unit float64) []float64 {
		m := keepTerms(example(tr, true, origin, unit), from, 3)
		r, gamma, location := resolved(t, priors.Set{}, m), make([]float64, 3-from), 0.0
		r.DrawGamma(newRand(), gamma)
		for j, column := range m.Z {
			location += gamma[j] * column[0]
		}
		return list(location, r.Set.Beta.Variance[1], r.Set.Pi.Variance[2], r.Set.Cov.Diagonal[0]/unit/unit, r.Set.Cov.Diagonal[1], r.Set.Cov.Diagonal[2]/unit/unit)
	}
	for _, tr := range transforms {
		if diff := cmp.Diff(summary(tr, 0, 0, 1), summary(tr, 0, 3e9, 1e8), cmpopts.EquateApprox(1e-8, 0)); diff != "" {
			t.Errorf("%v: %s", tr, diff)
		}
		if diff := cmp.Diff(summary(tr, 1, 3, 1), summary(tr, 1, 3e9, 1e9), cmpopts.EquateApprox(1e-8, 0)); diff != "" {
			t.Errorf("%v with no constant: %s", tr, diff)
		}
	}
}

func TestDefaultsLeaveRoomForAnyLikelyLevel(t *testing.T) {
	for _, tr := range append(transforms[2:6:6], transform.Transform{Kind: transform.BoxCox, Power: 2}) {
		r := resolved(t, priors.Set{}, keepTerms(example(tr, false, 0, 1), 0, 1))
		for _, efficiency := range list(0.5, 0.8, 0.97) {
			location := tr.Location(-math.Log(efficiency), 1e-6)
			if drop := -r.LogGamma(list(location)); drop > 2 {
				t.Errorf("%v: the log prior at median efficiency %v is %v below its peak", tr, efficiency, drop)
			}
		}
	}
}

func TestDummiesWithoutAConstantEachGetTheLevel(t *testing.T) {
	m := keepTerms(example(transform.Transform{}, false, 0, 1), 1, 3)
	for i := range m.Z[0] {
		m.Z[0][i], m.Z[1][i] = float64(i%2), float64(1-i%2)
	}
	want := &priors.Normal{Mean: list(-2, -2), Covariance: [][]float64{{2, 0}, {0, 2}}}
	if diff := cmp.Diff(want, resolved(t, priors.Set{}, m).Set.Gamma, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
	}
}

func TestPriorsThatDoNotFitTheModel(t *testing.T) {
	rate, one := &priors.Gamma{Shape: 1, Rate: 1}, list(1)
	for want, c := range map[string]struct {
		set  priors.Set
		from int
	}{
		"priors.gamma: it has length 2 but must have length 3, for const, x, z":  {set: priors.Set{Gamma: &priors.Normal{Variance: list(1, 1)}}},
		"priors.pi: it has length 2 but must have length 3, for x:const, x:z":    {set: priors.Set{Pi: &priors.Normal{Variance: list(1, 1)}}},
		"priors.gamma: beside the prior rate":                                    {set: priors.Set{Rate: rate, Gamma: &priors.Normal{Variance: list(1, 1, 1)}}},
		"priors.cov: the scale has size 2 but must have size 3, for noise, u, x": {set: priors.Set{Cov: &priors.InverseWishart{DF: 9, Diagonal: list(1, 1)}}},
		"priors.cov: df is 1.5":               {set: priors.Set{Cov: &priors.InverseWishart{DF: 1.5, Diagonal: one}}},
		"priors.median_efficiency: 0.9 puts":  {set: priors.Set{MedianEfficiency: 0.9, Gamma: &priors.Normal{Variance: one, Lower: list(0)}}},
		"priors.rate: it applies to":          {priors.Set{Rate: rate}, 1},
		"priors.gamma.centred: it applies to": {priors.Set{Gamma: &priors.Normal{Variance: one, Centred: true}}, 1},
	} {
		_, err := Resolve(c.set, keepTerms(example(exponential, true, 0, 1), c.from, 3))
		if !problem.IsInput(err) || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if _, err := Resolve(priors.Set{}, example(exponential, false, 7, 0)); !problem.IsInput(err) || !strings.Contains(err.Error(), "x does not vary") {
		t.Errorf("a determinant that never varies gave %v", err)
	}
}
