package analysis

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
)

var quadratic = config.Model{Frontier: "log(Y) ~ log(K)", Inefficiency: "~ mean(log(K)) + mean(log(K))^2"}

// The answer is a finite difference of the integral of exp(-u) against u's density.
func TestMarginalEffects(t *testing.T) {
	data := panelData(t, 30, 3)
	for _, c := range []struct {
		kind, transform string
		power           float64
		// rest follows gamma in a draw.
		rest          []float64
		lambda, share float64
	}{
		{"mundlak", "log", 0, []float64{1, 0.7, 0}, 0.7, 1},
		{"transient", "log", 0, []float64{1, 1.8, 4, 0}, 1.8, 0.8},
		{"full", "box-cox", 0.5, []float64{1, 0.1, 0.36, 0, 0}, 0.6, 1},
		{"mundlak", "exponential", 0, []float64{1, 0}, 1, 1},
		{"mundlak", "half-normal", 0, []float64{1, 0}, 1, 1},
	} {
		spec := quadratic
		spec.Kind, spec.Transform, spec.Power = c.kind, c.transform, c.power
		model, draw := build(data, spec), append([]float64{0, 0, -0.5, -1, 0.15}, c.rest...)
		sample := model.Sample()
		fit := &Fit{Sample: sample, Layout: model.(models.Model).Layout(), Model: model, Draws: memory{draws: [][]float64{draw, draw}}}
		tr := must(transform.Parse(c.transform, c.power))
		expected := func(z float64) float64 {
			return quad.Fixed(func(s float64) float64 {
				return math.Exp(s - math.Exp(s) + tr.LogDensity(math.Exp(s), -0.5-z+0.15*z*z, c.lambda))
			}, -30, 4, 400, nil, 0)
		}
		want := 0.0
		for _, z := range input(sample, "mean(log(K))") {
			want += c.share * (expected(z+1e-4) - expected(z-1e-4)) / 2e-4 / 90
		}
		effects := must(fit.MarginalEffects())
		if len(effects) != 1 || effects[0].Positive != 1 {
			t.Fatalf("effects %+v", effects)
		}
		checkNear(t, c.transform, effects[0].Estimate, want, 1e-4*want)
	}
}

func TestInefficiencyCurve(t *testing.T) {
	sample, draws := panelSample(t, quadratic), normalDraws(2000, 0.1, -0.5, -1, 0.15)
	bayesian, _ := fromDraws(sample, familyNames("gamma", sample.Inefficiency), draws)
	_, ml := fromDraws(sample, familyNames("ln_sigma_u2", sample.Inefficiency), draws)
	curve, classical := must(bayesian.InefficiencyCurves())[0], must(ml.InefficiencyCurves())[0]
	checkNear(t, "the end", curve.X[len(curve.X)-1], floats.Max(input(sample, "mean(log(K))")), 1e-12)
	for point, z := range curve.X {
		var values []float64
		for _, g := range draws {
			values = append(values, g[0]+g[1]*z+g[2]*z*z)
		}
		want := summarise(values)
		checkNear(t, "the band", curve.Y[point].Upper, want.Upper, 1e-12)
		checkNear(t, "the ML band", classical.Y[point].Upper, want.Estimate+1.959964*want.SD, 1e-6)
	}
}

func TestHypotheses(t *testing.T) {
	sample := panelSample(t, quadratic)
	bayesian, ml := fromDraws(sample, familyNames("gamma", sample.Inefficiency), normalDraws(40000, 0.1, -2, 0.15, -0.05))
	// With correlation 0.36 the distance is (1.5^2 + 0.5^2 + 2 0.36 1.5 0.5)/(1 - 0.36^2), and a chi2(2) tail is exp(-x/2).
	const distance = 3.04 / (1 - 0.36*0.36)
	for _, fit := range []*Fit{bayesian, ml} {
		slopes := must(fit.MundlakSlopes())
		checkNear(t, "the distance", slopes.Distance, distance, 0.1)
		checkNear(t, "the tail", slopes.Tail, math.Exp(-distance/2), 0.01)
		fit.Spec.Restrictions = []string{"gamma[mean(log(K))] - gamma[mean(log(K))^2] = 0.1"}
		equation := must(fit.Restrictions())[0].Equations[0]
		checkNear(t, "the lower bound", equation.Left.Lower, 0.2-1.96*0.08*math.Sqrt2, 0.006)
		checkNear(t, "the value", equation.Value, 0.1, 1e-15)
	}
	tables := must(bayesian.HypothesisFindings()).Tables
	checkNear(t, "the probability above", tables[0].Columns[5].Values[0], 0.8116, 0.008)
	checkNear(t, "the slopes' tail in its table", tables[1].Columns[2].Values[1], math.Exp(-distance/2), 0.01)
	if ml.Result.Covariance = nil; !math.IsNaN(must(ml.MundlakSlopes()).Tail) {
		t.Error("a test was made with no covariance")
	}
	sample = panelSample(t, config.Model{Frontier: cobbDouglas, Inefficiency: "~ mean(log(M)) + log(K)"})
	if other, _ := fromDraws(sample, familyNames("gamma", sample.Inefficiency), normalDraws(9, 1, 0, 0, 0)); must(other.MundlakSlopes()) != nil {
		t.Error("a slope that is no firm mean of an input was taken for one")
	}
}

// With exponential parts, expected efficiency is 1/((1 + sigma_u)(1 + sigma_w)).
func TestMarginalEffectsOfTwoParts(t *testing.T) {
	spec := config.Model{Kind: "components", Frontier: "log(Y) ~ log(K)", Permanent: "~ mean(log(K))", Transient: "~ log(K)"}
	spec.Distribution = "exponential"
	model, draw := build(panelData(t, 30, 3), spec), []float64{0, 0, -2, 0.6, -1, -0.4, -3, -3, 0}
	sample := model.Sample()
	fit := &Fit{Sample: sample, Layout: model.(models.Model).Layout(), Model: model, Draws: memory{draws: [][]float64{draw, draw}}}
	var want [2]float64
	for row, z := range input(sample, "mean(log(K))") {
		u, w := math.Exp(-1+0.3*z), math.Exp(-0.5-0.2*input(sample, "log(K)")[row])
		want[0] -= 0.3 * u / (1 + u) / ((1 + u) * (1 + w)) / 90
		want[1] += 0.2 * w / (1 + w) / ((1 + u) * (1 + w)) / 90
	}
	effects := must(fit.MarginalEffects())
	if len(effects) != 2 || effects[0].Determinant != "permanent:mean(log(K))" || effects[1].Determinant != "transient:log(K)" {
		t.Fatalf("effects %+v", effects)
	}
	for k, effect := range effects {
		checkNear(t, effect.Determinant, effect.Estimate, want[k], 1e-6)
	}
}
