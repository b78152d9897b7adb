package main

import (
	"encoding/csv"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func TestTheMeanEfficiencyPrintedIsThatOfTheExportedColumn(t *testing.T) {
	// The panel is unbalanced, so a mean over firms would differ.
	config, dir := testkit.Root("cmd", "bsfa", "testdata", "small", "small.toml"), t.TempDir()
	for _, model := range []string{"bayes", "ml"} {
		printed, _ := exec.Command("bsfa", "run", config, "--out", dir, "--model", model, "--set", "data.where=z < 0 | year > 2002").Output()
		text, err := os.ReadFile(filepath.Join(dir, model, "efficiency.csv"))
		if err != nil {
			t.Fatal(err)
		}
		lines, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		if err != nil {
			t.Fatal(err)
		}
		column, rows, sum := slices.Index(lines[0], "efficiency"), len(lines)-1, 0.0
		for _, line := range lines[1:] {
			efficiency, err := strconv.ParseFloat(line[column], 64)
			if err != nil {
				t.Fatal(err)
			}
			sum += efficiency
		}
		if want := fmt.Sprintf("Mean efficiency %.4f over %d rows", sum/float64(rows), rows); !strings.Contains(string(printed), want) {
			t.Errorf("want %q in:\n%s", want, printed)
		}
	}
}

// Users keep their folders, so every release must open one of each format. When
// the format changes, add a folder and keep the old. This wrote format 1:
//
//	cd cmd/bsfa/testdata && go run .. run small/small.toml --out format-1 --fresh
func TestAFolderOfFormat1Opens(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(filepath.Join("testdata", "format-1"))); err != nil {
		t.Fatal(err)
	}
	bsfa := func(want exitStatus, args ...string) string {
		t.Helper()
		cmd := exec.Command("bsfa", append(args, dir)...)
		out, _ := cmd.CombinedOutput()
		if got := exitStatus(cmd.ProcessState.ExitCode()); got != want {
			t.Fatalf("%s ended with %v, want %v:\n%s", args, got, want, out)
		}
		return string(out)
	}
	read := func(elements ...string) string {
		t.Helper()
		text, err := os.ReadFile(filepath.Join(dir, filepath.Join(elements...)))
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	// slope is beta[x], as tables print it.
	slope := func(model string) string {
		_, line, _ := strings.Cut(read(model, "estimates.csv"), "\nbeta[x],")
		estimate, err := strconv.ParseFloat(strings.Split(line, ",")[0], 64)
		if err != nil {
			t.Fatal(err)
		}
		return fmt.Sprintf("%.3f", estimate)
	}
	slopes := []string{slope("bayes"), slope("ml")}
	expectSlopes := func(what, text string) {
		t.Helper()
		if !strings.Contains(text, slopes[0]) || !strings.Contains(text, slopes[1]) {
			t.Errorf("%s lacks the estimates %v", what, slopes)
		}
	}
	// The chains are too short to converge, which keeps the folder small.
	expectSlopes("summary", bsfa(statusNotConverged, "summary"))
	expectSlopes("compare", bsfa(statusNotConverged, "compare"))
	bsfa(statusNotConverged, "report")
	expectSlopes("report", read("report.html"))

	// Without fit.json the figures must come from the draws and the checkpoints.
	if err := os.Remove(filepath.Join(dir, "bayes", "fit.json")); err != nil {
		t.Fatal(err)
	}
	expectSlopes("summary of the draws", bsfa(statusNotConverged, "summary"))

	newer := strings.Replace(read("run.json"), `"format_version": 1`, `"format_version": 99`, 1)
	if err := os.WriteFile(filepath.Join(dir, "run.json"), []byte(newer), 0o666); err != nil {
		t.Fatal(err)
	}
	for _, command := range [][]string{{"summary"}, {"compare"}, {"report"}, {"run", "testdata/small/small.toml", "--fresh", "--out"}} {
		if out := bsfa(statusBadInput, command...); !strings.Contains(out, "install a newer bsfa") {
			t.Errorf("%s of a newer format: %s", command[0], out)
		}
	}
}
