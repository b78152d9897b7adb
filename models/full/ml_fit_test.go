package full

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/models"
)

func converged(t testing.TB, sample *models.Sample, options MLOptions) *models.Result {
	t.Helper()
	result := fitted(t, sample, options, 1)
	if !result.Converged {
		t.Fatalf("not converged: %v", result.Warnings)
	}
	return result
}

func statistic(result *models.Result, name string) float64 {
	for _, s := range result.Statistics {
		if s.Name == name {
			return s.Value
		}
	}
	return math.NaN()
}

func estimate(result *models.Result, name string) models.Estimate {
	return result.Estimates[slices.IndexFunc(result.Estimates, func(e models.Estimate) bool { return e.Parameter == name })]
}

func TestItIsTheLikelihoodOfTheBayesianModel(t *testing.T) {
	for i, options := range transforms {
		options.Uncorrelated = restrictions[i]
		sample, truth := world{MLOptions: options, rows: 30, endogenous: 2, cost: i%2 == 0, noise: 0.15, tie: 0.3}.draw(1)
		bayesian, err := New(sample, Options{
			Options: models.Options{Transform: options.Transform, Power: options.Power}, Uncorrelated: options.Uncorrelated,
		})
		if err != nil {
			t.Fatal(err)
		}
		s := newFitter(t, sample, options)
		var draw []float64
		var free []string
		for _, parameter := range bayesian.Parameters() {
			switch at := slices.Index(s.layout().Names(), parameter.Name); {
			case !parameter.Fixed && at >= 0:
				draw, free = append(draw, truth[at]), append(free, parameter.Name)
			case parameter.Name == "cov[u:u]":
				draw = append(draw, 1)
			default:
				draw = append(draw, 0)
			}
		}
		if !slices.Equal(free, s.layout().Names()) {
			t.Errorf("the parameters are %v, and the Bayesian model's free ones %v", s.layout().Names(), free)
		}
		theta := s.theta(truth)
		got := s.logLikelihood(s.objective(onGrid(192)).Evaluate(theta, nil, nil)) - s.reducedLogLikelihood(theta)
		near(t, options.Transform+"'s loglik_frontier", got, floats.Sum(bayesian.LogLikelihood(draw)), 1e-4)
	}
}

func TestSimulationNearsQuadratureAndSaysHowFar(t *testing.T) {
	options := MLOptions{Uncorrelated: []string{"noise:u", "noise:endogenous"}}
	sample, _ := world{MLOptions: options, rows: 200, noise: 0.25}.draw(1)
	exact := converged(t, sample, options)
	for draws, isEnough := range map[int]bool{20: false, 8000: true} {
		options.SimulationDraws = draws
		result, moved := converged(t, sample, options), 0.0
		for j, e := range exact.Estimates {
			moved = max(moved, math.Abs(result.Estimates[j].Estimate-e.Estimate)/e.SD)
		}
		near(t, "simulation_error", statistic(result, "simulation_error"), moved, 1e-9)
		near(t, "simulation_draws", statistic(result, "simulation_draws"), float64(draws), 0)
		if slices.Contains(codes(result), "simulation_error") == isEnough || (moved < 0.1) != isEnough {
			t.Errorf("%d draws move an estimate by %.2g errors, with the warnings %v", draws, moved, codes(result))
		}
		if isEnough {
			for j, column := range exact.Efficiency {
				near(t, column.Name, floats.Distance(result.Efficiency[j].Values, column.Values, 1)/200, 0, 1e-3)
			}
		}
	}
}

func TestEndogeneityTestsCompareLikeWithLike(t *testing.T) {
	options := MLOptions{Uncorrelated: restrictions[1], Restrictions: []string{"cor[u:q1] = 0"}}
	sample, _ := world{MLOptions: options, rows: 300, endogenous: 2, noise: 0.2}.draw(1)
	result := converged(t, sample, options)
	naive := converged(t, sample, MLOptions{Uncorrelated: restrictions[7]})
	for _, name := range []string{"loglik", "aic", "bic"} {
		near(t, name+"_naive", statistic(result, name+"_naive"), statistic(naive, name), 1e-6)
	}
	var names []string
	var dfs []float64
	for _, test := range result.Tests {
		names, dfs = append(names, test.Name), append(dfs, test.DF...)
	}
	if !slices.Equal(names, []string{"endogeneity", "endogeneity[q1]", "endogeneity[q2]", "endogeneity_lr", "restriction[1]"}) ||
		!slices.Equal(dfs, []float64{4, 2, 2, 4, 1}) || len(naive.Tests) > 0 {
		t.Fatalf("the tests are %v on %v degrees, and the naive fit's %v", names, dfs, naive.Tests)
	}
	near(t, "the likelihood ratio", result.Tests[3].Statistic, 2*(statistic(result, "loglik")-statistic(naive, "loglik")), 1e-5)
	near(t, "the restriction", result.Tests[4].P, estimate(result, "cor[u:q1]").P, 1e-9)

	// With the reduced forms apart, the frontier's part is the fit with nothing endogenous.
	sample.Endogenous, sample.Exogenous = nil, nil
	near(t, "loglik_frontier", statistic(naive, "loglik_frontier"), statistic(converged(t, sample, MLOptions{Uncorrelated: restrictions[1]}), "loglik"), 1e-6)
}

func TestMarginalEffectsAreTheSlopesOfExpectedInefficiency(t *testing.T) {
	for _, options := range transforms[:5] {
		w := world{MLOptions: options, rows: 20, endogenous: 1, noise: 0.2}
		sample, truth := w.draw(1)
		matrix, gamma := w.covariance(), truth[3:6]
		shiftSD := matrix.At(uError, firstReduced) / math.Sqrt(matrix.At(firstReduced, firstReduced))
		lambda := math.Sqrt(matrix.At(uError, uError) - shiftSD*shiftSD)
		// Box-Cox's truncation is given the reduced form's error, so that is the outer sum.
		expected := func(location float64) (mean float64) {
			for shift := -7.0; shift <= 7; shift += 0.5 {
				total, mass := 0.0, 0.0
				for h := -40.0; h < 6; h += 0.05 {
					if e, logRise := w.forward(location, math.Exp(h)); math.Abs(e) < 1e3 {
						score := (e - shift*shiftSD) / lambda
						density := math.Exp(logRise - score*score/2)
						total, mass = total+density*math.Exp(h), mass+density
					}
				}
				mean += 0.5 * math.Exp(-shift*shift/2) / math.Sqrt(2*math.Pi) * total / mass
			}
			return mean
		}
		effects := newFitter(t, sample, options).effects(truth)
		for _, row := range []int{0, 19} {
			location := times(sample.Inefficiency, gamma, row)
			rise := (expected(location+1e-4) - expected(location-1e-4)) / 2e-4
			for j, effect := range effects {
				near(t, w.String()+": the effect of "+effect.Name, effect.Values[row], gamma[j+1]*rise, 1e-6)
			}
		}
		near(t, "the number of effects", float64(len(effects)), 2, 0)
	}
}

func TestBadOptionsNameTheirKey(t *testing.T) {
	sample, _ := world{rows: 40, endogenous: 1, noise: 0.2}.draw(1)
	for want, options := range map[string]MLOptions{
		"transform": {Transform: "gamma"}, "power": {Power: 2}, "uncorrelated": {Uncorrelated: []string{"u:noise"}},
		"simulation_draws": {SimulationDraws: 3}, "replicates": {Replicates: 5}, "max_iterations": {MaxIterations: -1},
		"ml-full has no": {SE: "murphy-topel-hessian"}, "something to cluster by": {SE: "cluster"},
		"no parameter lambda": {Start: map[string]float64{"lambda": 1}}, "finite": {Start: map[string]float64{"beta[x]": math.NaN()}},
		"give cov[u:q1]": {Start: map[string]float64{"cor[u:q1]": 0.1}}, "restrictions": {Restrictions: []string{"eta[q1] = 0"}},
	} {
		if _, err := NewML(sample, options); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, which should say %q", err, want)
		}
	}
	few, _ := world{rows: 10, endogenous: 1, noise: 0.2}.draw(1)
	weighted, unidentified := *sample, *sample
	weighted.Weights, unidentified.Exogenous = sample.Frontier[0].Values[:3], sample.Exogenous[:3]
	for want, sample := range map[string]*models.Sample{"too few": few, "weights": &weighted, "instrument": &unidentified} {
		if _, err := NewML(sample, MLOptions{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, which should say %q", err, want)
		}
	}
}

func TestACancelledFitStops(t *testing.T) {
	sample, _ := world{rows: 40, noise: 0.2}.draw(1)
	estimator, err := NewML(sample, MLOptions{})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := estimator.Fit(ctx, 1); !errors.Is(err, context.Canceled) {
		t.Errorf("the error is %v", err)
	}
}

func BenchmarkFit(b *testing.B) {
	for _, options := range transforms[:4] {
		sample, _ := world{MLOptions: options, rows: 10_000, endogenous: 2, noise: 0.15, tie: 0.3}.draw(1)
		b.Run(options.Transform, func(b *testing.B) {
			for b.Loop() {
				converged(b, sample, options)
			}
		})
	}
}
