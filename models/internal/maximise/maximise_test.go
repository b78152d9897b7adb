package maximise_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

const periods = 3

// panel draws y = 1 + a + v, with the rows of a firm far apart. The firms' means are then multiplied by stretch.
func panel(firms int, stretch float64) *models.Sample {
	rng := rand.New(rand.NewPCG(1, 2))
	s := &models.Sample{HasID: true, Frontier: models.Design{models.Constant(firms * periods)}}
	for row := range firms * periods {
		s.Outcome.Values, s.Firm = append(s.Outcome.Values, rng.NormFloat64()), append(s.Firm, row%firms)
	}
	for firm := range firms {
		s.FirmIDs = append(s.FirmIDs, fmt.Sprint(firm))
	}
	means, _ := moments(s)
	for row, firm := range s.Firm {
		s.Outcome.Values[row] += 1 + (stretch-1)*means[firm]
	}
	return s
}

// moments returns each firm's mean, and its sum of squares about that.
func moments(s *models.Sample) (means, squares []float64) {
	means, squares = make([]float64, s.Firms()), make([]float64, s.Firms())
	for row, firm := range s.Firm {
		means[firm] += s.Outcome.Values[row] / periods
	}
	for row, firm := range s.Firm {
		gap := s.Outcome.Values[row] - means[firm]
		squares[firm] += gap * gap
	}
	return means, squares
}

// randomEffects is a whole model, whose maximum has a closed form. Its theta is
// the mean, ln sigma_v^2 and, unless isHeld, ln sigma_firm^2.
func randomEffects(s *models.Sample, isHeld bool) *maximise.Problem {
	means, squares := moments(s)
	estimates := func(theta []float64) []float64 {
		if isHeld {
			return []float64{theta[0], math.Exp(theta[1]), 0}
		}
		return []float64{theta[0], math.Exp(theta[1]), math.Exp(theta[2])}
	}
	units := func(theta []float64, first int, values []float64, scores [][]float64) {
		at := estimates(theta)
		noise, total := at[1], at[1]+periods*at[2]
		for i := range values {
			gap, within := means[first+i]-at[0], squares[first+i]/noise
			between := periods * gap * gap / total
			values[i] = -((periods-1)*theta[1] + math.Log(total) + within + between) / 2
			byTotal := (between - 1) / total / 2
			for j, score := range []float64{periods * gap / total, (within-periods+1)/2 + byTotal*noise, byTotal * periods * at[2]}[:len(scores)] {
				scores[j][i] = score
			}
		}
	}
	p := &maximise.Problem{
		Layout: models.Layout{
			blocks.Frontier(s),
			blocks.Scalar("noise", "", models.Noise, models.Positive), blocks.Scalar("firm", "", models.Noise, models.Positive),
		},
		Units: func(int) maximise.Units { return units }, Estimates: estimates,
		Theta:  func(at []float64) []float64 { return []float64{at[0], math.Log(at[1]), math.Log(at[2])} },
		Starts: [][]float64{{0, 1, 1}},
		Efficiency: func(*maximise.End) ([]models.Column, error) {
			columns := maximise.NewColumns(s.Rows(), false)
			columns[maximise.EfficiencyAt].Values = models.Constant(s.Rows()).Values
			return columns, nil
		},
	}
	if isHeld {
		p.Layout[2].Elements[0].Held, p.Starts = true, [][]float64{{0, 1}}
	} else {
		p.Edges = []maximise.Edge{{Warning: models.Warning{Code: "no_firm_effects"}, Problem: func() *maximise.Problem { return randomEffects(s, true) }}}
	}
	return p
}

func fit(t *testing.T, s *models.Sample, p *maximise.Problem, options maximise.Options, threads int) *models.Result {
	t.Helper()
	plan, err := maximise.NewPlan(s, models.ByFirm, options)
	if err == nil {
		err = plan.Bind(plan.Sample, p.Layout)
	}
	if err != nil {
		t.Fatal(err)
	}
	f, err := plan.Fit(t.Context(), threads, p)
	if err != nil {
		t.Fatal(err)
	}
	return f.Result
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %.12g, want %.12g", what, got, want)
	}
}

func wantWarning(t *testing.T, result *models.Result, converged bool, code, words string) {
	t.Helper()
	if result.Converged != converged || len(result.Warnings) != 1 || result.Warnings[0].Code != code || !strings.Contains(result.Warnings[0].Message, words) {
		t.Errorf("converged %v with %v, want %v with %s and %q", result.Converged, result.Warnings, converged, code, words)
	}
}

func TestUnitsAloneGiveTheMaximumAndEveryKindOfError(t *testing.T) {
	const firms = 150
	s := panel(firms, 2)
	means, squares := moments(s)
	mean, between := stat.PopMeanVariance(means, nil)
	noise, sd := stat.Mean(squares, nil)/(periods-1), math.Sqrt(between/firms)
	for se, want := range map[maximise.SE][2]float64{
		maximise.Hessian: {sd, 1e-7}, maximise.Robust: {sd, 1e-7}, maximise.Cluster: {sd * math.Sqrt(firms/(firms-1.0)), 1e-7},
		// 100 replicates give an sd to 7%, and resampling rows would lose 18%.
		maximise.Bootstrap: {sd, 0.15},
	} {
		options := maximise.Options{SE: se, Replicates: 100}
		result := fit(t, s, randomEffects(s, false), options, 1)
		if !result.Converged || len(result.Warnings) > 0 {
			t.Fatalf("%s: converged %v with %v", se, result.Converged, result.Warnings)
		}
		for j, want := range []float64{mean, noise, between - noise/periods} {
			near(t, result.Estimates[j].Parameter, result.Estimates[j].Estimate, want, 1e-7)
		}
		near(t, string(se)+"'s error of the mean", result.Estimates[0].SD, want[0], want[1])
		if e := result.Estimates[1]; se == maximise.Hessian {
			near(t, "the error of the noise", e.SD, noise*math.Sqrt(2.0/firms/(periods-1)), 1e-7)
			near(t, "its interval's geometric mean", math.Sqrt(e.Lower*e.Upper), noise, 1e-7)
		}
		if other := fit(t, s, randomEffects(s, false), options, 2); fmt.Sprint(other) != fmt.Sprint(result) {
			t.Errorf("%s: two threads give %v, and one %v", se, other.Estimates, result.Estimates)
		}
	}
}

func TestWeightsAndClustersReachTheirUnits(t *testing.T) {
	const firms, clusters = 90, 30
	s := panel(firms, 2)
	for _, firm := range s.Firm {
		s.Weights, s.Cluster = append(s.Weights, float64(firm%4)), append(s.Cluster, firm%clusters)
	}
	means, _ := moments(s)
	mean, totals, count, sum := stat.Mean(means, s.Weights[:firms]), make([]float64, clusters), 0.0, 0.0
	for firm, weight := range s.Weights[:firms] {
		totals[firm%clusters] += weight * (means[firm] - mean)
		count += weight
	}
	for _, total := range totals {
		sum += total * total
	}
	got := fit(t, s, randomEffects(s, false), maximise.Options{}, 1).Estimates[0]
	near(t, "the mean", got.Estimate, mean, 1e-7)
	near(t, "its error", got.SD, math.Sqrt(sum*clusters/(clusters-1))/count, 1e-7)
}

func TestAVarianceAtZeroGivesTheNestedModel(t *testing.T) {
	s := panel(50, 0.5)
	result := fit(t, s, randomEffects(s, false), maximise.Options{}, 1)
	wantWarning(t, result, true, "no_firm_effects", "")
	_, variance := stat.PopMeanVariance(s.Outcome.Values, nil)
	near(t, "the noise", result.Estimates[1].Estimate, variance, 1e-7)
	near(t, "the error of the mean", result.Estimates[0].SD, math.Sqrt(variance/float64(s.Rows())), 1e-7)
	near(t, "aic", result.Statistics[2].Value, 2*3-2*result.Statistics[0].Value, 1e-12)
	if held := result.Estimates[2]; held.Estimate != 0 || !math.IsNaN(held.SD) {
		t.Errorf("the variance on its edge is %+v", held)
	}
}

// altered returns the model with no edge, whose Units see theta through a change and then add a term.
func altered(s *models.Sample, change func(theta []float64) (mean, slope float64), term func(nodes int) float64) *maximise.Problem {
	p := randomEffects(s, false)
	units := p.Units(0)
	p.Edges, p.Units = nil, func(nodes int) maximise.Units {
		return func(theta []float64, first int, values []float64, scores [][]float64) {
			mean, slope := change(theta)
			units([]float64{mean, theta[1], theta[2]}, first, values, scores)
			for i := range values {
				values[i] += term(nodes)
				if scores != nil {
					scores[0][i] *= slope
				}
			}
		}
	}
	return p
}

func unchanged(theta []float64) (mean, slope float64) { return theta[0], 1 }

func TestNodesDoubleUntilTheyChangeNothing(t *testing.T) {
	s := panel(20, 2)
	p := altered(s, unchanged, func(nodes int) float64 { return math.Exp(-float64(nodes) / 2) })
	p.Nodes = 8
	// 20 firms times exp(-16) is the first change below 1e-5.
	if result := fit(t, s, p, maximise.Options{}, 1); !slices.Contains(result.Statistics, models.Statistic{Name: "quadrature_nodes", Value: 64}) {
		t.Errorf("the statistics are %v", result.Statistics)
	}
}

func TestAFlatLikelihoodIsNoMaximum(t *testing.T) {
	s := panel(20, 2)
	p := altered(s, func([]float64) (_, _ float64) { return 1, 0 }, func(int) float64 { return 0 })
	wantWarning(t, fit(t, s, p, maximise.Options{}, 1), false, "flat_likelihood", "along beta[const],")
}

func TestALargeSampleTriesMoreStartsOnlyWhenAskedOrInDoubt(t *testing.T) {
	// The mean peaks at 0.55 where theta is near -2, short of the data's 1, which it reaches once.
	cubic := func(theta []float64) (mean, slope float64) {
		return theta[0] * (theta[0]*theta[0] - 12) / 29, (3*theta[0]*theta[0] - 12) / 29
	}
	for _, c := range []struct {
		firms, atLeast int
		wantHigher     bool
	}{{20, 0, true}, {1700, 0, false}, {1700, 3, true}} {
		s := panel(c.firms, 2)
		p := altered(s, cubic, func(int) float64 { return 0 })
		p.Starts, p.AtLeast = [][]float64{{math.NaN(), 0, 0}, {-2.1, 0, 0}, {4, 0, 0}}, c.atLeast
		result := fit(t, s, p, maximise.Options{}, 1)
		if !result.Converged || result.Estimates[0].Estimate > 0 != c.wantHigher {
			t.Errorf("%+v: converged %v at %v", c, result.Converged, result.Estimates[0].Estimate)
		}
		if c.wantHigher {
			wantWarning(t, result, true, "local_maximum", "also has a lower")
		}
	}
}
