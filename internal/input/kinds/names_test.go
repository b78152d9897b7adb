package kinds_test

import (
	"go/scanner"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

// homonyms are the strings that spell a parameter or a kind, and mean something else there.
var homonyms = map[string][]string{
	"cmd/bsfa/prior.go":                      {"transient"},
	"internal/analysis/implied.go":           {"transient"},
	"internal/run/store/layout.go":           {"transient"},
	"internal/output/page/split.go":          {"transient"},
	"internal/input/prepare/plan.go":         {"transient"},
	"internal/run/study/fingerprint.go":      {"transient"},
	"internal/input/config/defaults.go":      {"gamma", "lambda"},
	"internal/input/config/priors.go":        {"gamma", "lambda"},
	"internal/numeric/vec/generate/basic.go": {"beta"},
	"internal/simulate/efficiency.go":        {"mean_", "mean_efficiency"},
}

func TestNoCodeOutsideTheModelsNamesAParameterOrAKind(t *testing.T) {
	var names []string
	for _, m := range examples() {
		names = append(names, m.Kind.Name)
		for _, block := range m.Description.Layout() {
			names = append(names, block.Name)
		}
	}
	isName := func(text string) bool {
		stem, _, _ := strings.Cut(text, "[")
		return slices.ContainsFunc(names, func(name string) bool {
			return name == stem || strings.Contains(stem, "_") && strings.HasPrefix(name, stem)
		})
	}
	for _, top := range []string{"cmd", "diagnostics", "internal", "posterior", "sampler"} {
		must(0, fs.WalkDir(os.DirFS(testkit.Root()), top, func(path string, _ fs.DirEntry, err error) error {
			switch {
			// Package prior holds the models' default priors, under their names.
			case path == "internal/input/kinds", path == "internal/prior":
				return fs.SkipDir
			case filepath.Ext(path) == ".go" && !strings.HasSuffix(path, "_test.go"):
				for _, text := range stringsOf(must(os.ReadFile(testkit.Root(path)))) {
					if isName(text) && !slices.Contains(homonyms[path], text) {
						t.Errorf("%s has the string %q; ask the model's Layout or the table of kinds, or list it as a homonym", path, text)
					}
				}
			}
			return err
		}))
	}
}

func stringsOf(source []byte) (found []string) {
	var s scanner.Scanner
	s.Init(token.NewFileSet().AddFile("", -1, len(source)), source, nil, 0)
	for _, kind, text := s.Scan(); kind != token.EOF; _, kind, text = s.Scan() {
		if kind == token.STRING {
			found = append(found, must(strconv.Unquote(text)))
		}
	}
	return found
}
