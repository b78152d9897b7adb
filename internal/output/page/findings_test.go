package page

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/models"
)

// fault fits one of testdata/faults, with more added to its config.
func fault(t *testing.T, name, more string) *compare.Run {
	t.Helper()
	config := strings.Replace(read(t, testkit.Root("testdata", "faults", name+".toml")), name+".csv", "firms.csv", 1)
	return opened(t, fitted(t, read(t, testkit.Root("testdata", "faults", name+".csv")), config+more))
}

func opened(t *testing.T, dir string) *compare.Run {
	t.Helper()
	run, err := compare.Open(t.Context(), []string{dir}, nil)
	must(t, err)
	run.Score(t.Context(), 1)
	return run
}

func wantFinding(t *testing.T, got Finding, verdict Verdict, names ...string) {
	t.Helper()
	if got.Verdict != verdict || verdict == Stated && !slices.Equal(got.Names, names) {
		t.Errorf("got %+v, want the verdict %d and %q", got, verdict, names)
	}
}

func TestARejectedSetOfInstrumentsRecommendsNothing(t *testing.T) {
	run := fault(t, "invalid-instrument", "[models.naive]\nendogenous = []\n")
	found := Conclude(run)
	for _, finding := range []Finding{found.Endogeneity, found.Choice, found.Efficiency} {
		wantFinding(t, finding, CannotTell)
	}
	if contests := compare.New(run.Entries, compare.DefaultPredictor).Contests; len(contests) != 4 {
		t.Errorf("four sets of reduced forms make %d contests", len(contests))
	}
}

func TestEachVariableIsJudgedByItsOwnTest(t *testing.T) {
	run := fault(t, "blamed-together", "[models.only_q2]\nkind = 'ml-pooled'\nendogenous = ['q2']\ninstruments = ['w2']\n")
	found := Conclude(run)
	wantFinding(t, found.Endogeneity, Stated, "q1")
	wantAll(t, found.Endogeneity.Lead, "moves beta[q1] most", "Mean efficiency goes from")
	wantFinding(t, found.Choice, Stated, "both", "only_q1")

	for _, d := range dataDoubts {
		for _, entry := range run.Entries {
			entry.Result.Warnings = []models.Warning{{Code: d.code}}
		}
		found = Conclude(run)
		for _, finding := range []Finding{found.Endogeneity, found.Choice, found.Efficiency} {
			wantFinding(t, finding, CannotTell)
			wantAll(t, finding.Lead, "In doubt", d.reason)
		}
	}
}

func TestTheMeanOfAPlainDeterminantIsNoEndogeneity(t *testing.T) {
	testkit.Slow(t)
	found := Conclude(fault(t, "mean-of-age", "[chains]\nwarmup = 200\ndraws = 600\n"))
	wantFinding(t, found.Endogeneity, CannotTell)
	wantAll(t, found.Endogeneity.Lead, "no converged model tests for it")
}

func TestFirmHeterogeneityPutsTheLevelInDoubt(t *testing.T) {
	for spread, want := range map[float64]Verdict{0: Stated, 0.3: CannotTell} {
		rng, data := rand.New(rand.NewPCG(1, 2)), "firm,x,y\n"
		for firm := range 300 {
			effect := spread*rng.NormFloat64() - 0.3*math.Abs(rng.NormFloat64())
			for range 3 {
				x := rng.NormFloat64()
				data += fmt.Sprintf("%d,%.4f,%.4f\n", firm, x, 0.5*x+effect+0.1*rng.NormFloat64())
			}
		}
		found := Conclude(opened(t, fitted(t, data, "[data]\nfile = 'firms.csv'\nid = 'firm'\n[models.m]\nkind = 'ml-panel'\nfrontier = 'y ~ x'\n")))
		if wantFinding(t, found.Efficiency, want, "m"); want == CannotTell {
			wantAll(t, found.Efficiency.Lead, "other lasting differences")
		}
	}
}

func TestASpatialFitLeadsWithTotalEfficiency(t *testing.T) {
	config := "[data]\nfile = 'firms.csv'\nid = 'id'\n[models.m]\nkind = 'ml-spatial'\nfrontier = 'y ~ x'\n" +
		"neighbours = { file = '" + testkit.Root("testdata", "faults", "gal-by-position-w.gal") + "', units = 'positions' }\n"
	run := opened(t, fitted(t, read(t, testkit.Root("testdata", "faults", "gal-by-position.csv")), config))
	total := stat.Mean(run.Entries[0].Column("efficiency_total"), nil)
	wantAll(t, Conclude(run).Efficiency.Lead, fmt.Sprintf("mean total efficiency is %.3f", total))
	if own := run.Entries[0].MeanEfficiency(); own-total < 0.05 || strings.Contains(run.Entries[0].Definition(), "maximum output") {
		t.Errorf("own efficiency is %g and total %g: %s", own, total, run.Entries[0].Definition())
	}
}

func TestAFrequencyCountsAsCopiesInEveryMeanOfEfficiency(t *testing.T) {
	rng, once, copied := rand.New(rand.NewPCG(1, 2)), "copies,y,x\n", "copies,y,x\n"
	for range 151 {
		x, u := rng.NormFloat64(), 0.4*math.Abs(rng.NormFloat64())
		copies := 1 + 2*int(3*u)
		line := fmt.Sprintf("%d,%.4f,%.4f\n", copies, 0.5*x-u+0.1*rng.NormFloat64(), x)
		once, copied = once+line, copied+strings.Repeat(line, copies)
	}
	const config = "[data]\nfile = 'firms.csv'\n[models.m]\nkind = 'ml-pooled'\nfrontier = 'y ~ x'\n"
	said := func(run *compare.Run) (texts []string) {
		c := compare.New(run.Entries, compare.DefaultPredictor)
		for _, block := range c.Coefficients().Blocks {
			for _, row := range block.Rows {
				if strings.HasSuffix(row[0].Text, "_efficiency") {
					texts = append(texts, row[0].Text+" "+row[1].Text)
				}
			}
		}
		lead, _, _ := strings.Cut(Conclude(run).Efficiency.Lead, " Of ")
		return append(texts, lead, fmt.Sprintf("%.4f %.4f", run.Entries[0].MeanEfficiency(), c.Predictions[0].Mean()))
	}
	got, want := said(opened(t, fitted(t, once, config+"weights = 'copies'\n"))), said(opened(t, fitted(t, copied, config)))
	if len(want) != 4 || !slices.Equal(got, want) {
		t.Errorf("weights give %q, and copies %q", got, want)
	}
}

// linkedPanel has an input x that moves with the noise, and another, k, whose firm means move with inefficiency.
func linkedPanel() string {
	rng, data := rand.New(rand.NewPCG(1, 2)), "firm,time,y,cost,x,k,w\n"
	for firm := range 120 {
		size := rng.NormFloat64()
		u := 0.3 * math.Exp(0.7*size) * math.Abs(rng.NormFloat64())
		for time := range 4 {
			w, shock, k := rng.NormFloat64(), rng.NormFloat64(), size+0.5*rng.NormFloat64()
			x := w + shock
			data += fmt.Sprintf("%d,%d,%.4f,%.4f,%.4f,%.4f,%.4f\n", firm, time, 0.5*x+0.3*k+0.1*shock+0.1*rng.NormFloat64()-u-0.3*math.Abs(rng.NormFloat64()),
				w+u+0.1*rng.NormFloat64(), x, k, w)
		}
	}
	return data
}

func TestOnlyAModelThatASourceBearsOnIgnoresIt(t *testing.T) {
	run := opened(t, fitted(t, linkedPanel(), `[data]
file = 'firms.csv'
id = 'firm'
time = 'time'
[defaults]
kind = 'ml-panel'
frontier = 'y ~ x + k'
[models]
aware = { endogenous = ['x'], instruments = ['w'], inefficiency = '~ mean(k)' }
naive = {}
omits = { frontier = 'y ~ k', inefficiency = '~ mean(k)' }
dual = { type = 'cost', frontier = 'cost ~ w + k', inefficiency = '~ mean(k)' }
fixed = { kind = 'ml-components', firm_effects = 'fixed', endogenous = ['x'], instruments = ['w'] }
means = { frontier = 'y ~ x + k + mean(k)', endogenous = ['x'], instruments = ['w'] }
decay = { time_decay = true }
`))
	var fits []*fit
	for i := range run.Entries {
		fits = append(fits, &fit{Entry: &run.Entries[i]})
	}
	e := &evidence{converged: fits}
	for _, f := range fits {
		want := map[string]int{"naive": 2, "decay": 2, "omits": 1}[f.Name]
		if got := e.ignored(f, []source{{"x"}, {FirmMeans}}); len(got) != want {
			t.Errorf("%s ignores %q, want %d of them", f.Name, got, want)
		}
	}

	named := func(name string) *fit { return fits[slices.Index(namesOf(fits), name)] }
	aware := named("aware")
	aware.Result.Tables = nil
	for name, isTwin := range map[string]bool{"naive": true, "decay": false} {
		if estimates, _, _ := aware.naiveTwin([]*fit{named(name)}); (estimates != nil) != isTwin {
			t.Errorf("is %s the same model but for endogeneity? want %v", name, isTwin)
		}
	}
}

func TestACriterionRulesNothingOutUnderSamplingWeights(t *testing.T) {
	data, _ := crossSection(200, 1, 0.4)
	for weights, want := range map[string]Verdict{"frequency": Stated, "sampling": CannotTell} {
		run := opened(t, fitted(t, data, "[data]\nfile = 'firms.csv'\n[defaults]\nkind = 'ml-pooled'\nweights = 'copies'\nweight_type = '"+weights+"'\n"+
			"[models.x]\nfrontier = 'y ~ x'\n[models.w]\nfrontier = 'y ~ w0'\n"))
		wantFinding(t, Conclude(run).Choice, want, "x")
		if warnings := fmt.Sprint(compare.New(run.Entries, compare.DefaultPredictor).Warnings); strings.Contains(warnings, "weighted_criteria") != (want == CannotTell) {
			t.Errorf("%s weights give %s", weights, warnings)
		}
	}
}

func TestNoLastingDifferenceIsNeitherHeterogeneityNorInefficiency(t *testing.T) {
	rng, data := rand.New(rand.NewPCG(1, 2)), "firm,x,y\n"
	for firm := range 30 {
		// Every firm has the same errors, so their levels differ less than chance would have them.
		for _, e := range []float64{-0.9, -0.45, -0.25, -0.1, 0} {
			x := rng.NormFloat64()
			data += fmt.Sprintf("%d,%.4f,%.4f\n", firm, x, 0.5*x+e+0.1*rng.NormFloat64())
		}
	}
	run := opened(t, fitted(t, data, "[data]\nfile = 'firms.csv'\nid = 'firm'\n[models.m]\nkind = 'ml-components'\nfrontier = 'y ~ x'\n"))
	found := splitAnswer([]*fit{{Entry: &run.Entries[0]}}).Finding
	wantFinding(t, found, NoSign)
	wantAll(t, found.Lead, "Neither.")
}
