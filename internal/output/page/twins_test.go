package page

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/analysis"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/models"
)

// crossSection has half-normal inefficiency of that scale, and many idle terms w1, w2, ...
func crossSection(rows, idle int, scale float64) (data, terms string) {
	rng := rand.New(rand.NewPCG(3, 4))
	var out strings.Builder
	out.WriteString("copies,y,x")
	for j := range idle {
		fmt.Fprint(&out, ",w", j)
		terms += fmt.Sprint(" + w", j)
	}
	for row := range rows {
		x := rng.NormFloat64()
		fmt.Fprintf(&out, "\n%d,%.5f,%.5f", 1+row%2, 1+0.5*x+0.15*rng.NormFloat64()-scale*math.Abs(rng.NormFloat64()), x)
		for range idle {
			fmt.Fprintf(&out, ",%.5f", rng.NormFloat64())
		}
	}
	return out.String(), terms
}

func twinsOf(t *testing.T, data, terms, models string) (*compare.Comparison, answer) {
	t.Helper()
	config := "[data]\nfile = 'firms.csv'\n[chains]\nwarmup = 300\ndraws = 1000\n[defaults]\nfrontier = 'y ~ x" + terms + "'\n"
	run, err := compare.Open(t.Context(), []string{fitted(t, data, config+models)}, nil)
	must(t, err)
	c := compare.New(run.Entries, compare.DefaultPredictor)
	return c, twinsAnswer(c.Twins())
}

const twinModels = "[models.ml]\nkind = 'ml-pooled'\n[models.bayes]\nkind = 'pooled'\n"

func TestTwinsSayWhetherAndWhyTheMethodsDiffer(t *testing.T) {
	for _, c := range []struct {
		name         string
		rows, idle   int
		scale        float64
		models       string
		want         analysis.TwinVerdict
		lead, reason string
	}{
		{"much data", 600, 0, 0.4, twinModels, analysis.Agree, "Yes", "within 0.5"},
		{"the wrong skew", 200, 0, -0.4, twinModels, analysis.ByBoundary, "by a boundary", "(no_inefficiency), where its errors and intervals do not hold. The posterior also weighs the values inside it: its slopes can be used"},
		{"a prior far from the data", 600, 0, 0.4, twinModels + "priors.beta = { family = 'normal', mean = [1, 0.45], sd = [10, 0.01] }",
			analysis.ByPrior, "by the prior", "chiefly beta"},
		{"a bound", 600, 0, 0.4, twinModels + "priors.beta = { family = 'normal', mean = 0, sd = 10, upper = [inf, 0.5] }",
			analysis.ByPrior, "by the prior", "bounds of the prior beta"},
		// ML takes no degrees of freedom off its variances, and a posterior does.
		{"many terms", 300, 24, 0.3, twinModels, analysis.BySkew, "by a skewed posterior", "lopsided"},
		{"a search cut short", 600, 0, 0.4, "[models.ml]\nkind = 'ml-pooled'\nmax_iterations = 1\n[models.bayes]\nkind = 'pooled'\n",
			analysis.Unsettled, "cannot be told", "ml is NOT CONVERGED"},
	} {
		t.Run(c.name, func(t *testing.T) {
			data, terms := crossSection(c.rows, c.idle, c.scale)
			comparison, said := twinsOf(t, data, terms, c.models)
			if twins := comparison.Twins(); len(twins) != 1 || twins[0].Verdict != c.want {
				t.Fatalf("got %q and %q, want verdict %d", said.Lead, said.Paragraphs, c.want)
			}
			t.Logf("%+v", comparison.Twins()[0].Agreement)
			if notes := comparison.Methods().Notes[0]; !strings.Contains(said.Lead, c.lead) || !strings.Contains(said.Paragraphs[0], c.reason) || !strings.Contains(notes, c.reason) {
				t.Errorf("the report says %q and %q, and compare %q; want %q and %q", said.Lead, said.Paragraphs, notes, c.lead, c.reason)
			}
		})
	}
}

func TestAnMLFitBelowThePosteriorsDrawsIsALocalMaximum(t *testing.T) {
	data, _ := crossSection(600, 0, 0.4)
	c, _ := twinsOf(t, data, "", twinModels)
	twins := c.Twins()[0]
	twins.ML.Result.Estimates[1].Estimate += 0.05
	got, err := twins.Bayes.Analysis.Against(twins.ML.Analysis)
	if must(t, err); got.Verdict != analysis.ByOtherMode || got.Parameter != "beta[x]" {
		t.Errorf("got %+v", got)
	}
}

func TestABindingInequalityExplainsOnlyAGap(t *testing.T) {
	data, _ := crossSection(600, 0, 0.4)
	c, _ := twinsOf(t, data, "", twinModels)
	twins := c.Twins()[0]
	twins.ML.Result.Warnings = []models.Warning{{Code: "binding_constraints"}}
	for _, want := range []analysis.TwinVerdict{analysis.Agree, analysis.ByBoundary} {
		got, err := twins.Bayes.Analysis.Against(twins.ML.Analysis)
		if must(t, err); got.Verdict != want {
			t.Errorf("got %+v, want verdict %d", got, want)
		}
		twins.ML.Result.Estimates[1].Estimate += 0.05
	}
}

func TestOnlyTheSameModelOfTheSameRowsIsATwin(t *testing.T) {
	data, _ := crossSection(200, 1, 0.4)
	c, _ := twinsOf(t, data, "", "[models.bayes]\nkind = 'pooled'\n"+
		"[models.twin]\nkind = 'ml-pooled'\nfrontier = 'y~x'\ndistribution = 'half-normal'\nse = 'robust'\n"+
		"[models.law]\nkind = 'ml-pooled'\ndistribution = 'exponential'\n"+
		"[models.terms]\nkind = 'ml-pooled'\nnoise = '~ w0'\n"+
		"[models.cost]\nkind = 'ml-pooled'\ntype = 'cost'\n"+
		"[models.weighted]\nkind = 'ml-pooled'\nweights = 'copies'\nweight_type = 'frequency'\n")
	if twins := c.Twins(); len(twins) != 1 || twins[0].ML.Name != "twin" {
		t.Errorf("got %q", c.Methods().Notes)
	}
}

func TestAComponentAtZeroIsABoundary(t *testing.T) {
	rng, data := rand.New(rand.NewPCG(1, 2)), "firm,x,y\n"
	for firm := range 40 {
		// The firms' levels are skewed against inefficiency.
		effect := 0.3 * rng.ExpFloat64()
		for range 4 {
			x := rng.NormFloat64()
			data += fmt.Sprintf("%d,%.4f,%.4f\n", firm, x, 0.5*x+effect+0.1*rng.NormFloat64()-0.3*math.Abs(rng.NormFloat64()))
		}
	}
	run, err := compare.Open(t.Context(), []string{fitted(t, data, "[data]\nfile = 'firms.csv'\nid = 'firm'\n[chains]\nwarmup = 300\ndraws = 1000\n"+
		"[defaults]\nfrontier = 'y ~ x'\n[models.ml]\nkind = 'ml-components'\n[models.bayes]\nkind = 'components'\n")}, nil)
	must(t, err)
	got := compare.New(run.Entries, compare.DefaultPredictor).Twins()[0].Agreement
	if got.Verdict != analysis.ByBoundary || got.Boundary != "no_permanent_inefficiency" || math.Abs(got.Gap) > 10 {
		t.Errorf("got %+v", got)
	}
}
