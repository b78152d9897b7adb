package ml_test

import (
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

func load(t testing.TB, data config.Data, spec config.Model) *models.Sample {
	t.Helper()
	sample, err := prepare.Sample(data, spec)
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

func tryFit(t testing.TB, spec config.Model, sample *models.Sample, threads int) (*models.Result, error) {
	t.Helper()
	kind, found := kinds.Find(spec.Kind)
	if !found {
		t.Fatalf("no kind %q", spec.Kind)
	}
	estimator, err := kind.Estimator(spec, sample)
	if err != nil {
		return nil, err
	}
	return estimator.Fit(t.Context(), threads)
}

// outcome is a Result whose parts are looked up by name, failing the test if one is absent.
type outcome struct {
	*models.Result
	t testing.TB
}

func fitAny(t testing.TB, spec config.Model, sample *models.Sample) outcome {
	t.Helper()
	result, err := tryFit(t, spec, sample, 1)
	if err != nil {
		t.Fatal(err)
	}
	return outcome{result, t}
}

func fit(t testing.TB, spec config.Model, sample *models.Sample) outcome {
	t.Helper()
	o := fitAny(t, spec, sample)
	if !o.Converged {
		t.Fatalf("not converged: %v", o.Warnings)
	}
	return o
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
	o.t.Helper()
	return find(o.t, o.Estimates, name, func(e models.Estimate) string { return e.Parameter })
}

func (o outcome) statistic(name string) float64 {
	o.t.Helper()
	return find(o.t, o.Statistics, name, func(s models.Statistic) string { return s.Name }).Value
}

func (o outcome) column(name string) []float64 {
	o.t.Helper()
	return find(o.t, o.Efficiency, name, func(c models.Column) string { return c.Name }).Values
}

func (o outcome) test(name string) models.Test {
	o.t.Helper()
	return find(o.t, o.Tests, name, func(test models.Test) string { return test.Name })
}

func (o outcome) hasTest(name string) bool {
	return slices.ContainsFunc(o.Tests, func(test models.Test) bool { return test.Name == name })
}

func (o outcome) warning(code string) string {
	o.t.Helper()
	return find(o.t, o.Warnings, code, func(w models.Warning) string { return w.Code }).Message
}

// line returns the estimate and sd of one line of a table.
func (o outcome) line(table, label string) (estimate, sd float64) {
	o.t.Helper()
	found := find(o.t, o.Tables, table, func(table models.Table) string { return table.Name })
	at := slices.Index(found.Labels, label)
	if at < 0 {
		o.t.Fatalf("the table %s has no %s", table, label)
	}
	return found.Columns[0].Values[at], found.Columns[1].Values[at]
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}
