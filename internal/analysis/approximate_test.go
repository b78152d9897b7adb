package analysis

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

func estimated(t *testing.T, spec config.Model, sample *models.Sample) (*Fit, models.Model) {
	t.Helper()
	kind, _ := kinds.Find(spec.Kind)
	model := must(kind.Build(spec, sample))
	return &Fit{Spec: spec, Sample: model.Sample(), Layout: model.Layout(), Result: must(model.(models.Estimator).Fit(t.Context(), 1))}, model
}

// coverage is how often 95% intervals hold the truth, by data set.
type coverage struct {
	firms, ranks, periods []float64
	// bestTenth is the stated probability less the event, over the firms estimated to be in the best tenth.
	bestTenth []float64
}

func share(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

// cover fits data sets drawn at the truth. It leaves out those with no standard errors.
func cover(t *testing.T, spec config.Model, firms, periods, sets int, truth []float64) (c coverage) {
	kind, _ := kinds.Find(spec.Kind)
	process, rng := must(kind.Build(spec, must(prepare.Sample(panelData(t, firms, periods), spec)))), newRand()
	for set := range sets {
		sample, latent, err := process.Simulate(truth, rng)
		if err != nil {
			t.Fatal(err)
		}
		spec.Seed = int64(set)
		fit, model := estimated(t, spec, sample)
		if fit.Approximate(model) != nil {
			continue
		}
		fit.approximation.parameters = fit.approximation.parameters[:300]
		efficiency := make([]float64, sample.Rows())
		latent.ByRow(efficiency, sample.Firm)
		for row, u := range efficiency {
			efficiency[row] = math.Exp(-u)
		}
		var inFirms, inRanks, inPeriods, excess []float64
		byFirm := groupMeans(efficiency, nil, sample.Firm, firms)
		for i, firm := range must(fit.Firms()) {
			place := 1 + math.Round(float64(firms)*shareAbove(byFirm, byFirm[i]))
			inFirms = append(inFirms, share(firm.Efficiency.Lower <= byFirm[i] && byFirm[i] <= firm.Efficiency.Upper))
			inRanks = append(inRanks, share(firm.RankLower <= place && place <= firm.RankUpper))
			if firm.Rank <= firms/10 {
				excess = append(excess, firm.BestTenth-share(place <= float64(firms/10)))
			}
		}
		byPeriod := groupMeans(efficiency, nil, sample.Period, periods)
		for p, group := range must(fit.MeanEfficiency(sample.Period, periods)) {
			inPeriods = append(inPeriods, share(group.Lower <= byPeriod[p] && byPeriod[p] <= group.Upper))
		}
		c.firms, c.ranks = append(c.firms, stat.Mean(inFirms, nil)), append(c.ranks, stat.Mean(inRanks, nil))
		c.periods, c.bestTenth = append(c.periods, stat.Mean(inPeriods, nil)), append(c.bestTenth, stat.Mean(excess, nil))
	}
	if len(c.firms) < sets*4/5 {
		t.Fatalf("only %d of %d fits have intervals", len(c.firms), sets)
	}
	return c
}

// check allows three standard errors, and 0.02 for the approximation and for ranks being whole.
func (c coverage) check(t *testing.T) {
	t.Helper()
	for _, figure := range []struct {
		name   string
		values []float64
		want   float64
	}{{"firms", c.firms, 0.95}, {"ranks", c.ranks, 0.95}, {"periods", c.periods, 0.95}, {"the best tenth's excess", c.bestTenth, 0}} {
		mean, sd := stat.MeanStdDev(figure.values, nil)
		se := sd / math.Sqrt(float64(len(figure.values)))
		t.Logf("%s: %.3f with standard error %.3f, from %d fits", figure.name, mean, se, len(figure.values))
		checkNear(t, "the coverage of "+figure.name, mean, figure.want, 0.02+3*se)
	}
}

var (
	pooledSpec  = config.Model{Kind: "ml-pooled", Frontier: cobbDouglas}
	pooledTruth = []float64{1, 0.4, 0.5, -2, -4}
)

func TestTheIntervalsOfAnMLFitCover(t *testing.T) {
	testkit.Slow(t)
	cover(t, pooledSpec, 100, 2, 40, pooledTruth).check(t)
}

func TestTheApproximationIsSeededOrSaysWhyThereIsNone(t *testing.T) {
	spec := config.Model{Kind: "ml-panel", Frontier: cobbDouglas}
	fit, model := estimated(t, spec, panelSample(t, spec))
	firms := func(seed int64) []Firm {
		fit.Spec.Seed = seed
		if err := fit.Approximate(model); err != nil {
			t.Fatal(err)
		}
		return must(fit.Firms())
	}
	if first := firms(1); !slices.Equal(first, must(fit.Firms())) || !slices.Equal(first, firms(1)) || slices.Equal(first, firms(2)) {
		t.Error("the figures do not follow the seed alone")
	}

	// A row of no weight has no say in its group's interval.
	fit.Sample.Weights = models.Constant(90).Values
	fit.Sample.Weights[89] = 0
	group := append([]int{0}, slices.Repeat([]int{-1}, 89)...)
	want := must(fit.MeanEfficiency(group, 1))[0]
	group[89] = 0
	checkInterval(t, must(fit.MeanEfficiency(group, 1))[0].Interval, want.Interval)

	for _, c := range []struct {
		spoil func()
		want  string
	}{
		{func() { fit.Result.Estimates[0].Estimate += 0.3 }, "far from normal"},
		{func() { fit.Result.Covariance[0][1], fit.Result.Covariance[1][0] = 9, 9 }, "no valid covariance"},
		{func() { fit.Result.Covariance[3][3] = math.NaN() }, "ln_sigma_u2[const] has no standard error"},
		{func() { fit.Result.Covariance = nil }, "no standard errors"},
		{func() { fit.Result.Converged = false }, "did not converge"},
	} {
		c.spoil()
		if err := fit.Approximate(model); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

// The draws would give the first year's mean of 0.77 the interval from 0 to 0.76.
func TestACurvedRidgeGetsNoIntervals(t *testing.T) {
	spec := config.Model{Kind: "ml-pooled", Frontier: "log(PROD) ~ log(AREA) + log(LABOR) + log(NPK) + log(OTHER)"}
	spec.Distribution = "truncated-normal"
	fit, model := estimated(t, spec, must(prepare.Sample(config.Data{File: testkit.Shared(t, "data", "rice.csv")}, spec)))
	if err := fit.Approximate(model); err == nil || !strings.Contains(err.Error(), "far from normal") || fit.LatentDraws() > 0 {
		t.Errorf("got %v", err)
	}
}

// Small errors are reproduced as they are, and large ones stay within the supports.
func TestNormalDrawsKeepToTheirSupports(t *testing.T) {
	layout := models.Layout{
		{Name: "precision", Support: models.Positive, Elements: make([]models.Element, 1)},
		{Name: "r", Support: models.Correlation, Elements: make([]models.Element, 1)},
		{Name: "cov", Support: models.Covariance, Elements: []models.Element{{}, {Column: 1}}, Omitted: []models.Element{{Row: 1, Column: 1, Held: true, Value: 1}}},
	}
	estimates := []float64{0.5, 0.8, 2, -1.1}
	for _, sd := range []float64{0.001, 0.7} {
		covariance := make([][]float64, 4)
		for j := range covariance {
			covariance[j] = slices.Repeat([]float64{0.4 * sd * sd}, 4)
			covariance[j][j] = sd * sd
		}
		n, rng, source := must(newNormal(layout, estimates, covariance)), newRand(), memory{}
		for range 10000 {
			draw, valid := n.draw(rng)
			if !valid || draw[0] <= 0 || math.Abs(draw[1]) > 1 || draw[3]*draw[3] >= draw[2] {
				t.Fatalf("drew %v", draw)
			}
			source.draws = append(source.draws, draw)
		}
		for k := 0; k < 16 && sd < 0.01; k++ {
			checkNear(t, "a covariance", stat.Covariance(must(source.Column(k/4)), must(source.Column(k%4)), nil), covariance[k/4][k%4], 0.06*sd*sd)
		}
	}
}
