package ml_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
)

func TestNaiveFitIsTheExogenousModel(t *testing.T) {
	s, spec := simulated(t, "sim-panel.csv", 600), endogenousModel("ml-panel", config.Likelihood{SE: "robust"})
	o := s.fit(t, byFirm, spec)
	twoStep := spec
	twoStep.Method = "two-step"
	steps := s.fit(t, byFirm, twoStep)
	spec.Endogenous, spec.Instruments = nil, nil
	naive := s.fit(t, byFirm, spec)

	for _, want := range naive.Estimates {
		estimate, sd := o.line("naive", want.Parameter)
		near(t, want.Parameter, estimate, want.Estimate, 1e-7)
		near(t, "the error of "+want.Parameter, sd, want.SD, 1e-7)
	}
	if !floats.EqualApprox(o.column("efficiency_naive"), naive.column("efficiency"), 1e-7) {
		t.Error("efficiency_naive is not the exogenous model's")
	}
	// The first of two steps is the reduced forms' own maximum.
	loglik := naive.statistic("loglik") + steps.statistic("loglik") - steps.statistic("loglik_frontier")
	parameters := float64(len(o.Estimates))
	near(t, "loglik_naive", o.statistic("loglik_naive"), loglik, 1e-7)
	near(t, "aic_naive", o.statistic("aic_naive"), 2*(parameters-2)-2*loglik, 1e-6)
	near(t, "bic", o.statistic("bic"), math.Log(600)*parameters-2*o.statistic("loglik"), 1e-9)
	trusting := s.fit(t, byFirm, endogenousModel("ml-panel", config.Likelihood{}))
	ratio, scale := 2*(o.statistic("loglik")-loglik), o.test("endogeneity").Statistic/trusting.test("endogeneity").Statistic
	near(t, "endogeneity_lr", trusting.test("endogeneity_lr").Statistic, ratio, 1e-6)
	near(t, "the scaled endogeneity_lr", o.test("endogeneity_lr").Statistic, scale*ratio, 1e-6)
	near(t, "control_term[z2]", o.test("control_term[z2]").P, o.estimate("eta[z2]").P, 1e-12)
}

func TestNoInefficiencyOnlyWhereValid(t *testing.T) {
	s, spec := simulated(t, "sim-panel.csv", 200), config.Model{Kind: "ml-panel", Frontier: "y ~ x1 + x2"}
	sample := s.sample(t, byFirm, spec)
	o := fit(t, spec, sample)
	variance := regress.LeastSquares(sample.Outcome.Values, sample.Frontier.Columns(), nil).SumOfSquares / 200
	want := 2*o.statistic("loglik") + 200*(math.Log(2*math.Pi*variance)+1)
	near(t, "the statistic", o.test("no_inefficiency").Statistic, want, 1e-7)
	p := math.Erfc(math.Sqrt(want/2)) / 2
	near(t, "p", o.test("no_inefficiency").P, p, 1e-6*p)

	for name, change := range map[string]func(*config.Model){
		"determinants": func(m *config.Model) { m.Inefficiency = "~ z1" },
		"mu":           func(m *config.Model) { m.Distribution = "truncated-normal" },
		"decay":        func(m *config.Model) { m.TimeDecay = true },
	} {
		invalid := spec
		change(&invalid)
		if fitAny(t, invalid, s.sample(t, byFirm, invalid)).hasTest("no_inefficiency") {
			t.Errorf("tested with %s", name)
		}
	}
}

func TestSpareInstrumentIsAddedToTheFrontier(t *testing.T) {
	s := simulated(t, "sim-gmm.csv", 1500)
	spec := config.Model{Kind: "ml-pooled", Frontier: "y ~ x1 + x2", Endogenous: []string{"x2"}, Instruments: []string{"iv1", "iv2"}}
	s.set("y", func(row int) float64 { return s.at("y", row) + 0.15*s.at("iv2", row) })
	o := s.fit(t, byFirm, spec)
	ratio := o.test("spare_instruments")
	spec.SE = "robust"
	wald := s.fit(t, byFirm, spec).test("spare_instruments")
	if !(ratio.P < 1e-3 && wald.P < 1e-3) {
		t.Errorf("an invalid instrument has p = %v and %v", ratio.P, wald.P)
	}

	for spare, kept := range map[string]string{"iv1": "iv2", "iv2": "iv1"} {
		spec.Frontier, spec.Instruments = "y ~ x1 + x2 + "+spare, []string{kept}
		byHand := s.fit(t, byFirm, spec)
		near(t, "the likelihood ratio", ratio.Statistic, 2*(byHand.statistic("loglik")-o.statistic("loglik")), 1e-6)
		if byHand.hasTest("spare_instruments") {
			t.Error("tested with no instrument to spare")
		}
	}
}

func TestRestrictions(t *testing.T) {
	_, data, spec := readReference(t, "ml/rice-pooled-halfnormal")
	spec.Restrictions = []string{"constant-returns"}
	got := fit(t, spec, load(t, data, spec)).test("restriction[1]")
	// Per hectare, constant returns is one coefficient.
	spec.Frontier, spec.Restrictions = "log(PROD/AREA) ~ log(AREA) + log(LABOR/AREA) + log(NPK/AREA)", nil
	near(t, "p", got.P, fit(t, spec, load(t, data, spec)).estimate("beta[log(AREA)]").P, 1e-7)

	spec.Frontier = "log(PROD) ~ translog(log(AREA), log(NPK))"
	spec.Restrictions = []string{
		"cobb-douglas", "beta[I(0.5*log(AREA)^2)] = beta[I(0.5*log(NPK)^2)] = beta[log(AREA):log(NPK)], beta[log(AREA):log(NPK)] = 0", "constant-returns",
	}
	o := fit(t, spec, load(t, data, spec))
	near(t, "cobb-douglas", o.test("restriction[1]").Statistic, o.test("restriction[2]").Statistic, 1e-7)
	if df := slices.Concat(o.test("restriction[1]").DF, o.test("restriction[3]").DF); !slices.Equal(df, []float64{3, 3}) {
		t.Errorf("degrees of freedom %v", df)
	}
}

func TestMarginalEffectsDifferentiateExpectedInefficiency(t *testing.T) {
	s := simulated(t, "sim-cross.csv", 500)
	for name, spec := range map[string]config.Model{
		"exponential": {Likelihood: config.Likelihood{Distribution: "exponential"}},
		"scaling":     {Likelihood: config.Likelihood{Distribution: "truncated-normal", Scaling: true}},
		"mean":        {Likelihood: config.Likelihood{Distribution: "truncated-normal"}, InefficiencyMean: "~ z1"},
	} {
		spec.Kind, spec.Frontier, spec.Inefficiency = "ml-pooled", "y ~ x1 + x2", "~ z1 + z1^2"
		o := s.fit(t, config.Data{}, spec)
		// b holds ln_sigma_u2's three coefficients, and then mu's.
		expected := func(b []float64, z float64) float64 {
			sigma := math.Exp((b[0] + b[1]*z + b[2]*z*z) / 2)
			k := b[3] / math.Exp(b[0]/2)
			switch name {
			case "exponential":
				return sigma
			case "mean":
				k = (b[3] + b[4]*z) / sigma
			}
			return sigma * (k + distuv.UnitNormal.Prob(k)/distuv.UnitNormal.CDF(k))
		}
		meanEffect := func(b []float64) (mean float64) {
			for _, z := range s.Numbers("z1") {
				mean += (expected(b, z+1e-4) - expected(b, z-1e-4)) / 2e-4 / float64(s.Rows)
			}
			return mean
		}
		var b, gradient []float64
		for _, e := range o.Estimates[3:] {
			b = append(b, e.Estimate)
		}
		for j := range b {
			up, down := slices.Clone(b), slices.Clone(b)
			up[j], down[j] = b[j]+1e-4, b[j]-1e-4
			gradient = append(gradient, (meanEffect(up)-meanEffect(down))/2e-4)
		}
		variance := 0.0
		for j, slope := range gradient {
			variance += slope * floats.Dot(gradient, o.Covariance[3+j][3:])
		}
		estimate, sd := o.line("marginal_effects", "z1")
		near(t, name+" effect", estimate, meanEffect(b), 1e-7)
		near(t, name+" error", sd, math.Sqrt(variance), 1e-4*sd)
		near(t, name+" mean of the column", stat.Mean(o.column("marginal_effect[z1]"), nil), estimate, 1e-12)
	}
}

func TestBootstrap(t *testing.T) {
	s := simulated(t, "sim-gmm.csv", 900)
	spec := config.Model{Kind: "gmm", Frontier: "y ~ x1 + x2", Endogenous: []string{"x2"}, Instruments: []string{"iv1", "iv2"}}
	sandwich := s.fit(t, byFirm, spec)
	spec.SE, spec.Replicates = "bootstrap", 200
	o := s.fit(t, byFirm, spec)
	near(t, "failed replicates", o.statistic("bootstrap_failed"), 0, 0)
	// The sd of 200 replicates has an error of 5%; four of those are allowed.
	for _, want := range sandwich.Estimates {
		near(t, want.Parameter, o.estimate(want.Parameter).Estimate, want.Estimate, 0)
		near(t, "the error of "+want.Parameter, o.estimate(want.Parameter).SD, want.SD, 0.2*want.SD)
	}
	width := func(o outcome) float64 { return stat.Mean(o.column("upper"), nil) - stat.Mean(o.column("lower"), nil) }
	if ratio := width(o) / width(sandwich); !(ratio > 1 && ratio < 1.1) {
		t.Errorf("the intervals are %v times as wide as with known parameters", ratio)
	}

	spec.Seed = 2
	spec.Replicates = 20
	other := s.fit(t, byFirm, spec)
	spec.Seed = 3
	if s.fit(t, byFirm, spec).Estimates[0].SD == other.Estimates[0].SD {
		t.Error("the seed changes nothing")
	}
}

func TestBootstrapCountsFailures(t *testing.T) {
	// A dummy for one firm cannot be estimated in the 37% of samples that lack the firm.
	s := simulated(t, "sim-gmm.csv", 450)
	s.set("first", func(row int) float64 { return float64(1 - min(1, row/15)) })
	o := s.fit(t, byFirm, config.Model{Kind: "ml-pooled", Frontier: "y ~ x1 + x2 + first", Likelihood: config.Likelihood{SE: "bootstrap", Replicates: 40}})
	o.warning("bootstrap_failed")
	near(t, "failed replicates", o.statistic("bootstrap_failed"), 0.37*40, 4*math.Sqrt(40*0.37*0.63))
}
