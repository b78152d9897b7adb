package neighbours

import (
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

func TestMain(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "60", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	os.Exit(m.Run())
}

// sampleOf makes a sample from rows written as "id" or "id@period".
func sampleOf(rows ...string) *models.Sample {
	sample := &models.Sample{HasID: true, Outcome: models.Constant(len(rows))}
	var ids, times []string
	for _, row := range rows {
		id, time, timed := strings.Cut(row, "@")
		if ids = append(ids, id); timed {
			times = append(times, time)
		}
	}
	sample.FirmIDs = slices.Compact(slices.Sorted(slices.Values(ids)))
	periods := slices.Compact(slices.Sorted(slices.Values(times)))
	for _, label := range periods {
		sample.Periods = append(sample.Periods, models.Period{Label: label})
	}
	for i, id := range ids {
		firm, _ := slices.BinarySearch(sample.FirmIDs, id)
		sample.Firm, sample.Row = append(sample.Firm, firm), append(sample.Row, i+1)
		if times != nil {
			sample.Period = append(sample.Period, slices.Index(periods, times[i]))
		}
	}
	return sample
}

func placed(sample *models.Sample, x, y []float64) *models.Sample {
	sample.Inputs = []models.Input{{Name: "x", Values: x}, {Name: "y", Values: y}}
	return sample
}

func fileOf(t testing.TB, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

type fataler interface {
	Helper()
	Fatalf(format string, args ...any)
}

func mustBuild(t fataler, n config.Neighbours, sample *models.Sample) *Weights {
	t.Helper()
	w, err := Build(n, sample)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return w
}

// wantMatrix compares W, between the sample's rows, with one written out by rows.
func wantMatrix(t fataler, w *Weights, want ...[]float64) {
	t.Helper()
	for j := range want {
		unit, column := make([]float64, len(want)), make([]float64, len(want))
		unit[j] = 1
		for i := range want {
			column[i] = want[i][j]
		}
		if got := w.Lag(unit); !floats.EqualApprox(got, column, 1e-10) {
			t.Fatalf("column %d is %v, want %v", j, got, column)
		}
	}
}

func wantRefusal(t *testing.T, err error, phrases ...string) {
	t.Helper()
	if !problem.IsInput(err) {
		t.Fatalf("got %v, want a fault in the input", err)
	}
	wantPhrases(t, err.Error(), phrases...)
}

func wantPhrases(t *testing.T, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(text, phrase) {
			t.Errorf("%q lacks %q", text, phrase)
		}
	}
}

func warningOf(w *Weights, code string) string {
	for _, warning := range w.Findings.Warnings {
		if warning.Code == code {
			return warning.Message
		}
	}
	return ""
}

func notesOf(w *Weights) string { return strings.Join(w.Findings.Notes, " ") }
