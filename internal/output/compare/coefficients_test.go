package compare

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/output/report"
	"github.com/bsfa-go/bsfa/models"
)

// estimated is a model of the Mundlak example's data, with these first estimates and 1 for the rest.
func estimated(t *testing.T, spec config.Model, values ...float64) Entry {
	t.Helper()
	spec.Type = "production"
	sample, err := prepare.Sample(config.Data{File: testkit.Root("configs", "data", "mundlak.csv"), ID: "farm", Time: "year"}, spec)
	if err != nil {
		t.Fatal(err)
	}
	kind, _ := kinds.Find(spec.Kind)
	described, err := kind.Describe(spec, sample)
	if err != nil {
		t.Fatal(err)
	}
	e := Entry{Model: report.Model{Name: spec.Name, Bayesian: kind.Bayesian != nil, Sample: sample, Layout: described.Layout(), Result: &models.Result{}}}
	for j, name := range e.Layout.Names() {
		value := 1.0
		if j < len(values) {
			value = values[j]
		}
		e.Result.Estimates = append(e.Result.Estimates, models.Estimate{Parameter: name, Estimate: value, Median: value, Lower: value - 1, Upper: value + 1})
	}
	return e
}

func coefficients(entries ...Entry) report.Table {
	return (&Comparison{Entries: entries}).Coefficients()
}

func wantRows(t *testing.T, table report.Table, rows ...string) {
	t.Helper()
	for _, row := range rows {
		if !slices.Contains(lines(table), row) {
			t.Errorf("no row %q in\n%s", row, strings.Join(lines(table), "\n"))
		}
	}
}

func TestScalesAreConvertedOrKeptApart(t *testing.T) {
	bayes := config.Model{Kind: "mundlak", Frontier: "log(output) ~ land", Inefficiency: "~ mean(land)"}
	ml, boxCox := bayes, bayes
	ml.Kind = "ml-panel"
	boxCox.Frontier, boxCox.Transform, boxCox.Power = "output ~ land", "box-cox", 0.5
	table := coefficients(estimated(t, bayes, 1, 0.5, -2, 0.3, 25), estimated(t, ml, 1, 0.4, -3, 0.8, math.Log(0.09)), estimated(t, boxCox, 1, 7, -1, 0.2))
	wantRows(t, table, "beta[land] (log(output))|0.500|0.400|", "beta[land] (output)|||7.000",
		"gamma[const] (log)|-2.000||", "ln_u[mean(land)]|0.300|0.400|", "ln_sigma_u2[const]||-3.000|",
		"gamma[const] (box-cox 0.50)|||-1.000", "gamma[mean(land)]|||0.200")
	if row := table.Blocks[2].Rows[0]; row[0].Text != "noise_sd" || row[2].Text != "0.300" ||
		!floats.EqualApprox(row[1].Values, []float64{0.2, 1 / math.Sqrt(26), 1 / math.Sqrt(24)}, 1e-12) {
		t.Errorf("the noise's row is %v", row)
	}
}

func TestAnUnscaledTruncatedNormalKeepsItsOwnRows(t *testing.T) {
	implicit := config.Model{Kind: "ml-pooled", Frontier: "log(output) ~ 1", Inefficiency: "~ land"}
	implicit.Distribution = "truncated-normal"
	explicit, scaled := implicit, implicit
	explicit.InefficiencyMean, scaled.Scaling = "~ 1", true
	wantRows(t, coefficients(estimated(t, implicit, 1, 1, 0.8), estimated(t, explicit, 1, 1, 0.8), estimated(t, scaled, 1, 1, 0.8)),
		"ln_sigma_u2[land]|0.800|0.800|", "ln_u[land]|||0.400")
}

func TestASlopeBesideItsUncentredSquareKeepsItsOwnRow(t *testing.T) {
	fit := func(terms string, slope float64) Entry {
		return estimated(t, config.Model{Kind: "ml-pooled", Frontier: "log(output) ~ " + terms}, 1, slope)
	}
	wantRows(t, coefficients(fit("translog(log(land))", 0.3), fit("log(land)", 0.9)),
		"beta[log(land)] (log(output), uncentred products)|0.300|", "beta[log(land)] (log(output))||0.900")
}

func TestAHeldParameterIsNotedInPlaceOfItsCell(t *testing.T) {
	free := config.Model{Kind: "full", Frontier: "log(output) ~ land"}
	held := free
	held.Name, held.Uncorrelated = "held", []string{"noise:u"}
	table := coefficients(estimated(t, free), estimated(t, held))
	wantRows(t, table, "cov[noise:u]|1.000|")
	if !slices.Contains(table.Notes, "held holds cov(noise, u) = 0.") {
		t.Errorf("the notes are %q", table.Notes)
	}
}
