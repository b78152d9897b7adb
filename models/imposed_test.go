package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/priors"
)

const (
	imposedPlain    = `frontier = "log(y) ~ log(a) + log(b) + log(c)"` + "\n"
	imposedTranslog = `frontier = "log(y) ~ translog(log(a), log(b), log(c), centre = true)"` + "\n"
	imposedTheory   = `impose = ["monotonicity", "curvature"]` + "\n"
)

// A farms is a file of a panel whose frontier has the slopes 0.4, 0.3 and 0.25 at its centre.
type farms string

// newFarms adds bend times half the square of log(a), which breaks quasi-concavity once it is large.
func newFarms(t *testing.T, firms int, bend float64) farms {
	rng, text := rand.New(rand.NewPCG(3, 4)), "firm,year,y,a,b,c,w,east,north\n"
	for firm := range firms {
		lasting, effect, east, north := 0.3*math.Abs(rng.NormFloat64()), 0.05*rng.NormFloat64(), rng.Float64(), rng.Float64()
		for year := range 4 {
			w, shock := rng.NormFloat64(), rng.NormFloat64()
			a, b, c := 0.3*w+0.2*shock, 0.35*rng.NormFloat64(), 0.35*rng.NormFloat64()
			y := 1 + 0.4*a + 0.3*b + 0.25*c + bend*a*a/2 + effect + 0.03*shock + 0.08*rng.NormFloat64() - lasting - 0.2*rng.ExpFloat64()
			text += fmt.Sprintf("%d,%d,%g,%g,%g,%g,%g,%g,%g\n", firm, 2001+year, math.Exp(y), math.Exp(a), math.Exp(b), math.Exp(c), w, east, north)
		}
	}
	path := filepath.Join(t.TempDir(), "farms.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return farms(path)
}

func (f farms) load(name, keys string) (*prepare.Model, error) {
	kind, _ := kinds.Find(name)
	if kind.Schema().Takes("neighbours") {
		keys += "neighbours = { latitude = \"north\", longitude = \"east\", nearest = 4 }\n"
	}
	if kind.Schema().Takes("uncorrelated") {
		keys += "uncorrelated = [\"noise:u\", \"u:endogenous\"]\ntransform = \"exponential\"\n"
	}
	if kind.Schema().Takes("endogenous") && !strings.Contains(keys, "I(") && !strings.Contains(keys, "translog") {
		keys += "endogenous = [\"log(a)\"]\ninstruments = [\"w\"]\n"
	}
	config, err := os.CreateTemp(filepath.Dir(string(f)), "*.toml")
	if err != nil {
		return nil, err
	}
	fmt.Fprintf(config, "[data]\nfile = \"farms.csv\"\nid = \"firm\"\ntime = \"year\"\n[models.m]\nkind = %q\n%s", name, keys)
	if err := config.Close(); err != nil {
		return nil, err
	}
	study, err := prepare.Load(config.Name(), nil, nil)
	if err != nil {
		return nil, err
	}
	return study.Models[0], nil
}

// A farmFit has one draw of the parameters if it is by ML.
type farmFit struct {
	*models.Result
	model models.Model
	draws [][]float64
}

func (f farms) fit(t *testing.T, kind, keys string, draws int) (fit farmFit) {
	t.Helper()
	m, err := f.load(kind, keys)
	if err != nil {
		t.Fatal(err)
	}
	fit.model = m.Description.(models.Model)
	if m.Bayesian == nil {
		if fit.Result, err = m.Estimator.Fit(t.Context(), 1); err != nil || !fit.Converged {
			t.Fatal(err, fit.Warnings)
		}
		fit.draws = make([][]float64, 1)
		for _, e := range fit.Estimates {
			fit.draws[0] = append(fit.draws[0], e.Estimate)
		}
		return fit
	}
	sampled, err := posterior.Sample(t.Context(), m.Bayesian, posterior.Settings{Chains: 2, Warmup: 400, Draws: draws / 2, LatentThin: draws / 2, Seed: 1, Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	fit.Result, fit.draws = sampled.Result, make([][]float64, draws)
	for _, chains := range sampled.Draws {
		for s, value := range slices.Concat(chains...) {
			fit.draws[s] = append(fit.draws[s], value)
		}
	}
	return fit
}

func (f farmFit) named(name string) models.Estimate {
	return f.Estimates[slices.IndexFunc(f.Estimates, func(e models.Estimate) bool { return e.Parameter == name })]
}

func (f farmFit) statistic(name string) float64 {
	return f.Statistics[slices.IndexFunc(f.Statistics, func(s models.Statistic) bool { return s.Name == name })].Value
}

func (f farmFit) warning(code string) string {
	for _, w := range f.Warnings {
		if w.Code == code {
			return w.Message
		}
	}
	return ""
}

// obeysTheory judges as the report does, one row at a time.
func obeysTheory(sample *models.Sample) func(beta []float64) bool {
	f := theory.New(sample)
	points, c := f.Rows(0, sample.Rows()), f.Curvatures[0]
	slopes, seconds := c.Derivatives(points)
	g, h, work := make([]float64, len(slopes)), make([]float64, len(seconds)), make([]float64, len(slopes))
	return func(beta []float64) bool {
		for row := range points.Count {
			for j, m := range slopes {
				g[j] = m.At(row, beta)
			}
			for j, m := range seconds {
				h[j] = m.At(row, beta)
			}
			if floats.Min(g) < -theory.Tolerance || !c.Holds(h, g, work) {
				return false
			}
		}
		return true
	}
}

// eachKind takes every kind in the long tests, and otherwise the quick ones.
func eachKind(t *testing.T, quick []string, test func(t *testing.T, kind kinds.Kind)) {
	for _, kind := range kinds.All() {
		if testkit.Effort > 1 || slices.Contains(quick, kind.Name) {
			t.Run(kind.Name, func(t *testing.T) { test(t, kind) })
		}
	}
}

func TestImposedEqualitiesGiveTheFitOfTheModelWrittenByHand(t *testing.T) {
	data := newFarms(t, 50, 0)
	eachKind(t, []string{"mundlak", "pooled", "ml-pooled", "ml-panel", "ml-spatial"}, func(t *testing.T, kind kinds.Kind) {
		// With an endogenous variable the two have other reduced forms, so I() keeps them out.
		imposed := `frontier = "log(y) ~ log(a) + log(b) + log(c) + I(w)"` + "\n" + `impose = ["constant-returns(log(a), log(b), log(c))", "beta[I(w)] = 0"]` + "\n"
		byHand, term := `frontier = "I(log(y) - log(c)) ~ I(log(a) - log(c)) + I(log(b) - log(c))"`+"\n", 1
		if kind.Schema().Takes("neighbours") {
			// The lag is of the outcome as it is written.
			imposed = strings.Replace(imposed, "constant-returns(log(a), log(b), log(c))", "beta[log(b)] = beta[log(c)]", 1)
			byHand = `frontier = "log(y) ~ log(a) + I(log(b) + log(c))"` + "\n"
		}
		if kind.Name == "gmm" {
			t.Skip("it needs an endogenous variable, and has its turn with the inequalities")
		}
		got, want := data.fit(t, kind.Name, imposed, 2000), data.fit(t, kind.Name, byHand, 2000)
		for ; term < 3; term++ {
			a, b := got.Estimates[term], want.Estimates[term]
			within, ratio := 1e-6, 1e-3
			if kind.Bayesian != nil {
				within, ratio = 4*math.Hypot(a.MCSE, b.MCSE), 0.15
			}
			if !(math.Abs(a.Estimate-b.Estimate) < within && math.Abs(a.SD/b.SD-1) < ratio) {
				t.Errorf("%s is %g (%g), and by hand %g (%g)", a.Parameter, a.Estimate, a.SD, b.Estimate, b.SD)
			}
		}
		if zero := got.named("beta[I(w)]"); zero.Estimate != 0 || zero.SD > 0 {
			t.Errorf("the held coefficient is %+v", zero)
		}
		for _, name := range []string{"loglik", "aic"} {
			if kind.Bayesian == nil && !(math.Abs(got.statistic(name)-want.statistic(name)) < 1e-4) {
				t.Errorf("%s is %g, and by hand %g", name, got.statistic(name), want.statistic(name))
			}
		}
	})
}

// Each kind has an endogenous variable if it can, and its constant is held too.
func TestAnInequalityFarFromTheDataHolds(t *testing.T) {
	data := newFarms(t, 50, 0)
	eachKind(t, []string{"mundlak", "ml-pooled", "gmm"}, func(t *testing.T, kind kinds.Kind) {
		fit := data.fit(t, kind.Name, imposedPlain+`impose = ["beta[log(a)] + beta[log(b)] <= 0.45", "0 < beta[log(c)] < 1", "beta[const] > -5"]`+"\n", 1000)
		sums := lists.Map(fit.draws, func(draw []float64) float64 { return draw[1] + draw[2] })
		if most, mean := floats.Max(sums), stat.Mean(sums, nil); most > 0.45+1e-8 || mean < 0.4 {
			t.Fatalf("the sum has the mean %g, and reaches %g", mean, most)
		}
		if e := fit.named("beta[log(a)]"); kind.Bayesian != nil {
			if !(e.ESSBulk > 100) {
				t.Errorf("1,000 draws gave an ESS of %.0f", e.ESSBulk)
			}
			return
		}
		equal := data.fit(t, kind.Name, imposedPlain+`impose = ["beta[log(a)] + beta[log(b)] = 0.45"]`+"\n", 0)
		if !floats.EqualApprox(fit.draws[0][:4], equal.draws[0][:4], 1e-5) {
			t.Errorf("the maximum is %v, and on the boundary itself %v", fit.draws[0][:4], equal.draws[0][:4])
		}
		said := fit.warning("binding_constraints")
		if !strings.Contains(said, "imposed: beta[log(a)] + beta[log(b)] <= 0.45.") || !math.IsNaN(fit.named("beta[log(a)]").SD) {
			t.Errorf("the error is %g, and the warning %q", fit.named("beta[log(a)]").SD, said)
		}
	})
}

func TestAnInequalityThatDoesNotBindChangesNoEstimate(t *testing.T) {
	data := newFarms(t, 50, 0)
	got, want := data.fit(t, "ml-pooled", imposedPlain+imposedTheory, 0), data.fit(t, "ml-pooled", imposedPlain, 0)
	for j, e := range got.Estimates {
		if free := want.Estimates[j]; !(math.Abs(e.Estimate-free.Estimate)+math.Abs(e.SD-free.SD) < 1e-6) || got.warning("binding_constraints") != "" {
			t.Errorf("got %+v, and with nothing imposed %+v", e, free)
		}
	}
}

func TestNoNearbyPointThatObeysTheoryFitsBetter(t *testing.T) {
	fit := newFarms(t, 50, 1.3).fit(t, "ml-panel", imposedTranslog+imposedTheory, 0)
	likelihood, err := fit.model.Likelihood(fit.model.Sample())
	if err != nil {
		t.Fatal(err)
	}
	obeys, best, rng := obeysTheory(fit.model.Sample()), fit.draws[0], rand.New(rand.NewPCG(1, 2))
	top, tried := floats.Sum(likelihood.LogDensities(best)), 0
	if !obeys(best) || !strings.Contains(fit.warning("binding_constraints"), "quasi-concave in inputs in row") || !(fit.statistic("loglik_free") > top+3) {
		t.Errorf("the fit obeys: %t, with %v and %v", obeys(best), fit.Warnings, fit.Statistics)
	}
	for range 3000 {
		other := slices.Clone(best)
		for j := range 10 {
			other[j] += 3e-4 * rng.NormFloat64()
		}
		if obeys(other) {
			if tried++; floats.Sum(likelihood.LogDensities(other)) > top+1e-5 {
				t.Fatalf("%v fits better than %v", other, best)
			}
		}
	}
	if tried < 20 {
		t.Errorf("only %d points obeyed", tried)
	}
}

// The betas that are quasi-concave in every row are no convex set.
func TestTheTruncatedPosteriorAgreesWithRejection(t *testing.T) {
	data := newFarms(t, 60, 0.1)
	eachKind(t, []string{"mundlak"}, func(t *testing.T, kind kinds.Kind) {
		if kind.Bayesian == nil {
			return
		}
		got, free := data.fit(t, kind.Name, imposedTranslog+imposedTheory, 2000), data.fit(t, kind.Name, imposedTranslog, 10_000)
		obeys := obeysTheory(got.model.Sample())
		if slices.ContainsFunc(got.draws, func(draw []float64) bool { return !obeys(draw) }) {
			t.Error("a kept draw breaks what is imposed")
		}
		kept := slices.DeleteFunc(slices.Clone(free.draws), func(draw []float64) bool { return !obeys(draw) })
		share, shift := float64(len(kept))/float64(len(free.draws)), 0.0
		for j, e := range got.Estimates[:10] {
			var values []float64
			for _, draw := range kept {
				values = append(values, draw[j])
			}
			mean, sd := stat.MeanStdDev(values, nil)
			// Rejection thins the free chain, so its draws are no more alike than those were.
			mcse := math.Hypot(e.MCSE, sd/math.Sqrt(share*min(free.Estimates[j].ESSBulk, float64(len(free.draws)))))
			if shift = max(shift, math.Abs(mean-free.Estimates[j].Estimate)/mcse); !(math.Abs(e.Estimate-mean) < 4*mcse && math.Abs(e.SD/sd-1) < 5*mcse/sd) {
				t.Errorf("%s is %g (%g), and by rejection %g (%g), from %d draws", e.Parameter, e.Estimate, e.SD, mean, sd, len(kept))
			}
		}
		if t.Logf("%.1f%% obey, which moves a mean by %.0f Monte Carlo errors", 100*share, shift); !(shift > 8) {
			t.Error("the truncation is too slight to test")
		}
	})
}

func imposedCases(t *testing.T) (cases []modeltest.Case) {
	data := newFarms(t, 5, 0)
	add := func(name, kind, keys string, set priors.Set) {
		m, err := data.load(kind, keys)
		if err != nil {
			t.Fatal(err)
		}
		m.Spec.Priors = set
		cases = append(cases, modeltest.Case{Name: name, Sample: m.Sample, Confined: true, New: func(s *models.Sample) (models.Bayesian, error) { return m.Kind.Bayesian(m.Spec, s) }})
	}
	beta, gamma := modeltest.Normal(0.1, 0.5), modeltest.Normal(0.2, -0.8)
	const twoInputs = `frontier = "log(y) ~ translog(log(b), log(c), centre = true)"` + "\n"
	const linear = `impose = ["beta[log(a)] >= beta[log(b)]", "beta[log(a)] + beta[log(c)] = 1"]` + "\n"
	panel := priors.Set{Beta: modeltest.Normal(0.05, 1, 0.6, 0.6, 0, 0, 0), Gamma: gamma, NoisePrecision: &priors.Gamma{Shape: 8, Rate: 2}, Lambda: &priors.Uniform{Lower: 0.3, Upper: 1.1}}
	add("mundlak, theory", "mundlak", twoInputs+imposedTheory, panel)
	twin := priors.Set{
		Beta: beta, LnSigmaU2: modeltest.Normal(0.4, -1), LnSigmaV2: modeltest.Normal(0.4, -1.5),
		Eta: modeltest.Normal(0.3, 0.2), Pi: modeltest.Normal(0.2, 0.2), Cov: &priors.InverseWishart{DF: 8, Diagonal: []float64{4}},
	}
	add("pooled, the constant", "pooled", imposedPlain+strings.Replace(linear, "beta[log(b)]", "beta[const]", 1), twin)
	whole := priors.Set{Beta: beta, Gamma: gamma, Pi: twin.Pi, Cov: &priors.InverseWishart{DF: 12, Diagonal: []float64{2, 4, 3}}}
	add("full", "full", imposedPlain+linear, whole)
	add("full, the constant", "full", imposedPlain+`impose = ["beta[const] <= 0.5"]`+"\n", whole)
	panel.Beta = &priors.Normal{Mean: []float64{0.5}, Variance: []float64{0.2}, Lower: []float64{0.3, 0, math.Inf(-1), 0.5}}
	add("mundlak, a prior's bounds", "mundlak", imposedPlain, panel)
	return cases
}

// wallRuns is enough to see a wall ignored, though several moves share the blame.
const wallRuns = 200

func TestImposedMovesKeepTheJointDistribution(t *testing.T) {
	testkit.Slow(t)
	cases := imposedCases(t)
	modeltest.Joint(t, cases[:1], 100)
	modeltest.Joint(t, cases[1:], wallRuns)
}

func TestTheJointTestCatchesAChainThatIgnoresAWall(t *testing.T) {
	testkit.Slow(t)
	right := imposedCases(t)[3]
	wrong := right
	wrong.New = func(s *models.Sample) (models.Bayesian, error) {
		free := *s
		free.Imposed = models.Imposed{}
		return right.New(&free)
	}
	if failures := modeltest.JointFailures(t, wrong, right, wallRuns*testkit.Effort); !strings.Contains(strings.Join(failures, ""), "changes the joint") {
		t.Errorf("got the failures %q", failures)
	}
}

func TestImposedChainsHaveRightGradientsAndResume(t *testing.T) {
	cases := imposedCases(t)
	modeltest.Gradient(t, cases)
	if testkit.Effort == 1 {
		cases = cases[:1]
	}
	modeltest.Resumes(t, cases)
}

func TestWhatCannotBeImposedIsRefused(t *testing.T) {
	data := newFarms(t, 20, 0)
	for keys, want := range map[string]string{
		`impose = ["beta[log(b)] > 0", "beta[log(a)] >= 0.6", "beta[log(a)] <= 0.5"]`:                   `impose: "beta[log(a)] >= 0.6" and "beta[log(a)] <= 0.5" contradict`,
		`impose = ["constant-returns", "curvature", "beta[log(a)] > 1.1"]`:                              `"constant-returns", "beta[log(a)] > 1.1" and "curvature" contradict`,
		`impose = ["constant-returns", "monotonicity", "beta[log(a)] > 1.1"]`:                           `"constant-returns", "beta[log(a)] > 1.1" and "monotonicity" contradict`,
		`impose = ["beta[log(a)] = 1", "2*beta[log(a)] = 1"]`:                                           "contradict each other",
		`impose = ["beta[log(a)] = 1", "beta[log(a)] < 0.5"]`:                                           "contradict each other",
		`impose = ["0.5 <= beta[log(a)] <= 0.5"]`:                                                       "write that as an equation",
		`impose = ["beta[log(a)] < -1"]` + "\npriors.beta = { family = \"normal\", sd = 9, lower = 0 }": "the prior's bound beta[log(a)] >= 0 contradict",
		`impose = ["monotonic"]`:              `did you mean "monotonicity"`,
		`impose = ["gamma[const] < 0"]`:       "only the frontier's coefficients",
		`restrictions = ["beta[log(a)] > 0"]`: "under impose",
		`impose = ["constant-returns"]` + "\n" + `restrictions = ["constant-returns"]`: "so it cannot be tested",
		`impose = ["curvature"]` + "\n" + `type = "cost"`:                              "add roles",
	} {
		if _, err := data.load("mundlak", imposedPlain+keys+"\n"); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}
