//go:build long

package analysis

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/priors"
)

func TestImpliedEfficiencyAgreesWithEachModelsSimulator(t *testing.T) {
	data, beta := panelData(t, 10, 3), &priors.Normal{Variance: []float64{1}}
	for _, spec := range []config.Model{
		{Kind: "mundlak", Transform: "box-cox", Power: 0.5, Inefficiency: "~ mean(log(K))"},
		{Kind: "transient", Transform: "half-normal", Inefficiency: "~ mean(log(K))", Priors: priors.Set{Delta: &priors.Gamma{Shape: 3, Rate: 0.5}}},
		{Kind: "full", Inefficiency: "~ log(L)", Endogenous: []string{"log(K)"}, Instruments: []string{"log(M)"}},
		{Kind: "full", Endogenous: []string{"log(K)"}, Instruments: []string{"log(M)"}, Uncorrelated: []string{"noise:endogenous"}},
	} {
		spec.Frontier, spec.Priors.Beta = cobbDouglas, beta
		model, rng := build(data, spec), newRand()
		efficiency := make([]float64, 10000)
		for s := range efficiency {
			_, latent, err := model.Simulate(model.DrawPrior(rng), rng)
			if err != nil {
				t.Fatal(err)
			}
			row, u := s%30, 0.0
			if latent.Permanent != nil {
				u += latent.Permanent[model.Sample().Firm[row]]
			}
			if latent.Transient != nil {
				u += latent.Transient[row]
			}
			efficiency[s] = math.Exp(-u)
		}
		parts := must(ImpliedEfficiency(spec, model, 40000))
		mean, variance := stat.MeanVariance(efficiency, nil)
		checkNear(t, spec.Kind+" mean", parts[len(parts)-1].Mean, mean, 4*math.Sqrt(variance/8000))
		checkNear(t, spec.Kind+" variance", parts[len(parts)-1].Variance, variance, 0.08*variance)
	}
}

// Each firm is really left out, and its density under the refit is integrated
// here and not by the model.
func TestLOOAgreesWithLeavingFirmsOut(t *testing.T) {
	data := panelData(t, 16, 3)
	spec := config.Model{Kind: "mundlak", Frontier: cobbDouglas, Priors: priors.Set{Lambda: &priors.Uniform{Lower: 0.2, Upper: 1.2}}}
	whole := fitted(t, data, spec, 2000)
	score, sample := must(whole.LOO(t.Context(), 2)), whole.Sample
	at := func(draw []float64, name string) float64 { return draw[slices.Index(whole.Layout.Names(), name)] }
	var trusted, missed, missedInSample float64
	for firm, rows := range sample.RowsByFirm() {
		data.Where = "firm != " + sample.FirmIDs[firm]
		var densities []float64
		for _, draw := range must(fitted(t, data, spec, 1500).Draws.Spaced(1500)) {
			e, _ := whole.residuals(sample, draw)
			noise, location, lambda := distuv.Normal{Sigma: 1 / math.Sqrt(at(draw, "noise_precision"))}, at(draw, "gamma[const]"), at(draw, "lambda")
			densities = append(densities, quad.Fixed(func(score float64) float64 {
				logDensity, u := distuv.UnitNormal.LogProb(score), math.Exp(location+lambda*score)
				for _, row := range rows {
					logDensity += noise.LogProb(e[row] + u)
				}
				return math.Exp(logDensity)
			}, -5, 5, 100, nil, 0))
		}
		exact := math.Log(stat.Mean(densities, nil))
		// Beyond k = 0.5 the importance ratios have no variance, and so no error to hold them to.
		if point := score.Points[firm]; point.K < 0.5 {
			checkNear(t, "firm "+score.Labels[firm], point.ELPD, exact, 0.15)
			trusted, missed, missedInSample = trusted+1, missed+point.ELPD-exact, missedInSample+point.ELPD+point.P-exact
		}
	}
	checkNear(t, "the error of the total", missed, 0, 0.4)
	if score.Unit != "firm" || trusted < 10 || missedInSample < 0.8 {
		t.Errorf("unit %s, %v firms compared, and a score that left nothing out would miss by only %v", score.Unit, trusted, missedInSample)
	}
}
