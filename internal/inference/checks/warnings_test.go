package checks_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/models"
)

// A design draws y = 1 + 0.6 x + noise - u, where u is by firm, by row or both.
type design struct {
	firms, periods       int
	permanent, transient func(*rand.Rand) float64
}

func halfNormal(rng *rand.Rand) float64  { return 0.3 * math.Abs(rng.NormFloat64()) }
func exponential(rng *rand.Rand) float64 { return 0.3 * rng.ExpFloat64() }
func lognormal(rng *rand.Rand) float64   { return math.Exp(-2 + 0.9*rng.NormFloat64()) }
func normal(rng *rand.Rand) float64      { return 0.3 * rng.NormFloat64() }

func (d design) draw(rng *rand.Rand) *models.Sample {
	s := &models.Sample{Outcome: models.Term{Name: "y"}, Frontier: models.Design{models.Constant(d.firms * d.periods), {Name: "x"}}}
	for firm := range d.firms {
		s.FirmIDs = append(s.FirmIDs, fmt.Sprint(firm))
		size, level := rng.NormFloat64(), 1.0
		if d.permanent != nil {
			level -= d.permanent(rng)
		}
		for period := range d.periods {
			x := size + 0.3*rng.NormFloat64()
			y := level + 0.6*x + 0.15*rng.NormFloat64()
			if d.transient != nil {
				y -= d.transient(rng)
			}
			s.Firm, s.Period = append(s.Firm, firm), append(s.Period, period)
			s.Outcome.Values, s.Frontier[1].Values = append(s.Outcome.Values, y), append(s.Frontier[1].Values, x)
		}
	}
	for period := range d.periods {
		s.Periods = append(s.Periods, models.Period{Time: float64(period)})
	}
	return s
}

func findings(t *testing.T, sample *models.Sample, levels ...models.Unit) models.Findings {
	t.Helper()
	c, err := checks.Identify(sample)
	if err != nil {
		t.Fatal(err)
	}
	return checks.Findings(sample, c, checks.Levels{Firms: slices.Contains(levels, models.ByFirm), Rows: slices.Contains(levels, models.ByRow)})
}

func message(warnings []models.Warning, code string) string {
	if at := slices.IndexFunc(warnings, func(w models.Warning) bool { return w.Code == code }); at >= 0 {
		return warnings[at].Message
	}
	return ""
}

func TestCleanDataSeldomWarns(t *testing.T) {
	testkit.Slow(t)
	const sets = 200
	for name, d := range map[string]design{
		"half-normal": {1000, 1, nil, halfNormal}, "exponential": {1000, 1, nil, exponential}, "lognormal": {1000, 1, nil, lognormal},
		"small": {40, 1, nil, exponential}, "panel": {200, 5, halfNormal, nil}, "short panel": {300, 2, exponential, exponential},
		"lognormal panel": {43, 8, lognormal, exponential},
	} {
		rng, warned := rand.New(rand.NewPCG(1, 1)), 0
		for range sets {
			s := d.draw(rng)
			levels := make([]float64, s.Rows())
			for row, x := range s.Frontier[1].Values {
				levels[row] = math.Exp(3 + 1.5*x)
			}
			warnings := append(findings(t, s).Warnings, checks.Column(s, "x", levels)...)
			if slices.ContainsFunc(warnings, func(w models.Warning) bool { return w.Code != "wrong_skew" }) {
				warned++
			}
		}
		if t.Log(name, warned); warned > sets/20 {
			t.Errorf("%s: %d of %d clean data sets get a warning", name, warned, sets)
		}
	}
}

func TestOutliersAreNamed(t *testing.T) {
	for name, c := range map[string]struct {
		design
		rows   []int
		factor float64
	}{
		"one high":      {design{500, 1, nil, halfNormal}, []int{7}, 10},
		"one low":       {design{500, 1, nil, halfNormal}, []int{7}, 0.001},
		"a block":       {design{500, 1, nil, halfNormal}, []int{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, 1000},
		"within a firm": {design{100, 5, halfNormal, nil}, []int{3, 250}, 0.1},
		"a whole firm":  {design{100, 3, halfNormal, nil}, []int{4, 5, 6}, 100},
	} {
		s := c.draw(rand.New(rand.NewPCG(1, 1)))
		for _, row := range c.rows {
			s.Outcome.Values[row-1] += math.Log(c.factor)
		}
		want := "c(" + strings.ReplaceAll(strings.Trim(fmt.Sprint(c.rows), "[]"), " ", ", ") + ")"
		if got := message(findings(t, s).Warnings, "outliers"); !strings.Contains(got, want) {
			t.Errorf("%s: got %q, want %s", name, got, want)
		}
	}
}

func TestAnOutcomeInLevelsIsNamedInAnyUnits(t *testing.T) {
	for _, unit := range []float64{1e-3, 1, 1e3} {
		s := design{300, 1, nil, halfNormal}.draw(rand.New(rand.NewPCG(1, 1)))
		for row, y := range s.Outcome.Values {
			s.Outcome.Values[row], s.Frontier[1].Values[row] = unit*math.Exp(y), math.Exp(s.Frontier[1].Values[row])
		}
		if got := findings(t, s).Warnings; len(got) != 1 || !strings.Contains(message(got, "outcome_units"), "log(y)") {
			t.Errorf("in units of %g: %v", unit, got)
		}
	}
}

func TestColumns(t *testing.T) {
	for _, c := range []struct {
		name         string
		least, value float64
		code         string
	}{
		{"a negative code", 1, -9, "missing_code"}, {"among negatives", -20, -999, "missing_code"}, {"a float's", 1, float64(float32(-99.9)), "missing_code"},
		{"a high code", 1, 999, "missing_code"}, {"a slip", 1, 25000, "outliers"}, {"the year 99", 58, 99, ""}, {"a trend's start", -8, -9, ""},
	} {
		values := make([]float64, 120)
		for row := range values {
			values[row] = c.least + float64(row%41)
		}
		values[4] = c.value
		got := checks.Column(&models.Sample{}, "x", values)
		if c.code == "" && got != nil || c.code != "" && (len(got) != 1 || !strings.Contains(message(got, c.code), "in row 5,")) {
			t.Errorf("%s: %v", c.name, got)
		}
	}
}

func TestDiscreteEndogenous(t *testing.T) {
	for want, change := range map[string]func(float64) float64{
		"only 2 values": func(q float64) float64 { return math.Copysign(1, q) },
		"is 0 in":       func(q float64) float64 { return max(q, 0) },
	} {
		s := strongSample()
		for row, q := range s.Endogenous[0].Values {
			s.Endogenous[0].Values[row] = change(q)
		}
		if got := message(findings(t, s).Warnings, "discrete_endogenous"); !strings.Contains(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// Symmetric firm effects leave every null true, but make a firm's rows alike.
func TestSkewnessTestsHaveTheirSizeInAPanel(t *testing.T) {
	testkit.Slow(t)
	const sets = 1000
	rng, rejections := rand.New(rand.NewPCG(1, 1)), map[string]int{}
	for range sets {
		for _, test := range findings(t, design{200, 5, normal, nil}.draw(rng), models.ByFirm, models.ByRow).Tests {
			if test.P < 0.05 {
				rejections[test.Name]++
			}
		}
	}
	for _, name := range []string{"skewness", "skewness_firms", "skewness_within"} {
		if got := rejections[name]; got < 0.03*sets || got > 0.08*sets {
			t.Errorf("%s rejects %d of %d", name, got, sets)
		}
	}
}

func TestSkewIsJudgedWhereTheModelPutsInefficiency(t *testing.T) {
	upwards := func(rng *rand.Rand) float64 { return -2 * exponential(rng) }
	s := design{200, 20, halfNormal, upwards}.draw(rand.New(rand.NewPCG(1, 1)))
	if got := message(findings(t, s, models.ByFirm).Warnings, "wrong_skew"); got != "" {
		t.Errorf("by firm: %s", got)
	}
	if message(findings(t, s, models.ByRow).Warnings, "wrong_skew") == "" {
		t.Error("by row there is no warning")
	}
}

func TestImplausibleLevelsNameTheirCause(t *testing.T) {
	for _, c := range []struct {
		name               string
		level, slope, tech float64
		decays             bool
		code, says         string
	}{
		{"sound", 0.2, 0, 0, false, "", ""},
		{"sound decay", 0.3, -0.03, 0, true, "", ""},
		{"no firm near", 2, 0, 0, false, "implausible_efficiency", "half-normal"},
		{"a trend left over", 0.3, -0.03, 0.03, true, "decay_as_trend", "time column"},
		{"a trend taken up", 2.5, -0.1, 0, true, "decay_as_trend", "time column"},
	} {
		s := design{50, 6, nil, nil}.draw(rand.New(rand.NewPCG(1, 1)))
		var time, u, efficiency []float64
		for row, period := range s.Period {
			time, u = append(time, float64(period)), append(u, c.level+c.slope*float64(period))
			efficiency = append(efficiency, math.Exp(-u[row]))
			s.Outcome.Values[row] += c.tech*time[row] - u[row]
		}
		if c.decays {
			s.Inefficiency = models.Design{models.Constant(s.Rows()), {Name: "t", Values: time}}
		}
		got := checks.Efficiency(s, &models.Result{Efficiency: []models.Column{{Name: "efficiency", Values: efficiency}, {Name: "inefficiency", Values: u}}})
		if c.code == "" && got != nil || !strings.Contains(message(got, c.code), c.says) {
			t.Errorf("%s: %v", c.name, got)
		}
	}
}
