package main

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/config"
)

// A trial is one model on data from one truth, with what is true there.
type trial struct {
	setup, null string
	truth       truth
	spec        config.Model
	// tests names those whose null holds, and values the parameters whose intervals are scored.
	tests  []string
	values map[string]float64
	// thin divides the number of data sets, for a slow fit.
	thin int
	// isClean marks a correctly specified frontier, on which warnings are counted. A trial that is not fitted tests the data alone.
	isClean, isFitted bool
}

// A setup is a kind with its standard errors, and the data that they are right for.
type setup struct {
	name  string
	shape shape
	spec  config.Model
	thin  int
	// atZero adds data with no inefficiency.
	atZero bool
}

func likelihood(kind, method, se string) config.Model {
	return config.Model{Kind: kind, Likelihood: config.Likelihood{Method: method, SE: se}}
}

func setups() []setup {
	bootstrap := func(kind string) config.Model {
		spec := likelihood(kind, "", "bootstrap")
		spec.Replicates = 100
		return spec
	}
	full := func(se string, uncorrelated ...string) config.Model {
		spec := likelihood("ml-full", "", se)
		spec.Transform, spec.Uncorrelated = "half-normal", uncorrelated
		return spec
	}
	spatial := config.Model{Kind: "ml-spatial", Spatial: config.Spatial{Neighbours: &config.Neighbours{Coordinates: []string{"east", "north"}, Nearest: 4}}}
	durbin, decay := spatial, likelihood("ml-panel", "", "")
	durbin.LagRegressors, durbin.NonnegativeRho, decay.TimeDecay = []string{"x"}, true, true
	return []setup{
		{"pooled", section, likelihood("ml-pooled", "", ""), 1, true},
		{"pooled-robust", section, likelihood("ml-pooled", "", "robust"), 1, false},
		{"pooled-steps", section, likelihood("ml-pooled", "two-step", ""), 1, false},
		{"pooled-steps-hessian", section, likelihood("ml-pooled", "two-step", "murphy-topel-hessian"), 1, false},
		{"pooled-cluster", lasting, likelihood("ml-pooled", "", "cluster"), 1, true},
		{"pooled-bootstrap", lasting, bootstrap("ml-pooled"), 4, false},
		{"gmm-section", section, likelihood("gmm", "", ""), 1, false},
		{"gmm", lasting, likelihood("gmm", "", ""), 1, false},
		{"panel", firmU, likelihood("ml-panel", "", ""), 1, true},
		{"panel-cluster", firmU, likelihood("ml-panel", "", "cluster"), 1, false},
		{"panel-steps", firmU, likelihood("ml-panel", "two-step", ""), 1, false},
		{"panel-decay", firmU, decay, 1, false},
		{"spatial", panel, spatial, 2, true},
		{"spatial-durbin", panel, durbin, 2, false},
		{"components", panel, likelihood(components, "", ""), 4, false},
		{"full", section, full("", "noise:u"), 4, false},
		{"full-cluster", lasting, full("cluster", "noise:u"), 4, false},
		{"full-free", section, full(""), 8, false},
	}
}

const components = "ml-components"

var (
	strong = truth{sigmaU: 0.4, pi1: [3]float64{0.8, 0, 0.3}, pi2: [3]float64{0, 0.8, -0.3}}
	base   = config.Model{Frontier: "y ~ x + q1 + q2", Endogenous: []string{"q1", "q2"}, Instruments: []string{"w1", "w2", "w3"}}
)

// trials fits the setup where nothing is endogenous, where one of two variables is, and with no inefficiency.
func (s setup) trials() []trial {
	none := trial{setup: s.name, null: "nothing endogenous", truth: strong, spec: s.spec, thin: s.thin, isClean: true, isFitted: true}
	none.truth.shape = s.shape
	none.spec.Frontier, none.spec.Endogenous, none.spec.Instruments = base.Frontier, base.Endogenous, base.Instruments
	none.spec.Restrictions = []string{"constant-returns(x, q1, q2)", "beta[q1] = 0.3, beta[q2] = 0.2"}
	none.values = map[string]float64{"beta[q1]": 0.3, "beta[W(x)]": 0, "cor[noise:u]": 0, "cor[u:q2]": 0}
	if s.spec.TimeDecay {
		none.truth.decay = 0.1
	}
	if s.spec.Kind == components {
		none.truth.effect, none.truth.permanent = 0.15, 0.4
	}
	always := []string{"endogeneity[q2]", "spare_instruments", "restriction[1]", "restriction[2]"}
	none.tests = slices.Concat([]string{"endogeneity", "endogeneity_lr", "control_term[q2]", "rho", "rho_lr"}, always)

	one := none
	one.null, one.truth.tie, one.tests, one.spec.Inefficiency = "one of two", 0.6, always, "~ d"
	one.values = map[string]float64{
		"beta[q1]": 0.3, "pi[q1:w2]": 0, "ln_sigma_u2[d]": 0, "gamma[d]": 0, "time_decay": 0.1, "rho": 0.4, "cor[noise:u]": 0,
	}
	if s.spec.Neighbours != nil {
		one.truth.rho = 0.4
	}
	if s.spec.Kind == components {
		return append([]trial{none, one}, withoutEachPart(none)...)
	}
	if !s.atZero {
		return []trial{none, one}
	}
	zero := none
	zero.null, zero.truth.sigmaU, zero.isClean, zero.values, zero.thin = "no inefficiency", 0, false, nil, 2*s.thin
	zero.tests = slices.Concat([]string{"no_inefficiency"}, none.tests)
	return []trial{none, one, zero}
}

// withoutEachPart takes each of the three components out of the truth in turn.
func withoutEachPart(whole trial) []trial {
	whole.isClean, whole.values = false, nil
	effects, permanent, transient := whole, whole, whole
	effects.null, effects.truth.effect, effects.tests = "no firm effects", 0, []string{"no_firm_effects"}
	permanent.null, permanent.truth.permanent, permanent.tests = "no permanent u", 0, []string{"no_permanent_inefficiency"}
	transient.null, transient.truth.sigmaU, transient.tests = "no transient u", 0, []string{"no_transient_inefficiency"}
	return []trial{effects, permanent, transient}
}

// dataTrials are for the tests that need no fit, and so are the same for every kind with that level of inefficiency.
func dataTrials() (trials []trial) {
	for _, s := range []setup{
		{name: "data-section", shape: section, spec: config.Model{Kind: "ml-pooled"}},
		{name: "data-panel", shape: lasting, spec: config.Model{Kind: "transient"}},
	} {
		t := trial{setup: s.name, truth: strong, spec: base, thin: 1}
		t.truth.shape, t.spec.Kind = s.shape, "ml-pooled"
		symmetric, idle, alike := t, t, t
		symmetric.null, symmetric.truth.sigmaU, symmetric.tests = "no inefficiency", 0, []string{"skewness", "skewness_firms", "skewness_within"}
		symmetric.spec = config.Model{Kind: s.spec.Kind, Frontier: base.Frontier}
		idle.null, idle.truth.pi2, idle.tests = "idle instruments", [3]float64{}, []string{"first_stage_f[q2]", "first_stage_f_clustered[q2]"}
		alike.null, alike.truth.pi2, alike.tests = "one instrument in effect", strong.pi1, []string{"conditional_f[q2]", "conditional_f_clustered[q2]"}
		trials = append(trials, symmetric, idle, alike)
	}
	return trials
}

func allTrials() []trial {
	trials := dataTrials()
	for _, s := range setups() {
		trials = append(trials, s.trials()...)
	}
	return trials
}
