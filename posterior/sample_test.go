package posterior_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/sampler"
)

// toy has one row. Its parameters are an exponential draw, which is also the
// row's inefficiency, and the number of the sweep.
type toy struct {
	models.Bayesian
	open    atomic.Int64
	atSweep func()
}

func (*toy) Sample() *models.Sample {
	return &models.Sample{Outcome: models.Constant(1), Firm: []int{0}, FirmIDs: []string{"a"}}
}

func (*toy) Parameters() []models.Parameter {
	return []models.Parameter{{Name: "u"}, {Name: "sweep", Fixed: true}}
}

func (*toy) Review(func(int) ([]float64, error)) (models.Findings, error) {
	return models.Findings{}, nil
}

func (m *toy) NewChain(start sampler.Start) (models.Chain, error) {
	m.open.Add(1)
	return &toyChain{model: m, rng: rand.New(start.Stream.Source())}, nil
}

type toyChain struct {
	models.Chain
	model *toy
	rng   *rand.Rand
	state [2]float64
}

func (c *toyChain) Sweep() {
	c.state = [2]float64{c.rng.ExpFloat64(), c.state[1] + 1}
	if c.model.atSweep != nil {
		c.model.atSweep()
	}
}
func (c *toyChain) Parameters(dst []float64) { copy(dst, c.state[:]) }
func (c *toyChain) Latent() models.Latent    { return models.Latent{Transient: c.state[:1]} }
func (c *toyChain) Close()                   { c.model.open.Add(-1) }

func fitToy(t *testing.T, settings posterior.Settings) *posterior.Fit {
	t.Helper()
	model := new(toy)
	fit, err := posterior.Sample(t.Context(), model, settings)
	if err != nil || model.open.Load() != 0 {
		t.Fatalf("error %v, with %d chains left open", err, model.open.Load())
	}
	return fit
}

func efficiencies(inefficiency []float64) (values []float64) {
	for _, u := range inefficiency {
		values = append(values, math.Exp(-u))
	}
	return values
}

func TestDefaultsRecoverAKnownPosterior(t *testing.T) {
	fit := fitToy(t, posterior.Settings{})
	if !fit.Result.Converged || len(fit.Result.Warnings) > 0 {
		t.Errorf("converged = %v with %v", fit.Result.Converged, fit.Result.Warnings)
	}
	if u := fit.Result.Estimates[0]; math.Abs(u.Estimate-1) > 4*u.MCSE {
		t.Errorf("u = %+v", u)
	}
	// The moments come from all draws, and the interval from the thinned ones.
	mean, sd := stat.MeanStdDev(efficiencies(slices.Concat(fit.Draws[0]...)), nil)
	for j, want := range append([]float64{mean, sd}, diagnostics.Quantiles(efficiencies(fit.Transient[0]), 0.025, 0.975)...) {
		if column := fit.Result.Efficiency[j]; !(math.Abs(column.Values[0]-want) < 1e-12) {
			t.Errorf("%s = %v, want %v", column.Name, column.Values[0], want)
		}
	}
	if len(fit.Draws[0]) != 4 || len(fit.Draws[0][3]) != 5000 || len(fit.Transient[0]) != 2500 || fit.Permanent != nil {
		t.Error("the draws have the wrong shape")
	}
}

func TestWarmupAndThinningKeepTheRightSweeps(t *testing.T) {
	fit := fitToy(t, posterior.Settings{Chains: 2, Warmup: 10, Draws: 5, Thin: 3, LatentThin: 2})
	if got := fit.Draws[1][1]; !slices.Equal(got, []float64{13, 16, 19, 22, 25}) {
		t.Errorf("kept sweeps %v", got)
	}
	u := fit.Draws[0]
	if want := []float64{u[0][1], u[0][3], u[1][1], u[1][3]}; !slices.Equal(fit.Transient[0], want) {
		t.Errorf("latent draws %v, want %v", fit.Transient[0], want)
	}
}

func TestOnlyTheStreamChangesTheDraws(t *testing.T) {
	fit := func(seed int64, name string, threads int) *posterior.Fit {
		return fitToy(t, posterior.Settings{Draws: 300, Seed: seed, Name: name, Threads: threads})
	}
	base := fit(1, "a", 1)
	if diff := cmp.Diff(base, fit(1, "a", 8), cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("1 and 8 threads differ:\n%s", diff)
	}
	for _, other := range [][]float64{base.Draws[0][1], fit(2, "a", 1).Draws[0][0], fit(1, "b", 1).Draws[0][0]} {
		if slices.Equal(base.Draws[0][0], other) {
			t.Error("another chain, seed or name gave the same draws")
		}
	}
}

func TestFailuresAreErrorsAndCloseTheChains(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cancelled := &toy{atSweep: func() { cancel() }}
	if _, err := posterior.Sample(ctx, cancelled, posterior.Settings{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	broken := &toy{atSweep: func() { panic("broken") }}
	if _, err := posterior.Sample(t.Context(), broken, posterior.Settings{}); err == nil || !strings.Contains(err.Error(), "broken") {
		t.Errorf("panicking: %v", err)
	}
	if cancelled.open.Load() != 0 || broken.open.Load() != 0 {
		t.Error("chains were left open")
	}
	if _, err := posterior.Sample(t.Context(), new(toy), posterior.Settings{Draws: -1}); err == nil {
		t.Error("negative draws were accepted")
	}
}
