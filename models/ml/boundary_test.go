package ml_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/ml"
)

// wantStop checks that a fit names why it stopped, and makes no standard error up.
func wantStop(t *testing.T, o outcome, code, words string) {
	t.Helper()
	tables := 0
	if code == "no_inefficiency" {
		tables = 1
		o.line("without_inefficiency", "beta[const]")
	}
	if o.Converged || o.Covariance != nil || len(o.Tables) != tables {
		t.Fatalf("converged %v, with a covariance %v and %d tables", o.Converged, o.Covariance != nil, len(o.Tables))
	}
	if len(o.Warnings) == 0 || o.Warnings[0].Code != code || !strings.Contains(o.Warnings[0].Message, words) {
		t.Errorf("warnings %v, want %s with %q", o.Warnings, code, words)
	}
	for _, e := range o.Estimates {
		if math.IsNaN(e.Estimate) || !math.IsNaN(e.SD) || !math.IsNaN(e.Lower) || !math.IsNaN(e.P) {
			t.Errorf("%+v", e)
		}
	}
	for _, efficiency := range o.column("efficiency") {
		if !(efficiency > 0 && efficiency <= 1) {
			t.Fatalf("an efficiency of %v", efficiency)
		}
	}
}

func TestWrongSkewEndsAtLeastSquares(t *testing.T) {
	spec := config.Model{Kind: "ml-pooled", Frontier: "log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp"}
	sample := load(t, config.Data{File: testkit.Shared(t, "data", "produc.csv")}, spec)
	o := fitAny(t, spec, sample)
	wantStop(t, o, "no_inefficiency", "type")
	near(t, "loglik", o.statistic("loglik"), 826.981714, 1e-5)
	near(t, "p of no inefficiency", o.test("no_inefficiency").P, 1, 0)

	findings, err := ml.Diagnose(sample)
	if err != nil {
		t.Fatal(err)
	}
	message := outcome{&models.Result{Findings: findings}, t}.warning("wrong_skew")
	if !strings.Contains(message, "+0.333") || !strings.Contains(message, `Is type = "production" right`) {
		t.Error(message)
	}
}

func TestMuRunsToTheExponential(t *testing.T) {
	exponential, data, spec := readReference(t, "ml/rice-pooled-exponential")
	spec.Distribution = "truncated-normal"
	o := fitAny(t, spec, load(t, data, spec))
	wantStop(t, o, "mu_runaway", `distribution = "exponential"`)
	near(t, "loglik", o.statistic("loglik"), exponential.Loglik, 1e-3)
}

func TestBoundariesAreNamed(t *testing.T) {
	s := simulated(t, "sim-cross.csv", 300)
	s.set("noiseless", func(row int) float64 { return s.at("x1", row) - s.at("true_u", row) })
	s.set("reversed", func(row int) float64 { return s.at("x1", row) + 0.2*s.at("w1", row) + s.at("true_u", row) })
	// The last rows hold less variance than the others' noise alone.
	s.set("last", func(row int) float64 { return float64(row / 270) })
	s.set("split", func(row int) float64 {
		return s.at("x1", row) + (1-s.at("last", row))*(0.2*s.at("w1", row)-s.at("true_u", row)) + 0.05*s.at("last", row)*s.at("w1", row)
	})
	for _, c := range []struct {
		code, words string
		spec        config.Model
	}{
		{"no_noise", "sigma_v", config.Model{Frontier: "noiseless ~ x1"}},
		{"no_inefficiency", "sigma_u", config.Model{Frontier: "reversed ~ x1"}},
		{"no_inefficiency", "sigma_u", config.Model{Frontier: "reversed ~ x1", Likelihood: config.Likelihood{Distribution: "exponential"}}},
		{"partly_no_inefficiency", "ln_sigma_u2[last]", config.Model{Frontier: "split ~ x1 + last", Inefficiency: "~ last"}},
		{"iteration_limit", "limit of 2", config.Model{Frontier: "y ~ x1 + x2", Likelihood: config.Likelihood{MaxIterations: 2}}},
	} {
		t.Run(c.code, func(t *testing.T) {
			c.spec.Kind = "ml-pooled"
			wantStop(t, fitAny(t, c.spec, s.sample(t, config.Data{}, c.spec)), c.code, c.words)
		})
	}
}

func TestStartValues(t *testing.T) {
	s, spec := simulated(t, "sim-cross.csv", 400), endogenousModel("ml-pooled", config.Likelihood{})
	want := s.fit(t, config.Data{}, spec)

	spec.Start, spec.MaxIterations = map[string]float64{}, 1
	for _, e := range want.Estimates {
		spec.Start[e.Parameter] = e.Estimate
	}
	near(t, "iterations from the maximum itself", s.fit(t, config.Data{}, spec).statistic("iterations"), 0, 0)

	spec.Start, spec.MaxIterations = map[string]float64{"beta[x1]": -30, "ln_sigma_u2[z1]": 5}, 0
	sameFit(t, s.fit(t, config.Data{}, spec), want)

	spec.Start = map[string]float64{"cov[x2:x2]": -1}
	got := s.fit(t, config.Data{}, spec)
	got.warning("start_ignored")
	near(t, "loglik", got.statistic("loglik"), want.statistic("loglik"), 1e-8)
}

func TestRefusals(t *testing.T) {
	s := simulated(t, "sim-panel.csv", 60)
	s.set("line", func(row int) float64 { return 1 + 2*s.at("x1", row) })
	s.set("share", func(int) float64 { return 1. / 60 })
	s.set("one", func(int) float64 { return 1 })
	type options = config.Likelihood
	for want, c := range map[string]struct {
		data config.Data
		spec config.Model
	}{
		"noise variance is zero":      {spec: config.Model{Kind: "ml-pooled", Frontier: "line ~ x1"}},
		"ml-panel needs firms":        {spec: config.Model{Kind: "ml-panel"}},
		"time_decay: needs a panel":   {config.Data{ID: "id"}, config.Model{Kind: "ml-panel", Likelihood: options{TimeDecay: true}}},
		"time_decay is collinear":     {byFirm, config.Model{Kind: "ml-panel", Inefficiency: "~ time", Likelihood: options{TimeDecay: true}}},
		"give each firm one weight":   {byFirm, config.Model{Kind: "ml-panel", Weights: "time"}},
		"a cluster holds whole firms": {byFirm, config.Model{Kind: "ml-panel", Cluster: "time"}},
		"every row is in one cluster": {spec: config.Model{Kind: "gmm", Cluster: "one"}},
		"sum to only 1":               {spec: config.Model{Kind: "ml-pooled", Weights: "share"}},
		"something to cluster by":     {spec: config.Model{Kind: "ml-pooled", Likelihood: options{SE: "cluster"}}},
		"corrects a two-step fit":     {spec: config.Model{Kind: "ml-pooled", Likelihood: options{SE: "murphy-topel-hessian"}}},
		`did you mean "exponential"`:  {spec: config.Model{Kind: "ml-pooled", Likelihood: options{Distribution: "exponental"}}},
		"only the truncated normal":   {spec: config.Model{Kind: "ml-pooled", InefficiencyMean: "~ z1"}},
		"start: the model has no":     {spec: config.Model{Kind: "ml-pooled", Likelihood: options{Start: map[string]float64{"beta[x9]": 1}}}},
		"restrictions: in":            {spec: config.Model{Kind: "gmm", Restrictions: []string{"beta[x9] = 0"}}},
		"mean moves with sigma_u":     {spec: config.Model{Kind: "ml-pooled", InefficiencyMean: "~ z1", Likelihood: options{Distribution: "truncated-normal", Scaling: true}}},
	} {
		if c.spec.Frontier == "" {
			c.spec.Frontier = "y ~ x1"
		}
		if _, err := tryFit(t, c.spec, s.sample(t, c.data, c.spec), 1); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}

func TestMalformedSamplesAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*models.Sample){
		"has 3 values for 50 rows": func(s *models.Sample) { s.Frontier[1].Values = s.Frontier[1].Values[:3] },
		"is NaN in row 8":          func(s *models.Sample) { s.Outcome.Values[7] = math.NaN() },
		"Sample.Firm":              func(s *models.Sample) { s.Firm[0] = 999 },
		"weight in row 1 is -1":    func(s *models.Sample) { s.Weights = append([]float64{-1}, make([]float64, 49)...) },
		"at least one term":        func(s *models.Sample) { s.Frontier = nil },
	} {
		sample := simulated(t, "sim-panel.csv", 50).sample(t, byFirm, config.Model{Frontier: "y ~ x1"})
		spoil(sample)
		if _, err := ml.Pooled(sample, ml.Options{}); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}

func TestFitStopsWhenCancelled(t *testing.T) {
	estimator, err := ml.Pooled(simulated(t, "sim-cross.csv", 50).sample(t, config.Data{}, config.Model{Frontier: "y ~ x1"}), ml.Options{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := estimator.Fit(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
