package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// A design describes a simulated panel of 40 firms by 4 years.
type design struct {
	noise, inefficiency float64
	// scale multiplies x1, and shift is added to it. outlier is added to one outcome.
	scale, shift, outlier float64
	shortFirms, translog  bool
	cost                  bool
}

var usual = design{noise: 0.15, inefficiency: 0.25, scale: 1}

func (d design) model(t *testing.T, spec config.Model) models.Bayesian {
	t.Helper()
	rng := rand.New(rand.NewPCG(5, 6))
	names := []string{"y", "w", "x1", "x2", "x3", "x4", "x5", "x6", "x7"}
	data := &table.Table{Header: append(names, "firm"), Columns: make([]table.Column, len(names)+1)}
	for firm := range 40 {
		u, size := d.inefficiency*math.Exp(0.6*rng.NormFloat64()), rng.NormFloat64()
		for year := 0; year < 4 && (year == 0 || !d.shortFirms || firm%2 == 0); year++ {
			w, shock := rng.NormFloat64(), rng.NormFloat64()
			x1 := size + 0.5*w + 0.3*shock
			y := 1 + 0.5*x1 - u + d.noise*(0.5*shock+rng.NormFloat64())
			if data.Rows++; data.Rows == 7 {
				y += d.outlier
			}
			if d.cost {
				y = -y
			}
			row := []float64{y, w, d.scale*x1 + d.shift}
			for len(row) < len(names) {
				row = append(row, 8+size+0.03*rng.NormFloat64())
			}
			for j, value := range row {
				data.Columns[j].Numbers = append(data.Columns[j].Numbers, value)
			}
			data.Columns[len(names)].Text = append(data.Columns[len(names)].Text, fmt.Sprint(firm))
		}
	}
	for j := range data.Columns {
		data.Columns[j].Name = data.Header[j]
	}

	spec.Type, spec.Frontier, spec.Inefficiency = "production", "y ~ x1", "~ mean(x1)"
	if d.cost {
		spec.Type = "cost"
	}
	if d.translog {
		spec.Frontier = "y ~ translog(x1, x2, x3, x4, x5, x6, x7)"
	}
	if spec.Kind == "full" {
		spec.Inefficiency, spec.Endogenous, spec.Instruments = "~ x1", []string{"x1"}, []string{"w"}
	}
	sample, err := prepare.FromTable(data, config.Data{ID: "firm"}, spec)
	if err != nil {
		t.Fatal(err)
	}
	kind, _ := kinds.Find(spec.Kind)
	model, err := kind.Bayesian(spec, sample)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

var bayesianKinds = []string{"mundlak", "transient", "full"}

func TestHardDataNeitherHangsNorGivesNaN(t *testing.T) {
	testkit.Slow(t)
	for name, change := range map[string]func(*design){
		"firms with one row":          func(d *design) { d.shortFirms = true },
		"a residual 50 sds below":     func(d *design) { d.outlier = -50 * d.noise },
		"a residual 50 sds above":     func(d *design) { d.outlier = 50 * d.noise },
		"almost no inefficiency":      func(d *design) { d.inefficiency = 1e-7 },
		"almost no noise":             func(d *design) { d.noise = 1e-7 },
		"35 collinear translog terms": func(d *design) { d.translog = true },
		"a regressor in billions":     func(d *design) { d.scale, d.shift = 1e9, 5e9 },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := usual
			change(&d)
			for _, spec := range hardSpecs() {
				result := fit(t, d.model(t, spec), 60, 30)
				for _, e := range result.Estimates {
					if sum := e.Estimate + e.SD + e.Lower + e.Upper; math.IsNaN(sum - sum) {
						t.Errorf("%s %s %s: %+v", spec.Kind, spec.Transform, spec.Sampler, e)
					}
				}
				if row := slices.IndexFunc(result.Efficiency[0].Values, func(x float64) bool { return !(x > 0 && x <= 1) }); row >= 0 {
					t.Errorf("%s %s %s: row %d has efficiency %v", spec.Kind, spec.Transform, spec.Sampler, row, result.Efficiency[0].Values[row])
				}
			}
		})
	}
}

// hardSpecs has each kind under both samplers and, in the long tests, every transform.
func hardSpecs() (specs []config.Model) {
	for _, kind := range bayesianKinds {
		specs = append(specs, config.Model{Kind: kind}, config.Model{Kind: kind, Sampler: "paper"})
		if testkit.Effort > 1 {
			specs = append(specs, config.Model{Kind: kind, Transform: "box-cox", Power: 0.5},
				config.Model{Kind: kind, Transform: "exponential"}, config.Model{Kind: kind, Transform: "half-normal"})
		}
	}
	return specs
}

func estimate(t *testing.T, result *models.Result, prefix string) models.Estimate {
	t.Helper()
	at := slices.IndexFunc(result.Estimates, func(e models.Estimate) bool { return strings.HasPrefix(e.Parameter, prefix) })
	if at < 0 {
		t.Fatalf("there is no parameter %s", prefix)
	}
	return result.Estimates[at]
}

// Under the default priors, other units and a mirrored frontier are the same model.
func TestUnitsAndDirectionChangeNoEfficiency(t *testing.T) {
	testkit.Slow(t)
	other := usual
	other.scale, other.shift, other.cost = 1e9, 5e9, true
	for _, kind := range bayesianKinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			a, b := fit(t, usual.model(t, config.Model{Kind: kind}), 400, 1000), fit(t, other.model(t, config.Model{Kind: kind}), 400, 1000)
			for name, factor := range map[string]float64{"mean_": 1, "beta[x1]": -1e9} {
				x, y := estimate(t, a, name), estimate(t, b, name)
				if z := (x.Estimate - factor*y.Estimate) / math.Hypot(x.MCSE, factor*y.MCSE); !(math.Abs(z) < 4.5) || x.ESSBulk < 100 {
					t.Errorf("%s is %v, and %v in the other units (z = %.1f, ESS %.0f)", x.Parameter, x.Estimate, factor*y.Estimate, z, x.ESSBulk)
				}
			}
		})
	}
}

func TestReviewWarnsWhenAPriorShapesTheResult(t *testing.T) {
	quiet := usual
	quiet.noise = 1e-4
	for _, c := range []struct {
		design design
		spec   config.Model
		want   string
	}{
		{usual, config.Model{Kind: "mundlak"}, ""},
		{usual, config.Model{Kind: "mundlak", Priors: priors.Set{Lambda: &priors.Uniform{Lower: 1.5, Upper: 3}}}, "lambda piles up against its prior's lower bound, 1.5"},
		{usual, config.Model{Kind: "full", Priors: priors.Set{Gamma: &priors.Normal{Variance: []float64{4}, Upper: []float64{-3, 2}}}}, "gamma[const] piles up against its prior's upper bound, -3"},
		{quiet, config.Model{Kind: "mundlak"}, "Lower priors.noise_precision.rate"},
		{quiet, config.Model{Kind: "transient"}, "Lower priors.delta.rate"},
	} {
		var messages string
		for _, warning := range fit(t, c.design.model(t, c.spec), 300, 500).Warnings {
			if strings.Contains(warning.Code, "prior") {
				messages += warning.Message
			}
		}
		if !strings.Contains(messages, c.want) || c.want == "" && messages != "" {
			t.Errorf("%s: got the warnings %q, want %q", c.spec.Kind, messages, c.want)
		}
	}
}
