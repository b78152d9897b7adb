package analysis

import (
	"cmp"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/models"
)

// An Effect is the derivative of expected efficiency in one determinant.
type Effect struct {
	Determinant string
	Interval
	// Positive is the posterior probability that the determinant raises efficiency.
	Positive float64
}

// MarginalEffects returns those of a Bayesian model, averaged over its firms,
// or over its rows where each has its own u. The frontier is held fixed.
func (f *Fit) MarginalEffects() ([]Effect, error) {
	if f.Draws == nil {
		return nil, ErrNotBayesian
	}
	e := terms.New(f.Sample, f.Sample.Inefficiency)
	determinants, components := e.Variables(), f.Model.(models.Model).Components()
	moved := slices.IndexFunc(components, func(c models.Component) bool { return c.Equation != "" })
	if determinants == nil || moved < 0 || slices.ContainsFunc(components, func(c models.Component) bool { return c.Efficiency == nil }) {
		return nil, nil
	}
	if slices.ContainsFunc(components[moved+1:], func(c models.Component) bool { return c.Equation != "" }) {
		return nil, errors.New("more than one part of inefficiency has determinants")
	}
	units, perUnit := f.Sample.Rows(), func(column []float64) []float64 { return column }
	if components[moved].Unit == models.ByFirm {
		units, perUnit = f.Sample.Firms(), func(column []float64) []float64 { return groupMeans(column, nil, f.Sample.Firm, f.Sample.Firms()) }
	}
	draws, err := f.Draws.Spaced(min(max(50_000_000/units, 500), 4000))
	if err != nil {
		return nil, err
	}
	z, slopes, values := make([][]float64, len(e.Terms)), make([][][]float64, len(determinants)), make([][]float64, len(determinants))
	for j, term := range e.Terms {
		z[j] = perUnit(term.Values)
	}
	for k, determinant := range determinants {
		slopes[k] = make([][]float64, len(e.Terms))
		for j := range e.Terms {
			if slope := e.Slope(j, determinant); slope != nil {
				slopes[k][j] = perUnit(slope)
			}
		}
	}
	start, outer, inner := f.Layout.Start(f.Layout.Named(components[moved].Equation)), make([]float64, units), make([]float64, units)
	for _, draw := range draws {
		combine(outer, draw[start:], z)
		differentiate(components[moved].Efficiency(draw), outer)
		// The parts are independent, so their efficiencies multiply.
		for c, component := range components {
			if c != moved {
				floats.Scale(component.Efficiency(draw)(0), outer)
			}
		}
		for k := range determinants {
			combine(inner, draw[start:], slopes[k])
			values[k] = append(values[k], floats.Dot(outer, inner)/float64(units))
		}
	}
	effects := make([]Effect, len(determinants))
	for k, determinant := range determinants {
		effects[k] = Effect{determinant, summarise(values[k]), shareAbove(values[k], 0)}
	}
	return effects, nil
}

// combine writes the weighted sum of the columns to dst, skipping those that are nil.
func combine(dst, weights []float64, columns [][]float64) {
	clear(dst)
	for j, column := range columns {
		if column != nil {
			floats.AddScaled(dst, weights[j], column)
		}
	}
}

// differentiate replaces each point by the derivative of f there, from cubics
// through a grid, so that the cost hardly grows with the points.
func differentiate(f func(float64) float64, points []float64) {
	const cells = 32
	first := floats.Min(points)
	step := max((floats.Max(points)-first)/cells, 1e-4)
	var grid [cells + 3]float64
	for k := range grid {
		grid[k] = f(first + float64(k-1)*step)
	}
	for i, point := range points {
		position := (point - first) / step
		cell := min(max(int(position), 0), cells-1)
		s, g := position-float64(cell), grid[cell:cell+4]
		second, third := g[0]-2*g[1]+g[2], g[3]-3*g[2]+3*g[1]-g[0]
		points[i] = (g[2] - g[1] + second*(s-0.5) + third*(3*s*s-1)/6) / step
	}
}

func shareAbove(values []float64, level float64) float64 {
	return float64(floats.Count(func(x float64) bool { return x > level }, values)) / float64(len(values))
}

// A Curve is the inefficiency equation along one determinant, with the others
// at their means: the paper's Figures 2 and 3.
type Curve struct {
	Determinant string
	// Index says what the equation gives, such as the mean of ln u.
	Index string
	// X spans the determinant's range, and Y has the pointwise band.
	X []float64
	Y []Interval
}

// InefficiencyCurves returns a Curve for each determinant that is not an indicator.
func (f *Fit) InefficiencyCurves() ([]Curve, error) {
	var curves []Curve
	for b, block := range f.Layout {
		if block.Role != models.Inefficiency {
			continue
		}
		more, err := f.curves(cmp.Or(block.Index, block.Name), f.Layout.Places(b), terms.New(f.Sample, block.Terms))
		if err != nil {
			return nil, err
		}
		curves = append(curves, more...)
	}
	return curves, nil
}

func (f *Fit) curves(index string, places []int, e terms.Equation) ([]Curve, error) {
	const points = 41
	var curves []Curve
	for _, determinant := range slices.DeleteFunc(e.Variables(), e.IsIndicator) {
		at := map[string][]float64{}
		for _, variable := range e.Variables() {
			at[variable] = slices.Repeat([]float64{stat.Mean(e.Values[variable], f.Sample.Weights)}, points)
		}
		x := floats.Span(at[determinant], floats.Min(e.Values[determinant]), floats.Max(e.Values[determinant]))
		forms := make([]form, points)
		for point := range forms {
			forms[point] = f.newForm(0, nil, nil)
		}
		for j := range e.Terms {
			for point, value := range (terms.Equation{Terms: e.Terms, Values: at}).Evaluate(j, points) {
				forms[point].weights[places[j]] = value
			}
		}
		y, err := f.intervals(forms)
		if err != nil {
			return nil, err
		}
		curves = append(curves, Curve{determinant, index, x, y})
	}
	return curves, nil
}
