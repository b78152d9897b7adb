// Package analysis derives from a fitted model the figures that papers report,
// and those that say how far to believe them. It reads no file and prints nothing.
package analysis

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// A Fit is a fitted model of any kind.
type Fit struct {
	Spec   config.Model
	Sample *models.Sample
	// Layout describes Result.Estimates.
	Layout models.Layout
	Result *models.Result

	// These are for Bayesian models, and zero for the others. Model is also a models.Model.
	Model  models.Bayesian
	Draws  Draws
	Chains int

	// approximation is nil until Approximate.
	approximation *approximation
	// logLikelihoods are the totals at the likelihoodDraws, once LOO has found them.
	logLikelihoods []float64
	// class is set in each of a mixture's Frontiers.
	class int
}

// Draws gives a posterior a piece at a time. Parameters are in the order of
// Result.Estimates.
type Draws interface {
	// Column returns all chains' draws of one parameter, end to end, in a new slice.
	Column(parameter int) ([]float64, error)
	// Spaced returns up to most whole draws, as many from each chain, chain after chain.
	Spaced(most int) ([][]float64, error)
	latents
}

type latents interface {
	// LatentDraws returns the number of calls that EachLatent makes.
	LatentDraws() int
	// EachLatent visits the thinned draws of inefficiency.
	EachLatent(visit func(draw int, latent models.Latent) error) error
}

// ErrNotBayesian is the answer of what needs draws, to a fit that has none.
var ErrNotBayesian = errors.New("only a Bayesian model has draws")

// An Interval is an estimate with its posterior sd or standard error, and its
// 95% bounds. NaN stands for what could not be found.
type Interval struct{ Estimate, SD, Lower, Upper float64 }

// summarise reorders the draws.
func summarise(draws []float64) Interval {
	mean, sd := stat.MeanStdDev(draws, nil)
	bounds := diagnostics.Quantiles(draws, 0.025, 0.975)
	return Interval{mean, sd, bounds[0], bounds[1]}
}

func normalInterval(estimate, se float64) Interval {
	return Interval{estimate, se, estimate - inference.Z975*se, estimate + inference.Z975*se}
}

func (f *Fit) estimates() []float64 {
	return lists.Map(f.Result.Estimates, func(e models.Estimate) float64 { return e.Estimate })
}

// frontierPlaces returns those of the coefficients of Sample.Frontier. An outline
// of a model has more coefficients than that, for terms whose values it lacks.
func (f *Fit) frontierPlaces() []int {
	return f.Layout.Places(f.Layout.FrontierOf(f.class))[:len(f.Sample.Frontier)]
}

// column returns one of efficiency.csv, or nil.
func (f *Fit) column(name string) []float64 { return results.Column(f.Result, f.Sample, name) }

// efficiency returns each row's, as exported.
func (f *Fit) efficiency() ([]float64, error) {
	if values := f.column("efficiency"); values != nil {
		return values, nil
	}
	return nil, errors.New("the fit has no efficiencies")
}

// A form is an offset plus a weighted sum of the parameters.
type form struct {
	offset  float64
	weights []float64
}

// newForm spreads the weights of some parameters over all of them.
func (f *Fit) newForm(offset float64, places []int, weights []float64) form {
	all := make([]float64, len(f.Result.Estimates))
	for k, place := range places {
		all[place] = weights[k]
	}
	return form{offset, all}
}

// at skips the parameters with no weight, whose values may be NaN.
func (l form) at(values []float64) float64 {
	sum := l.offset
	for j, weight := range l.weights {
		if weight != 0 {
			sum += weight * values[j]
		}
	}
	return sum
}

// covariance returns that of two forms by the delta method.
func (f *Fit) covariance(a, b form) float64 {
	if f.Result.Covariance == nil {
		return math.NaN()
	}
	sum := 0.0
	for j, weight := range a.weights {
		if weight != 0 {
			sum += weight * form{weights: b.weights}.at(f.Result.Covariance[j])
		}
	}
	return sum
}

// heldNumbers bounds the draws that any one analysis holds in memory.
const heldNumbers = 16 << 20

// formDraws returns each form's draws, thinned only if they would not fit in memory.
func (f *Fit) formDraws(forms []form) ([][]float64, error) {
	var draws [][]float64
	for j := range f.Result.Estimates {
		if j > 0 && !slices.ContainsFunc(forms, func(l form) bool { return l.weights[j] != 0 }) {
			continue
		}
		column, err := f.Draws.Column(j)
		if err != nil {
			return nil, err
		}
		column = everyNth(column, 1+len(column)*len(forms)/heldNumbers)
		for k, l := range forms {
			if j == 0 {
				draws = append(draws, slices.Repeat([]float64{l.offset}, len(column)))
			}
			if l.weights[j] != 0 {
				floats.AddScaled(draws[k], l.weights[j], column)
			}
		}
	}
	return draws, nil
}

// everyNth thins values in place.
func everyNth[T any](values []T, n int) []T {
	kept := values[:0]
	for i := 0; i < len(values); i += n {
		kept = append(kept, values[i])
	}
	return kept
}

// intervals returns each form's, from the draws or by the delta method.
func (f *Fit) intervals(forms []form) ([]Interval, error) {
	found := make([]Interval, len(forms))
	if f.Draws == nil {
		estimates := f.estimates()
		for k, l := range forms {
			found[k] = normalInterval(l.at(estimates), math.Sqrt(max(f.covariance(l, l), 0)))
		}
		return found, nil
	}
	draws, err := f.formDraws(forms)
	for k := range draws {
		found[k] = summarise(draws[k])
	}
	return found, err
}
