package analysis

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/priors"
)

const cobbDouglas = "log(Y) ~ log(K) + log(L)"

func build(data config.Data, spec config.Model) models.Bayesian {
	kind, _ := kinds.Find(spec.Kind)
	return must(kind.Bayesian(spec, must(prepare.Sample(data, spec))))
}

func fitted(t *testing.T, data config.Data, spec config.Model, draws int) *Fit {
	t.Helper()
	model := build(data, spec)
	fit, source := must(posterior.Sample(t.Context(), model, posterior.Settings{Chains: 2, Warmup: 500, Draws: draws, Name: data.Where})), memory{}
	for chain := range 2 {
		for s := range draws {
			var draw []float64
			for _, parameter := range fit.Draws {
				draw = append(draw, parameter[chain][s])
			}
			source.draws = append(source.draws, draw)
		}
	}
	return &Fit{Spec: spec, Sample: model.Sample(), Layout: model.(models.Description).Layout(), Result: fit.Result, Model: model, Draws: source, Chains: 2}
}

// The figures are from 4 million draws of another program, and each is within
// 0.003 of the paper's.
func TestTable1(t *testing.T) {
	data := panelData(t, 10, 2)
	for name, c := range map[string]struct {
		spec config.Model
		want [5]float64
	}{
		"uniform":     {config.Model{}, [5]float64{0.6715, 0.8734, 0.9550, 0.7705, 0.0635}},
		"gamma":       {config.Model{Priors: priors.Set{LambdaPrecision: &priors.Gamma{Shape: 0.25, Rate: 0.25}}}, [5]float64{0.3692, 0.8731, 0.9817, 0.6697, 0.1479}},
		"exponential": {config.Model{Transform: "exponential"}, [5]float64{0.6700, 0.8751, 0.9564, 0.7611, 0.0743}},
	} {
		c.spec.Kind, c.spec.Frontier = "mundlak", cobbDouglas
		got := must(ImpliedEfficiency(c.spec, build(data, c.spec), 400_000))[0]
		// These are four standard errors of the widest row.
		for k, tolerance := range [5]float64{0.008, 0.0016, 0.0005, 0.0025, 0.001} {
			checkNear(t, fmt.Sprint(name, " figure ", k), append(got.Quartiles[:], got.Mean, got.Variance)[k], c.want[k], tolerance)
		}
		if name != "exponential" {
			continue
		}
		// Here u is Lomax, with P(u > x) = b/(b + x).
		beyond := func(x float64) float64 { return math.Log(0.875) / (math.Log(0.875) - x) }
		for bin := range got.Inefficiency {
			from, to := float64(bin)/100, float64(bin+1)/100
			for _, pair := range [][2]float64{{got.Inefficiency[bin], beyond(from) - beyond(to)}, {got.Efficiency[bin], beyond(-math.Log(to)) - beyond(-math.Log(from))}} {
				checkNear(t, "a bin's mass", pair[0]/100, pair[1], 4.5*math.Sqrt(pair[1]/400_000))
			}
		}
	}
}

// A bound that binds is what power-scaling cannot see and a refit can.
func TestRefitSeesABindingBound(t *testing.T) {
	data, settings := panelData(t, 60, 5), posterior.Settings{Chains: 2, Warmup: 500, Draws: 1500}
	spec := config.Model{Kind: "mundlak", Frontier: cobbDouglas, Priors: priors.Set{Lambda: &priors.Uniform{Lower: 0.1, Upper: 0.2}}}
	fit := fitted(t, data, spec, 1500)
	if names := fit.Refits(); !slices.Equal(names, []string{"gamma", "noise_precision", "lambda", Transform}) {
		t.Errorf("the proper priors are %v", names)
	}
	for _, scaling := range must(fit.PowerScale(t.Context(), 2)) {
		if scaling.Blind != (scaling.Factor == "lambda") {
			t.Errorf("%s: blind is %v", scaling.Factor, scaling.Blind)
		}
	}
	refit, lambda := must(fit.Refit(t.Context(), "lambda", settings)), slices.Index(fit.Layout.Names(), "lambda")
	spec.Priors.Lambda = &priors.Uniform{Lower: 0.05, Upper: 0.4}
	direct := fitted(t, data, spec, 1500)
	change, want := refit.Changes[lambda], direct.Result.Estimates[lambda]
	checkNear(t, "lambda", change.After.Estimate, want.Estimate, 6*want.MCSE)
	checkNear(t, "mean efficiency", refit.After, floats.Sum(must(direct.efficiency()))/300, 0.015)
	if change.ShiftSDs < 2 || refit.After-refit.Before < 0.05 || refit.Correlation < 0.98 {
		t.Errorf("the bound does not show: %+v, efficiency from %v to %v, correlation %v", change, refit.Before, refit.After, refit.Correlation)
	}
	for j, change := range must(fit.Refit(t.Context(), Transform, settings)).Changes {
		block, _ := fit.Layout.At(j)
		if onOldScale := j == lambda || change.Parameter == "gamma[const]"; onOldScale && !math.IsNaN(change.After.Estimate) || block.Role == models.Frontier && change.ShiftSDs == 0 {
			t.Errorf("under another transform, %+v", change)
		}
	}
	for _, change := range must(fit.Refit(t.Context(), "noise_precision", settings)).Changes {
		checkNear(t, "the shift in "+change.Parameter+" from a vague prior", change.ShiftSDs, 0, 0.05+4*change.ErrorSDs)
	}
}
