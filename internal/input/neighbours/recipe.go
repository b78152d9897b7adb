// Package neighbours turns a weights file, or coordinates, into the spatial
// weight matrix of each period of a Sample, matched to its firms by id.
package neighbours

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

// The values of the keys that take a word.
const (
	formatMatrix, formatEdges, formatGAL, formatGWT, formatKWT = "matrix", "edges", "gal", "gwt", "kwt"

	unitsIDs, unitsPositions = "ids", "positions"

	valuesWeights, valuesBinary, valuesDistances = "weights", "binary", "distances"

	unlistedRefuse, unlistedIsland = "refuse", "island"

	kernelExponential, kernelDoublePower = "exponential", "double-power"
	kernelInverse, kernelUniform         = "inverse-distance", "uniform"

	byRow, byEigenvalue, byNothing = "row", "eigenvalue", "none"
)

// A recipe is the neighbours table of a config.
type recipe config.Neighbours

// Inputs lists the columns of the data that hold the coordinates.
func Inputs(n config.Neighbours) []string {
	if n.Latitude != "" && n.Longitude != "" {
		return []string{n.Latitude, n.Longitude}
	}
	return n.Coordinates
}

func (r recipe) fromFile() bool { return (*config.Neighbours)(&r).FromFile() }

func (r recipe) onSphere() bool { return r.Latitude != "" || r.Longitude != "" }

func (r recipe) kernel() string { return cmp.Or(r.Kernel, kernelUniform) }

func (r recipe) normalisation() string { return cmp.Or(r.Normalise, byRow) }

func (r recipe) check() error {
	return cmp.Or(r.checkSource(), r.checkWords(), r.checkNumbers(), r.checkUse())
}

func (r recipe) checkSource() error {
	sources := 0
	for _, given := range []bool{r.File != "", len(r.Files) > 0, r.onSphere(), len(r.Coordinates) > 0} {
		if given {
			sources++
		}
	}
	switch {
	case sources != 1:
		return problem.InKey("neighbours", `give exactly one of file, files, latitude with longitude, and coordinates, as in neighbours = { file = "w.csv" }`)
	case (r.Latitude == "") != (r.Longitude == ""):
		return problem.InKey("neighbours", "latitude and longitude go together; name both columns")
	case len(r.Coordinates) > len(point{}):
		return problem.InKey("neighbours.coordinates", "name one, two or three columns, not %d", len(r.Coordinates))
	case !r.fromFile() && r.Kernel == "" && r.Nearest == 0 && r.Cutoff == 0:
		return problem.InKey("neighbours", `say who is a neighbour: give nearest = 10, a cutoff, or a kernel such as "exponential"`)
	}
	return nil
}

func (r recipe) checkWords() error {
	for _, key := range []struct {
		name, value string
		choices     []string
	}{
		{"format", r.Format, []string{formatMatrix, formatEdges, formatGAL, formatGWT, formatKWT}},
		{"units", r.Units, []string{unitsIDs, unitsPositions}},
		{"values", r.Values, []string{valuesWeights, valuesBinary, valuesDistances}},
		{"unlisted", r.Unlisted, []string{unlistedRefuse, unlistedIsland}},
		{"kernel", r.Kernel, []string{kernelExponential, kernelDoublePower, kernelInverse, kernelUniform}},
		{"normalise", r.Normalise, []string{byRow, byEigenvalue, byNothing}},
	} {
		if key.value != "" && !slices.Contains(key.choices, key.value) {
			return problem.InKey("neighbours."+key.name, "%q is not known; %s", key.value, suggest.Hint(key.value, key.choices))
		}
	}
	return nil
}

func (r recipe) checkNumbers() error {
	for _, key := range []struct {
		name  string
		value float64
	}{{"nearest", float64(r.Nearest)}, {"cutoff", r.Cutoff}, {"scale", r.Scale}, {"power", r.Power}, {"min_distance", r.MinDistance}} {
		if !(key.value >= 0) || math.IsInf(key.value, 1) {
			return problem.InKey("neighbours."+key.name, "is %g; give a finite number above 0, or leave it out", key.value)
		}
	}
	return nil
}

// checkUse refuses a key that would have no effect.
func (r recipe) checkUse() error {
	const file, coordinates, inverse = "neighbours from a file", "neighbours from coordinates", `kernel = "inverse-distance"`
	for _, key := range []struct {
		name          string
		given, serves bool
		use           string
	}{
		{"format", r.Format != "", r.fromFile(), file},
		{"units", r.Units != "", r.fromFile(), file},
		{"values", r.Values != "", r.fromFile(), file},
		{"symmetric", r.Symmetric, r.fromFile(), file},
		{"unlisted", r.Unlisted != "", r.fromFile(), file},
		{"kernel", r.Kernel != "", !r.fromFile(), coordinates},
		{"nearest", r.Nearest != 0, !r.fromFile(), coordinates},
		{"cutoff", r.Cutoff != 0, !r.fromFile(), coordinates},
		{"scale", r.Scale != 0, r.kernel() != kernelUniform, "the exponential, double-power and inverse-distance kernels"},
		{"power", r.Power != 0, r.kernel() == kernelInverse, inverse},
		{"min_distance", r.MinDistance != 0, r.kernel() == kernelInverse, inverse},
	} {
		if key.given && !key.serves {
			return problem.InKey("neighbours."+key.name, "is only for %s; leave it out", key.use)
		}
	}
	return nil
}
