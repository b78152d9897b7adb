package main

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

// layers lists the tree from its top. Each imports only from itself and those after it.
var layers = [][]string{
	{"bench", "cmd"}, {"internal/simulate"}, {"internal/output"}, {"internal/run"}, {"internal/analysis"}, {"internal/input"},
	{"posterior"}, {"models", "internal/inference"}, {"sampler"}, {"priors"}, {"diagnostics"},
	{"internal/numeric"}, {"internal/base"}, {"configs"},
}

// readsWeightFiles may import internal/input: spatial.New was released taking the paths of weight files.
const readsWeightFiles = "models/spatial/new.go"

func layerOf(dir string) int {
	return slices.IndexFunc(layers, func(roots []string) bool {
		return slices.ContainsFunc(roots, func(root string) bool { return strings.HasPrefix(dir+"/", root+"/") })
	})
}

func TestImportsPointDownTheTree(t *testing.T) {
	eachSourceFile(t, func(name string, file *ast.File) {
		own := layerOf(path.Dir(name))
		if own < 0 {
			t.Errorf("%s is in no layer", name)
		}
		for _, spec := range file.Imports {
			imported, ours := strings.CutPrefix(strings.Trim(spec.Path.Value, `"`), "github.com/bsfa-go/bsfa/")
			excused := name == readsWeightFiles && strings.HasPrefix(imported, "internal/input/")
			if ours && !excused && layerOf(imported) < own {
				t.Errorf("%s imports %s, which is above it", name, imported)
			}
		}
	})
}

// eachSourceFile visits the repository's Go files for every system, but not its tests.
func eachSourceFile(t *testing.T, visit func(name string, file *ast.File)) {
	err := fs.WalkDir(os.DirFS(testkit.Root()), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && name != "." && (entry.Name()[0] == '.' || entry.Name() == "testdata"):
			return fs.SkipDir
		case path.Ext(name) != ".go" || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), testkit.Root(name), nil, parser.SkipObjectResolution)
		if err == nil {
			visit(name, file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
