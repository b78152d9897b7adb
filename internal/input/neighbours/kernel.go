package neighbours

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/sparse"
)

// A kernel gives the weight at a distance, in a row whose nearest neighbour is at least.
type kernel func(distance, least float64) float64

// applyKernel turns the layers' distances into weights, and says how.
func (b *builder) applyKernel(trees []*tree) error {
	weigh, formula := b.chooseKernel(trees)
	b.note("Neighbours: %s. Each has the weight %s. The distance d is %s.", b.describeReach(), formula, b.describeDistance())
	for _, layer := range b.layers {
		reweigh(layer.Matrix, weigh)
		if _, largest := layer.Matrix.RowSumRange(); !(largest <= largestWeight) {
			return problem.InKey("neighbours", "the weight %s overflows; lower the power, or set scale near the usual distance between neighbours", formula)
		}
	}
	return nil
}

func (b *builder) chooseKernel(trees []*tree) (weigh kernel, formula string) {
	scale := cmp.Or(b.Scale, 1)
	switch b.kernel() {
	case kernelExponential:
		formula = fmt.Sprintf("exp(-d/%g)", scale)
		if b.normalisation() == byRow {
			// A factor common to the row cancels, and this one keeps a remote firm's weights from underflowing.
			return func(d, least float64) float64 { return math.Exp((least - d) / scale) }, formula
		}
		return func(d, _ float64) float64 { return math.Exp(-d / scale) }, formula
	case kernelDoublePower:
		scale = b.Scale
		if scale == 0 {
			for _, t := range trees {
				scale = max(scale, b.distance(math.Sqrt(t.diameter())))
			}
		}
		return func(d, _ float64) float64 {
			// The margin makes the farthest pair's weight 0, as it is but for rounding.
			if gap := 1 - (d/scale)*(d/scale); gap > 1e-9 {
				return gap * gap
			}
			return 0
		}, fmt.Sprintf("(1 - (d/%.6g)^2)^2 down to 0", scale)
	case kernelInverse:
		power, floor := cmp.Or(b.Power, 1), b.distanceFloor()
		return func(d, _ float64) float64 { return math.Pow(scale/max(d, floor), power) }, fmt.Sprintf("(%g/d)^%g", scale, power)
	}
	return func(_, _ float64) float64 { return 1 }, "1"
}

// distanceFloor returns the distance at which firms that share a place are taken to lie.
func (b *builder) distanceFloor() float64 {
	if b.MinDistance > 0 {
		b.note("Distances under %g count as %g.", b.MinDistance, b.MinDistance)
		return b.MinDistance
	}
	floor := math.Inf(1)
	var sharing []int
	for _, layer := range b.layers {
		for i, row := range layer.Rows[0] {
			_, distances := layer.Matrix.Row(i)
			if slices.Contains(distances, 0) {
				sharing = append(sharing, b.sample.Firm[row])
			}
			for _, d := range distances {
				if d > 0 {
					floor = min(floor, d)
				}
			}
		}
	}
	if math.IsInf(floor, 1) {
		floor = 1
	}
	if len(sharing) > 0 {
		b.warn("shared_coordinates", "These firms share a place, where inverse distance is infinite: %s. They were put %.6g apart, as the closest other neighbours are. Set neighbours.min_distance to choose that.",
			quoted(b.idsOf(sharing)), floor)
	}
	return floor
}

// reweigh replaces each element in place, and drops those that become 0.
func reweigh(w *sparse.Matrix, weigh kernel) {
	result := sparse.Matrix{Start: []int{0}, Column: w.Column[:0], Value: w.Value[:0]}
	for i := range w.Size() {
		if columns, values := w.Row(i); len(values) > 0 {
			least := slices.Min(values)
			for k, j := range columns {
				result.Add(j, weigh(values[k], least))
			}
		}
		result.EndRow()
	}
	*w = result
}

func (b *builder) describeReach() string {
	reach := "all other firms"
	if b.Nearest > 0 {
		ties := "id"
		if !b.sample.HasID {
			ties = "row number"
		}
		reach = fmt.Sprintf("the %d nearest firms (ties broken by %s)", b.Nearest, ties)
	}
	if b.Cutoff > 0 {
		reach += fmt.Sprintf(" within d = %.6g", b.Cutoff)
	}
	return reach
}

func (r recipe) describeDistance() string {
	columns := strings.Join(Inputs(config.Neighbours(r)), ", ")
	if r.onSphere() {
		return fmt.Sprintf("in km, by the haversine of %s on a sphere of radius %d km", columns, earthRadius)
	}
	return fmt.Sprintf("in a straight line, in the units of %s", columns)
}
