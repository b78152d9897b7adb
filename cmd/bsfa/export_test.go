package main

import (
	"encoding/json"
	"math"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

type printedTable struct {
	Name    string
	Columns []struct {
		Name    string
		Text    []string
		Numbers []float64
	}
}

type printedLine struct {
	Event       string
	Status      exitStatus
	Done, Total int
	Error       *struct{ Place, Key, Message string }
	Tables      []printedTable
	Models      []struct {
		Name, State string
		Estimates   printedTable
		Covariance  [][]float64
	}
}

// jsonLines runs a command under --json, and demands that all it prints is that.
func jsonLines(t *testing.T, args ...string) (events []printedLine, result printedLine) {
	t.Helper()
	cmd := exec.Command("bsfa", append(args, "--json")...)
	out, _ := cmd.Output()
	for line := range strings.Lines(string(out)) {
		var event printedLine
		if err := json.Unmarshal([]byte(line), &event); err != nil {
			t.Fatalf("%s printed %q: %v", args, line, err)
		}
		events = append(events, event)
	}
	if len(events) == 0 || events[len(events)-1].Event != "result" || int(events[len(events)-1].Status) != cmd.ProcessState.ExitCode() {
		t.Fatalf("%s ended with status %d after printing %s", args, cmd.ProcessState.ExitCode(), out)
	}
	return events[:len(events)-1], events[len(events)-1]
}

func TestJSONHasTheFiguresOfTheFolder(t *testing.T) {
	dir, config := t.TempDir(), filepath.Join("testdata", "small", "small.toml")
	events, run := jsonLines(t, "run", config, "--out", dir)
	if !slices.ContainsFunc(events, func(e printedLine) bool { return e.Event == "progress" && e.Done == e.Total && e.Total > 0 }) {
		t.Errorf("no line says that the chains are done: %+v", events)
	}
	_, summary := jsonLines(t, "summary", dir)
	for i, model := range summary.Models {
		saved, err := table.Read(filepath.Join(dir, model.Name, "estimates.csv"), table.Options{}, table.Request{Numbers: []string{"estimate", "sd"}})
		if err != nil {
			t.Fatal(err)
		}
		if want := saved.Numbers("estimate"); !slices.Equal(model.Estimates.Columns[1].Numbers, want) || !slices.Equal(run.Models[i].Estimates.Columns[1].Numbers, want) {
			t.Errorf("%s: the estimates are %v, and the file has %v", model.Name, model.Estimates.Columns[1], want)
		}
		if sd := saved.Numbers("sd")[1]; math.Abs(math.Sqrt(model.Covariance[1][1])/sd-1) > 1e-9 {
			t.Errorf("%s: a variance of %v goes with an sd of %v", model.Name, model.Covariance[1][1], sd)
		}
	}
	if len(summary.Models) != 2 || summary.Models[0].State != "not-converged" || summary.Models[1].State != "converged" {
		t.Errorf("the models are %+v", summary.Models)
	}
	for command, args := range map[string][]string{"check": {config}, "prior": {config, "--no-plots"}, "compare": {dir}} {
		if _, result := jsonLines(t, append([]string{command}, args...)...); len(result.Models) == 0 || command != "check" && len(result.Tables) == 0 {
			t.Errorf("%s gave %+v", command, result)
		}
	}
	if _, bad := jsonLines(t, "check", config, "--set", "models.ml.frontier=y ~ nothing"); bad.Status != statusBadInput || bad.Error.Key != "models.ml.frontier" {
		t.Errorf("a bad formula gave %+v", bad.Error)
	}
}

func TestExportsAgreeWithTheFit(t *testing.T) {
	dir := filepath.Join("testdata", "format-1")
	export := func(what string, columns ...string) *table.Table {
		path := filepath.Join(t.TempDir(), "out.parquet")
		startProcess(t, "export", dir, what, "--model", "bayes", "--out", path).expect(t, statusNotConverged)
		read, err := table.Read(path, table.Options{}, table.Request{Numbers: columns})
		if err != nil {
			t.Fatal(err)
		}
		return read
	}
	// The mean over draws of a firm's likelihood is the LOO score plus its effective parameters.
	const firms, rows = 15, 60
	pointwise := export("log-likelihood", "log_likelihood", ".chain", ".iteration")
	draws, lppd := pointwise.Rows/firms, 0.0
	for firm := range firms {
		var own []float64
		for s := range draws {
			own = append(own, pointwise.Numbers("log_likelihood")[s*firms+firm])
		}
		lppd += floats.LogSumExp(own) - math.Log(float64(draws))
	}
	_, compared := jsonLines(t, "compare", dir, "--table", "loo")
	want := 0.0
	for _, column := range compared.Tables[0].Columns {
		if column.Name == "elpd_loo" || column.Name == "p_loo" {
			want += column.Numbers[0]
		}
	}
	if last := pointwise.Rows - 1; math.Abs(lppd-want) > 1e-8 || pointwise.Numbers(".chain")[last] != 2 || int(pointwise.Numbers(".iteration")[last]) != draws/2 {
		t.Errorf("the log likelihoods give %v, and compare %v", lppd, want)
	}

	observed, replicated := export("rows", "outcome", "frontier", "residual"), export("posterior-predictive", "outcome", "row")
	y := observed.Numbers("outcome")
	if !floats.EqualApprox(floats.AddTo(make([]float64, rows), observed.Numbers("frontier"), observed.Numbers("residual")), y, 1e-12) {
		t.Error("the frontier and the residual do not make the outcome")
	}
	means := make([]float64, rows)
	for i, value := range replicated.Numbers("outcome") {
		means[int(replicated.Numbers("row")[i])-1] += value / float64(draws)
	}
	if stat.Correlation(means, observed.Numbers("frontier"), nil) < 0.9 || math.Abs(stat.Mean(means, nil)-stat.Mean(y, nil)) > 0.05 {
		t.Errorf("the replicates have means %v, and the outcome is %v", means, y)
	}
	if _, flat := jsonLines(t, "export", dir, "prior-predictive", "--model", "bayes", "--out", filepath.Join(t.TempDir(), "p")); flat.Error == nil || !strings.Contains(flat.Error.Message, "beta is flat") {
		t.Errorf("a flat prior gave %+v", flat)
	}
}
