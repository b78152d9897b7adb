package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"go/ast"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
)

// Scripts and configs rely on the names in testdata/released, which were taken from
// the first release. A line may be added there, and none changed.

func released(t *testing.T, name string) []string {
	return strings.Split(strings.TrimRight(folder{t, "testdata/released"}.read(name), "\n"), "\n")
}

func TestTheReleasedFlagsRemain(t *testing.T) {
	for _, line := range released(t, "flags.txt") {
		name, flag, _ := strings.Cut(line, " ")
		command, _, err := root.Find([]string{name})
		if long, isLong := strings.CutPrefix(flag, "--"); err != nil ||
			isLong && command.Flag(long) == nil || !isLong && command.Flags().ShorthandLookup(flag[1:]) == nil {
			t.Errorf("bsfa %s is gone", line)
		}
	}
}

// A line has the kinds that take a model's key, or none for another table's, and then a setting.
func TestTheReleasedKeysRemain(t *testing.T) {
	path := filepath.Join(t.TempDir(), "keys.toml")
	for _, line := range released(t, "keys.tsv") {
		kinds, setting, _ := strings.Cut(strings.ReplaceAll(line, "; ", "\n"), "\t")
		text := "data.file = 'data.csv'\n"
		if kinds == "" {
			text, kinds, setting = text+setting+"\n", "mundlak", ""
		}
		for i, kind := range strings.Fields(kinds) {
			text += fmt.Sprintf("[models.%s]\nkind = %q\nfrontier = 'y ~ x'\n%s\n", strings.Repeat("m", i+1), kind, setting)
		}
		folder{t: t}.check(os.WriteFile(path, []byte(text), 0o666))
		if _, err := prepare.ReadConfig(path, nil); err != nil {
			t.Errorf("%s: %v", line, err)
		}
	}
}

// Each code's own test shows when it is given. This one sees that none is renamed along with its test.
func TestTheReleasedWarningCodesRemain(t *testing.T) {
	written := map[string]bool{}
	eachSourceFile(t, func(_ string, file *ast.File) {
		for node := range ast.Preorder(file) {
			if literal, is := node.(*ast.BasicLit); is {
				written[literal.Value] = true
			}
		}
	})
	for _, code := range released(t, "warnings.txt") {
		if !written[strconv.Quote(code)] {
			t.Errorf("the warning %s is gone", code)
		}
	}
}

// A line has a file and its columns. Those of a fit.json are its keys, statistics and tests.
func TestTheReleasedColumnsRemain(t *testing.T) {
	t.Parallel()
	f := folder{t, t.TempDir()}
	// Whether such short chains converge does not matter, and a failure shows as a missing file.
	bsfa := func(args ...string) { _ = exec.Command("bsfa", args...).Run() }
	for example, model := range map[string]string{
		"mundlak": "permanent", "transient": "both", "full": "endogenous", "gmm": "gmm",
		"ml-full": "restricted", "ml-panel": "endogenous", "ml-pooled": "joint", "ml-spatial": "durbin",
	} {
		bsfa("run", testkit.Root("configs", example+".toml"), "--model", model, "--out", filepath.Join(f.dir, example),
			"--set", "chains.count=2", "--set", "chains.warmup=30", "--set", "chains.draws=30")
	}
	bsfa("run", "testdata/small/small.toml", "--out", filepath.Join(f.dir, "small"))
	bsfa("report", filepath.Join(f.dir, "small"), "--no-refit")
	bsfa("simulate", "testdata/small/simulation.toml", "--out", filepath.Join(f.dir, "simulation"))

	for _, line := range released(t, "columns.tsv") {
		path, columns, _ := strings.Cut(line, "\t")
		names := f.namesIn(path)
		for column := range strings.SplitSeq(columns, "\t") {
			if !slices.Contains(names, column) {
				t.Errorf("%s has lost %s", path, column)
			}
		}
	}
}

func (f folder) namesIn(path string) (names []string) {
	text := f.read(path)
	if filepath.Ext(path) == ".csv" {
		names, err := csv.NewReader(strings.NewReader(text)).Read()
		f.check(err)
		return names
	}
	var keys map[string]json.RawMessage
	var lists struct{ Statistics, Tests []struct{ Name string } }
	f.check(json.Unmarshal([]byte(text), &keys))
	f.check(json.Unmarshal([]byte(text), &lists))
	for key := range keys {
		names = append(names, key)
	}
	for _, item := range slices.Concat(lists.Statistics, lists.Tests) {
		names = append(names, item.Name)
	}
	return names
}
