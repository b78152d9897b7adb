package spatial_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

// simulated is the panel of 80 firms by 10 periods, with the model that made it.
func simulated() (config.Data, config.Model) {
	spec := config.Model{
		Type: "production", Frontier: "y ~ x1 + x2", Inefficiency: "~ z1 + z2",
		Endogenous: []string{"x2", "z2"}, Instruments: []string{"iv1", "iv2", "iv3"},
	}
	spec.Neighbours = &config.Neighbours{File: testkit.Root("testdata", "data", "sim-spatial-w.csv")}
	return config.Data{File: testkit.Root("testdata", "data", "sim-spatial.csv"), ID: "id", Time: "time"}, spec
}

// build goes the way that a config does, through the table of kinds.
func build(t *testing.T, data config.Data, spec config.Model) (*models.Sample, models.Estimator, error) {
	t.Helper()
	kind, _ := kinds.Find("ml-spatial")
	sample, err := prepare.Sample(data, spec, kind.Inputs(spec)...)
	if err != nil {
		t.Fatal(err)
	}
	estimator, err := kind.Estimator(spec, sample)
	return sample, estimator, err
}

func mustWeights(t *testing.T, n config.Neighbours, sample *models.Sample) *neighbours.Weights {
	t.Helper()
	weights, err := neighbours.Build(n, sample)
	if err != nil {
		t.Fatal(err)
	}
	return weights
}

func fitted(t *testing.T, data config.Data, spec config.Model, threads int) (*models.Sample, *models.Result) {
	t.Helper()
	sample, estimator, err := build(t, data, spec)
	if err != nil {
		t.Fatal(err)
	}
	result, err := estimator.Fit(t.Context(), threads)
	if err != nil {
		t.Fatal(err)
	}
	return sample, result
}

func converged(t *testing.T, data config.Data, spec config.Model) (*models.Sample, *models.Result) {
	t.Helper()
	sample, result := fitted(t, data, spec, 1)
	if !result.Converged {
		t.Fatalf("not converged: %v", result.Warnings)
	}
	return sample, result
}

func named[T any](t *testing.T, items []T, name string, nameOf func(T) string) T {
	t.Helper()
	i := slices.IndexFunc(items, func(item T) bool { return nameOf(item) == name })
	if i < 0 {
		t.Fatalf("there is no %s", name)
	}
	return items[i]
}

func estimate(t *testing.T, r *models.Result, name string) models.Estimate {
	t.Helper()
	return named(t, r.Estimates, name, func(e models.Estimate) string { return e.Parameter })
}

func statistic(t *testing.T, r *models.Result, name string) float64 {
	t.Helper()
	return named(t, r.Statistics, name, func(s models.Statistic) string { return s.Name }).Value
}

func test(t *testing.T, r *models.Result, name string) models.Test {
	t.Helper()
	return named(t, r.Tests, name, func(s models.Test) string { return s.Name })
}

func warning(t *testing.T, r *models.Result, code string) string {
	t.Helper()
	return named(t, r.Warnings, code, func(w models.Warning) string { return w.Code }).Message
}

func column(t *testing.T, columns []models.Column, name string) []float64 {
	t.Helper()
	return named(t, columns, name, func(c models.Column) string { return c.Name }).Values
}

func cell(t *testing.T, r *models.Result, tableName, label, columnName string) float64 {
	t.Helper()
	table := named(t, r.Tables, tableName, func(table models.Table) string { return table.Name })
	row := slices.Index(table.Labels, label)
	if row < 0 {
		t.Fatalf("%s has no row %s", tableName, label)
	}
	return column(t, table.Columns, columnName)[row]
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s: got %.12g, want %.12g within %.2g", what, got, want, tolerance)
	}
}

func wantNote(t *testing.T, r *models.Result, phrase string) {
	t.Helper()
	if !strings.Contains(strings.Join(r.Notes, " "), phrase) {
		t.Errorf("no note has %q: %q", phrase, r.Notes)
	}
}
