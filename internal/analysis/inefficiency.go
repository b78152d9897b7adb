package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
)

// inefficiency reads the distribution of u from a Bayesian model's draws.
type inefficiency struct {
	transform transform.Transform
	sample    *models.Sample
	// These are places among the parameters, and negative where there is none.
	gamma                   []int
	lambda, variance, delta int
	// truncated lists the places of the covariances of u's and the reduced forms'
	// errors, by rows, where Box-Cox truncates the first given the others.
	truncated []int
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
	if t.Kind == transform.BoxCox && u.variance >= 0 && len(u.sample.Endogenous) > 0 {
		errors := append([]string{"u"}, u.sample.Endogenous.Names()...)
		for a := range errors {
			for b := range errors {
				u.truncated = append(u.truncated, slices.Index(names, "cov["+errors[min(a, b)]+":"+errors[max(a, b)]+"]"))
			}
		}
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

// spreads splits the sd of u's error into the part that is truncated, and the
// part that the reduced forms' errors explain and that only moves the location.
func (u *inefficiency) spreads(draw []float64) (within, between float64) {
	total := u.spread(draw)
	if u.truncated == nil {
		return total, 0
	}
	size := 1 + len(u.sample.Endogenous)
	whole := mat.NewSymDense(size, nil)
	for at, place := range u.truncated {
		whole.SetSym(at/size, at%size, draw[place])
	}
	logWhole, _ := mat.LogDet(whole)
	logReduced, _ := mat.LogDet(whole.SliceSym(1, size))
	within = math.Exp((logWhole - logReduced) / 2)
	return within, math.Sqrt(max(total*total-within*within, 0))
}

// overNormal returns the mean of f over a standard normal, by the trapezoid rule.
func overNormal(step float64, f func(e float64) float64) (sum float64) {
	for e := -5.5; e <= 5.5; e += step {
		sum += step * special.NormalPDF(e) * f(e)
	}
	return sum
}

// expectedEfficiency returns E[exp(-u)] at a location, times the transient part's
// where there is one.
func (u *inefficiency) expectedEfficiency(draw []float64, location float64) float64 {
	at := func(step, location, lambda float64) float64 {
		return overNormal(step, func(e float64) float64 { return math.Exp(-u.transform.Quantile(e, location, lambda)) })
	}
	within, between := u.spreads(draw)
	if between > 0 {
		return overNormal(1, func(e float64) float64 { return at(0.5, location+between*e, within) })
	}
	sum := at(0.25, location, within)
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
