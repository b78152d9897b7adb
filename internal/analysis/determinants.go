package analysis

import (
	"cmp"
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

// MarginalEffects returns those of a Bayesian model, averaged over its firms, or over its rows
// where a part with determinants is by row. The frontier is held fixed. Where several parts have
// equations, a determinant is named with its part, and moves that part alone.
func (f *Fit) MarginalEffects() ([]Effect, error) {
	if f.Draws == nil {
		return nil, ErrNotBayesian
	}
	components := f.Model.(models.Model).Components()
	if slices.ContainsFunc(components, func(c models.Component) bool { return c.Efficiency == nil }) {
		return nil, nil
	}
	units, perUnit := f.Sample.Firms(), func(column []float64) []float64 { return groupMeans(column, nil, f.Sample.Firm, f.Sample.Firms()) }
	parts, equations := make([]movedPart, len(components)), 0
	for c, component := range components {
		parts[c].Component = component
		if component.Equation != "" {
			block := f.Layout.Named(component.Equation)
			parts[c].equation, parts[c].start = terms.New(f.Sample, f.Layout[block].Terms), f.Layout.Start(block)
			equations++
		}
		if component.Unit != models.ByFirm && parts[c].equation.Variables() != nil {
			units, perUnit = f.Sample.Rows(), func(column []float64) []float64 { return column }
		}
	}
	var effects []Effect
	for c := range parts {
		for _, determinant := range parts[c].prepare(perUnit) {
			if equations > 1 {
				determinant = parts[c].Name + ":" + determinant
			}
			effects = append(effects, Effect{Determinant: determinant})
		}
	}
	if effects == nil {
		return nil, nil
	}
	draws, err := f.Draws.Spaced(min(max(50_000_000/units, 500), 4000))
	if err != nil {
		return nil, err
	}
	values, outer, inner := make([][]float64, len(effects)), make([]float64, units), make([]float64, units)
	for _, draw := range draws {
		k := 0
		for c, part := range parts {
			if part.slopes == nil {
				continue
			}
			combine(outer, draw[part.start:], part.terms)
			differentiate(part.Efficiency(draw), outer)
			// The parts are independent, so their efficiencies multiply.
			for o, other := range parts {
				if o != c {
					other.scale(outer, draw, inner)
				}
			}
			for _, slopes := range part.slopes {
				combine(inner, draw[part.start:], slopes)
				values[k] = append(values[k], floats.Dot(outer, inner)/float64(units))
				k++
			}
		}
	}
	for k := range effects {
		effects[k].Interval, effects[k].Positive = summarise(values[k]), shareAbove(values[k], 0)
	}
	return effects, nil
}

// A movedPart is a part of inefficiency, with its equation's terms and their slopes by each determinant.
type movedPart struct {
	models.Component
	equation terms.Equation
	start    int
	terms    [][]float64
	slopes   [][][]float64
}

// prepare returns the determinants.
func (p *movedPart) prepare(perUnit func([]float64) []float64) []string {
	for _, term := range p.equation.Terms {
		p.terms = append(p.terms, perUnit(term.Values))
	}
	for _, determinant := range p.equation.Variables() {
		slopes := make([][]float64, len(p.terms))
		for j := range slopes {
			if slope := p.equation.Slope(j, determinant); slope != nil {
				slopes[j] = perUnit(slope)
			}
		}
		p.slopes = append(p.slopes, slopes)
	}
	return p.equation.Variables()
}

// scale multiplies dst by each unit's expected efficiency.
func (p movedPart) scale(dst, draw, scratch []float64) {
	efficiency := p.Efficiency(draw)
	combine(scratch, draw[p.start:], p.terms)
	if p.slopes == nil {
		floats.Scale(efficiency(scratch[0]), dst)
		return
	}
	for i, index := range scratch {
		dst[i] *= efficiency(index)
	}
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
		more, err := f.curves(models.InClass(cmp.Or(block.Index, block.Name), block.Class), f.Layout.Places(b), terms.New(f.Sample, block.Terms))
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
