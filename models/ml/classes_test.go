package ml_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
)

func withClasses(kind string, classes int) config.Model {
	return config.Model{Kind: kind, Likelihood: config.Likelihood{Classes: classes}}
}

// threeClasses serves for two as well.
var threeClasses = map[string]float64{
	"beta[const]@1": 1, "beta[x]@1": 0.2, "ln_sigma_u2[const]@1": -2.5, "ln_sigma_v2[const]@1": -4.5, "eta[q]@1": 0.2,
	"beta[const]@2": 1.5, "beta[x]@2": 0.9, "ln_sigma_u2[const]@2": -2, "ln_sigma_v2[const]@2": -4, "eta[q]@2": -0.1, "beta[q]@2": 0.2,
	"beta[const]@3": 0.4, "beta[x]@3": -0.3, "ln_sigma_u2[const]@3": -2, "ln_sigma_v2[const]@3": -4, "eta[q]@3": 0.1,
	"membership[const]@2": -0.3, "membership[const]@3": -0.2, "membership[z]@3": -0.4, "mu[const]@1": 0.1, "mu[const]@2": 0.1,
	"ln_sigma_v2[x]@1": 0.3, "ln_sigma_v2[x]@2": -0.3,
}

func valuesOf(o outcome) []float64 {
	return lists.Map(o.Estimates, func(e models.Estimate) float64 { return e.Estimate })
}

func modelOf(t *testing.T, spec config.Model, sample *models.Sample) models.Model {
	t.Helper()
	kind, _ := kinds.Find(spec.Kind)
	model, err := kind.Build(spec, sample)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

func likelihoodOf(t *testing.T, spec config.Model, sample *models.Sample) models.Likelihood {
	t.Helper()
	likelihood, err := modelOf(t, spec, sample).Likelihood(sample)
	if err != nil {
		t.Fatal(err)
	}
	return likelihood
}

func TestClassesRecoverTheTruthWithAnEndogenousInput(t *testing.T) {
	specs := []config.Model{withClasses("ml-pooled", 2), withClasses("ml-panel", 2)}
	if testkit.Effort > 1 {
		specs = append(specs, withClasses("ml-panel", 3), withClasses("ml-pooled", 2), withClasses("ml-panel", 2))
		specs[3].Distribution, specs[4].Distribution = "exponential", "truncated-normal"
	}
	for _, spec := range specs {
		sample, truth := drawnFrom(t, spec, max(200, 250*(testkit.Effort-1)), true, threeClasses)
		o := fit(t, spec, sample)
		// The true shares are close, so the fit's own numbers may be either way round.
		for _, e := range modelOf(t, spec, sample).(models.Mixture).Renumber(o.Result, truth) {
			near(t, spec.Kind+" "+spec.Distribution+" "+e.Parameter, e.Estimate, truth[e.Parameter], 4*e.SD)
		}
		for _, name := range []string{"endogeneity", "endogeneity_lr"} {
			if test := o.test(name); test.P > 1e-6 || test.DF[0] != float64(spec.Classes) {
				t.Errorf("%s is %+v", name, test)
			}
		}
		// Ignoring endogeneity adds to each class's slope in proportion to its own eta.
		last := 1.0
		for _, class := range []string{"1", "2"} {
			naive, _ := o.line("naive", "beta[q]@"+class)
			eta := o.estimate("eta[q]@" + class).Estimate
			near(t, "the naive slope's bias", naive-o.estimate("beta[q]@"+class).Estimate, eta/2, math.Abs(eta)/2)
			if share, _ := o.line("classes", class); share > last {
				t.Errorf("class %s has the larger share", class)
			} else {
				last = share
			}
		}
	}
}

// The contract's density shares no derivative with the search, so its differences are an independent answer.
func TestErrorsOfClassesAreThoseOfTheDensity(t *testing.T) {
	for _, kind := range []string{"ml-panel", "ml-pooled"}[:min(testkit.Effort, 2)] {
		spec := withClasses(kind, 2)
		sample, _ := drawnFrom(t, spec, 120, true, threeClasses, func(s *models.Sample) { s.Noise, s.Cost = s.Frontier[:2], kind == "ml-panel" })
		plain, likelihood := fit(t, spec, sample), likelihoodOf(t, spec, sample)
		at := valuesOf(plain)
		var hessian mat.SymDense
		fd.Hessian(&hessian, func(x []float64) float64 { return -floats.Sum(likelihood.LogDensities(x)) }, at, &fd.Settings{Formula: fd.Central, Step: 5e-5})
		scores := mat.NewDense(len(likelihood.LogDensities(at)), len(at), nil)
		fd.Jacobian(scores, func(y, x []float64) { copy(y, likelihood.LogDensities(x)) }, at, &fd.JacobianSettings{Formula: fd.Central})
		var inverse, sandwich mat.Dense
		if err := inverse.Inverse(&hessian); err != nil {
			t.Fatal(err)
		}
		sandwich.Product(&inverse, scores.T(), scores, &inverse)
		spec.SE = "robust"
		robust := fit(t, spec, sample)
		for j, e := range plain.Estimates {
			near(t, kind+" "+e.Parameter, e.SD, math.Sqrt(inverse.At(j, j)), 1e-3*e.SD)
			near(t, kind+" robust "+e.Parameter, robust.Estimates[j].SD, math.Sqrt(sandwich.At(j, j)), 1e-3*e.SD)
		}
	}
}

func TestIntervalsOfClassesHoldTheDraws(t *testing.T) {
	spec := withClasses("ml-pooled", 2)
	sample, _ := drawnFrom(t, spec, 100, false, threeClasses, func(s *models.Sample) { s.Cost = true })
	o, rng := fit(t, spec, sample), rand.New(rand.NewPCG(1, 2))
	given := likelihoodOf(t, spec, sample).Given(valuesOf(o))
	mean, sd, lower, upper, reciprocal := o.column("efficiency"), o.column("sd"), o.column("lower"), o.column("upper"), o.column("efficiency_reciprocal")
	const draws = 200
	var below, above, squares, costs float64
	share := 1 / float64(draws*sample.Rows())
	for range draws {
		for row, u := range given.Draw(rng).Transient {
			efficiency := math.Exp(-u)
			if efficiency < lower[row] {
				below += share
			} else if efficiency > upper[row] {
				above += share
			}
			z := (efficiency - mean[row]) / sd[row]
			squares += share * z * z
			costs += share * reciprocal[row] / efficiency
		}
	}
	near(t, "the share below the interval", below, 0.025, 0.0025)
	near(t, "the share above it", above, 0.025, 0.0025)
	near(t, "the variance in sds", squares, 1, 0.03)
	near(t, "E[exp(u)] times its reciprocal", costs, 1, 0.002)
}

func TestRenumberingSwapsTheClasses(t *testing.T) {
	spec, sample := familyCase(t, "classes-pooled-sim")
	o := fit(t, spec, sample)
	swapped := outcome{&models.Result{Estimates: modelOf(t, spec, sample).(models.Mixture).Renumber(o.Result, map[string]float64{"beta[x1]@1": 0.2, "beta[x1]@2": 0.6})}, t}
	near(t, "the slope's upper bound", swapped.estimate("beta[x2]@1").Upper, o.estimate("beta[x2]@2").Upper, 0)
	near(t, "the odds' upper bound", swapped.estimate("membership[w1]@2").Upper, -o.estimate("membership[w1]@2").Lower, 1e-9)
}

func realClasses(t testing.TB, name string) (config.Model, *models.Sample) {
	spec := withClasses("ml-pooled", 2)
	switch name {
	case "rice":
		spec.Frontier = "log(PROD) ~ log(AREA) + log(LABOR) + log(NPK)"
	case "dairyspain":
		spec.Frontier = "YIT ~ X1 + X2 + X3 + X4"
	case "utility":
		spec.Type, spec.Frontier, spec.Membership = "cost", "log(tc/wf) ~ log(y) + log(wl/wf) + log(wk/wf)", "~ regu"
	}
	return spec, load(t, config.Data{File: testkit.Shared(t, "data", name+".csv")}, spec)
}

func TestAClassThatLosesAPartIsNamed(t *testing.T) {
	for name, c := range map[string]struct {
		code, words string
		// highest is the most that an independent search found, which a climb towards no noise stops short of.
		highest, short float64
	}{
		"rice":       {"class_no_noise", "has lost its noise", -64.96, 0.1},
		"utility":    {"class_no_noise", "has lost its noise", 120.45, 0.1},
		"dairyspain": {"class_no_inefficiency", "class 2 (with a share of 0.06) has lost its inefficiency", 857.786, 1e-3},
	} {
		if name != "rice" && testkit.Effort == 1 {
			continue
		}
		spec, sample := realClasses(t, name)
		o := fitAny(t, spec, sample)
		if o.Converged || !strings.Contains(o.warning(c.code), c.words) || o.statistic("loglik") < c.highest-c.short {
			t.Errorf("%s ends at %g with %v", name, o.statistic("loglik"), o.Warnings)
		}
		if name == "rice" {
			// This search ends higher than the other, so its value is worked out again from the textbook density.
			near(t, "loglik on rice", o.statistic("loglik"), twoHalfNormals(sample, valuesOf(o)), 1e-6)
		}
	}
}

// twoHalfNormals is the log likelihood of two production frontiers with constant variances and odds.
func twoHalfNormals(s *models.Sample, parameters []float64) (loglik float64) {
	size, odds := len(s.Frontier)+2, math.Exp(parameters[len(parameters)-1])
	densities := make([]float64, s.Rows())
	for class, share := range []float64{1 / (1 + odds), odds / (1 + odds)} {
		own := parameters[class*size:][:size]
		u, v := math.Exp(own[size-2]/2), math.Exp(own[size-1]/2)
		for row, frontier := range s.Frontier.Times(own) {
			z := (s.Outcome.Values[row] - frontier) / math.Hypot(u, v)
			densities[row] += share * 2 / math.Hypot(u, v) * distuv.UnitNormal.Prob(z) * distuv.UnitNormal.CDF(-z*u/v)
		}
	}
	return floats.Sum(lists.Map(densities, math.Log))
}

func TestClassesRefuseWhatTheyCannotTake(t *testing.T) {
	for want, change := range map[string]func(*config.Model, *models.Sample){
		"say how many":          func(m *config.Model, _ *models.Sample) { m.Classes = 0 },
		"too few for 9 classes": func(m *config.Model, _ *models.Sample) { m.Classes = 9 },
		"fitted jointly":        func(m *config.Model, _ *models.Sample) { m.Method = "two-step" },
		"not fitted together":   func(m *config.Model, _ *models.Sample) { m.FirmEffects = "fixed" },
		"have normal noise":     func(m *config.Model, _ *models.Sample) { m.NoiseDistribution = "student-t" },
		`cannot take "gamma"`:   func(m *config.Model, _ *models.Sample) { m.Distribution = "gamma" },
		"no parameter beta[x];": func(m *config.Model, _ *models.Sample) { m.Restrictions = []string{"beta[x] = 0"} },
		"no parameter beta[x]@": func(m *config.Model, _ *models.Sample) { m.Restrictions = []string{"beta[x]@12 = 0"} },
		"cannot hold":           func(_ *config.Model, s *models.Sample) { s.Imposed.Conditions = []string{"monotonicity"} },
		"keeps its class":       func(_ *config.Model, s *models.Sample) { s.Membership = s.Frontier },
		"collinear": func(_ *config.Model, s *models.Sample) {
			s.Membership = slices.Concat(s.Inefficiency, s.Inefficiency[1:])
		},
	} {
		spec, sample := withClasses("ml-panel", 2), modeltest.Panel(slices.Repeat([]int{4}, 20)...)
		sample.Membership = sample.Inefficiency
		change(&spec, sample)
		if _, err := tryFit(t, spec, sample, 1); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}

func BenchmarkClassesOnRealData(b *testing.B) {
	for _, name := range []string{"rice", "utility", "dairyspain"} {
		b.Run(name, func(b *testing.B) {
			spec, sample := realClasses(b, name)
			for b.Loop() {
				fitAny(b, spec, sample)
			}
		})
	}
}
