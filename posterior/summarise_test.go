package posterior

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/models"
)

// twoParameters is a model with a free parameter and a fixed one.
type twoParameters struct{ models.Bayesian }

func (twoParameters) Sample() *models.Sample { return panel(2, 4) }

func (twoParameters) Parameters() []models.Parameter {
	return []models.Parameter{{Name: "free"}, {Name: "held", Fixed: true}}
}

func (twoParameters) Review(draws func(int) ([]float64, error)) (models.Findings, error) {
	all, err := draws(0)
	slices.Sort(all)
	return models.Findings{Notes: []string{"reviewed " + strconv.Itoa(len(all))}}, err
}

// freeDraws holds the chains of the free parameter.
type freeDraws [][]float64

func (f freeDraws) Column(parameter int, _ [][]float64) (chains [][]float64, err error) {
	if parameter == 0 {
		return f, nil
	}
	for _, chain := range f {
		chains = append(chains, make([]float64, len(chain)))
	}
	return chains, nil
}

func autoregressive(rho float64, lengths ...int) (chains freeDraws) {
	for c, length := range lengths {
		rng := rand.New(rand.NewPCG(uint64(c), 1))
		chain, x := make([]float64, length), rng.NormFloat64()
		for i := range chain {
			x = rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
			chain[i] = x
		}
		chains = append(chains, chain)
	}
	return chains
}

func runOf(draws Draws, latents *heldLatents) Run {
	model := twoParameters{}
	return Run{Model: model, Draws: draws, Latents: latents, Sums: []*Sums{sumsOf(model.Sample(), latents.draws)}, Threads: 2}
}

func summarised(t *testing.T, run Run) (result *models.Result, codes string) {
	t.Helper()
	result, err := Summarise(t.Context(), run)
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range result.Warnings {
		codes += " " + warning.Code
	}
	return result, strings.TrimSpace(codes)
}

func TestVerdictAndWarnings(t *testing.T) {
	changed := func(change func(x float64) float64) freeDraws {
		chains := autoregressive(0, 1000, 1000, 1000, 1000)
		for i, x := range chains[3] {
			chains[3][i] = change(x)
		}
		return chains
	}
	one := autoregressive(0, 1000)
	for name, c := range map[string]struct {
		draws     freeDraws
		converged bool
		codes     string
	}{
		"good":          {autoregressive(0.3, 1000, 1000, 1000, 1000), true, ""},
		"one chain":     {one, true, "one_chain"},
		"identical":     {slices.Repeat(one, 4), false, "identical_chains"},
		"running":       {autoregressive(0, 1500, 1000, 0), true, "unequal_chains"},
		"short":         {autoregressive(0, 150, 150), false, "low_ess"},
		"just begun":    {autoregressive(0, 3, 3), false, "too_few_draws"},
		"in warm-up":    {freeDraws{nil, nil}, false, "no_draws"},
		"thrice spread": {changed(func(x float64) float64 { return 3 * x }), false, "high_rhat low_ess"},
		"not a number":  {changed(math.Log), false, "not_finite"},
		"stuck":         {freeDraws{make([]float64, 500), make([]float64, 500)}, false, "stuck"},
	} {
		t.Run(name, func(t *testing.T) {
			total := len(slices.Concat(c.draws...))
			result, codes := summarised(t, runOf(c.draws, drawLatents(min(total, 200), 2, 0, 0.1)))
			if result.Converged != c.converged || codes != c.codes {
				t.Errorf("converged = %v with %+v", result.Converged, result.Warnings)
			}
			if len(result.Efficiency) != 6 || len(result.Efficiency[0].Values) != 4 {
				t.Errorf("efficiency = %v", result.Efficiency)
			}
			if c.converged && !slices.Contains(result.Notes, "reviewed "+strconv.Itoa(total)) {
				t.Errorf("notes = %q", result.Notes)
			}
			if c.converged && slices.IsSorted(c.draws[0]) {
				t.Error("the model's review reordered the draws")
			}
		})
	}
}

func TestTheAdvisedNumberOfDrawsConverges(t *testing.T) {
	latents := drawLatents(200, 2, 0, 0.1)
	for _, rho := range []float64{0.9, 0.97, 0.99} {
		result, _ := summarised(t, runOf(autoregressive(rho, 1000, 1000, 1000, 1000), latents))
		if result.Converged {
			t.Fatalf("rho %v: converged at once", rho)
		}
		advice := result.Warnings[len(result.Warnings)-1].Message
		draws, _ := strconv.Atoi(regexp.MustCompile(`chains.draws to \D*(\d+)`).FindStringSubmatch(advice)[1])
		if result, _ = summarised(t, runOf(autoregressive(rho, draws, draws, draws, draws), latents)); !result.Converged {
			t.Errorf("rho %v: not converged after %q", rho, advice)
		}
	}
}

func TestFaultsInTheLatentDraws(t *testing.T) {
	run := runOf(autoregressive(0, 1000, 1000), drawLatents(300, 2, 0, 0.1))
	run.Latents = new(heldLatents)
	if result, codes := summarised(t, run); codes != "few_latent_draws" || !math.IsNaN(result.Efficiency[2].Values[0]) {
		t.Errorf("with no latent draws: warnings %q, lower %v", codes, result.Efficiency[2].Values)
	}
	run.Latents = drawLatents(300, 2, 0, 0.1)
	run.Sums[0].Add(models.Latent{Permanent: []float64{0, math.Inf(1)}})
	if result, codes := summarised(t, run); codes != "not_finite" || result.Converged {
		t.Errorf("with an infinite draw: warnings %q, converged %v", codes, result.Converged)
	}
}

type unreadable struct{ freeDraws }

var errUnreadable = errors.New("unreadable")

func (u unreadable) Column(parameter int, reuse [][]float64) ([][]float64, error) {
	if parameter == 1 {
		return nil, errUnreadable
	}
	return u.freeDraws.Column(parameter, reuse)
}

func TestSummariseStopsOnErrors(t *testing.T) {
	draws, latents := autoregressive(0, 100, 100), drawLatents(10, 2, 0, 0.1)
	if _, err := Summarise(t.Context(), runOf(unreadable{draws}, latents)); !errors.Is(err, errUnreadable) {
		t.Errorf("error = %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Summarise(ctx, runOf(draws, latents)); !errors.Is(err, context.Canceled) {
		t.Errorf("error = %v", err)
	}
}

// longDraws makes ten million draws, with the ties that rejected moves leave.
type longDraws struct{}

func (longDraws) Column(parameter int, chains [][]float64) ([][]float64, error) {
	if chains == nil {
		chains = slices.Collect(slices.Chunk(make([]float64, 10_000_000), 2_500_000))
	}
	rng, x := rand.New(rand.NewPCG(1, uint64(parameter))), 0.0
	for _, chain := range chains {
		for i := range chain {
			if rng.Float64() < 0.8 {
				x = 0.5*x + rng.NormFloat64()
			}
			chain[i] = x
		}
	}
	return chains, nil
}

func BenchmarkTenMillionDraws(b *testing.B) {
	run := runOf(longDraws{}, drawLatents(200, 2, 0, 0.1))
	for b.Loop() {
		if _, err := Summarise(b.Context(), run); err != nil {
			b.Fatal(err)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB")
}
