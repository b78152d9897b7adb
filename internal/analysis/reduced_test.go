package analysis

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

func TestTheScoredLikelihoodIncludesTheReducedForms(t *testing.T) {
	model := build(panelData(t, 10, 3), config.Model{
		Kind: "full", Frontier: cobbDouglas, Inefficiency: "~ 1",
		Endogenous: []string{"log(K)", "log(L)"}, Instruments: []string{"log(M)", "year"},
	})
	s, draw := model.Sample(), model.DrawPrior(newRand())
	fit := &Fit{Sample: s, Model: model, Result: &models.Result{}}
	for _, parameter := range model.Parameters() {
		fit.Result.Estimates = append(fit.Result.Estimates, models.Estimate{Parameter: parameter.Name})
	}
	at := func(name string) *float64 { return &draw[slices.Index(fit.parameters(), name)] }
	// The vague priors would put the data too far out for a fine comparison.
	for j := range slices.Index(fit.parameters(), "cov[noise:noise]") {
		draw[j] = 1e-4 * float64(j)
	}
	cross := *at("cov[log(K):log(L)]")
	errors, _ := distmv.NewNormal([]float64{0, 0}, mat.NewSymDense(2, []float64{*at("cov[log(K):log(K)]"), cross, cross, *at("cov[log(L):log(L)]")}), nil)
	given := model.LogLikelihood(draw)
	for row, got := range fit.jointLikelihood()(draw) {
		var v []float64
		for _, variable := range s.Endogenous {
			residual := variable.Values[row]
			for _, term := range s.Exogenous {
				residual -= *at("pi[" + variable.Name + ":" + term.Name + "]") * term.Values[row]
			}
			v = append(v, residual)
		}
		checkNear(t, "the joint log density", got, given[row]+errors.LogProb(v), 1e-8)
	}
}
