package ml_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
)

func withLaws(kind, distribution, noise string) config.Model {
	return config.Model{Kind: kind, Likelihood: config.Likelihood{Distribution: distribution, NoiseDistribution: noise}}
}

// drawnFrom simulates a panel of 4 periods. The parameters that truth leaves out are 0.5.
func drawnFrom(t testing.TB, spec config.Model, firms int, isEndogenous bool, truth map[string]float64, changes ...func(*models.Sample)) (*models.Sample, map[string]float64) {
	t.Helper()
	s, rng := modeltest.Panel(slices.Repeat([]int{4}, firms)...), rand.New(rand.NewPCG(5, 6))
	if isEndogenous {
		q, w := modeltest.Term("q", s.Rows(), rng), modeltest.Term("w", s.Rows(), rng)
		q.Endogenous, w.Excluded = true, true
		s.Exogenous = slices.Concat(s.Frontier, s.Inefficiency[1:], models.Design{w})
		s.Frontier, s.Endogenous = append(s.Frontier, q), models.Design{q}
	}
	if spec.Classes > 1 {
		s.Membership = s.Inefficiency
	}
	for _, change := range changes {
		change(s)
	}
	kind, _ := kinds.Find(spec.Kind)
	model, err := kind.Build(spec, s)
	if err != nil {
		t.Fatal(err)
	}
	all, parameters := map[string]float64{}, []float64{}
	for _, name := range model.Layout().Names() {
		all[name] = cmp.Or(truth[name], 0.5)
		parameters = append(parameters, all[name])
	}
	if s, _, err = model.Simulate(parameters, rng); err != nil {
		t.Fatal(err)
	}
	return s, all
}

var usual = map[string]float64{
	"ln_sigma_u2[const]": -2.5, "ln_sigma_v2[const]": -4.5, "shape": 0.8, "noise_df": 4, "eta[q]": 0.2,
	"gamma[const]": -1.4, "gamma[z]": 0.3, "noise_precision": 100, "delta": 6,
}

func TestEachLawRecoversTheTruth(t *testing.T) {
	testkit.Slow(t)
	var specs []config.Model
	for i, law := range []string{"gamma", "weibull", "lognormal", "rayleigh", "half-normal"} {
		for j, kind := range []string{"ml-pooled", "ml-panel"} {
			if law != "half-normal" && (testkit.Effort > 1 || (i+j)%2 == 1) {
				specs = append(specs, withLaws(kind, law, "normal"))
			}
			if testkit.Effort > 1 || law == "half-normal" {
				specs = append(specs, withLaws(kind, law, "student-t"))
			}
		}
	}
	for _, o := range modeltest.Transforms() {
		for _, kind := range []string{"ml-mundlak", "ml-transient"} {
			if testkit.Effort > 1 || o.Power > 0 {
				specs = append(specs, config.Model{Kind: kind, Transform: o.Transform, Power: o.Power})
			}
		}
	}
	for _, spec := range append(specs, withLaws("ml-mundlak", "", "student-t")) {
		t.Run(strings.Join([]string{spec.Kind, spec.Distribution, spec.NoiseDistribution, spec.Transform}, " "), func(t *testing.T) {
			sample, truth := drawnFrom(t, spec, 1+max(100, 250*(testkit.Effort-1)), spec.Distribution != "", usual)
			for _, e := range fit(t, spec, sample).Estimates {
				// That is 4 standard errors, on the scale of the interval.
				want := truth[e.Parameter]
				if reach := 4 / 1.96; !(want > e.Estimate-reach*(e.Estimate-e.Lower) && want < e.Estimate+reach*(e.Upper-e.Estimate)) {
					t.Errorf("%s is %.4g with an error of %.2g, and the truth is %g", e.Parameter, e.Estimate, e.SD, want)
				}
			}
		})
	}
}

func TestBoundariesOfTheLawsAreNamed(t *testing.T) {
	// Evenly spread errors have shorter tails than any law, and the sign gives their skew.
	shaped := func(within, between func(p float64) float64) *models.Sample {
		s, rng := modeltest.Panel(slices.Repeat([]int{4}, 50)...), rand.New(rand.NewPCG(1, 2))
		s.Inefficiency = nil
		order := rng.Perm(s.Rows())
		for row, firm := range s.Firm {
			s.Outcome.Values[row] = s.Frontier[1].Values[row] + within((float64(order[row])+0.5)/200) + between((float64(firm)+0.5)/50)
		}
		return s
	}
	none := func(float64) float64 { return 0 }
	even := func(p float64) float64 { return 0.3 * p }
	right := func(p float64) float64 { return 0.3 * math.Log(p) }
	wrong := func(p float64) float64 { return -0.3 * math.Log(p) }
	for _, c := range []struct {
		spec   config.Model
		sample *models.Sample
		code   string
	}{
		{withLaws("ml-panel", "", "student-t"), shaped(even, right), "normal_noise"},
		{withLaws("ml-mundlak", "", "student-t"), shaped(even, right), "normal_noise"},
		{withLaws("ml-panel", "lognormal", ""), shaped(even, wrong), "shape_runaway"},
		{withLaws("ml-panel", "gamma", ""), shaped(even, wrong), "shape_runaway"},
		{withLaws("ml-pooled", "rayleigh", ""), shaped(wrong, none), "no_inefficiency"},
		{config.Model{Kind: "ml-mundlak"}, shaped(even, wrong), "level_runaway"},
		{config.Model{Kind: "ml-transient"}, shaped(wrong, right), "no_transient"},
		{config.Model{Kind: "ml-transient", Transform: "exponential"}, shaped(right, none), "no_"},
	} {
		o := fitAny(t, c.spec, c.sample)
		if o.Converged || !strings.HasPrefix(o.Warnings[0].Code, c.code) {
			t.Errorf("%s %s: want %s, got %v", c.spec.Kind, c.spec.Distribution, c.code, o.Warnings)
		}
	}
}

func TestMundlakSlopesAndMarginalEffects(t *testing.T) {
	spec, sample := familyCase(t, "mundlak-rice")
	o, term := fit(t, spec, sample), "mean(log(AREA))"
	slope := o.estimate("gamma[" + term + "]")
	near(t, "the test", o.test("mundlak_slopes").Statistic, slope.Z*slope.Z, 1e-9)
	location, lambda := o.estimate("gamma[const]").Estimate+slope.Estimate*sample.Inefficiency[1].Values[0], o.estimate("lambda").Estimate
	want := slope.Estimate * math.Exp(location+lambda*lambda/2)
	near(t, "the effect", o.column("marginal_effect[" + term + "]")[0], want, 1e-9)

	o.warning("loose_level") // on these farms lambda is 0.53 with an error of 0.28

	// Box-Cox with a power near 0 is all but the log.
	spec.Transform, spec.Power = "box-cox", 1e-4
	near(t, "the effect under Box-Cox", fit(t, spec, sample).column("marginal_effect[" + term + "]")[0], want, 1e-4)
}

func TestKindsRefuseLawsThatTheyLack(t *testing.T) {
	sample := modeltest.Panel(slices.Repeat([]int{4}, 20)...)
	for want, spec := range map[string]config.Model{
		"the noise is normal":      withLaws("ml-transient", "", "student-t"),
		`did you mean "student-t"`: withLaws("ml-pooled", "", "student"),
	} {
		if _, err := tryFit(t, spec, sample, 1); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
