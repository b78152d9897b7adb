package frontier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// data is a sample in internal units, in which the search is the same whatever
// the user's units: each design is orthonormal, the outcome is its standardised
// least squares residual, and a cost frontier has become a production frontier.
type data struct {
	distribution Distribution
	scaling      bool
	lag          *Lag
	// isFixed marks fixed effects. A search's data are then deviations from the means, and count leaves out a row of each firm.
	isFixed bool
	means   *firmMeans

	outcome []float64
	// The lag, if any, is the frontier's last column.
	frontier, inefficiency, mean, noise equation
	// shape and tail are the constants ln shape and ln noise_df, in the models that have them.
	shape, tail equation
	// residuals are the reduced forms' least squares residuals, and their coefficients eta.
	residuals, exogenous equation
	weights              []float64
	count                float64
	// moments are the weighted inner products of exogenous and residuals.
	moments [][]float64

	// order gives each row's place in the sample, or is nil for the sample's order.
	order []int
	// groups gives each firm's first row and then the end, or is nil for one t a row.
	groups []int
	// arranged is the driver's account of those.
	arranged *maximise.Rows

	// scale is the outcome's unit, negative for a cost frontier.
	scale float64
	// offset takes an objective's value to the user's units.
	offset float64
	// outcomeFit and lagFit are the least squares coefficients that were taken out.
	outcomeFit, lagFit []float64
}

// An equation is a linear index: offset plus its columns times their coefficients.
type equation struct {
	columns [][]float64
	// recipes gives each column as a weighted sum of the sample's terms.
	recipes [][]float64
	dummies dummies
	// sparse, in a chain with many dummies, stands for the columns that have recipes.
	sparse   *regress.Sparse
	hasConst bool
	offset   float64
	// first is the place of its first coefficient among the parameters.
	first int
}

func (e equation) end() int { return e.first + len(e.columns) }

func (e equation) of(parameters []float64) []float64 { return parameters[e.first:e.end()] }

// varying returns the equation without its constant and offset.
func (e equation) varying() equation {
	if e.hasConst {
		return equation{columns: e.columns[1:], first: e.first + 1}
	}
	return equation{columns: e.columns, first: e.first}
}

// placed numbers the parameters: the frontier's own in the order of the
// equations, then each reduced form's, then the upper triangle of Omega^-1.
func (d data) placed() *data {
	next := 0
	for _, e := range []*equation{&d.frontier, &d.inefficiency, &d.mean, &d.noise, &d.shape, &d.tail, &d.residuals, &d.exogenous} {
		e.first = next
		next = e.end()
	}
	return &d
}

func (d *data) rows() int { return len(d.outcome) }

func (d *data) endogenous() int { return len(d.residuals.columns) }

// own counts the parameters that are not the reduced forms'.
func (d *data) own() int { return d.residuals.end() }

// shiftAt is the place of an exogenous column's coefficient in reduced form k.
func (d *data) shiftAt(k, column int) int { return d.own() + k*len(d.exogenous.columns) + column }

func (d *data) precisionAt() int { return d.shiftAt(d.endogenous(), 0) }

func (d *data) size() int { return d.precisionAt() + d.endogenous()*(d.endogenous()+1)/2 }

func (d *data) rhoAt() int { return d.frontier.end() - 1 }

func (m *Model) newData() (*data, error) {
	s := m.sample
	if m.spec.isFixed() {
		s = terms.Within(s)
	}
	var lagged [][]float64
	if m.spec.Lag != nil {
		lagged = append(lagged, m.spec.Lag.Values)
	}
	c, err := checks.Identify(s, lagged...)
	if err != nil {
		return nil, err
	}
	d := &data{distribution: m.spec.Distribution, scaling: m.spec.Scaling, lag: m.spec.Lag, count: c.Count}
	d.arranged = m.plan.Arrange(nil)
	d.order, d.groups, d.weights = d.arranged.Order, d.arranged.Firms, d.arranged.Clusters.Weights
	if d.isFixed = m.spec.isFixed(); d.isFixed {
		d.means, d.count = newFirmMeans(m.sample), d.count-d.firmCount()
	}
	d.frontier, d.mean = d.whiten(s.Frontier, c), d.whiten(s.InefficiencyMean, c)
	d.inefficiency, d.noise = d.whiten(s.Inefficiency, c), d.whiten(s.Noise, c)

	basis := regress.NewBasis(c.Shorts(s.Frontier.Columns()))
	fit := basis.Regress(c.Short(s.Outcome.Values))
	d.scale, d.outcomeFit = s.Sign()*math.Sqrt(fit.SumOfSquares/d.count), fit.Coefficients
	d.outcome = d.residual(s.Outcome.Values, s.Frontier, d.outcomeFit)
	if d.lag != nil {
		design := append(slices.Clip(s.Frontier), models.Term{Name: "the neighbours' outcome", Values: d.lag.Values})
		if message := checks.Collinear(design, c); message != "" {
			return nil, problem.InKey("neighbours", "%s", message)
		}
		d.lagFit = basis.Regress(c.Short(d.lag.Values)).Coefficients
		d.frontier.columns = append(d.frontier.columns, d.residual(d.lag.Values, s.Frontier, d.lagFit))
	}
	for _, e := range []*equation{&d.inefficiency, &d.noise} {
		if !e.hasConst {
			e.offset = -d.logScale2()
		}
	}

	d.addLaws(m.spec)

	both, split := d.whiten(slices.Concat(s.Exogenous, s.Endogenous), c), len(s.Exogenous)
	d.exogenous = equation{columns: both.columns[:split], recipes: both.recipes[:split]}
	d.residuals = equation{columns: both.columns[split:], recipes: both.recipes[split:]}
	d.frontier.dummies, d.exogenous.dummies = d.findDummies(s.Frontier, d.frontier, s.Weights), d.findDummies(s.Exogenous, d.exogenous, s.Weights)
	for j := range both.columns {
		d.moments = append(d.moments, make([]float64, len(both.columns)))
		d.moments[j][j] = d.count
	}
	d.offset = d.count * (d.logMixing() - d.logScale2()/2)
	return d.placed(), nil
}

// firmCount is the groups' weight.
func (d *data) firmCount() (count float64) {
	if d.weights == nil {
		return float64(len(d.groups) - 1)
	}
	for _, row := range d.groups[:len(d.groups)-1] {
		count += d.weights[row]
	}
	return count
}

func (d *data) logScale2() float64 { return 2 * math.Log(math.Abs(d.scale)) }

// whiten replaces a design by orthogonal columns whose mean squares are 1.
func (d *data) whiten(design models.Design, c *regress.Compressed) equation {
	e := equation{hasConst: design.HasConst(), recipes: regress.NewBasis(c.Shorts(design.Columns())).Recipes}
	for _, recipe := range e.recipes {
		floats.Scale(math.Sqrt(d.count), recipe)
	}
	if !e.hasConst {
		e.columns = d.combine(design.Columns(), e.recipes)
		return e
	}
	e.recipes[0][0] = 1
	e.columns = append([][]float64{design[0].Values}, d.combine(design.Columns(), e.recipes[1:])...)
	return e
}

// residual returns y less its fit, in the outcome's unit.
func (d *data) residual(y []float64, x models.Design, fit []float64) []float64 {
	recipe := append(slices.Clone(fit), -1)
	floats.Scale(-1/d.scale, recipe)
	return d.combine(append(x.Columns(), y), [][]float64{recipe})[0]
}

// combine returns weighted sums of the sample's columns, in the data's order.
func (d *data) combine(sources, recipes [][]float64) [][]float64 {
	if len(recipes) == 0 {
		return nil
	}
	rows, columns := len(sources[0]), make([][]float64, len(recipes))
	for j := range columns {
		columns[j] = make([]float64, rows)
	}
	gathered := make([]float64, blockRows)
	for first := 0; first < rows; first += blockRows {
		end := min(first+blockRows, rows)
		for l, source := range sources {
			values := source[first:end]
			if d.order != nil {
				values = gathered[:end-first]
				for i, row := range d.order[first:end] {
					values[i] = source[row]
				}
			}
			if !slices.ContainsFunc(values, func(value float64) bool { return value != 0 }) {
				continue // as for most dummies
			}
			for j, recipe := range recipes {
				if l < len(recipe) {
					vec.AddScaled(columns[j][first:end], recipe[l], values)
				}
			}
		}
	}
	return columns
}

// sampleRow returns a row's place in the sample.
func (d *data) sampleRow(row int) int {
	if d.order == nil {
		return row
	}
	return d.order[row]
}
