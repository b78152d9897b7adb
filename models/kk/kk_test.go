package kk_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/models/ml"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/priors"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func fit(t *testing.T, model models.Bayesian, chains, draws int) *models.Result {
	return must(posterior.Sample(t.Context(), model, posterior.Settings{Chains: chains, Warmup: 300, Draws: draws, Seed: 1})).Result
}

// simulated returns data of that many firms, drawn at typical parameters.
func (s shape) simulated(firms int) *models.Sample {
	sample := s.sample(slices.Repeat([]int{3, 2, 4}, firms/3)...)
	if s.change != nil {
		s.change(sample, &priors.Set{LnSigmaU2: &priors.Normal{}, Eta: &priors.Normal{}, Mu: &priors.Normal{}})
	}
	model := must(s.build(sample))
	layout := model.(models.Model).Layout()
	truth := modeltest.Typical(layout)
	if at := slices.Index(layout.Names(), "pi[q1:w0]"); at >= 0 {
		truth[at] *= -1 // or the instruments would move both variables alike
	}
	drawn, _, err := model.Simulate(truth, rand.New(rand.NewPCG(1, 2)))
	return must(drawn, err)
}

func TestTwinsAgreeOnLargeSamples(t *testing.T) {
	all := shapes()
	chosen, firms := []shape{all[0], all[2]}, 1500
	if testkit.Effort > 1 {
		chosen, firms = append(chosen, all[1], all[4], all[5], all[14], all[16]), 6000
	}
	for _, s := range chosen {
		sample, build := s.simulated(firms), ml.Pooled
		if s.panel {
			build = ml.Panel
		}
		want := must(must(build(sample, ml.Options{Distribution: s.Distribution, TimeDecay: s.TimeDecay, DecayFrom: s.DecayFrom, FirmEffects: s.FirmEffects})).Fit(t.Context(), 1))
		got := fit(t, must(s.build(sample)), 1, 1500)
		for j, ml := range want.Estimates {
			if e := got.Estimates[j]; e.Parameter != ml.Parameter || !(math.Abs(e.Estimate-ml.Estimate) < 0.3*ml.SD && math.Abs(e.SD/ml.SD-1) < 0.15) {
				t.Errorf("%s: %s is %.4f (%.4f), and by ML %s is %.4f (%.4f)", s.name, e.Parameter, e.Estimate, e.SD, ml.Parameter, ml.Estimate, ml.SD)
			}
		}
		if gap := floats.Distance(got.Efficiency[0].Values, want.Efficiency[0].Values, 1) / float64(sample.Rows()); !(gap < 0.007) {
			t.Errorf("%s: the efficiencies differ by %.4f on average", s.name, gap)
		}
		effects := func(r *models.Result) []models.Column {
			return r.Tables[slices.IndexFunc(r.Tables, func(table models.Table) bool { return table.Name == "marginal_effects" })].Columns
		}
		if a, b := effects(got), effects(want); !(math.Abs(a[0].Values[0]-b[0].Values[0]) < 0.3*b[1].Values[0]) {
			t.Errorf("%s: the marginal effects are %v and, by ML, %v", s.name, a, b)
		}
		for _, test := range got.Tests {
			at := slices.IndexFunc(want.Tests, func(other models.Test) bool { return other.Name == test.Name })
			if at >= 0 && !(math.Abs(test.Statistic/want.Tests[at].Statistic-1) < 0.25) {
				t.Errorf("%s: %s has the statistic %.1f, and by ML %.1f", s.name, test.Name, test.Statistic, want.Tests[at].Statistic)
			}
		}
	}
}

// eachTerm returns a copy of a sample with new values for every term.
func eachTerm(sample *models.Sample, change func(models.Term) []float64) *models.Sample {
	s := *sample
	s.Outcome.Values = change(s.Outcome)
	for _, design := range []*models.Design{&s.Frontier, &s.Inefficiency, &s.InefficiencyMean, &s.Noise, &s.Endogenous, &s.Exogenous} {
		*design = slices.Clone(*design)
		for j, term := range *design {
			(*design)[j].Values = change(term)
		}
	}
	return &s
}

func agree(t *testing.T, name string, a, b []models.Estimate) {
	t.Helper()
	for j, e := range a {
		if other := b[j]; !(math.Abs(e.Estimate-other.Estimate) < 4.5*math.Hypot(e.MCSE, other.MCSE) && math.Abs(e.SD/other.SD-1) < 0.2) {
			t.Errorf("%s: %s is %.4f (%.4f) in one fit and %.4f (%.4f) in the other", name, e.Parameter, e.Estimate, e.SD, other.Estimate, other.SD)
		}
	}
}

func TestAWeightCountsCopies(t *testing.T) {
	for _, s := range []shape{shapes()[2], shapes()[5]} {
		weighted := s.simulated(45)
		var rows []int
		firms, ids := slices.Clone(weighted.Firm), slices.Clone(weighted.FirmIDs)
		for row := range firms {
			rows, weighted.Weights = append(rows, row), append(weighted.Weights, float64(1+2*(firms[row]%2)))
		}
		for firm, own := range weighted.RowsByFirm() {
			for range 2 * (firm % 2) {
				rows, firms, ids = append(rows, own...), append(firms, slices.Repeat([]int{len(ids)}, len(own))...), append(ids, "copy")
			}
		}
		copied := eachTerm(weighted, func(term models.Term) (values []float64) {
			for _, row := range rows {
				values = append(values, term.Values[row])
			}
			return values
		})
		copied.Firm, copied.FirmIDs, copied.Weights, copied.Period, copied.Periods, copied.Row = firms, ids, nil, nil, nil, nil
		a, b := fit(t, must(s.build(weighted)), 1, 2000).Estimates, fit(t, must(s.build(copied)), 1, 2000).Estimates
		// The copies of a row share its draw of u, which widens mean_efficiency alone.
		a[len(a)-1].SD = b[len(b)-1].SD
		agree(t, s.name, a, b)
	}
}

// In so small a sample the priors matter, so any trace of the units in them would show.
func TestDefaultPriorsIgnoreUnitsAndOrigins(t *testing.T) {
	s := shapes()[1]
	sample := s.simulated(12)
	moved := eachTerm(sample, func(term models.Term) []float64 {
		values := slices.Clone(term.Values)
		if term.Name != models.Const && term.Name != "y" {
			floats.Scale(40, values)
		}
		if term.Name != models.Const {
			floats.AddConst(300, values)
		}
		return values
	})
	a, b := fit(t, must(s.build(sample)), 1, 2000).Estimates, fit(t, must(s.build(moved)), 1, 2000).Estimates
	var same [2][]models.Estimate
	for j, e := range b {
		switch e.Parameter {
		case "beta[x]", "beta[q0]", "ln_sigma_u2[z]", "ln_sigma_v2[z]":
			e.Estimate, e.SD, e.MCSE = 40*e.Estimate, 40*e.SD, 40*e.MCSE
			fallthrough
		case "time_decay", "mean_efficiency":
			same[0], same[1] = append(same[0], a[j]), append(same[1], e)
		}
	}
	agree(t, s.name, same[0], same[1])
}

func TestDefaultPriorsHaveTheMedianEfficiency(t *testing.T) {
	for _, s := range shapes() {
		if strings.Contains(s.name, "no constants") {
			continue
		}
		s.Priors.MedianEfficiency = 0.7
		u := must(s.build(s.simulated(30))).(models.PriorPredictor).PriorInefficiency(rand.New(rand.NewPCG(1, 2)), 20000).Transient
		if median := math.Exp(-diagnostics.Quantiles(u, 0.5)[0]); !(math.Abs(median-0.7) < 0.025) {
			t.Errorf("%s: the prior median of efficiency is %.3f", s.name, median)
		}
	}
}

func TestDefaultsConvergeWhereMLHasNoMaximum(t *testing.T) {
	for _, name := range []string{"wrong-skew", "no-noise", "runaway-mu", "weak-instrument", "well-identified"} {
		if testkit.Effort == 1 && name != "wrong-skew" && name != "well-identified" {
			continue
		}
		t.Run(name, func(t *testing.T) {
			rng, s := rand.New(rand.NewPCG(1, 2)), shape{}
			if name == "weak-instrument" {
				s.endogenous = 1
			}
			sample := s.sample(slices.Repeat([]int{1}, 400)...)
			sample.Inefficiency = nil
			for row, x := range sample.Frontier[1].Values {
				noise, u := 0.1*rng.NormFloat64(), 0.3*math.Abs(rng.NormFloat64())
				switch name {
				case "wrong-skew":
					u *= -0.5
				case "no-noise":
					noise = 0
				case "runaway-mu":
					s.Distribution, u = "truncated-normal", 0.1*math.Exp(rng.NormFloat64())
				case "weak-instrument":
					noise += 0.1 * sample.Endogenous[0].Values[row]
				}
				sample.Outcome.Values[row] = 1 + 0.5*x + noise - u
			}
			result := must(posterior.Sample(t.Context(), must(s.build(sample)), posterior.Settings{Draws: min(1000*testkit.Effort, 5000), Seed: 1})).Result
			warned := slices.ContainsFunc(result.Warnings, func(w models.Warning) bool { return w.Code == "level_from_prior" })
			if !result.Converged || warned != (name == "wrong-skew") {
				t.Errorf("converged: %t, with the warnings %v", result.Converged, result.Warnings)
			}
		})
	}
}

func TestTheLevelOfEfficiencyOfTheStatesComesFromThePrior(t *testing.T) {
	study := must(prepare.Load(testkit.Root("configs", "pooled.toml"), []string{
		"data.file=" + testkit.Shared(t, "data", "produc.csv"), "defaults.frontier=log(gsp) ~ log(pcap) + log(pc) + log(emp) + unemp",
		"defaults.inefficiency=~ 1", "defaults.endogenous=[]", "defaults.instruments=[]",
	}, []string{"bayesian"}))
	result := fit(t, study.Models[0].Bayesian, 2, 1000)
	if !result.Converged || !slices.ContainsFunc(result.Warnings, func(w models.Warning) bool { return w.Code == "level_from_prior" }) {
		t.Errorf("converged: %t, with the warnings %v", result.Converged, result.Warnings)
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*models.Sample, *kk.Options){
		"counts of copies":                   func(_ *models.Sample, o *kk.Options) { o.WeightType = "sampling" },
		"and use panel":                      func(_ *models.Sample, o *kk.Options) { o.TimeDecay = true },
		"priors.ln_sigma_u2: a flat prior":   func(_ *models.Sample, o *kk.Options) { o.Priors.LnSigmaU2 = &priors.Normal{Flat: true} },
		"priors.beta: it has length 3":       func(_ *models.Sample, o *kk.Options) { o.Priors.Beta = modeltest.Normal(1, 1, 2, 3) },
		"priors.median_efficiency: 2 is not": func(_ *models.Sample, o *kk.Options) { o.Priors.MedianEfficiency = 2 },
		"y is NaN in row 4":                  func(s *models.Sample, _ *kk.Options) { s.Outcome.Values[3] = math.NaN() },
		"needs an equation with a constant": func(s *models.Sample, o *kk.Options) {
			s.Inefficiency, o.Priors.LnSigmaU2 = s.Inefficiency[1:], &priors.Normal{Variance: []float64{1}, Centred: true}
		},
	} {
		sample, options := modeltest.Panel(3, 3, 3, 3), kk.Options{}
		spoil(sample, &options)
		if _, err := kk.Pooled(sample, options); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
