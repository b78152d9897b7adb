package ml_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// A sheet is a data file in memory, for tests to change.
type sheet struct{ *table.Table }

// simulated reads the first rows of a file of testdata/data.
func simulated(t testing.TB, name string, rows int) sheet {
	t.Helper()
	read, err := table.Read(testkit.Root("testdata", "data", name), table.Options{}, table.Request{})
	if err != nil {
		t.Fatal(err)
	}
	first := make([]int, min(rows, read.Rows))
	for row := range first {
		first[row] = row
	}
	return sheet{read}.pick(first)
}

// pick copies those rows.
func (s sheet) pick(rows []int) sheet {
	picked := &table.Table{Path: s.Path, Header: slices.Clone(s.Header), Rows: len(rows)}
	for _, column := range s.Columns {
		values := make([]float64, len(rows))
		for i, row := range rows {
			values[i] = column.Numbers[row]
		}
		picked.Columns = append(picked.Columns, table.Column{Name: column.Name, Numbers: values})
	}
	return sheet{picked}
}

// set overwrites or adds a column.
func (s sheet) set(name string, value func(row int) float64) {
	if s.Numbers(name) == nil {
		s.Header, s.Columns = append(s.Header, name), append(s.Columns, table.Column{Name: name, Numbers: make([]float64, s.Rows)})
	}
	for row := range s.Rows {
		s.Numbers(name)[row] = value(row)
	}
}

func (s sheet) at(name string, row int) float64 { return s.Numbers(name)[row] }

var byFirm = config.Data{ID: "id", Time: "time"}

func (s sheet) sample(t testing.TB, data config.Data, spec config.Model) *models.Sample {
	t.Helper()
	sample, err := prepare.FromTable(s.Table, data, spec)
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

func (s sheet) fit(t testing.TB, data config.Data, spec config.Model) outcome {
	t.Helper()
	return fit(t, spec, s.sample(t, data, spec))
}

// endogenousModel is the model that made sim-cross.csv and sim-panel.csv.
func endogenousModel(kind string, options config.Likelihood) config.Model {
	return config.Model{
		Kind: kind, Frontier: "y_het ~ x1 + x2", Inefficiency: "~ z1 + z2", Noise: "~ w1",
		Endogenous: []string{"x2", "z2"}, Instruments: []string{"iv1", "iv2", "iv3"}, Likelihood: options,
	}
}

// eachShape runs a test on models that between them use every equation and kind of error.
func eachShape(t *testing.T, test func(t *testing.T, s sheet, spec config.Model)) {
	withMean := endogenousModel("ml-pooled", config.Likelihood{Distribution: "truncated-normal", SE: "robust"})
	withMean.Inefficiency, withMean.InefficiencyMean = "", "~ z1 + z2"
	for name, spec := range map[string]config.Model{
		"mean":     withMean,
		"two-step": endogenousModel("ml-pooled", config.Likelihood{Method: "two-step", Distribution: "exponential"}),
		"gmm":      endogenousModel("gmm", config.Likelihood{}),
		"panel":    endogenousModel("ml-panel", config.Likelihood{Distribution: "truncated-normal", TimeDecay: true, SE: "cluster"}),
	} {
		t.Run(name, func(t *testing.T) { test(t, simulated(t, "sim-panel.csv", 600), spec) })
	}
}

// sameFit compares all but the rows' own figures and the path of the search.
func sameFit(t *testing.T, got, want outcome) {
	t.Helper()
	if diff := cmp.Diff(want.Result, got.Result, cmpopts.EquateApprox(1e-6, 1e-8), cmpopts.EquateNaNs(),
		cmpopts.IgnoreFields(models.Result{}, "Efficiency", "Findings.Notes"),
		cmpopts.IgnoreSliceElements(func(s models.Statistic) bool { return s.Name == "iterations" })); diff != "" {
		t.Error(diff)
	}
}

func sameRows(t *testing.T, got, want outcome, rows []int) {
	t.Helper()
	for _, column := range got.Efficiency {
		for i, row := range rows {
			if value := want.column(column.Name)[row]; !(math.Abs(column.Values[i]-value) < 1e-7) {
				t.Fatalf("%s of row %d is %v, want %v", column.Name, i, column.Values[i], value)
			}
		}
	}
}

func TestRowOrderChangesNothing(t *testing.T) {
	eachShape(t, func(t *testing.T, s sheet, spec config.Model) {
		order := rand.New(rand.NewPCG(1, 2)).Perm(s.Rows)
		got, want := s.pick(order).fit(t, byFirm, spec), s.fit(t, byFirm, spec)
		sameFit(t, got, want)
		sameRows(t, got, want, order)
	})
}

func TestUnitsChangeNothing(t *testing.T) {
	eachShape(t, func(t *testing.T, s sheet, spec config.Model) {
		want := s.fit(t, byFirm, spec)
		units := map[string]float64{"y_het": 1e5, "x1": 1e9, "x2": 1e-7, "z1": 1e-4, "z2": 1e6, "w1": 100, "iv1": 1e12}
		for name, unit := range units {
			s.set(name, func(row int) float64 { return unit * s.at(name, row) })
		}
		s.set("x1", func(row int) float64 { return s.at("x1", row) + 2000*units["x1"] })
		got := s.fit(t, byFirm, spec)

		got.warning("outcome_units")
		rows := float64(s.Rows)
		near(t, "loglik", got.statistic("loglik")+rows*math.Log(units["y_het"]*units["x2"]*units["z2"]), want.statistic("loglik"), 1e-6)
		near(t, "beta[x2]", got.estimate("beta[x2]").Estimate*units["x2"]/units["y_het"], want.estimate("beta[x2]").Estimate, 1e-7)
		for _, e := range want.Estimates {
			if !strings.HasSuffix(e.Parameter, "const]") {
				near(t, "z of "+e.Parameter, got.estimate(e.Parameter).Z, e.Z, 1e-5)
			}
		}
		for _, test := range want.Tests {
			near(t, test.Name, got.test(test.Name).Statistic, test.Statistic, 1e-5*test.Statistic)
		}
		for row, u := range want.column("inefficiency") {
			near(t, "inefficiency", got.column("inefficiency")[row]/units["y_het"], u, 1e-7)
		}
	})
}

func TestIntegerWeightsRepeatRows(t *testing.T) {
	eachShape(t, func(t *testing.T, s sheet, spec config.Model) {
		data := config.Data{ID: "id"}
		s.set("weight", func(row int) float64 { return float64(1 + row%3) })
		if spec.Kind == "ml-panel" {
			data = byFirm
			s.set("weight", func(row int) float64 { return 1 + math.Mod(s.at("id", row), 3) })
		}
		var rows, copies []int
		for row, weight := range s.Numbers("weight") {
			for number := range int(weight) {
				rows, copies = append(rows, row), append(copies, number)
			}
		}
		repeated := s.pick(rows)
		if spec.Kind == "ml-panel" {
			repeated.set("id", func(row int) float64 { return repeated.at("id", row) + 1000*float64(copies[row]) })
		}
		got := repeated.fit(t, data, spec)
		spec.Weights = "weight"
		want := s.fit(t, data, spec)
		sameFit(t, got, want)
		sameRows(t, got, want, rows)
	})
}

func TestSamplingWeightsHaveNoScale(t *testing.T) {
	s, spec := simulated(t, "sim-cross.csv", 400), endogenousModel("ml-pooled", config.Likelihood{SE: "robust"})
	want := s.fit(t, config.Data{}, spec)
	s.set("weight", func(int) float64 { return 250 })
	spec.Weights, spec.WeightType, spec.SE = "weight", "sampling", ""
	got := s.fit(t, config.Data{}, spec)
	want.Tests = slices.DeleteFunc(want.Tests, func(test models.Test) bool { return test.Name == "endogeneity_lr" })
	sameFit(t, got, want)

	// A row sampled with weight 2 is one cluster of two equal rows.
	s.set("weight", func(row int) float64 { return float64(1 + row%2) })
	s.set("source", func(row int) float64 { return float64(row) })
	got = s.fit(t, config.Data{}, spec)
	var rows []int
	for row := range s.Rows {
		rows = append(rows, slices.Repeat([]int{row}, 1+row%2)...)
	}
	spec.Weights, spec.Cluster = "", "source"
	for _, e := range s.pick(rows).fit(t, config.Data{}, spec).Estimates {
		near(t, "the error of "+e.Parameter, got.estimate(e.Parameter).SD, e.SD*math.Sqrt(399./400), 1e-6*e.SD)
	}
}

func TestThreadsChangeNoNumber(t *testing.T) {
	// Enough rows to be summed in several chunks.
	large := simulated(t, "sim-cross.csv", 1000).pick(slices.Repeat(rand.New(rand.NewPCG(1, 2)).Perm(1000), 34))
	plain := config.Model{Kind: "ml-pooled", Frontier: "y ~ x1 + x2", Inefficiency: "~ z1"}
	resampled := endogenousModel("ml-panel", config.Likelihood{SE: "bootstrap", Replicates: 20})
	for sample, spec := range map[*models.Sample]config.Model{
		large.sample(t, config.Data{}, plain):                           plain,
		simulated(t, "sim-panel.csv", 600).sample(t, byFirm, resampled): resampled,
	} {
		got, err := tryFit(t, spec, sample, 8)
		if err != nil {
			t.Fatal(err)
		}
		want := fit(t, spec, sample)
		if !slices.EqualFunc(want.Efficiency, got.Efficiency, func(a, b models.Column) bool { return slices.Equal(a.Values, b.Values) }) {
			t.Error("the efficiencies differ")
		}
		if diff := cmp.Diff(want.Result, got, cmpopts.EquateNaNs(), cmpopts.IgnoreFields(models.Result{}, "Efficiency")); diff != "" {
			t.Error(diff)
		}
	}
}
