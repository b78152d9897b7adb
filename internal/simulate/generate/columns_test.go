package generate

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
)

const anyModel = "\n[models.m]\nkind = \"ml-pooled\"\nfrontier = \"y ~ x\"\n"

func TestColumnsHaveTheirMoments(t *testing.T) {
	const firms = 20000
	_, data := draw(t, read(t, `
data = { id = "firm", time = "year" }
[simulation]
firms = 20000
periods = 2
[simulation.columns]
"a, b" = { mean = [2, -1], variance = [4, 0.25], correlation = -0.6 }
"r, s" = { mean = 1, sd = [1, 2], autoregression = [[0.5, 0.3], [0, 0.8]] }
f = { per = "firm", distribution = "uniform", lower = 2, upper = 5 }
p = { per = "period" }
d = "lag(a) + year"`+anyModel))
	in := func(name string, year int) (values []float64) {
		for firm := range firms {
			values = append(values, data.Numbers(name)[2*firm+year-1])
		}
		return values
	}
	// These solve V = R V R' + diag(1, 4) by hand.
	const varS = 4 / (1 - 0.64)
	const covRS = 0.3 * 0.8 * varS / (1 - 0.4)
	const varR = (1 + 0.09*varS + 0.3*covRS) / 0.75
	for name, c := range map[string]struct{ got, want float64 }{
		"mean of a":            {stat.Mean(in("a", 1), nil), 2},
		"mean of r":            {stat.Mean(in("r", 2), nil), 1},
		"variance of b":        {stat.Variance(in("b", 2), nil), 0.25},
		"covariance of a, b":   {stat.Covariance(in("a", 1), in("b", 1), nil), -0.6},
		"first variance of r":  {stat.Variance(in("r", 1), nil), varR},
		"second variance of r": {stat.Variance(in("r", 2), nil), varR},
		"r on the last s":      {stat.Covariance(in("r", 2), in("s", 1), nil), 0.5*covRS + 0.3*varS},
		"s on the last r":      {stat.Covariance(in("s", 2), in("r", 1), nil), 0.8 * covRS},
		"least f":              {slices.Min(in("f", 1)), 2},
		"mean of f":            {stat.Mean(in("f", 1), nil), 3.5},
	} {
		if !(math.Abs(c.got/c.want-1) < 0.06) {
			t.Errorf("the %s is %.4f, want %.4f", name, c.got, c.want)
		}
	}
	if p := in("p", 1); !slices.Equal(in("f", 1), in("f", 2)) || slices.Min(p) != slices.Max(p) || p[0] == in("p", 2)[0] {
		t.Error("f should vary by firm alone, and p by period alone")
	}
	want := in("a", 1)
	if floats.AddConst(2, want); !math.IsNaN(in("d", 1)[0]) || !floats.EqualApprox(in("d", 2), want, 1e-12) {
		t.Error("d is not its formula")
	}
}

const classic = `
[simulation]
model = "m"
firms = 30
[simulation.columns]
x = {}
[simulation.truth]
"beta[const]" = 1
"beta[x]" = 2
"ln_sigma_u2[const]" = 0
"ln_sigma_v2[const]" = -80` + anyModel

func TestAFileKeepsItsColumnsAndItsGaps(t *testing.T) {
	file := write(t, "farms.csv", "farm;note;X;Y\n007;\"a,b\";1,5;9\n008;c;;9\n009;d;2;\n010;e;3;9\n011;f;4;9\n012;g;5;9\n013;g;6;9\n014;g;8;9\n")
	text := strings.NewReplacer("firms = 30", "", "x = {}", "", "y ~", "log(y) ~").Replace(classic)
	_, data := draw(t, read(t, text, "data.file="+file, "data.id=FARM"))
	for row, y := range data.Numbers("Y") {
		gap := math.Log(y) - (1 + 2*data.Numbers("X")[row] - data.Numbers(TrueInefficiency)[row])
		if lacks := row == 1 || row == 2; lacks != math.IsNaN(y) || !lacks && !(math.Abs(gap) < 1e-12) {
			t.Errorf("row %d has y = %v, which is %v from its equation", row+1, y, gap)
		}
	}
	var written strings.Builder
	if err := WriteCSV(&written, data); err != nil {
		t.Fatal(err)
	}
	if got := written.String(); !strings.HasPrefix(got, "farm,note,X,Y,true_inefficiency,true_efficiency\n007,\"a,b\",1.5,") || !strings.Contains(got, "\n008,c,,,,\n") {
		t.Errorf("wrote\n%s", got)
	}
}

func TestDesignsShareTheDrawsOfWhatTheyHaveInCommon(t *testing.T) {
	_, a := draw(t, read(t, classic))
	_, b := draw(t, read(t, strings.Replace(classic, "x = {}", "w = {}\nx = {}", 1), `simulation.truth."beta[x]"=5`))
	_, c := draw(t, read(t, classic, "simulation.seed=2"))
	for _, name := range []string{"x", TrueInefficiency} {
		if !slices.Equal(a.Numbers(name), b.Numbers(name)) || slices.Equal(a.Numbers(name), c.Numbers(name)) {
			t.Errorf("%s should depend on the seed, and not on another column or a slope", name)
		}
	}
}

func TestANameThatMeansSomethingElseHasNoTruth(t *testing.T) {
	for _, c := range []struct {
		kind        string
		change      func(*config.Model)
		gone, stays string
	}{
		{"ml-pooled", func(m *config.Model) { m.Endogenous = nil }, "ln_sigma_v2[const]", "ln_sigma_u2[z]"},
		{"ml-pooled", func(m *config.Model) { m.Instruments = []string{"w1"} }, "pi[log(q):w1]", "beta[x]"},
		{"ml-pooled", func(m *config.Model) { m.Distribution, m.Instruments = "exponential", []string{"w2 + w1"} }, "ln_sigma_u2[const]", "eta[log(q)]"},
		{"full", func(m *config.Model) { m.Transform = "half-normal" }, "cov[u:u]", "cor[noise:log(q)]"},
	} {
		p, _ := draw(t, withTruth(t, read(t, panelDesign+`kind = "`+c.kind+`"`, "simulation.firms=20")))
		other := *p.Model
		c.change(&other)
		if own, truth := p.TruthFor(*p.Model), p.TruthFor(other); own[c.gone] == 0 || truth[c.gone] != 0 || truth[c.stays] == 0 {
			t.Errorf("want %s and not %s, got %v", c.stays, c.gone, truth)
		}
	}
}

func TestBadDesignsAreRefused(t *testing.T) {
	const panel = `data.id=firm; data.time=year; simulation.periods=3; `
	const bayesian = `models.m.kind=full; simulation.truth."gamma[const]"=-1; simulation.truth."cov[noise:noise]"=1; simulation.truth."cov[u:u]"=1; `
	for overrides, want := range map[string]string{
		`simulation.model=n`:                                                                   `no model "n"`,
		`simulation.periods=3`:                                                                 `add id = "firm" and time`,
		`simulation.replications=0`:                                                            `must be at least 1`,
		`data.file=none.csv`:                                                                   `remove either the file, or firms`,
		panel + `simulation.firms=9000000`:                                                     `over the limit`,
		`simulation.columns.x=3`:                                                               `needs a formula`,
		`simulation.columns.x=later + 1`:                                                       `simulation.columns.x: `,
		`simulation.columns.w=log(x)`:                                                          `simulation.columns.w: `,
		`simulation.columns."w, x"={}`:                                                         `used twice`,
		`simulation.columns.y={}`:                                                              `y is drawn by the model m`,
		panel + `simulation.columns.year={}`:                                                   `already has a column year`,
		`simulation.columns.x={mean=[1, 2]}`:                                                   `2 numbers for 1 columns`,
		`simulation.columns.x={sd=1, variance=1}`:                                              `either sd or variance`,
		`simulation.columns.x={sd=0}`:                                                          `make it positive`,
		`simulation.columns.x={lower=0}`:                                                       `only for distribution = "uniform"`,
		`simulation.columns.x={autoregression=0.5}`:                                            `needs a panel`,
		panel + `simulation.columns.x.autoregression=1`:                                        `not stationary`,
		panel + `simulation.columns.x.autoregression=-3`:                                       `not stationary`,
		`simulation.columns."a, b, c"={correlation=-0.6}`:                                      `no variables have this correlation`,
		`simulation.columns."a, b"={correlation=[1, 0.5]}`:                                     `2 rows of 2`,
		`simulation.columns.x={distribution="uniform", lower=2}`:                               `lower must be below upper`,
		`models.m.frontier=y ~ x + x^2; simulation.truth."beta[x2]"=1`:                         `is "beta[x2]" meant to be "beta[x^2]"`,
		`models.m.frontier=y`:                                                                  `needs an outcome`,
		`models.m.frontier=sqrt(y) ~ x`:                                                        `sqrt(y) cannot be simulated`,
		`models.m.frontier=log(y) ~ x; simulation.truth."beta[const]"=900`:                     `beyond the range of numbers`,
		`models.m.inefficiency_mean=~ x`:                                                       `only the truncated normal`,
		panel + `models.m.frontier=y ~ x + lag(y); simulation.truth."beta[lag(y)]"=0.5`:        `the rows used would change`,
		panel + `models.m.inefficiency=~ mean(y); simulation.truth."ln_sigma_u2[mean(y)]"=0.5`: `mean(y) would change`,
		`models.m.kind=ml-spatial`:                                                             `neighbours: is missing`,
		`models.m.kind=ml-spatial; models.m.neighbours={coordinates=["x"], nearest=3}; simulation.truth.rho=1.5`: `rho = 1.5 is outside`,
		bayesian + `simulation.truth."cov[noise:u]"=2`:                                                           `no errors have these cov values`,
		bayesian + `simulation.truth."cov[noise:u]"=0.5; models.m.uncorrelated=noise:u`:                          `holds cov[noise:u] at 0`,
		bayesian + `simulation.truth."cor[noise:u]"=0.5`:                                                         `follows from the other parameters`,
		bayesian + `models.m.kind=mundlak; simulation.truth.noise_precision=0; simulation.truth.lambda=1`:        `must be above 0`,
	} {
		study, err := prepare.ReadConfig(write(t, "study.toml", classic), strings.Split(overrides, "; "))
		if err == nil {
			_, err = New(study)
		}
		if !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", overrides, err, want)
		}
	}
}
