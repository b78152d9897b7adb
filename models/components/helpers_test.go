package components_test

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func referencePath(file string) string { return testkit.Root("testdata", "reference", "family", file) }

// tryLoad builds the model of a reference's config, with some of its keys set anew.
func tryLoad(t testing.TB, name string, keys ...string) (*prepare.Model, error) {
	t.Helper()
	var overrides []string
	for _, key := range keys {
		overrides = append(overrides, "models.m."+key)
	}
	path := referencePath(name + ".toml")
	if file := filepath.Base(must(prepare.ReadConfig(path, nil)).Data.File); !strings.HasPrefix(file, "sim-") {
		overrides = append(overrides, "data.file="+testkit.Shared(t, "data", file))
	}
	study, err := prepare.Load(path, overrides, nil)
	if err != nil {
		return nil, err
	}
	return study.Models[0], nil
}

func load(t testing.TB, name string, keys ...string) *prepare.Model {
	t.Helper()
	return must(tryLoad(t, name, keys...))
}

// An outcome is a Result whose parts are looked up by name.
type outcome struct {
	*models.Result
	t testing.TB
}

func fit(t testing.TB, estimator models.Estimator) outcome {
	t.Helper()
	result := must(estimator.Fit(t.Context(), 1))
	if !result.Converged {
		t.Fatalf("not converged: %v", result.Warnings)
	}
	return outcome{result, t}
}

func find[T any](t testing.TB, list []T, name string, nameOf func(T) string) T {
	t.Helper()
	at := slices.IndexFunc(list, func(item T) bool { return nameOf(item) == name })
	if at < 0 {
		t.Fatalf("the result has no %s", name)
	}
	return list[at]
}

func (o outcome) estimate(name string) models.Estimate {
	return find(o.t, o.Estimates, name, func(e models.Estimate) string { return e.Parameter })
}

func (o outcome) values() (values []float64) {
	for _, estimate := range o.Estimates {
		values = append(values, estimate.Estimate)
	}
	return values
}

func (o outcome) column(name string) []float64 {
	return find(o.t, o.Efficiency, name, func(c models.Column) string { return c.Name }).Values
}

func (o outcome) statistic(name string) float64 {
	return find(o.t, o.Statistics, name, func(s models.Statistic) string { return s.Name }).Value
}

func (o outcome) test(name string) models.Test {
	return find(o.t, o.Tests, name, func(test models.Test) string { return test.Name })
}

// cell returns one figure of a table.
func (o outcome) cell(name, label, column string) float64 {
	table := find(o.t, o.Tables, name, func(table models.Table) string { return table.Name })
	return find(o.t, table.Columns, column, func(c models.Column) string { return c.Name }).Values[slices.Index(table.Labels, label)]
}

func codes(warnings []models.Warning) (found []string) {
	for _, warning := range warnings {
		found = append(found, warning.Code)
	}
	return found
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}

// someOf leaves all but the first to the long tests.
func someOf(names ...string) []string {
	if testkit.Effort == 1 {
		return names[:1]
	}
	return names
}
