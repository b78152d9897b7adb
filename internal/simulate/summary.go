package simulate

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

// A Summary is a study as far as it has come.
type Summary struct {
	Simulation config.Simulation
	Models     []ModelSummary
	// Unused lists the true values that are a parameter of no model.
	Unused []string
}

// A ModelSummary is one model's figures.
type ModelSummary struct {
	Name  string
	Truth map[string]float64
	// Fits has every fit, in the means or not.
	Fits       []Fit
	Parameters []ParameterFigures
	Tests      []TestFigures
	Efficiency []EfficiencyFigures
}

// ParameterFigures has NaN for what needs a true value, where there is none.
type ParameterFigures struct {
	Name                 string
	Truth, Median        float64
	Mean, Bias, RMSE, SD Figure
	// These are over the fits that have a standard error, or an interval.
	MeanSE, Coverage, ExcludesZero Figure
}

// TestFigures has a rejection rate over the fits that made the test.
type TestFigures struct {
	Name, Null string
	Rejection  Figure
}

// EfficiencyFigures sums up one of Fit.Efficiency.
type EfficiencyFigures struct {
	Name     string
	Mean, SD Figure
}

// Summarise covers the chosen models, and any other that has fits of this design.
func (s *Study) Summarise() Summary {
	summary := Summary{Simulation: *s.Config.Simulation}
	unused, allFitted := maps.Clone(summary.Simulation.Truth), true
	for _, model := range s.models {
		fits := model.inOrder(summary.Simulation.Replications)
		figures := summarise(model.spec.Name, fits, summary.Simulation, s.Process.TruthFor(model.spec))
		if model.chosen || len(fits) > 0 {
			summary.Models = append(summary.Models, figures)
		}
		for _, parameter := range figures.Parameters {
			delete(unused, parameter.Name)
		}
		allFitted = allFitted && len(figures.Parameters) > 0
	}
	if allFitted {
		summary.Unused = slices.Sorted(maps.Keys(unused))
	}
	return summary
}

func summarise(name string, fits []Fit, simulation config.Simulation, truth map[string]float64) ModelSummary {
	summary := ModelSummary{Name: name, Truth: truth, Fits: fits}
	var estimates groups[Estimate]
	var tests groups[Test]
	var efficiency groups[float64]
	for _, fit := range fits {
		if simulation.Include == "converged" && fit.Status != Converged {
			continue
		}
		for _, e := range fit.Estimates {
			estimates.add(e.Parameter, e)
		}
		for _, test := range fit.Tests {
			tests.add(test.Name, test)
		}
		for _, figure := range fit.Efficiency {
			efficiency.add(figure.Name, figure.Value)
		}
	}
	for _, name := range estimates.names {
		summary.Parameters = append(summary.Parameters, parameterFigures(estimates.of[name], truthOf(truth, name)))
	}
	for _, name := range tests.names {
		rejects := lists.Map(tests.of[name], func(t Test) float64 { return 1 - covers(simulation.Level, math.Inf(1), t.P) })
		if rate := meanOf(rejects); rate.Count > 0 {
			summary.Tests = append(summary.Tests, TestFigures{name, tests.of[name][0].Null, rate})
		}
	}
	for _, name := range efficiency.names {
		summary.Efficiency = append(summary.Efficiency, EfficiencyFigures{name, meanOf(efficiency.of[name]), sdOf(efficiency.of[name])})
	}
	return summary
}

func truthOf(truth map[string]float64, parameter string) float64 {
	if value, ok := truth[parameter]; ok {
		return value
	}
	return math.NaN()
}

func parameterFigures(estimates []Estimate, truth float64) ParameterFigures {
	values := lists.Map(estimates, func(e Estimate) float64 { return e.Estimate })
	return ParameterFigures{
		Name: estimates[0].Parameter, Truth: truth, Median: medianOf(values),
		Mean: meanOf(values), RMSE: rootMeanSquare(values, truth), SD: sdOf(values),
		Bias:         meanOf(lists.Map(estimates, func(e Estimate) float64 { return e.Estimate - truth })),
		MeanSE:       meanOf(lists.Map(estimates, func(e Estimate) float64 { return e.SD })),
		Coverage:     meanOf(lists.Map(estimates, func(e Estimate) float64 { return covers(e.Lower, e.Upper, truth) })),
		ExcludesZero: meanOf(lists.Map(estimates, func(e Estimate) float64 { return 1 - covers(e.Lower, e.Upper, 0) })),
	}
}

// groups gathers items by name, and keeps the names in the order met.
type groups[T Estimate | Test | float64] struct {
	names []string
	of    map[string][]T
}

func (g *groups[T]) add(name string, item T) {
	if g.of == nil {
		g.of = map[string][]T{}
	}
	if g.of[name] == nil {
		g.names = append(g.names, name)
	}
	g.of[name] = append(g.of[name], item)
}

// Count returns the number of fits that ended so.
func (m ModelSummary) Count(status Status) int {
	count := 0
	for _, fit := range m.Fits {
		if fit.Status == status {
			count++
		}
	}
	return count
}

// commonWarnings lists the warnings' codes, the most frequent first, and counts the fits with each.
func (m ModelSummary) commonWarnings() ([]string, map[string]int) {
	counts := map[string]int{}
	for _, fit := range m.Fits {
		for _, code := range fit.Warnings {
			counts[code]++
		}
	}
	return slices.SortedFunc(maps.Keys(counts), func(a, b string) int { return cmp.Or(counts[b]-counts[a], cmp.Compare(a, b)) }), counts
}
