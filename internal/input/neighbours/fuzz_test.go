package neighbours

import (
	"math"
	"os"
	"path/filepath"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

// FuzzWeights holds that any file is refused as bad input, or gives a valid matrix.
func FuzzWeights(f *testing.F) {
	for _, seed := range []struct {
		text string
		keys uint8
	}{
		{"id,1,2,3\n1,0,1,0.5\n2,1,0,0\n3,0,2,0\n", 0},
		{"from;to;weight;year\n1;2;0,5;1990\n2;1;1;1990\n3;1;1;1991\n", 12},
		{"source,target\n1,2\n2,3\n", 129},
		{"0 3 layer ID\n1 2\n2 3\n2 1\n1\n3 0\n\n", 1},
		{"0 3 layer ID\r\n1 2 1.5\r\n2 1 1e-3\r\n3 3 1\r\n", 2},
		{"3\n1 2 4\n2 3 0\n3 1 9\n", 77},
	} {
		f.Add([]byte(seed.text), seed.keys)
	}
	folder := f.TempDir()
	sample := sampleOf("1@1990", "2@1990", "3@1990", "1@1991", "3@1991")
	f.Fuzz(func(t *testing.T, text []byte, keys uint8) {
		n := config.Neighbours{
			File:      filepath.Join(folder, []string{"w.csv", "w.gal", "w.gwt"}[keys%3]),
			Values:    []string{"", "binary", "distances"}[keys/3%3],
			Normalise: []string{"row", "eigenvalue", "none"}[keys/9%3],
			Unlisted:  []string{"island", ""}[keys/27%2],
			Symmetric: keys >= 128,
		}
		if err := os.WriteFile(n.File, text, 0o600); err != nil {
			t.Fatal(err)
		}
		w, err := Build(n, sample)
		if err != nil {
			if !problem.IsInput(err) {
				t.Fatalf("not reported as bad input: %v", err)
			}
			return
		}
		if !(w.Lower < 0 && w.Upper > 0) || math.IsInf(w.Upper-w.Lower, 0) {
			t.Fatalf("rho ranges over (%g, %g)", w.Lower, w.Upper)
		}
		for _, layer := range w.Layers {
			for i := range layer.Matrix.Size() {
				if sum := layer.Matrix.RowSum(i); !(sum >= 0) || math.IsInf(sum, 0) || layer.Matrix.At(i, i) != 0 {
					t.Fatalf("row %d of %+v", i, layer.Matrix)
				}
			}
		}
	})
}
