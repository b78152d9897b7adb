package simulate

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"testing"
)

// tiny has a Bayesian model and a bootstrap, which draw numbers of their own.
var tiny = []string{
	"simulation.firms=40", "simulation.replications=7", "chains.warmup=20", "chains.draws=20",
	"models.ml.se=bootstrap", "models.ml.replicates=20", `defaults.restrictions=["beta[q] = 5"]`,
}

func savedTables(t *testing.T, study *Study) (all string) {
	t.Helper()
	if err := study.Summarise().Save(study.dir); err != nil {
		t.Fatal(err)
	}
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(study.dir, file.path))
		if err != nil {
			t.Fatal(err)
		}
		all += string(text)
	}
	return all
}

// An interruption ends once a study has so many fits, which may be in the middle of a replication.
type interruption struct {
	context.Context
	study *Study
	fits  int
}

func (i interruption) Err() error {
	if i.study.fitCount() >= i.fits {
		return context.Canceled
	}
	return nil
}

func TestThreadsTasksStopsAndDamageChangeNothing(t *testing.T) {
	whole := open(t, "bayes-ml", t.TempDir(), tiny...)
	for _, model := range finish(t, whole, 3).Models {
		test := first(t, model.Tests, func(f TestFigures) bool { return f.Name == "restriction[1]" })
		if model.Count(Failed) > 0 || test.Rejection.Value != 1 {
			t.Errorf("%s has %d failures, and rejects a false restriction at the rate %v", model.Name, model.Count(Failed), test.Rejection)
		}
	}
	dir := t.TempDir()
	run := func(task Task, overrides ...string) (int, error) {
		return open(t, "bayes-ml", dir, append(tiny, overrides...)...).Run(t.Context(), task, 1)
	}
	if made, err := run(Task{2, 3}, "simulation.replications=5"); made != 4 || err != nil {
		t.Fatalf("replications 2 and 5 made %d fits: %v", made, err)
	}
	stopped := open(t, "bayes-ml", dir, tiny...)
	if made, err := stopped.Run(interruption{t.Context(), stopped, 7}, Whole, 1); made != 3 || !errors.Is(err, context.Canceled) {
		t.Fatalf("the stopped run made %d fits: %v", made, err)
	}
	if made, err := run(Whole); made != 7 || err != nil {
		t.Fatalf("the rest took %d fits: %v", made, err)
	}
	saved, _ := filepath.Glob(filepath.Join(savedDir(dir, "ml"), "*"+fitsSuffix))
	text, _ := os.ReadFile(saved[0])
	text[len(text)/2] ^= 1
	if err := os.WriteFile(saved[0], text, 0o666); err != nil {
		t.Fatal(err)
	}
	if made, err := run(Whole); made == 0 || err != nil {
		t.Fatalf("a damaged file led to %d fits: %v", made, err)
	}
	if got, want := savedTables(t, open(t, "bayes-ml", dir, tiny...)), savedTables(t, whole); got != want {
		t.Errorf("the broken study has\n%s\nand the unbroken one\n%s", got, want)
	}
}

func TestFiguresAgreeWithArithmeticByHand(t *testing.T) {
	nan := math.NaN()
	fit := func(status Status, estimate, sd, p float64) Fit {
		e := Estimate{Parameter: "b"}
		e.Estimate, e.SD, e.Lower, e.Upper = estimate, sd, estimate-2*sd, estimate+2*sd
		return Fit{Status: status, Estimates: []Estimate{e}, Tests: []Test{{Name: "t", P: p}}}
	}
	fits := []Fit{fit(Converged, 1, 1, 0.01), fit(Converged, 3, 0.25, 0.2), fit(Converged, 2, 0.25, 0.05), fit(Boundary, 6, nan, nan), {Status: Failed}}
	settings := *open(t, "kk-1", t.TempDir()).Config.Simulation
	all := summarise("m", fits, settings, map[string]float64{"b": 2})
	settings.Include = "converged"
	b, converged := all.Parameters[0], summarise("m", fits, settings, nil).Parameters[0]
	for name, c := range map[string]struct{ got, want Figure }{
		"bias":           {b.Bias, Figure{1, math.Sqrt(14.0 / 3 / 4), 4}},
		"rmse":           {b.RMSE, Figure{math.Sqrt(4.5), math.Sqrt(177.0/3/4) / (2 * math.Sqrt(4.5)), 4}},
		"sd":             {b.SD, Figure{math.Sqrt(14.0 / 3), 4.0 / 3 * math.Sqrt(49.0/3/4) / (2 * math.Sqrt(14.0/3)), 4}},
		"mean se":        {b.MeanSE, Figure{0.5, 0.25, 3}},
		"coverage":       {b.Coverage, Figure{2.0 / 3, 1.0 / 3, 3}},
		"excludes zero":  {b.ExcludesZero, Figure{2.0 / 3, 1.0 / 3, 3}},
		"rejection":      {all.Tests[0].Rejection, Figure{1.0 / 3, 1.0 / 3, 3}},
		"converged mean": {converged.Mean, Figure{2, math.Sqrt(1.0 / 3), 3}},
	} {
		if !(math.Abs(c.got.Value-c.want.Value)+math.Abs(c.got.Error-c.want.Error) < 1e-12) || c.got.Count != c.want.Count {
			t.Errorf("%s is %v, want %v", name, c.got, c.want)
		}
	}
	if b.Median != 2.5 || !math.IsNaN(converged.Bias.Value) || !math.IsNaN(converged.Coverage.Value) {
		t.Errorf("the median is %v, and with no truth the bias is %v and the coverage %v", b.Median, converged.Bias, converged.Coverage)
	}
}
