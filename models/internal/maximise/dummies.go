package maximise

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Dummies is an equation with many of them, whose coefficients begin at First in theta.
// Its Columns are in the order of the sample. The Units give the dummies' scores by their plain
// coefficients, since most of those are 0. They may leave alone any that are always so.
type Dummies struct {
	First   int
	Columns *regress.Sparse
}

// AppendDummies adds an equation to the list, unless it has no sparse columns.
func AppendDummies(list []Dummies, columns *regress.Sparse, first int) []Dummies {
	if columns == nil {
		return list
	}
	return append(list, Dummies{first, columns})
}

// A colouring sorts an equation's dummies into sets of which no two share a unit. A whole set can
// then be differenced at once, since each unit's scores show the change of one (Curtis, Powell and Reid 1974).
type colouring struct {
	Dummies
	colours [][]int
	// By dummy: its units, and the size of its values.
	units [][]int
	sizes []float64
}

func (o *sum) newColouring(d Dummies) colouring {
	c := colouring{Dummies: d, units: make([][]int, d.Columns.Size()), sizes: make([]float64, d.Columns.Size())}
	d.Columns.EachEntry(0, o.plan.Sample.Rows(), func(unit, dummy int, value float64) {
		if o.plan.unit == models.ByFirm {
			unit = o.plan.Sample.Firm[unit]
		}
		c.units[dummy], c.sizes[dummy] = append(c.units[dummy], unit), max(c.sizes[dummy], value, -value)
	})
	var taken [][]bool
	for dummy, units := range c.units {
		if units == nil {
			continue
		}
		slices.Sort(units)
		c.units[dummy] = slices.Compact(units)
		colour := slices.IndexFunc(taken, func(isTaken []bool) bool {
			return !slices.ContainsFunc(c.units[dummy], func(unit int) bool { return isTaken[unit] })
		})
		if colour < 0 {
			colour, taken, c.colours = len(taken), append(taken, make([]bool, len(o.values))), append(c.colours, nil)
		}
		c.colours[colour] = append(c.colours[colour], dummy)
		for _, unit := range c.units[dummy] {
			taken[colour][unit] = true
		}
	}
	return c
}

// isDummy reports whether an element of theta is left to a colouring.
func (o *sum) isDummy(element int) bool {
	return slices.ContainsFunc(o.Dummies, func(d Dummies) bool { return d.Columns.IsDummy(element - d.First) })
}

// total returns the weighted sum of one element's scores. A dummy has them for its own units alone.
func (o *sum) total(element int) float64 {
	for _, c := range o.colourings {
		if c.Columns.IsDummy(element - c.First) {
			return o.totalOver(c.units[element-c.First], o.scores[element])
		}
	}
	return vec.Dot(o.weights, o.scores[element])
}

func (o *sum) totalOver(units []int, scores []float64) (total float64) {
	for _, unit := range units {
		total += o.weights[unit] * scores[unit]
	}
	return total
}

// pullDummies takes a sum of scores to a gradient by theta.
func (o *sum) pullDummies(gradient []float64) {
	for _, d := range o.Dummies {
		d.Columns.PullDummies(gradient[d.First:])
	}
}

// differenceDummies fills in their part of slopes, slopes[j][i] being that of the total of the scores i by theta's j.
// It leaves both in the dummies' plain coefficients.
func (o *sum) differenceDummies(c colouring, theta []float64, slopes dense.Block) {
	direction, gradient := make([]float64, c.Columns.Size()), make([]float64, len(theta))
	for _, dummies := range c.colours {
		clear(direction)
		for _, dummy := range dummies {
			direction[dummy] = differenceStep / c.sizes[dummy]
		}
		c.Columns.Inward(direction)
		for _, sign := range []float64{1, -1} {
			moved := slices.Clone(theta)
			floats.AddScaled(moved[c.First:][:len(direction)], sign, direction)
			o.passPlain(moved, gradient)
			for i, scores := range o.scores[:len(theta)] {
				for _, dummy := range dummies {
					slopes.Row(c.First + dummy)[i] += sign * o.totalOver(c.units[dummy], scores) * c.sizes[dummy] / (2 * differenceStep)
				}
			}
		}
	}
}
