package config

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/priors"
)

var schemas = []Schema{
	{
		Kind: "mundlak", Keys: []string{"inefficiency", "transform", "sampler"},
		Priors: []string{"beta", "gamma", "noise_precision", "lambda", "lambda_precision", "rate", "median_efficiency"},
	},
	{Kind: "full", Keys: []string{"inefficiency", "endogenous", "instruments", "uncorrelated"}, Priors: []string{"beta", "gamma", "pi", "cov"}},
	{Kind: "ml-spatial", Keys: []string{"inefficiency", "endogenous", "instruments", "neighbours", "distribution", "scaling"}},
}

const everything = `
[data]
file = "rice.csv"
id = "farm"
where = "year >= 5"
sheet = 2
missing = [-999, "n/a"]
header_row = 3

[chains]
warmup = 0
draws = 1e4
seed = 0
target_ess = 4000
max_time = "1d12h"

[defaults]
type = "cost"
frontier = "y ~ x"
endogenous = "x"
instruments = ["w"]
transform = "box-cox"
power = 0.5
scaling = true
neighbours = { file = "w.csv", normalise = "row" }

[defaults.priors]
beta = { family = "flat" }
lambda_precision = { family = "gamma", shape = 0.25, rate = 0.5 }
gamma = { family = "normal", mean = [-2, 0], sd = 2, lower = [-inf, -1], upper = inf, centred = true }
cov = { family = "inverse-wishart", df = 6, scale = [0.05, 0.5] }

[models.own]
kind = "mundlak"
type = "production"
transform = "log"
priors.lambda = { family = "uniform", lower = 0.1, upper = 2 }

[models.inherits]
kind = "mundlak"

[models.full]
kind = "full"
priors.pi = { family = "normal", covariance = [[2, 1], [1, 2]] }

[models.a-naive]
kind = "ml-spatial"
endogenous = []
`

// read saves text as studies/s.toml in a new working folder, and reads it.
func read(t *testing.T, text string, overrides ...string) (*Study, error) {
	t.Helper()
	t.Chdir(t.TempDir())
	path := filepath.Join("studies", "s.toml")
	if err := os.Mkdir("studies", 0o750); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path, overrides, schemas)
}

func mustRead(t *testing.T, text string, overrides ...string) *Study {
	t.Helper()
	study, err := read(t, text, overrides...)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

var settingsOnly = cmpopts.IgnoreUnexported(Study{})

func TestDefaultsReachOnlyTheModelsThatCanUseThem(t *testing.T) {
	flat := &priors.Normal{Flat: true}
	gamma := &priors.Normal{Mean: []float64{-2, 0}, Variance: []float64{4}, Lower: []float64{math.Inf(-1), -1}, Upper: []float64{math.Inf(1)}, Centred: true}
	want := &Study{
		Path: filepath.Join("studies", "s.toml"),
		Data: Data{
			File: filepath.Join("studies", "rice.csv"), ID: "farm", Where: "year >= 5",
			Options: table.Options{Sheet: "2", Missing: []string{"-999", "n/a"}, HeaderRow: new(3)},
		},
		Chains: Chains{Count: 4, Draws: 10000, Thin: 1, TargetESS: 4000, MaxTime: 36 * time.Hour},
		Models: []Model{
			{
				Name: "own", Kind: "mundlak", Type: "production", Frontier: "y ~ x", Transform: "log",
				Priors: priors.Set{Beta: flat, Gamma: gamma, Lambda: &priors.Uniform{Lower: 0.1, Upper: 2}},
			},
			{
				Name: "inherits", Kind: "mundlak", Type: "cost", Frontier: "y ~ x", Transform: "box-cox", Power: 0.5,
				Priors: priors.Set{Beta: flat, Gamma: gamma, LambdaPrecision: &priors.Gamma{Shape: 0.25, Rate: 0.5}},
			},
			{
				Name: "full", Kind: "full", Type: "cost", Frontier: "y ~ x", Endogenous: []string{"x"}, Instruments: []string{"w"},
				Priors: priors.Set{
					Beta: flat, Gamma: gamma, Pi: &priors.Normal{Covariance: [][]float64{{2, 1}, {1, 2}}},
					Cov: &priors.InverseWishart{DF: 6, Diagonal: []float64{0.05, 0.5}},
				},
			},
			{
				Name: "a-naive", Kind: "ml-spatial", Type: "cost", Frontier: "y ~ x", Endogenous: []string{}, Instruments: []string{"w"},
				Spatial: Spatial{Neighbours: &Neighbours{File: filepath.Join("studies", "w.csv"), Normalise: "row"}},
			},
		},
	}
	if diff := cmp.Diff(want, mustRead(t, "\ufeff"+strings.ReplaceAll(everything, "\n", "\r\n")), settingsOnly); diff != "" {
		t.Error(diff)
	}
}

func TestJSONHasTheConfigsKeysAndLosesNothing(t *testing.T) {
	study := mustRead(t, everything)
	text, err := json.Marshal(study)
	if err != nil {
		t.Fatal(err)
	}
	for _, part := range []string{`"header_row":3`, `"warmup":0`, `"max_time":"36h0m0s"`, `"endogenous":[]`, `"lambda_precision":{"family":"gamma"`, `"lower":["-inf",-1]`} {
		if !strings.Contains(string(text), part) {
			t.Errorf("no %s in %s", part, text)
		}
	}
	var back Study
	if err := json.Unmarshal(text, &back); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(study, &back, settingsOnly); diff != "" {
		t.Error(diff)
	}
}

func TestPrintedPriorsCanBePastedBack(t *testing.T) {
	for _, model := range mustRead(t, everything).Models[:3] {
		text := "[models.m]\nfrontier = 'y ~ x'\nkind = '" + model.Kind + "'\n[models.m.priors]\n" + strings.Join(Priors(model.Priors).Lines(), "\n")
		if diff := cmp.Diff(model.Priors, mustRead(t, text).Models[0].Priors); diff != "" {
			t.Error(diff)
		}
	}
}

func TestOverrides(t *testing.T) {
	study := mustRead(t, everything,
		"data.file=my data#1.csv", "data.id=007", "data.where=region == 'N' & year > 5", "data.separator=,", "chains.seed=1", "chains.seed=9",
		"models.inherits.priors.gamma.variance=[9, 1]", `models.own.priors.lambda_precision={ family = "gamma", shape = 1, rate = 2 }`,
		"models.full.instruments=log(v)", "models.a-naive.neighbours.normalise=none", "defaults.neighbours.files.1990=w90.csv", "models.new.kind=full")
	own, inherits, full, naive := study.Models[0], study.Models[1], study.Models[2], study.Models[3]
	for name, pair := range map[string][2]any{
		"a path starts at the working folder": {study.Data.File, "my data#1.csv"},
		"text needs no quotes":                {[]string{study.Data.ID, study.Data.Where, study.Data.Separator}, []string{"007", "region == 'N' & year > 5", ","}},
		"the last one wins":                   {full.Seed, int64(9)},
		"a default prior is changed in part":  {[][]float64{inherits.Priors.Gamma.Mean, inherits.Priors.Gamma.Variance}, [][]float64{{-2, 0}, {9, 1}}},
		"for that model alone":                {own.Priors.Gamma.Variance, []float64{4}},
		"a rival is displaced":                {own.Priors.Lambda, (*priors.Uniform)(nil)},
		"one value is a list":                 {full.Instruments, []string{"log(v)"}},
		"a copied path keeps its folder":      {*naive.Neighbours, Neighbours{File: filepath.Join("studies", "w.csv"), Normalise: "none"}},
		"a model is added":                    {study.Models[4].Name, "new"},
	} {
		if diff := cmp.Diff(pair[1], pair[0]); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}
