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
