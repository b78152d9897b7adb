package kk_test

import (
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/priors"
)

// lawCase has priors tight enough that the data and the prior both matter.
func lawCase(distribution, noise string, isPanel bool, change func(*priors.Set)) modeltest.Case {
	sample, build := modeltest.Panel(3, 1, 3, 2, 2), kk.Pooled
	if sample.Cost = isPanel; isPanel {
		build = kk.Panel
	}
	options := kk.Options{Distribution: distribution, NoiseDistribution: noise, Priors: priors.Set{
		Beta: modeltest.Normal(0.3, 1, 0.5), LnSigmaU2: modeltest.Normal(0.3, -1, 0.3), LnSigmaV2: modeltest.Normal(0.3, -2.5),
		Mu: modeltest.Normal(0.2, 0.2), Shape: &priors.Gamma{Shape: 8, Rate: 8}, NoiseDF: &priors.Gamma{Shape: 6, Rate: 1.5},
	}}
	if change != nil {
		change(&options.Priors)
	}
	return modeltest.Case{Name: distribution + ", " + noise, Sample: sample, New: func(s *models.Sample) (models.Bayesian, error) { return build(s, options) }}
}

func lawCases() []modeltest.Case {
	return []modeltest.Case{
		lawCase("gamma", "normal", false, nil), lawCase("weibull", "student-t", true, nil),
		lawCase("lognormal", "normal", true, nil), lawCase("rayleigh", "normal", false, nil),
		lawCase("half-normal", "student-t", false, nil), lawCase("truncated-normal", "student-t", true, nil),
	}
}

func TestGradientUnderEachLaw(t *testing.T) { modeltest.Gradient(t, lawCases()) }

// With u = sigma_u t, a determinant's effect on E[u] is half its slope times sigma_u E[t].
func TestMarginalEffectsUseTheShape(t *testing.T) {
	const shape, level, slope = 2.5, -1.0, 0.4
	for _, noise := range []string{"normal", "student-t"} {
		c := lawCase("gamma", noise, false, nil)
		model := must(c.New(c.Sample))
		layout := model.(models.Model).Layout()
		draw, first := modeltest.Typical(layout), layout.Start(layout.Named("ln_sigma_u2"))
		draw[first], draw[first+1], draw[layout.Start(layout.Named("shape"))] = level, slope, shape
		found := must(model.Review(func(at int) ([]float64, error) { return []float64{draw[at], draw[at]}, nil }))

		want := 0.0
		for _, z := range c.Sample.Inefficiency[1].Values {
			want += slope / 2 * math.Exp((level+slope*z)/2) * shape / float64(c.Sample.Rows())
		}
		at := slices.IndexFunc(found.Tables, func(table models.Table) bool { return table.Name == "marginal_effects" })
		if at < 0 || !(math.Abs(found.Tables[at].Columns[0].Values[0]-want) < 1e-9) {
			t.Errorf("%s noise: want the effect %g in %v", noise, want, found.Tables)
		}
	}
}
