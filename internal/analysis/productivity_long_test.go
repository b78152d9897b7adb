//go:build long

package analysis

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

// growthCoverage is how often the intervals of each part hold the truth, by data set: of rows, periods and firms.
type growthCoverage [len(growthNames)][3][]float64

func (c *growthCoverage) add(s history, p *Productivity) {
	for k := range growthNames {
		var held [3][]float64
		note := func(level int, i Interval, truth float64) {
			if !math.IsNaN(truth) {
				held[level] = append(held[level], share(i.Lower <= truth && truth <= i.Upper))
			}
		}
		for row, truth := range s.growth[k] {
			note(0, p.ByRow[k].Values[row], truth)
		}
		for period := 1; period < len(s.sample.Periods); period++ {
			note(1, p.ByPeriod[k].Values[period], s.mean(k, s.inPeriod(period)))
		}
		for firm, i := range p.ByFirm[k].Values {
			note(2, i, s.mean(k, func(row int) bool { return s.sample.Firm[row] == firm }))
		}
		for level := range held {
			c[k][level] = append(c[k][level], stat.Mean(held[level], nil))
		}
	}
}

// check allows three standard errors, and 0.015 for the quantiles of a few hundred draws.
func (c *growthCoverage) check(t *testing.T) {
	for k, name := range growthNames {
		for level, by := range []string{"row", "period", "firm"} {
			mean, sd := stat.MeanStdDev(c[k][level], nil)
			se := sd / math.Sqrt(float64(len(c[k][level])))
			t.Logf("%s by %s: %.3f (%.3f) in %d data sets", name, by, mean, se, len(c[k][level]))
			if !(math.Abs(mean-0.95) <= 3*se+0.015) {
				t.Errorf("%s by %s is covered %.3f of the time", name, by, mean)
			}
		}
	}
}

func TestGrowthIntervalsCoverByML(t *testing.T) {
	var c growthCoverage
	rng := newRand()
	for set := range 120 {
		s := industries()[set%4].simulate(rng, 80, 5, 0.1)
		s.spec.Seed = int64(set)
		fit, model := estimated(t, s.spec, s.sample)
		if fit.Approximate(model) == nil {
			fit.approximation.parameters = fit.approximation.parameters[:400]
			c.add(s, must(fit.Productivity()))
		}
	}
	if sets := len(c[0][0]); sets < 110 {
		t.Fatalf("only %d fits have intervals", sets)
	}
	c.check(t)
}

// A large sample has intervals from the draws' sd. Its rows' errors of efficiency change are nearly independent.
func TestGrowthIntervalsCoverInALargeSample(t *testing.T) {
	s := industries()[1].simulate(newRand(), 8000, 5, 0.1)
	fit, model := estimated(t, s.spec, s.sample)
	if err := fit.Approximate(model); err != nil {
		t.Fatal(err)
	}
	var c growthCoverage
	c.add(s, must(fit.Productivity()))
	for _, k := range []int{ofEfficiency, ofAll} {
		t.Logf("%s: %.3f by row, %.3f by firm", growthNames[k], c[k][0][0], c[k][2][0])
		checkNear(t, growthNames[k]+" by row", c[k][0][0], 0.95, 0.015)
		checkNear(t, growthNames[k]+" by firm", c[k][2][0], 0.95, 0.015)
	}
}

func TestGrowthIntervalsCoverByBayes(t *testing.T) {
	var c growthCoverage
	rng := newRand()
	kind, _ := kinds.Find("full")
	for set := range 40 {
		s := industries()[set%4].simulate(rng, 50, 5, 0.1)
		s.spec.Transform, s.spec.Uncorrelated = "half-normal", []string{"noise:u"}
		model := must(kind.Build(s.spec, s.sample))
		run := must(posterior.Sample(t.Context(), model.(models.Bayesian), posterior.Settings{Chains: 1, Warmup: 300, Draws: 500, Seed: int64(set)}))
		source, likelihood := memory{draws: lists.Zeros(500, len(run.Draws))}, must(model.Likelihood(model.Sample()))
		for d, draw := range source.draws {
			for j := range draw {
				draw[j] = run.Draws[j][0][d]
			}
			source.latents = append(source.latents, likelihood.Given(draw).Draw(rng))
		}
		c.add(s, must((&Fit{Sample: model.Sample(), Layout: model.Layout(), Result: run.Result, Draws: source}).Productivity()))
	}
	c.check(t)
}
