package models_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/priors"
)

const regions = 42

// newRegions returns farms with a dummy for each region. Every seventh farm moves
// in its last year, and the rows are in the order of the years.
func newRegions(t *testing.T, firms, years int) farms {
	rng, lines := rand.New(rand.NewPCG(5, 6)), make([]string, years)
	for firm := range firms {
		lasting, effect, east, north := 0.15*math.Exp(0.7*rng.NormFloat64()), 0.05*rng.NormFloat64(), rng.Float64(), rng.Float64()
		for year := range years {
			region := firm % regions
			if firm%7 == 0 && year == years-1 {
				region = (region + 1) % regions
			}
			w, shock, b, c := rng.NormFloat64(), rng.NormFloat64(), 0.35*rng.NormFloat64()+east, rng.NormFloat64()
			a := 0.3*w + 0.2*shock
			y := 1 + 0.4*a + 0.3*b + 0.1*c + 0.3*math.Sin(float64(region)) + effect + 0.03*shock + 0.1*rng.NormFloat64() - lasting - 0.12*rng.ExpFloat64()
			lines[year] += fmt.Sprintf("%d,%d,%g,%g,%g,%g,%g,%g,%g", firm, year, y, math.Exp(a), b, c, w, east, north)
			for dummy := range regions {
				lines[year] += map[bool]string{false: ",0", true: ",1"}[dummy == region]
			}
			lines[year] += "\n"
		}
	}
	header, path := "firm,year,y,a,b,c,w,east,north,"+dummyNames(0, regions, ","), filepath.Join(t.TempDir(), "farms.csv")
	if err := os.WriteFile(path, []byte(header+"\n"+strings.Join(lines, "")), 0o666); err != nil {
		t.Fatal(err)
	}
	return farms(path)
}

func dummyNames(first, end int, separator string) string {
	var names []string
	for dummy := first; dummy < end; dummy++ {
		names = append(names, fmt.Sprint("d", dummy))
	}
	return strings.Join(names, separator)
}

// The two frontiers are the same, but c breaks the second's dummies into runs too short to be treated as sparse.
var (
	sparseFrontier = `frontier = "y ~ log(a) + b + ` + dummyNames(1, regions, " + ") + ` + c"` + "\n"
	denseFrontier  = `frontier = "y ~ log(a) + b + ` + dummyNames(1, 20, " + ") + " + c + " + dummyNames(20, regions, " + ") + `"` + "\n"
)

func (f farms) fitBothWays(t *testing.T, kind, keys string, draws int) (sparse, dense farmFit) {
	sparse, dense = f.fit(t, kind, sparseFrontier+keys, draws), f.fit(t, kind, denseFrontier+keys, draws)
	if !regress.HasDummies(sparse.model.Sample().Frontier.Columns()) || regress.HasDummies(dense.model.Sample().Frontier.Columns()) {
		t.Fatal("the two frontiers do not take the two ways")
	}
	return sparse, dense
}

func TestSparseDummiesChangeNoMaximum(t *testing.T) {
	data := newRegions(t, 5*regions, 3)
	for i, c := range []struct {
		kind, keys string
		tolerance  float64
	}{
		{"ml-panel", "se = \"robust\"\n", 1e-9},
		// A differenced Hessian has fewer digits.
		{"ml-mundlak", "se = \"robust\"\n", 1e-6},
		{"ml-pooled", "noise = \"~ b\"\n", 1e-9},
		{"ml-spatial", "", 1e-9},
		{"ml-transient", "", 1e-6},
		{"ml-components", "firm_effects = \"none\"\n", 1e-6},
	} {
		t.Run(c.kind, func(t *testing.T) {
			if i > 0 {
				testkit.Slow(t)
			}
			sparse, dense := data.fitBothWays(t, c.kind, c.keys, 0)
			for _, got := range sparse.Estimates {
				if want := dense.named(got.Parameter); !(math.Abs(got.Estimate-want.Estimate) <= 1e-6*want.SD && math.Abs(got.SD-want.SD) <= c.tolerance) {
					t.Errorf("%s is %v (%v), and with dense columns %v (%v)", got.Parameter, got.Estimate, got.SD, want.Estimate, want.SD)
				}
			}
		})
	}
}

// With no constant the first column is itself a dummy, which some batches of firms lack.
func TestAFrontierMayBeginWithSparseDummies(t *testing.T) {
	data, keys := newRegions(t, 5*regions, 3), "firm_effects = \"none\"\n"
	sparse := data.fit(t, "ml-components", `frontier = "y ~ `+dummyNames(0, regions, " + ")+` + log(a) + b + c - 1"`+"\n"+keys, 0)
	later := data.fit(t, "ml-components", `frontier = "y ~ log(a) + b + c + `+dummyNames(0, regions, " + ")+` - 1"`+"\n"+keys, 0)
	for _, got := range sparse.Estimates {
		if want := later.named(got.Parameter); !(math.Abs(got.Estimate-want.Estimate) <= 1e-4*want.SD) {
			t.Errorf("%s is %v, and with the dummies last %v", got.Parameter, got.Estimate, want.Estimate)
		}
	}
}

func TestSparseDummiesChangeNoPosterior(t *testing.T) {
	testkit.Slow(t)
	data := newRegions(t, 3*regions, 3)
	for _, kind := range []string{"mundlak", "transient", "panel", "components"} {
		sparse, dense := data.fitBothWays(t, kind, "", 2000)
		for _, got := range sparse.Estimates {
			want := dense.named(got.Parameter)
			// A fourth moment of up to 9 sd^4 is allowed for.
			ofSDs := 1.5 * want.SD * math.Sqrt(1/min(got.ESSBulk, got.ESSTail)+1/min(want.ESSBulk, want.ESSTail))
			if !(math.Abs(got.Estimate-want.Estimate) <= 4.5*math.Hypot(got.MCSE, want.MCSE) && math.Abs(got.SD-want.SD) <= 4.5*ofSDs && got.ESSBulk > 100) {
				t.Errorf("%s: with sparse dummies %+v, and with dense ones %+v", kind, got, want)
			}
		}
	}
}

func TestChainsWithDummiesHaveRightGradientsAndResume(t *testing.T) {
	data, beta := newRegions(t, regions+2, 2), modeltest.Normal(0.1, 0.2)
	var cases []modeltest.Case
	add := func(kind, keys string, set priors.Set) {
		m, err := data.load(kind, sparseFrontier+keys)
		if err != nil {
			t.Fatal(err)
		}
		m.Spec.Priors = set
		cases = append(cases, modeltest.Case{Name: kind + " " + keys, Sample: m.Sample, New: func(s *models.Sample) (models.Bayesian, error) { return m.Kind.Bayesian(m.Spec, s) }})
	}
	panel := priors.Set{Beta: beta, Gamma: modeltest.Normal(0.2, -0.8), NoisePrecision: &priors.Gamma{Shape: 8, Rate: 2}, Lambda: &priors.Uniform{Lower: 0.3, Upper: 1.1}}
	twin := priors.Set{Beta: beta, LnSigmaV2: modeltest.Normal(0.4, -1.5), Eta: modeltest.Normal(0.3, 0.2), Pi: modeltest.Normal(0.2, 0.2), Cov: &priors.InverseWishart{DF: 8, Diagonal: []float64{4}}}
	add("panel", "", twin)
	if testkit.Effort > 1 {
		add("mundlak", "", panel)
		add("pooled", "noise = \"~ b\"\n", twin)
		add("spatial", "", twin)
		panel.Delta = &priors.Gamma{Shape: 8, Rate: 2}
		add("transient", "", panel)
	}
	modeltest.Gradient(t, cases)
	if testkit.Effort > 1 {
		// The components' gradient is only near the true one.
		add("components", "", twin)
		modeltest.Resumes(t, append(cases[:2], cases[len(cases)-1]))
	}
}
