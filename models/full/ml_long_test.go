//go:build long

package full

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

func TestTheBootstrapResamplesFirms(t *testing.T) {
	options := MLOptions{Transform: "exponential", Uncorrelated: restrictions[4]}
	single, _ := world{MLOptions: options, rows: 250, noise: 0.2}.draw(1)
	want := converged(t, single, options)
	// A firm that is seen twice tells no more than one seen once.
	twice := rewritten(single, func(term models.Term) []float64 { return slices.Repeat(term.Values, 2) })
	twice.Firm = slices.Repeat(single.Firm, 2)
	options.SE = "cluster"
	clustered := converged(t, twice, options)
	options.SE = "robust"
	robust := converged(t, single, options)
	options.SE, options.Replicates = "bootstrap", 100
	got := converged(t, twice, options)
	for j, e := range robust.Estimates {
		near(t, "the clustered error of "+e.Parameter, clustered.Estimates[j].SD, e.SD*math.Sqrt(250.0/249), 1e-6*e.SD)
		// 100 replicates give an sd to 7%, and resampling rows would lose 29%.
		near(t, "the bootstrap's error of "+e.Parameter, got.Estimates[j].SD, e.SD, 0.21*e.SD)
	}
	mean := func(result *models.Result, at int) float64 { return stat.Mean(result.Efficiency[at].Values, nil) }
	near(t, "efficiency", mean(got, maximise.EfficiencyAt), mean(want, maximise.EfficiencyAt), 1e-7)
	for name, ratio := range map[string]float64{
		"sd":       mean(got, maximise.SDAt) / mean(want, maximise.SDAt),
		"interval": (mean(got, maximise.UpperAt) - mean(got, maximise.LowerAt)) / (mean(want, maximise.UpperAt) - mean(want, maximise.LowerAt)),
	} {
		if !(ratio > 1 && ratio < 1.2) {
			t.Errorf("the parameters' uncertainty multiplies the efficiencies' %s by %.3f", name, ratio)
		}
	}
}

func TestIntervalsCoverTheTruthAndTestsHoldTheirSize(t *testing.T) {
	const samples = 100
	// The fit frees the correlations that the world holds at zero.
	w := world{MLOptions: MLOptions{Uncorrelated: restrictions[7]}, rows: 600, endogenous: 1, noise: 0.15}
	covered, intervals, rejected := 0.0, 0.0, map[string]float64{"endogeneity": 0, "endogeneity_lr": 0}
	for seed := range uint64(samples) {
		sample, truth := w.draw(seed)
		result := converged(t, sample, MLOptions{Uncorrelated: restrictions[1]})
		for j, name := range newFitter(t, sample, w.MLOptions).layout().Names() {
			e := estimate(result, name)
			if intervals++; e.Lower < truth[j] && truth[j] < e.Upper {
				covered++
			}
		}
		for _, test := range result.Tests {
			if _, isCounted := rejected[test.Name]; isCounted && test.P < 0.05 {
				rejected[test.Name]++
			}
		}
	}
	t.Logf("%.1f%% of %.0f intervals cover the truth; the tests reject %v times", 100*covered/intervals, intervals, rejected)
	near(t, "the coverage", covered/intervals, 0.95, 0.03)
	for name, count := range rejected {
		near(t, "the size of "+name, count/samples, 0.05, 3*math.Sqrt(0.05*0.95/samples))
	}
}
