package page

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/compare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/internal/run/study"
)

const (
	oddFirm   = `<b>R&D_1 "50%"|`
	oddRegion = `=north <i>`
)

// firmsFile simulates a panel in which `K&L` is endogenous and size raises
// efficiency. The first firm has the odd name, and is by far the least efficient.
func firmsFile(firms, periods int) string {
	rng := rand.New(rand.NewPCG(1, 2))
	var out strings.Builder
	lines := [][]string{{"firm", "year", "region", "y", "K&L", "size", "price"}}
	for firm := range firms {
		name, size := fmt.Sprint("f", firm), rng.NormFloat64()
		u := math.Exp(-1.6 - 0.6*size + 0.4*rng.NormFloat64())
		if firm == 0 {
			name, u = oddFirm, 2
		}
		for period := range periods {
			price, shock, x := rng.NormFloat64(), 0.5*rng.NormFloat64(), size+0.5*rng.NormFloat64()
			input := 0.7*price + shock
			y := 1 + 0.5*input + 0.3*x - u + 0.3*shock + 0.1*rng.NormFloat64()
			line := []string{name, fmt.Sprint(2001 + period), []string{oddRegion, "10", "9", ""}[firm%4]}
			lines = append(lines, append(line, strings.Fields(fmt.Sprintf("%.5f %.5f %.5f %.5f", y, input, x, price))...))
		}
	}
	_ = csv.NewWriter(&out).WriteAll(lines)
	return out.String()
}

const (
	dataTable = "[data]\nfile = 'firms.csv'\nid = 'firm'\ntime = 'year'\n" +
		"[defaults]\nfrontier = 'y ~ `K&L` + size'\nrestrictions = ['beta[size] = 0.3']\n"
	bayesianModel = "[chains]\nwarmup = 300\ndraws = 1500\n[models.bayes]\nkind = 'mundlak'\ninefficiency = '~ mean(size)'\n" +
		"priors.gamma = { family = 'normal', mean = [-2, 0], sd = [1, 1], lower = [-inf, -3], upper = [0, 3] }\n"
	mlModels = "[models.naive]\nkind = 'ml-panel'\n" +
		"[models.iv]\nkind = 'ml-panel'\ninefficiency = '~ size'\nendogenous = ['`K&L`']\ninstruments = ['price']\n"
	stuckModel = "[models.stuck]\nkind = 'ml-pooled'\nmax_iterations = 1\n"
)

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func read(t testing.TB, elements ...string) string {
	t.Helper()
	content, err := os.ReadFile(filepath.Join(elements...))
	must(t, err)
	return string(content)
}

// fitted runs a config on the data, and returns the run folder.
func fitted(t testing.TB, data, config string) string {
	t.Helper()
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "firms.csv"), []byte(data), 0o666))
	must(t, os.WriteFile(filepath.Join(dir, "study.toml"), []byte(config), 0o666))
	loaded, err := prepare.Load(filepath.Join(dir, "study.toml"), nil, nil)
	must(t, err)
	options := study.Options{Dir: filepath.Join(dir, "run"), Version: "test", Threads: 2, Display: progress.New(io.Discard)}
	must(t, study.Run(t.Context(), loaded, options, func(outcome study.Outcome) { must(t, outcome.Err) }))
	return options.Dir
}

// reported saves a folder's report, and fails if any analysis could not be made.
func reported(t testing.TB, dir string, options Options) *Page {
	t.Helper()
	run, err := compare.Open(t.Context(), []string{dir}, nil)
	must(t, err)
	options.Predictor, options.Threads, options.Progress = compare.DefaultPredictor, 2, func(string) {}
	options.Version = "test"
	page, err := New(t.Context(), run, options)
	must(t, err)
	if run.Gaps != nil {
		t.Fatal(run.Gaps)
	}
	_, err = page.Save()
	must(t, err)
	return page
}
