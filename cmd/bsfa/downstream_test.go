//go:build external

package main

import (
	"cmp"
	"encoding/csv"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

// downstreamStudy has names that need quoting, and chains of several part files.
const downstreamStudy = `
[data]
id = "firm"
time = "year"
where = "firm <= 40"

[chains]
draws = 50000

[models.permanent]
kind = "mundlak"
frontier = "y ~ x1 + x2 + x1:x2 + I(x3 / 2)"
inefficiency = "~ mean(x1) + mean(x1)^2"
`

// A sheet is a CSV table, with its header first.
type sheet [][]string

func parseSheet(t *testing.T, text string) sheet {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(text)).ReadAll()
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return rows
}

// numbers returns a column by the labels in another.
func (s sheet) numbers(t *testing.T, labels int, name string) map[string]float64 {
	t.Helper()
	column := slices.Index(s[0], name)
	if column < 0 {
		t.Fatalf("no column %s in %q", name, s[0])
	}
	values := map[string]float64{}
	for _, row := range s[1:] {
		value, err := strconv.ParseFloat(row[column], 64)
		if err != nil {
			t.Fatal(err)
		}
		values[row[labels]] = value
	}
	return values
}

func textOf(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// downstreamTools returns the folder of programs that .ci/install/downstream.sh makes.
func downstreamTools(t *testing.T) string {
	t.Helper()
	home, _ := os.UserHomeDir()
	bin := filepath.Join(cmp.Or(os.Getenv("BSFA_TOOLS"), filepath.Join(home, ".cache", "bsfa-tools")), "downstream", "bin")
	if _, missing := os.Stat(bin); missing != nil {
		if _, err := exec.LookPath("micromamba"); err != nil {
			t.Skip("installing R, ArviZ and DuckDB needs micromamba")
		}
		t.Fatal("run .ci/install/downstream.sh first")
	}
	return bin
}

func TestDownstreamRecipesGetOurFigures(t *testing.T) {
	bin, dir := downstreamTools(t), t.TempDir()
	execute := func(t *testing.T, input, program string, args ...string) {
		t.Helper()
		command := exec.CommandContext(t.Context(), program, args...)
		command.Dir, command.Stdin = dir, strings.NewReader(input)
		if output, err := command.CombinedOutput(); err != nil {
			t.Fatalf("%s: %v\n%s", command, err, output)
		}
	}
	if err := os.WriteFile(filepath.Join(dir, "study.toml"), []byte(downstreamStudy), 0o644); err != nil {
		t.Fatal(err)
	}
	execute(t, "", "bsfa", "run", "study.toml", "--out", "results", "--set", "data.file="+testkit.Root("testdata", "data", "bench-mundlak.csv"))

	recipes := regexp.MustCompile("(?s)```(r|python|sql)\n(.*?)```").FindAllStringSubmatch(textOf(t, testkit.Root("docs", "downstream.md")), -1)
	diagnosed := []string{"mean", "sd", "rhat", "ess_bulk", "ess_tail"}
	readers := []struct {
		name string
		// script puts the recipe, as $0, in a program that saves its result.
		script  string
		command []string
		// ours is the file to match, with its column of labels.
		ours    string
		labels  int
		columns []string
	}{
		{"R", "$0write.csv(summary, 'theirs.csv', row.names = FALSE)", []string{"Rscript", "-"}, "estimates.csv", 0, diagnosed},
		{"ArviZ", "$0summary.to_csv('theirs.csv')", []string{"python", "-"}, "estimates.csv", 0, diagnosed},
		{"DuckDB draws", ".output theirs.csv\n$0", []string{"duckdb", "-csv", "-bail"}, "estimates.csv", 0, []string{"mean", "sd", "lower", "upper"}},
		{"DuckDB latent", ".output theirs.csv\n$0", []string{"duckdb", "-csv", "-bail"}, "efficiency.csv", 1, []string{"lower", "upper"}},
	}
	if len(recipes) != len(readers) {
		t.Fatalf("the page has %d recipes, and the test knows %d", len(recipes), len(readers))
	}
	for i, reader := range readers {
		t.Run(reader.name, func(t *testing.T) {
			saved := "theirs" + strconv.Itoa(i) + ".csv"
			script := strings.NewReplacer("$0", recipes[i][2], "theirs.csv", saved).Replace(reader.script)
			execute(t, script+"\n", filepath.Join(bin, reader.command[0]), reader.command[1:]...)
			theirs := parseSheet(t, textOf(t, filepath.Join(dir, saved)))
			ours := parseSheet(t, textOf(t, filepath.Join(dir, "results", "permanent", reader.ours)))
			for _, column := range reader.columns {
				got, want := theirs.numbers(t, 0, column), ours.numbers(t, reader.labels, strings.Replace(column, "mean", "estimate", 1))
				if len(got) != len(want) || len(want) == 0 {
					t.Errorf("%s: %d lines, want %d", column, len(got), len(want))
				}
				for label, value := range want {
					if !(math.Abs(got[label]-value) <= 1e-8*math.Abs(value)) {
						t.Errorf("%s of %s = %v, and ours is %v", column, label, got[label], value)
					}
				}
			}
		})
	}
}
