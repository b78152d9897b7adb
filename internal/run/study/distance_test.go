package study

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// farms have ln D = 0.5 a + 0.3 b + 0.2 c + 0.05 (a - b)^2 - 0.6 y - 0.3 q = u - v, in logs.
// The noise moves a and b against c, and so do the instruments. Each column has a twin
// whose name sorts the other way, so that the twins give another numeraire.
func farms(rows int) *table.Table {
	rng, columns := rand.New(rand.NewPCG(7, 8)), map[string][]float64{}
	for row := range rows {
		columns["farm"] = append(columns["farm"], float64(row/4))
		n := rng.NormFloat64
		y, q, z1, z2, e1, e2 := 1+0.5*n(), 0.5*n(), n(), n(), 0.2*n(), 0.2*n()
		ac, bc := 1+0.3*z1+e1, 0.3*z2+0.5*e1+e2
		c := 0.25*math.Abs(n()) - 0.06*n() - 0.3*e1 - (0.5*ac + 0.3*bc + 0.05*(ac-bc)*(ac-bc) - 0.6*y - 0.3*q)
		for name, value := range map[string]float64{"a": ac + c, "b": bc + c, "c": c, "x3": ac + c, "x2": bc + c, "x1": c, "y": y, "w1": y, "q": q, "w2": q, "z1": z1, "z2": z2} {
			columns[name] = append(columns[name], math.Exp(value))
		}
	}
	data := &table.Table{Rows: rows}
	for name, values := range columns {
		data.Columns = append(data.Columns, table.Column{Name: name, Numbers: values})
	}
	return data
}

var twins = strings.NewReplacer("(a)", "(x3)", "(b)", "(x2)", "(c)", "(x1)", "(y)", "(w1)", "(q)", "(w2)")

func distanceSpec(kind, frontierType string, spell *strings.Replacer, endogenous string) config.Model {
	list := func(text string) []string { return strings.Fields(spell.Replace(text)) }
	spec := config.Model{
		Kind: kind, Type: frontierType, Frontier: spell.Replace("~ translog(log(y), log(q), log(a), log(b), log(c), centre = true)"),
		Roles: config.Roles{Outputs: list("log(y) log(q)"), Inputs: list("log(a) log(b) log(c)")},
	}
	if endogenous != "" {
		spec.Endogenous, spec.Instruments = list(endogenous), []string{"log(z1)", "log(z2)"}
	}
	return spec
}

func prepared(t *testing.T, data *table.Table, spec config.Model) *prepare.Model {
	t.Helper()
	model, err := prepare.ModelFromTable(data, config.Data{ID: "farm"}, spec)
	check(t, err)
	return model
}

// estimatesOf returns them by their names as the twins spell them, and the efficiencies.
func estimatesOf(t *testing.T, model *prepare.Model) (map[string]models.Estimate, []float64) {
	t.Helper()
	result, err := model.Estimator.Fit(t.Context(), 1)
	check(t, err)
	if !result.Converged {
		t.Fatalf("%s did not converge: %v", model.Spec.Frontier, result.Warnings)
	}
	byName := map[string]models.Estimate{}
	for _, e := range slices.Concat(result.Estimates, impliedByEstimates(model.Description, result)) {
		byName[twins.Replace(e.Parameter)] = e
	}
	return byName, result.Efficiency[0].Values
}

func TestADistanceFunctionIsTheSameUnderAnyNumeraire(t *testing.T) {
	data := farms(400)
	for _, c := range []struct{ frontierType, endogenous string }{
		{"input-distance", ""}, {"input-distance", "log(a)"}, {"input-distance", "log(a) log(b) log(c)"}, {"output-distance", "log(a)"},
	} {
		first := prepared(t, data, distanceSpec("ml-pooled", c.frontierType, strings.NewReplacer(), c.endogenous))
		second := prepared(t, data, distanceSpec("ml-pooled", c.frontierType, twins, c.endogenous))
		if twins.Replace(first.Sample.Distance.Numeraire) == second.Sample.Distance.Numeraire {
			t.Fatalf("%v: both have the numeraire %s", c, second.Sample.Distance.Numeraire)
		}
		want, wantEfficiency := estimatesOf(t, first)
		got, efficiency := estimatesOf(t, second)
		if len(first.Sample.Distance.Terms) != 21 {
			t.Fatalf("%v: %d terms", c, len(first.Sample.Distance.Terms))
		}
		for _, term := range second.Sample.Distance.Terms {
			a, b := got["beta["+term.Name+"]"], want["beta["+term.Name+"]"]
			if !(math.Abs(a.Estimate-b.Estimate) < 1e-4*b.SD && math.Abs(a.SD-b.SD) < 1e-4*b.SD) {
				t.Errorf("%v: %s is %v (%v) and %v (%v)", c, term.Name, a.Estimate, a.SD, b.Estimate, b.SD)
			}
		}
		for row := range efficiency {
			if math.Abs(efficiency[row]-wantEfficiency[row]) > 1e-5 {
				t.Fatalf("%v: row %d has efficiency %v and %v", c, row, efficiency[row], wantEfficiency[row])
			}
		}
	}
}

func TestAnInputDistanceFunctionIsRecoveredFromEndogenousRatios(t *testing.T) {
	spec := distanceSpec("ml-pooled", "input-distance", strings.NewReplacer(), "log(a/c) I(log(b)-log(c))")
	spec.Frontier = "~ translog(log(a), log(b), log(c)) + log(y) + log(q)"
	got, _ := estimatesOf(t, prepared(t, farms(1500), spec))
	for term, want := range map[string]float64{
		"const": 0, "log(a)": 0.5, "log(b)": 0.3, "log(c)": 0.2, "log(y)": -0.6, "log(q)": -0.3,
		"I(0.5*log(a)^2)": 0.1, "log(a):log(b)": -0.1, "I(0.5*log(c)^2)": 0, "log(a):log(c)": 0,
	} {
		if e := got[twins.Replace("beta["+term+"]")]; !(math.Abs(e.Estimate-want) < 3.5*e.SD && e.SD < 0.08) {
			t.Errorf("%s is %v (%v), want %v", term, e.Estimate, e.SD, want)
		}
	}
}

// By hand, ln y = -ln D(x, q/y) + noise - u is a production frontier with the signs turned.
func TestAnOutputDistanceFunctionIsTheProductionFrontierByHand(t *testing.T) {
	data, spec := farms(400), distanceSpec("ml-pooled", "output-distance", strings.NewReplacer(), "")
	spec.Frontier = "~ log(y) + log(q) + log(a) + log(b) + log(c)"
	got, efficiency := estimatesOf(t, prepared(t, data, spec))
	want, byHand := estimatesOf(t, prepared(t, data, config.Model{Kind: "ml-pooled", Frontier: "log(q) ~ log(y/q) + log(a) + log(b) + log(c)"}))
	for name, other := range map[string]string{"const": "const", "log(w1)": "log(y/q)", "log(x3)": "log(x3)"} {
		if a, b := got["beta["+name+"]"].Estimate, -want["beta["+other+"]"].Estimate; !(math.Abs(a-b) < 1e-6) || a == 0 {
			t.Errorf("%s is %v, want %v", name, a, b)
		}
	}
	if math.Abs(efficiency[0]-byHand[0]) > 1e-6 || slices.Min(efficiency) > 0.8 {
		t.Errorf("efficiency is %v, want %v", efficiency[0], byHand[0])
	}
}

// Two numeraires have one posterior if the priors' log densities differ by a constant between
// matching points, since the likelihood is the same there and the map between them is linear.
func TestThePriorsOfADistanceFunctionAreTheSameUnderAnyNumeraire(t *testing.T) {
	data := farms(200)
	given := &priors.Normal{Mean: []float64{0.2}, Variance: []float64{0.5}}
	for _, c := range []struct {
		kind string
		beta *priors.Normal
	}{{"full", nil}, {"full", given}, {"pooled", given}, {"components", given}} {
		var sides []*prepare.Model
		for _, spell := range []*strings.Replacer{strings.NewReplacer(), twins} {
			spec := distanceSpec(c.kind, "input-distance", spell, "log(a) log(b) log(c)")
			spec.Frontier, spec.Priors.Beta = spell.Replace("~ translog(log(a), log(b), log(c), centre = true) + log(y) + log(q)"), c.beta
			if c.kind == "components" {
				spec.FirmEffects = "fixed"
			}
			sides = append(sides, prepared(t, data, spec))
		}
		rng := rand.New(rand.NewPCG(1, 2))
		var gaps []float64
		for range 4 {
			draw := sides[0].Bayesian.DrawPrior(rng)
			for j := range draw {
				// A flat prior has no draw, and no density to compare.
				if math.IsNaN(draw[j]) {
					draw[j] = 0
				}
			}
			gap := 0.0
			for _, density := range sides[0].Bayesian.LogPrior(draw) {
				gap += density.Value
			}
			for _, density := range sides[1].Bayesian.LogPrior(underTwins(sides[0], sides[1], draw)) {
				gap -= density.Value
			}
			if gaps = append(gaps, gap); !(math.Abs(gap-gaps[0]) < 1e-6) {
				t.Errorf("%v: the log densities differ by %v", c, gaps)
			}
		}
	}
}

// underTwins takes parameters in the ratios (a - c, b - c) to those in (b - a, c - a).
func underTwins(from, to *prepare.Model, draw []float64) []float64 {
	layout, other := from.Description.Layout(), slices.Clone(draw)
	for _, term := range from.Sample.Distance.Terms {
		if at := slices.Index(to.Description.Layout().Names(), twins.Replace("beta["+term.Name+"]")); at >= 0 {
			other[at] = term.Offset
			for name, weight := range term.Weights {
				other[at] += weight * draw[slices.Index(layout.Names(), "beta["+name+"]")]
			}
		}
	}
	pi, size := layout.Start(layout.Named("pi")), len(from.Description.Sample().Exogenous)
	for j := range size {
		other[pi+j], other[pi+size+j] = draw[pi+size+j]-draw[pi+j], -draw[pi+j]
	}
	if block := layout.Named("eta"); block >= 0 {
		eta := layout.Start(block)
		other[eta], other[eta+1] = draw[eta+1], -draw[eta]-draw[eta+1]
	}
	block := layout.Named("cov")
	cov, change := layout[block].Matrix(draw[layout.Start(block):]), [][]float64{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, -1, 1}, {0, 0, -1, 0}}
	if len(cov) == 2 {
		change = [][]float64{change[2][2:], change[3][2:]}
	}
	for j, element := range layout[block].Elements {
		other[layout.Start(block)+j] = 0
		for a := range cov {
			for b := range cov {
				other[layout.Start(block)+j] += change[element.Row][a] * cov[a][b] * change[element.Column][b]
			}
		}
	}
	return other
}

func TestADistanceFunctionThatCannotBeHomogeneousIsRefused(t *testing.T) {
	const plain = "~ log(y) + log(q) + log(a) + log(b) + log(c)"
	data := farms(60)
	for want, change := range map[string]func(*config.Model){
		"has no outcome":             func(m *config.Model) { m.Frontier = "-log(c) " + plain },
		"needs to know its inputs":   func(m *config.Model) { m.Roles.Outputs = nil },
		"log(a)^2 cannot stand":      func(m *config.Model) { m.Frontier = plain + " + log(a)^2" },
		"log(y):log(c) cannot stand": func(m *config.Model) { m.Frontier = plain + " + log(y):log(c)" },
		"log(a/b) is built from":     func(m *config.Model) { m.Frontier = plain + " + log(a/b)" },
		"log(b) is built from the outcome": func(m *config.Model) {
			m.Endogenous, m.Instruments = []string{"log(a)"}, []string{"log(b)"}
		},
	} {
		spec := distanceSpec("ml-pooled", "input-distance", strings.NewReplacer(), "")
		change(&spec)
		if _, err := prepare.ModelFromTable(data, config.Data{}, spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
