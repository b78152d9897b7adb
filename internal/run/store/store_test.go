package store

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func expect[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if diff := cmp.Diff(want, got, cmpopts.EquateNaNs()); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func testSample() *models.Sample {
	x := models.Term{Name: "log(x)", Values: []float64{0.1, 5e-324, -3}, Endogenous: true, Scale: 0.5,
		Factors: []models.Factor{{Offset: -1.0 / 3, Parts: []models.Part{{Input: "log(x)", Weight: 1}}}}}
	z := models.Term{Name: "z", Values: []float64{7, 8, 9}, Excluded: true}
	return &models.Sample{
		Cost: true, Outcome: models.Term{Name: "y", Values: []float64{1, 2, 3}},
		Frontier: models.Design{models.Constant(3), x}, Inefficiency: models.Design{models.Constant(3)},
		InefficiencyMean: models.Design{z}, Noise: models.Design{models.Constant(3)},
		Endogenous: models.Design{x}, Exogenous: models.Design{models.Constant(3), z},
		Inputs: []models.Input{{Name: "log(x)", Values: x.Values}},
		Firm:   []int{1, 0, 1}, FirmIDs: []string{`=SUM("a,b")`, "007 é"}, HasID: true,
		Period: []int{0, 0, 1}, Periods: []models.Period{{Label: "1990", Time: 1990}, {Label: "1992", Time: 1992}},
		Row: []int{1, 2, 4}, Weights: []float64{1, 2, 0.5}, Cluster: []int{0, 1, 0},
	}
}

// newClaim registers one model, which is Bayesian if it has chains.
func newClaim(t *testing.T, sample *models.Sample, chains *Chains) (dir string, claim *Claim) {
	t.Helper()
	encoded, err := EncodeSample(sample)
	check(t, err)
	record := Record{Spec: config.Model{Name: "m", Kind: "k"}, Rows: sample.Rows(), Chains: chains}
	if chains != nil {
		record.Parameters = []string{"beta[z]", "beta[a]"}
	}
	dir = t.TempDir()
	claims, err := Register(t.Context(), dir, Disk{}, func(*Folder) (Run, []Entry, error) {
		return Run{Models: []Record{record}}, []Entry{{Record: record, Sample: sample, Encoded: encoded, Fit: chains == nil}}, nil
	})
	check(t, err)
	t.Cleanup(claims[0].Release)
	return dir, claims[0]
}

func reopen(t *testing.T, dir string) *Model {
	t.Helper()
	folder, err := Open(dir)
	check(t, err)
	return folder.Models()[0]
}

func readText(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return string(data)
}

func TestASampleComesBackWholeWithEachColumnSavedOnce(t *testing.T) {
	sample := testSample()
	dir, _ := newClaim(t, sample, nil)
	expect(t, "the sample after saving", sample, testSample())
	read, err := reopen(t, dir).Sample()
	check(t, err)
	expect(t, "the sample read", read, sample)
	if &read.Frontier[0].Values[0] != &read.Noise[0].Values[0] || &read.Inputs[0].Values[0] != &read.Endogenous[0].Values[0] {
		t.Error("equal columns are not shared")
	}
}

func TestResultsComeBackExactly(t *testing.T) {
	result := &models.Result{
		Estimates: []models.Estimate{
			{Parameter: `beta[factor(a)"x,y"]`, Estimate: 1.0 / 3, SD: 1e-300, Lower: math.Inf(-1), Upper: math.Inf(1), Z: -2, P: nan},
			{Parameter: "rho", Estimate: 0.25},
		},
		Covariance: [][]float64{{1, 0.1}, {0.1, 2}},
		Efficiency: []models.Column{{Name: "efficiency", Values: []float64{0.1, 0.2 + 1e-16, nan}}},
		Statistics: []models.Statistic{{Name: "loglik", Value: -12.5}, {Name: "aic", Value: nan}, {Name: "bic", Value: math.Inf(1)}},
		Findings: models.Findings{
			Tests: []models.Test{{Name: "t", Null: "a < b", Distribution: "F", Statistic: 3, DF: []float64{1, 2}, P: nan}},
			Tables: []models.Table{{Name: "effects", Title: "Effects", LabelName: "term", Labels: []string{"=a", "'b", " c\nd", ""},
				Columns: []models.Column{{Name: "+x", Values: []float64{1, 2, 3, 4}}}}},
			Warnings: []models.Warning{{Code: "c", Message: `a "seal": 1`}}, Notes: []string{"n"},
		},
	}
	for i := range result.Estimates {
		e := &result.Estimates[i]
		e.Median, e.MCSE, e.ESSBulk, e.ESSTail, e.RHat = nan, nan, nan, nan, nan
	}
	dir, claim := newClaim(t, testSample(), nil)
	if _, err := claim.Fit(); !errors.Is(err, ErrUnfinished) {
		t.Errorf("before a fit: %v", err)
	}
	want, err := claim.EnsureFit(t.Context(), func(*Damage) (*Fit, error) { return &Fit{Result: result, CPUSeconds: 1.5}, nil })
	check(t, err)
	got, err := reopen(t, dir).Fit()
	check(t, err)
	expect(t, "the fit", got, want)

	expect(t, "efficiency.csv", readText(t, claim.Path(efficiencyFile)), `row,id,time,efficiency,converged
1,007 é,1990,0.1,false
2,"'=SUM(""a,b"")",1990,0.2000000000000001,false
4,007 é,1992,,false
`)
	header, _, _ := strings.Cut(readText(t, claim.Path(estimatesFile)), "\n")
	expect(t, "estimates.csv", header, "parameter,estimate,sd,lower,upper,z,p,converged")
	var keys map[string]json.RawMessage
	check(t, json.Unmarshal([]byte(readText(t, claim.Path(fitFile))), &keys))
	for key, value := range map[string]string{"kind": `"k"`, "converged": "false", "rows": "3", "loglik": "-12.5", "cpu_seconds": "1.5"} {
		expect(t, key, string(keys[key]), value)
	}
}

func TestWhatIsNoRunFolderIsRefused(t *testing.T) {
	dir, claim := newClaim(t, testSample(), nil)
	sound := readText(t, filepath.Join(dir, runFile))
	refused := func(path, says string) {
		t.Helper()
		if _, err := Open(path); !problem.IsInput(err) || !strings.Contains(err.Error(), says) {
			t.Errorf("got %v, want %q", err, says)
		}
	}
	refused(filepath.Join(t.TempDir(), "none"), "not a run folder")
	refused(filepath.Join(dir, runFile), "not a run folder")
	refused(claim.Path(), "give the folder above it")
	for text, says := range map[string]string{
		`{"format_version": 2, "models": "of another shape"}`: "format 2, and this bsfa reads formats up to 1",
		"":                   "damaged",
		"{}":                 "damaged",
		sound[:len(sound)/2]: "damaged",
		strings.Replace(sound, `"name": "m"`, `"name": "../m"`, 1): "damaged",
	} {
		check(t, os.WriteFile(filepath.Join(dir, runFile), []byte(text), 0o666))
		refused(dir, says)
	}
}

func TestAFailedWriteLeavesTheOldFile(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "report.html")
	write := func(text string, failure error) error {
		return WriteFile(path, func(w io.Writer) error { _, err := io.WriteString(w, text); return errors.Join(err, failure) })
	}
	check(t, write("old", nil))
	if err := write("new", io.ErrShortWrite); !errors.Is(err, io.ErrShortWrite) {
		t.Error(err)
	}
	names, err := listDir(filepath.Dir(path))
	check(t, err)
	expect(t, "the folder", append(names, readText(t, path)), []string{"report.html", "old"})
}
