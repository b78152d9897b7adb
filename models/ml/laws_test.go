package ml_test

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

var familyCases = []string{
	"gamma-rice", "weibull-rice", "lognormal-rice", "rayleigh-rice", "student-rice", "student-panel-rice",
	"mundlak-rice", "transient-rice", "transient-bench", "classes-pooled-sim", "classes-panel-dairyspain",
}

// familyCase reads a config of testdata/reference/family, with some of its keys set anew.
func familyCase(t testing.TB, name string, overrides ...string) (config.Model, *models.Sample) {
	t.Helper()
	study, err := prepare.ReadConfig(testkit.Root("testdata", "reference", "family", name+".toml"), overrides)
	if err != nil {
		t.Fatal(err)
	}
	if strings.Contains(name, "rice") || strings.Contains(name, "dairyspain") {
		study.Data.File = testkit.Shared(t, "data", filepath.Base(study.Data.File))
	}
	return study.Models[0], load(t, study.Data, study.Models[0])
}

func TestLawsAndClassesGiveTheReferences(t *testing.T) {
	for _, name := range familyCases {
		t.Run(name, func(t *testing.T) {
			var want struct {
				Loglik     float64
				Parameters map[string]coefficient
				Efficiency *byRow
				Permanent  *byRow `json:"efficiency_permanent"`
				Transient  *byRow `json:"efficiency_transient"`
				First      *byRow `json:"probability@1"`
				Second     *byRow `json:"probability@2"`
			}
			text, err := os.ReadFile(testkit.Root("testdata", "reference", "family", name+".json"))
			if err == nil {
				err = json.Unmarshal(text, &want)
			}
			if err != nil {
				t.Fatal(err)
			}
			spec, sample := familyCase(t, name)
			o := fit(t, spec, sample)
			near(t, "loglik", o.statistic("loglik"), want.Loglik, 1e-7)
			near(t, "the number of estimates", float64(len(o.Estimates)), float64(len(want.Parameters)), 0)
			for parameter, c := range want.Parameters {
				near(t, parameter, o.estimate(parameter).Estimate, c.Estimate, 1e-3*c.SE)
				near(t, "the error of "+parameter, o.estimate(parameter).SD, c.SE, 1e-3*c.SE)
			}
			for column, rows := range map[string]*byRow{
				"efficiency": want.Efficiency, "efficiency_permanent": want.Permanent, "efficiency_transient": want.Transient,
				"probability@1": want.First, "probability@2": want.Second,
			} {
				for row := 0; rows != nil && row < len(rows.First); row++ {
					near(t, "the mean of "+column, stat.Mean(o.column(column), nil), rows.Mean, 1e-5)
					near(t, column, o.column(column)[row], rows.First[row], 1e-5)
				}
			}
		})
	}
}

func BenchmarkLawsAndClasses(b *testing.B) {
	for _, name := range familyCases {
		b.Run(name, func(b *testing.B) {
			spec, sample := familyCase(b, name)
			for b.Loop() {
				fit(b, spec, sample)
			}
		})
	}
}

func TestStudentNoiseDiscountsTheSlips(t *testing.T) {
	for _, kind := range []string{"ml-panel", "ml-pooled"} {
		run := func(overrides ...string) (outcome, *prepare.Model) {
			study, err := prepare.Load(testkit.Root("testdata", "faults", "outliers.toml"), append(overrides, "models.ml.kind="+kind), []string{"ml"})
			if err != nil {
				t.Fatal(err)
			}
			return fitAny(t, study.Models[0].Spec, study.Models[0].Sample), study.Models[0]
		}
		normal, model := run()
		advice := outcome{&models.Result{Findings: model.Findings}, t}.warning("outliers")
		if !strings.Contains(advice, `noise_distribution = "student-t"`) {
			t.Errorf("%s is told only: %s", kind, advice)
		}
		_, condition, _ := strings.Cut(advice, `where = "`)
		condition, _, _ = strings.Cut(condition, `"`)
		clean, kept := run("data.where=" + condition)
		gap := func(o outcome) (mean float64) {
			for i, number := range kept.Sample.Row {
				mean += math.Abs(o.column("efficiency")[number-1]-clean.column("efficiency")[i]) / float64(kept.Sample.Rows())
			}
			return mean
		}
		robust, _ := run("models.ml.noise_distribution=student-t")
		t.Logf("%s: a row's efficiency is on average %.4f from that without the slips, and under normal noise %.4f", kind, gap(robust), gap(normal))
		if !robust.Converged || gap(robust) > gap(normal)/3 {
			t.Errorf("%s does not discount them: %v", kind, robust.Warnings)
		}
		listed := find(t, robust.Tables, "discounted_rows", func(table models.Table) string { return table.Name }).Labels[:2]
		slices.Sort(listed)
		if slips := strings.Split(strings.Trim(condition, "!(row) %inc"), ", "); !slices.Equal(listed, slices.Sorted(slices.Values(slips))) {
			t.Errorf("%s discounts %v most, and the slips are %v", kind, listed, slips)
		}
	}
}
