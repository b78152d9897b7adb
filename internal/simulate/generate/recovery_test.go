package generate

import (
	"math"
	"regexp"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/posterior"
)

const panelDesign = `
[data]
id = "firm"
time = "year"
[simulation]
model = "m"
firms = 400
periods = 4
[simulation.columns]
"x, z, w1, w2" = { correlation = 0.2 }
"size, east, north" = { per = "firm" }
price = { distribution = "uniform", lower = 1, upper = 3 }
[defaults]
frontier = "log(y) ~ x + log(q)"
inefficiency = "~ z"
endogenous = ["log(q)"]
instruments = ["w1", "w2"]
neighbours = { coordinates = ["east", "north"], nearest = 4 }
[models.m]
`

// someValues has a true value for each parameter, by the first pattern that fits its name.
var someValues = []struct {
	pattern string
	value   float64
}{
	{`^ln_sigma_(u|permanent|transient)2\[const`, -1}, {`^ln_sigma_firm2`, -3}, {`^ln_sigma_v2\[const`, -3}, {`^gamma\[const`, -1}, {`^pi\[r:w1`, -0.6}, {`^pi.*:w1`, 0.8},
	{`^cov\[noise:noise`, 0.04}, {`^cov\[(u:u|log\(q\):log|r:r)`, 0.4}, {`^cov`, 0.05}, {`^time_decay`, 0.1},
	{`^noise_precision`, 50}, {`^delta`, 5}, {`^lambda`, 0.6}, {`^mu\[const`, 0.7}, {`^beta\[x`, -0.6}, {``, 0.4},
}

// withTruth gives a value to each parameter that the process says it lacks.
func withTruth(t *testing.T, study *config.Study) *config.Study {
	t.Helper()
	_, err := New(study)
	if err == nil {
		t.Fatal("a model with no true values was drawn")
	}
	study.Simulation.Truth = map[string]float64{}
	for _, line := range regexp.MustCompile(`(?m)^  "(.*)" = \.\.\.$`).FindAllStringSubmatch(err.Error(), -1) {
		for _, some := range someValues {
			if regexp.MustCompile(some.pattern).MatchString(line[1]) {
				study.Simulation.Truth[line[1]] = some.value
				break
			}
		}
	}
	return study
}

// The estimators are tested against other programs, so their finding the truth tests the simulator.
func TestEveryKindRecoversWhatItDrew(t *testing.T) {
	testkit.Slow(t)
	cases := map[string][]string{
		"ml-pooled": {
			``, `type = "cost"; distribution = "exponential"; noise = "~ size"`,
			`distribution = "truncated-normal"; inefficiency_mean = "~ size"`, `distribution = "truncated-normal"; scaling = true`,
			`distribution = "truncated-normal"; scaling = true; inefficiency = "~ z - 1"; noise = "~ price - 1"; frontier = "y ~ x"; endogenous = []`,
			`frontier = "log(y/price) ~ x + log(q) + x:log(q)"; endogenous = ["log(q)", "r"]; inefficiency = "~ r + mean(log(q))"`,
			`frontier = "log(y) ~ translog(x, prices = c(log(q)), numeraire = log(price), centre = true)"; type = "cost"`,
			`frontier = "I(y/1000 - x) ~ lag(x) + log(q) + factor(year)"`,
		},
		"ml-panel":   {`time_decay = true; noise = "~ x"`, `distribution = "truncated-normal"; type = "cost"`, `distribution = "exponential"`},
		"ml-spatial": {`lag_regressors = ["x", "log(q)"]`, `type = "cost"; lag_outcome = false; distribution = "truncated-normal"`},
		"gmm":        {``},
		"mundlak":    {`inefficiency = "~ mean(x)"; frontier = "log(y) ~ x"; type = "cost"`},
		"transient":  {`inefficiency = "~ size"; frontier = "y ~ x"`},
		"full":       {`transform = "half-normal"; uncorrelated = ["noise:u"]; frontier = "log(y) ~ translog(x, log(q), centre = true)"`},
		"ml-full":    {`uncorrelated = ["noise:u"]`},

		"pooled":        {`distribution = "exponential"; noise = "~ size"`},
		"panel":         {`time_decay = true`},
		"spatial":       {`lag_regressors = ["x"]`},
		"components":    {`permanent = "none"; transient = "~ z"`},
		"ml-components": {`permanent = "~ size"; transient = "~ z"; type = "cost"`},
		"ml-mundlak":    {`inefficiency = "~ mean(x)"; frontier = "log(y) ~ x"`},
		"ml-transient":  {`inefficiency = "~ size"; frontier = "y ~ x"; type = "cost"`},
	}
	for _, kind := range kinds.All() {
		if cases[kind.Name] == nil {
			t.Errorf("no case draws from the kind %s", kind.Name)
		}
		for _, keys := range cases[kind.Name] {
			t.Run(kind.Name+" "+keys, func(t *testing.T) {
				t.Parallel()
				study := withTruth(t, read(t, panelDesign+`kind = "`+kind.Name+"\"\n"+strings.ReplaceAll(keys, "; ", "\n")))
				recovers(t, study)
			})
		}
	}
}

func recovers(t *testing.T, study *config.Study) {
	p, data := draw(t, study)
	model, err := prepare.ModelFromTable(data, study.Data, *p.Model)
	if err != nil {
		t.Fatal(err)
	}
	var result *models.Result
	if model.Bayesian == nil {
		result, err = model.Estimator.Fit(t.Context(), 1)
	} else {
		var fit *posterior.Fit
		if fit, err = posterior.Sample(t.Context(), model.Bayesian, posterior.Settings{Chains: 1, Warmup: 150, Draws: 250}); err == nil {
			result = fit.Result
		}
	}
	if err != nil {
		t.Fatal(err)
	}
	truth, found := p.TruthFor(*p.Model), 0
	for _, e := range result.Estimates {
		if _, isDrawn := p.Parameters[e.Parameter]; isDrawn {
			found++
		}
		if want, ok := truth[e.Parameter]; !ok && !strings.HasPrefix(e.Parameter, "mean_") {
			t.Errorf("%s has no true value", e.Parameter)
		} else if ok && e.Estimate != want && !(math.Abs(e.Estimate-want) < 4.5*e.SD) {
			t.Errorf("%s is %.4f with sd %.4f, and was drawn at %g", e.Parameter, e.Estimate, e.SD, want)
		}
	}
	if found != len(p.Parameters) {
		t.Errorf("the fit has %d of the parameters %v", found, p.Parameters)
	}
	// An expectation of the truth has slope 1 in it, which checks the rows and the scale of the true columns.
	_, slope := stat.LinearRegression(result.Efficiency[0].Values, gather(data.Numbers(trueEfficiency), model.Sample.Row), nil, false)
	if !(math.Abs(slope-1) < 0.2) {
		t.Errorf("the true efficiency has the slope %.3f in the estimated", slope)
	}
	if model.Description.Layout().Has(models.Spillover) {
		total := result.Efficiency[slices.IndexFunc(result.Efficiency, func(c models.Column) bool { return c.Name == "inefficiency_total" })].Values
		if ratio := stat.Mean(gather(data.Numbers(TrueTotal), model.Sample.Row), nil) / stat.Mean(total, nil); !(math.Abs(ratio-1) < 0.2) {
			t.Errorf("the true total inefficiency is %.3f times the estimated", ratio)
		}
	}
}
