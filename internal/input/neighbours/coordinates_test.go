package neighbours

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime/debug"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

var plane = []string{"x", "y"}

// plainWeights is the definition, from every pair, with ties in the order of the ids.
func plainWeights(n config.Neighbours, ids []string, distance func(i, j int) float64) [][]float64 {
	w := make([][]float64, len(ids))
	for i := range w {
		w[i] = make([]float64, len(ids))
		var others []int
		for j := range ids {
			if j != i && (n.Cutoff == 0 || distance(i, j) <= n.Cutoff+1e-9) {
				others = append(others, j)
			}
		}
		slices.SortFunc(others, func(a, b int) int {
			return cmp.Or(cmp.Compare(float32(distance(i, a)), float32(distance(i, b))), cmp.Compare(ids[a], ids[b]))
		})
		for _, j := range others[:min(len(others), cmp.Or(n.Nearest, len(ids)))] {
			switch d := distance(i, j); n.Kernel {
			case "exponential":
				w[i][j] = math.Exp(-d / n.Scale)
			case "double-power":
				w[i][j] = math.Pow(max(0, 1-d*d/n.Scale/n.Scale), 2)
			case "inverse-distance":
				w[i][j] = math.Pow(n.Scale/max(d, n.MinDistance), n.Power)
			default:
				w[i][j] = 1
			}
		}
		if sum := floats.Sum(w[i]); n.Normalise == "row" && sum > 0 {
			floats.Scale(1/sum, w[i])
		}
	}
	return w
}

func haversine(lat1, lon1, lat2, lon2 float64) float64 {
	const radians = math.Pi / 180
	half := func(degrees float64) float64 { return math.Pow(math.Sin(degrees*radians/2), 2) }
	return 2 * 6371 * math.Asin(math.Sqrt(half(lat2-lat1)+math.Cos(lat1*radians)*math.Cos(lat2*radians)*half(lon2-lon1)))
}

// The firms lie on a coarse grid, so many share a place and many distances tie.
func TestCoordinatesMatchTheDefinition(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		size := rapid.SampledFrom([]int{3, 20, 90}).Draw(t, "size")
		ids, x, y := make([]string, size), make([]float64, size), make([]float64, size)
		for i, id := range rng.Perm(size) {
			ids[i] = fmt.Sprint("f", id)
			if i > 1 {
				x[i], y[i] = 0.1*float64(rng.IntN(8)), 0.1*float64(rng.IntN(8))
			}
		}
		n := config.Neighbours{
			Kernel:    rapid.SampledFrom([]string{"exponential", "double-power", "inverse-distance", "uniform"}).Draw(t, "kernel"),
			Nearest:   rapid.SampledFrom([]int{0, 1, 6}).Draw(t, "nearest"),
			Normalise: rapid.SampledFrom([]string{"row", "none"}).Draw(t, "normalise"),
		}
		unit, distance := 1.0, func(i, j int) float64 { return math.Hypot(x[i]-x[j], y[i]-y[j]) }
		switch rapid.SampledFrom([]string{"plane", "line", "sphere"}).Draw(t, "space") {
		case "plane":
			n.Coordinates = plane
		case "line":
			n.Coordinates, distance = plane[:1], func(i, j int) float64 { return math.Abs(x[i] - x[j]) }
		case "sphere":
			floats.AddConst(50, x)
			floats.AddConst(179.7, y)
			n.Latitude, n.Longitude, unit = "x", "y", 100
			distance = func(i, j int) float64 { return haversine(x[i], y[i], x[j], y[j]) }
		}
		n.Cutoff = unit * rapid.SampledFrom([]float64{0, 0.3}).Draw(t, "cutoff")
		if n.Kernel != "uniform" {
			n.Scale = 0.45 * unit
		}
		if n.Kernel == "inverse-distance" {
			n.Power, n.MinDistance = 2, 0.05*unit
		}
		wantMatrix(t, mustBuild(t, n, placed(sampleOf(ids...), x, y)), plainWeights(n, ids, distance)...)
	})
}

func onALine(x ...float64) *models.Sample {
	ids := make([]string, len(x))
	for i := range ids {
		ids[i] = fmt.Sprint(i + 1)
	}
	return placed(sampleOf(ids...), x, make([]float64, len(x)))
}

func TestKernelsAtTheirEdges(t *testing.T) {
	w := mustBuild(t, config.Neighbours{Coordinates: plane, Kernel: "exponential"}, onALine(0, 1, 5000))
	wantMatrix(t, w, []float64{0, 1, 0}, []float64{1, 0, 0}, []float64{1 / (1 + math.E), math.E / (1 + math.E), 0})
	wantPhrases(t, notesOf(w), "exp(-d/1)", "Normalisation: row")

	w = mustBuild(t, config.Neighbours{Coordinates: plane, Kernel: "inverse-distance", Normalise: "none"}, onALine(0, 0, 2))
	wantMatrix(t, w, []float64{0, 0.5, 0.5}, []float64{0.5, 0, 0.5}, []float64{0.5, 0.5, 0})
	wantPhrases(t, warningOf(w, "shared_coordinates"), `"1", "2"`, "put 2 apart")
	wantPhrases(t, notesOf(w), "Normalisation: none")

	w = mustBuild(t, config.Neighbours{Coordinates: plane, Kernel: "double-power", Normalise: "none"}, onALine(0, 1, 2))
	wantMatrix(t, w, []float64{0, 0.5625, 0}, []float64{0.5625, 0, 0.5625}, []float64{0, 0.5625, 0})
}

func TestFirmsThatMove(t *testing.T) {
	sample := placed(sampleOf("a@1", "b@1", "c@1", "a@2", "b@2", "c@2", "a@3", "b@3", "c@3"), []float64{0, 1, 3, 0, 3, 1, 0, 1, 3}, make([]float64, 9))
	w := mustBuild(t, config.Neighbours{Coordinates: plane, Nearest: 1}, sample)
	values := []float64{1, 2, 3, 4, 5, 6, 7, 8, 9}
	if got := w.Lag(values); !slices.Equal(got, []float64{2, 1, 2, 6, 6, 4, 8, 7, 8}) || len(w.Layers) != 2 {
		t.Errorf("lag %v from %d layers", got, len(w.Layers))
	}
	solved, err := w.Solve(0.6, values)
	if err != nil {
		t.Fatal(err)
	}
	if floats.AddScaled(solved, -0.6, w.Lag(solved)); !floats.EqualApprox(solved, values, 1e-13) {
		t.Errorf("the solution gives back %v", solved)
	}
	if _, err := w.Solve(1, values); err == nil {
		t.Error("rho = 1 was accepted")
	}
}

func TestBadKeysAreRefused(t *testing.T) {
	for phrase, n := range map[string]config.Neighbours{
		"exactly one of":                {File: "w.csv", Coordinates: plane},
		"go together":                   {Latitude: "x", Nearest: 1},
		"say who is a neighbour":        {Coordinates: plane},
		`did you mean "eigenvalue"`:     {File: "w.csv", Normalise: "eigenvalues"},
		"neighbours.cutoff: is -1":      {Coordinates: plane, Cutoff: -1},
		"neighbours.cutoff: is NaN":     {Coordinates: plane, Cutoff: math.NaN()},
		"neighbours.nearest: is only":   {File: "w.csv", Nearest: 3},
		"neighbours.power: is only for": {Coordinates: plane, Kernel: "exponential", Power: 2},
		"x is 120 in row 3":             {Latitude: "x", Longitude: "y", Nearest: 1},
		`no input called "z"`:           {Coordinates: []string{"z"}, Nearest: 1},
		"no firm has a neighbour":       {Coordinates: plane, Cutoff: 0.5},
		"the weights are all but 0":     {Coordinates: plane, Kernel: "exponential", Scale: 0.002, Normalise: "none"},
		"overflows":                     {Coordinates: plane, Kernel: "inverse-distance", Scale: 1e6, Power: 90},
	} {
		t.Run(phrase, func(t *testing.T) {
			_, err := Build(n, onALine(0, 1, 120))
			wantRefusal(t, err, phrase)
		})
	}
}

func TestAMatrixTooLargeForMemoryIsRefused(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(60e6))
	x := make([]float64, 6000)
	floats.Span(x, 0, 1)
	sample := onALine(x...)
	_, err := Build(config.Neighbours{Coordinates: plane, Kernel: "exponential"}, sample)
	wantRefusal(t, err, "35994000 links", "may use 0.06 GB", "neighbours.nearest", "neighbours.cutoff")

	// Few links, but at random, so that no ordering keeps the factors sparse.
	edges, rng := []byte("from,to\n"), rand.New(rand.NewPCG(1, 1))
	for i := range x {
		for k := range 5 {
			edges = fmt.Appendf(edges, "%d,%d\n", i+1, 5*rng.IntN(len(x)/5)+k+1)
		}
	}
	_, err = Build(config.Neighbours{File: fileOf(t, "w.csv", string(edges))}, sample)
	wantRefusal(t, err, "factorising", "Keep fewer links")
}
