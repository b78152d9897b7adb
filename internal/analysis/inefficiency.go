package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/special"
	"github.com/bsfa-go/bsfa/internal/transform"
	"github.com/bsfa-go/bsfa/models"
)

// inefficiency reads the distribution of u from a Bayesian model's draws.
type inefficiency struct {
	transform transform.Transform
	sample    *models.Sample
	// These are places among the parameters, and negative where there is none.
	gamma                   []int
	lambda, variance, delta int
	// z has the inefficiency equation's columns, with an element for each u.
	z [][]float64
}

func newInefficiency(model models.Bayesian, name string, power float64) (*inefficiency, error) {
	t, err := transform.Parse(name, power)
	if err != nil {
		return nil, err
	}
	var names []string
	for _, parameter := range model.Parameters() {
		names = append(names, parameter.Name)
	}
	u := &inefficiency{
		transform: t, sample: model.Sample(),
		lambda: slices.Index(names, "lambda"), variance: slices.Index(names, "cov[u:u]"), delta: slices.Index(names, "delta"),
	}
	for _, term := range u.sample.Inefficiency {
		u.z = append(u.z, u.perUnit(term.Values))
	}
	u.gamma, err = coefficients(names, "gamma", u.sample.Inefficiency)
	return u, err
}

// perUnit takes firm means, unless each row has a u of its own.
func (u *inefficiency) perUnit(column []float64) []float64 {
	if u.variance >= 0 {
		return column
	}
	return groupMeans(column, nil, u.sample.Firm, u.sample.Firms())
}

func (u *inefficiency) spread(draw []float64) float64 {
	switch {
	case u.lambda >= 0:
		return draw[u.lambda]
	case u.variance >= 0:
		return math.Sqrt(draw[u.variance])
	}
	return 1
}

// combine writes the sum of gamma[j] columns[j] to dst, skipping nil columns.
func (u *inefficiency) combine(dst, draw []float64, columns [][]float64) {
	clear(dst)
	for j, column := range columns {
		if column != nil {
			floats.AddScaled(dst, draw[u.gamma[j]], column)
		}
	}
}

// expectedEfficiency returns E[exp(-u)] at a location, by the trapezoid rule in
// the normal score, times the transient part's where there is one.
func (u *inefficiency) expectedEfficiency(draw []float64, location float64) float64 {
	const step = 0.25
	lambda, sum := u.spread(draw), 0.0
	for e := -5.5; e <= 5.5; e += step {
		sum += step * math.Exp(special.LogNormalPDF(e)-u.transform.Quantile(e, location, lambda))
	}
	if u.delta >= 0 {
		sum *= draw[u.delta] / (1 + draw[u.delta])
	}
	return sum
}

// efficiencySlopes replaces each location by the derivative of expectedEfficiency
// there, from cubics through a grid, so that the cost hardly grows with the firms.
func (u *inefficiency) efficiencySlopes(draw, locations []float64) {
	const cells = 32
	first := floats.Min(locations)
	step := max((floats.Max(locations)-first)/cells, 1e-4)
	var grid [cells + 3]float64
	for k := range grid {
		grid[k] = u.expectedEfficiency(draw, first+float64(k-1)*step)
	}
	for i, location := range locations {
		position := (location - first) / step
		cell := min(max(int(position), 0), cells-1)
		s, g := position-float64(cell), grid[cell:cell+4]
		second, third := g[0]-2*g[1]+g[2], g[3]-3*g[2]+3*g[1]-g[0]
		locations[i] = (g[2] - g[1] + second*(s-0.5) + third*(3*s*s-1)/6) / step
	}
}
