package analysis

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// normalMean is y ~ N(beta, 1) with beta ~ N(0, 1/priorPrecision), where
// everything has a closed form.
type normalMean struct {
	named
	priorPrecision float64
	byRow          bool
}

func (m normalMean) Likelihood(*models.Sample) (models.Likelihood, error) { return m, nil }
func (normalMean) Given([]float64) models.Conditional                     { return nil }

func (m normalMean) Unit() models.Unit {
	if m.byRow {
		return models.ByRow
	}
	return models.ByFirm
}

func (m normalMean) LogDensities(draw []float64) []float64 {
	values := make([]float64, m.sample.Rows())
	for row, y := range m.sample.Outcome.Values {
		unit := m.sample.Firm[row]
		if m.byRow {
			unit = row
		}
		values[unit] += distuv.UnitNormal.LogProb(y - draw[0])
	}
	if m.byRow {
		return values
	}
	return values[:m.sample.Firms()]
}

func (m normalMean) LogPrior(draw []float64) []models.Statistic {
	return []models.Statistic{{Name: "beta", Value: -m.priorPrecision * draw[0] * draw[0] / 2}, {Name: "lambda", Value: -0.1}}
}

func (m normalMean) Simulate(draw []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	simulated := *m.sample
	simulated.Outcome.Values = make([]float64, m.sample.Rows())
	for row := range simulated.Outcome.Values {
		simulated.Outcome.Values[row] = draw[0] + rng.NormFloat64()
	}
	return &simulated, models.Latent{}, nil
}

func normalFit(sample *models.Sample, priorPrecision float64, byRow bool) *Fit {
	precision := priorPrecision + float64(sample.Rows())
	draws := normalDraws(4000, 1/math.Sqrt(precision), floats.Sum(sample.Outcome.Values)/precision)
	fit, _ := fromDraws(sample, []string{"beta[const]"}, draws)
	fit.Model = normalMean{fit.Model.(named), priorPrecision, byRow}
	return fit
}

func levelSample(t *testing.T) *models.Sample {
	t.Helper()
	return panelSample(t, config.Model{Frontier: "log(M) ~ 1"})
}

func TestLOOAgainstTheClosedForm(t *testing.T) {
	sample := levelSample(t)
	fit, y := normalFit(sample, 4, true), sample.Outcome.Values
	score := must(fit.LOO(t.Context(), 1))
	for row, point := range score.Points {
		exact := distuv.Normal{Mu: (floats.Sum(y) - y[row]) / 93, Sigma: math.Sqrt(1 + 1.0/93)}
		checkNear(t, "a row's score", point.ELPD, exact.LogProb(y[row]), 0.015)
	}
	if score.Unit != "row" || score.Labels[4] != "2 in 2002" || score.Unreliable != nil {
		t.Errorf("unit %s, label %s, unreliable %v", score.Unit, score.Labels[4], score.Unreliable)
	}
	if batched := must(fit.loo(t.Context(), 3, 40*4000)); !cmp.Equal(batched.Points, score.Points) {
		t.Error("threads or a small memory budget changed the score")
	}
	y[7] = 60
	if got := must(normalFit(sample, 4, true).LOO(t.Context(), 1)).Unreliable; !slices.Equal(got, []int{7}) {
		t.Errorf("with an outlier in row 7, the unreliable points are %v", got)
	}
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := fit.LOO(stopped, 2); !errors.Is(err, context.Canceled) {
		t.Errorf("after a stop, got %v", err)
	}
	if _, err := new(Fit).LOO(t.Context(), 1); !errors.Is(err, ErrNotBayesian) {
		t.Errorf("with no draws, got %v", err)
	}
}

func TestLOOCountsEachCopyOfARow(t *testing.T) {
	score := func(priorPrecision, copies float64) *LOO {
		fit := normalFit(levelSample(t), priorPrecision, true)
		fit.Draws = memory{draws: fit.Draws.(memory).draws[:200]}
		if copies > 1 {
			fit.Sample.Weights = slices.Repeat([]float64{copies}, fit.Sample.Rows())
		}
		return must(fit.LOO(t.Context(), 1))
	}
	once, often := score(1, 1), score(1, 4)
	checkNear(t, "the weighted score", often.ELPD, 4*once.ELPD, 1e-9)
	checkNear(t, "its error", often.SE, 2*once.SE, 0.01*once.SE)
	want, _ := CompareLOO(score(300, 1), once)
	got, _ := CompareLOO(score(300, 4), often)
	checkNear(t, "the weighted difference", got, 4*want, 1e-9)
	if once.Comparable(often) {
		t.Error("scores under different weights are comparable")
	}
}

func TestOnlyLikeScoresAreRanked(t *testing.T) {
	score := func(priorPrecision float64, byRow bool, change func(s *models.Sample)) *LOO {
		sample := levelSample(t)
		floats.AddConst(1, sample.Outcome.Values)
		change(sample)
		fit := normalFit(sample, priorPrecision, byRow)
		fit.Draws = memory{draws: fit.Draws.(memory).draws[:200]}
		return must(fit.LOO(t.Context(), 1))
	}
	same := func(*models.Sample) {}
	tight, loose := score(300, true, same), score(1, true, same)
	reversed := score(1, true, func(s *models.Sample) {
		slices.Reverse(s.Outcome.Values)
		slices.Reverse(s.Firm)
		slices.Reverse(s.Period)
	})
	if difference, se := CompareLOO(loose, reversed); !(math.Abs(difference)+se <= 1e-9) {
		t.Errorf("the same data in another order differ by %v with error %v", difference, se)
	}
	for what, other := range map[string]*LOO{
		"another unit":               score(1, false, same),
		"different rows":             score(1, true, func(s *models.Sample) { s.FirmIDs[3] = "another" }),
		"different values of log(M)": score(1, true, func(s *models.Sample) { s.Outcome.Values[5] += 0.001 }),
		"a further outcome":          score(1, true, func(s *models.Sample) { s.Endogenous = s.Frontier }),
	} {
		if difference, _ := CompareLOO(tight, other); tight.Comparable(other) || !math.IsNaN(difference) {
			t.Errorf("a score with %s was compared", what)
		}
	}
	var gaps []float64
	for i := range tight.Points {
		gaps = append(gaps, tight.Points[i].ELPD-loose.Points[i].ELPD)
	}
	difference, se := CompareLOO(tight, loose)
	checkNear(t, "the difference", difference, floats.Sum(gaps), 1e-9)
	checkNear(t, "its error", se, math.Sqrt(90)*stat.StdDev(gaps, nil), 1e-9)
}

// plainDistance is the cumulative Jensen-Shannon distance as Kallioinen and
// others define it, between the draws and the same draws with weights.
func plainDistance(x, logWeights []float64) float64 {
	sorted, order := slices.Clone(x), make([]int, len(x))
	floats.Argsort(sorted, order)
	total := floats.LogSumExp(logWeights)
	var p, q, divergence, bound float64
	for i, s := range order[:len(x)-1] {
		p, q = p+1/float64(len(x)), q+math.Exp(logWeights[s]-total)
		width := sorted[i+1] - sorted[i]
		divergence += width * (p*math.Log2(2*p/(p+q)) + q*math.Log2(2*q/(p+q)))
		bound += width * (p + q)
	}
	return math.Sqrt(divergence / bound)
}

func TestPowerScaling(t *testing.T) {
	sample := levelSample(t)
	floats.AddConst(1, sample.Outcome.Values)
	for _, priorPrecision := range []float64{0.01, 30} {
		fit := normalFit(sample, priorPrecision, false)
		scalings := must(fit.PowerScale(t.Context(), 2))
		beta, uniform, likelihood := scalings[0].Responses[0], scalings[1], scalings[2]
		// The posterior mean at prior power a is sum(y)/(n + a priorPrecision).
		shift := -math.Ln2 * floats.Sum(sample.Outcome.Values) * priorPrecision / (90 + priorPrecision) / (90 + priorPrecision)
		checkNear(t, "the prior's shift", beta.Shift, shift, -0.08*shift)
		checkNear(t, "the likelihood's", likelihood.Responses[0].Shift, -shift, 0.005-0.08*shift)

		x, want := must(fit.Draws.Column(0)), 0.0
		for _, power := range []float64{1 / 1.01, 1.01} {
			logWeights := floats.MulTo(make([]float64, len(x)), x, x)
			floats.Scale(-(power-1)*priorPrecision/2, logWeights)
			mirrored := floats.ScaleTo(make([]float64, len(x)), -1, x)
			want += max(plainDistance(x, logWeights), plainDistance(mirrored, logWeights)) / (2 * math.Log2(1.01))
		}
		checkNear(t, "the sensitivity", beta.Sensitivity, want, 0.01*want)
		if (beta.Sensitivity > SensitiveFrom) != (priorPrecision == 30) || scalings[0].Blind || likelihood.Factor != "likelihood" {
			t.Errorf("at prior precision %v: %+v", priorPrecision, scalings)
		}
		if !uniform.Blind || uniform.Responses[0].Sensitivity != 0 {
			t.Errorf("a uniform prior gave %+v", uniform)
		}
	}
}

func TestPredictiveCheckFindsWhatTheModelLacks(t *testing.T) {
	flagged := func(change func(y []float64, s *models.Sample)) []string {
		sample := levelSample(t)
		change(sample.Outcome.Values, sample)
		var names []string
		check := must(normalFit(sample, 1, false).PredictiveCheck(t.Context()))
		for _, feature := range check.Features {
			if feature.Above < 0.005 || feature.Above > 0.995 {
				names = append(names, feature.Name)
			}
		}
		// Simulated residuals are standard normal, so their sd has the error 1/sqrt(2n).
		checkNear(t, "the spread of the simulated sd", check.Features[0].Replicated.SD, 1/math.Sqrt(180), 0.007)
		if len(check.Replicated) != 20 || len(check.Observed) != 90 {
			t.Errorf("%d sets of %d residuals", len(check.Replicated), len(check.Observed))
		}
		return names
	}
	if names := flagged(func([]float64, *models.Sample) {}); names != nil {
		t.Errorf("the true model fails on %v", names)
	}
	for want, change := range map[string]func(y float64, firm, period int) float64{
		"skewness":                     func(y float64, _, _ int) float64 { return math.Exp(y) / 2 },
		"sd of firm means":             func(y float64, firm, _ int) float64 { return y/2 + float64(firm%2)*2 },
		"autocorrelation within firms": func(y float64, firm, period int) float64 { return y/2 + float64((period-1)*(firm%3-1)*2) },
	} {
		names := flagged(func(y []float64, s *models.Sample) {
			for row := range y {
				y[row] = change(y[row], s.Firm[row], s.Period[row])
			}
		})
		if !slices.Contains(names, want) {
			t.Errorf("the check flags %v, and not %s", names, want)
		}
	}
}

type withFixedEffects struct{ models.Bayesian }

func (withFixedEffects) Layout() models.Layout           { return nil }
func (withFixedEffects) FirmEffects() models.FirmEffects { return models.FixedEffects }

func TestFixedEffectsLeaveTheFirmsLevelsOutOfThePredictiveCheck(t *testing.T) {
	sample := levelSample(t)
	f := normalFit(sample, 1, false)
	f.Model = withFixedEffects{f.Model}
	before := must(f.PredictiveCheck(t.Context())).Features
	for row, firm := range sample.Firm {
		sample.Outcome.Values[row] += float64(firm * firm)
	}
	for k, after := range must(f.PredictiveCheck(t.Context())).Features {
		checkNear(t, after.Name+" with the levels moved", after.Observed, before[k].Observed, 1e-9)
	}
}

func TestThePredictiveCheckFollowsTheWeights(t *testing.T) {
	sample := levelSample(t)
	for _, firm := range sample.Firm {
		sample.Weights = append(sample.Weights, []float64{2, 1e-14}[firm%2])
	}
	f := normalFit(sample, 1, false)
	before := must(f.PredictiveCheck(t.Context())).Features
	for row, firm := range sample.Firm {
		sample.Outcome.Values[row] *= float64(1 + 4*(firm%2))
	}
	for k, after := range must(f.PredictiveCheck(t.Context())).Features {
		if after.Name != "lowest" && after.Name != "highest" {
			checkNear(t, after.Name+" with the weightless firms changed", after.Observed, before[k].Observed, 1e-9)
		}
	}
}
