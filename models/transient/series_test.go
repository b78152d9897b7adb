package transient_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/transient"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// withTolerance has so little noise that a stand-in is far from the truth, and a missing correction shows.
func withTolerance(tolerance float64) []modeltest.Case {
	return modeltest.PanelCases(func(sample *models.Sample, options models.Options) (models.Bayesian, error) {
		options.Priors.NoisePrecision = &priors.Gamma{Shape: 8, Rate: 0.03}
		return transient.WithTolerance(tolerance)(sample, options)
	}, &priors.Gamma{Shape: 8, Rate: 3})[:1]
}

func TestAPoorStandInKeepsTheJointDistribution(t *testing.T) {
	modeltest.Joint(t, withTolerance(math.Inf(1)), 100)
}

func TestResumesWithAStandIn(t *testing.T) { modeltest.Resumes(t, withTolerance(math.Inf(1))) }

type chain interface {
	models.Chain
	Marginal() sampler.Marginal
}

func chainAt(t *testing.T, build func(*models.Sample) (models.Bayesian, error), sample *models.Sample, draw []float64) chain {
	model, err := build(sample)
	if err != nil {
		t.Fatal(err)
	}
	c, err := model.(models.Restarter).ChainAt(sampler.Start{Warmup: 400}, draw)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c.(chain)
}

func simulate(t *testing.T, sample *models.Sample, draw []float64) *models.Sample {
	truth, err := transient.New(sample, models.Options{})
	if err == nil {
		sample, _, err = truth.Simulate(draw, rand.New(rand.NewPCG(1, 2)))
	}
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

// On one data set this has far more power than the joint test.
func TestAPoorStandInChangesNoMeanOfU(t *testing.T) {
	draw := []float64{1, 0.5, -0.8, 0.2, 270, 0.7, 2.7, 0}
	sample := simulate(t, modeltest.Panel(3, 1, 4, 2, 2), draw)
	for name, begin := range map[string]func(chain) (move func()){
		"sweep": func(c chain) func() {
			for range 400 {
				c.Sweep()
			}
			return c.Sweep
		},
		"refresh": func(c chain) func() {
			c.Marginal().Enter(make([]float64, c.Marginal().Dimension()), nil, 4)
			return c.Marginal().Refresh
		},
	} {
		const batches, length = 30, 400
		var means, variances [2][5]float64
		for way, tolerance := range []float64{0, math.Inf(1)} {
			c := chainAt(t, withTolerance(tolerance)[0].New, sample, draw)
			move := begin(c)
			var sums [5][batches]float64
			for i := range batches * length {
				move()
				for firm, u := range c.Latent().Permanent {
					sums[firm][i/length] += u / length
				}
			}
			for firm := range sums {
				means[way][firm], variances[way][firm] = stat.MeanVariance(sums[firm][:], nil)
			}
		}
		for firm, want := range means[0] {
			if z := (means[1][firm] - want) / math.Sqrt((variances[0][firm]+variances[1][firm])/batches); !(math.Abs(z) < 4.5) {
				t.Errorf("%s: the stand-in moves firm %d's mean u by %.1f Monte Carlo errors", name, firm, z)
			}
		}
	}
}

// A stand-in or a gradient that strayed would leave the draws right, but slow.
func TestTheStandInIsNearTheLikelihood(t *testing.T) {
	draw := []float64{1, 0.5, -1.5, 0.2, 25, 0.6, 6, 0}
	sample := simulate(t, modeltest.Panel(slices.Repeat([]int{30, 8, 12}, 50)...), draw)
	// The log density comes first, and then its gradient.
	evaluate := func(build func(*models.Sample, models.Options) (models.Bayesian, error)) []float64 {
		marginal := chainAt(t, func(s *models.Sample) (models.Bayesian, error) { return build(s, models.Options{}) }, sample, draw).Marginal()
		values := make([]float64, 1+marginal.Dimension())
		values[0] = marginal.Enter(make([]float64, marginal.Dimension()), values[1:], 9)
		return values
	}
	got, want := evaluate(transient.New), evaluate(transient.WithTolerance(0))
	if slices.Equal(got, want) {
		t.Fatal("the stand-in was not used")
	}
	// The scores have sds of 10 or more, of which the terms left out make about a hundredth.
	for j := range want {
		if !(math.Abs(got[j]-want[j]) < 0.2) {
			t.Errorf("element %d is %v by the stand-in, and %v by the rows", j, got[j], want[j])
		}
	}
}
