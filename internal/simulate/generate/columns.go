package generate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
)

// A generator is one key of [simulation.columns], checked.
type generator struct {
	config.Generated
	// Each column is its offset plus a draw. A uniform's draw is up to its width.
	offset, width []float64
	// shock is a square root of a normal's covariance. An autoregression has
	// start too, the root of its stationary covariance.
	shock, start, autoregression *mat.Dense
}

func newGenerator(column config.Generated, l *layout) (generator, error) {
	g := generator{Generated: column}
	for _, name := range g.Names {
		if l.table.Numbers(name) != nil || l.table.Text(name) != nil {
			return g, g.fault("the data already has a column %s; choose another name", name)
		}
	}
	for _, list := range [][]float64{g.Mean, g.SD, g.Variance, g.Lower, g.Upper} {
		if list != nil && len(list) != 1 && len(list) != len(g.Names) {
			return g, g.fault("a list has %d numbers for %d columns; give one for each, or one for all", len(list), len(g.Names))
		}
	}
	switch {
	case g.Formula != "":
		return g, nil
	case g.Distribution == "uniform":
		g.offset, g.width = g.each(g.Lower, 0), g.each(g.Upper, 1)
		for j, lower := range g.offset {
			g.width[j] -= lower
			if g.width[j] <= 0 {
				return g, g.fault("lower must be below upper, which are 0 and 1 unless given")
			}
		}
		return g, nil
	case g.Autoregression != nil && (l.periods < 2 || g.Per != "" && g.Per != "row"):
		return g, g.fault("an autoregression runs over each firm's periods, so it needs a panel, and no per")
	}
	return g, g.setUpNormal()
}

func (g *generator) key() string { return "simulation.columns." + g.Key }

func (g *generator) fault(format string, args ...any) error {
	return problem.InKey(g.key(), format, args...)
}

// each returns a number for every column.
func (g *generator) each(given []float64, otherwise float64) []float64 {
	switch len(given) {
	case 0:
		given = []float64{otherwise}
	case len(g.Names):
		return slices.Clone(given)
	}
	return slices.Repeat(given, len(g.Names))
}

// square returns a matrix as given, or one whose elements fill makes of a single number.
func (g *generator) square(name string, given [][]float64, fill func(number float64, diagonal bool) float64) (*mat.Dense, error) {
	size := len(g.Names)
	if given == nil {
		given = [][]float64{{0}}
	}
	single := len(given) == 1 && len(given[0]) == 1
	if !single && (len(given) != size || slices.ContainsFunc(given, func(row []float64) bool { return len(row) != size })) {
		return nil, g.fault("%s needs one number, or %d rows of %d", name, size, size)
	}
	matrix := mat.NewDense(size, size, nil)
	matrix.Apply(func(i, j int, _ float64) float64 {
		if single {
			return fill(given[0][0], i == j)
		}
		return given[i][j]
	}, matrix)
	return matrix, nil
}

func (g *generator) setUpNormal() error {
	g.offset = g.each(g.Mean, 0)
	sd := g.each(g.SD, 1)
	for j, variance := range g.each(g.Variance, 1) {
		sd[j] *= math.Sqrt(variance)
	}
	correlation, err := g.square("correlation", g.Correlation, func(number float64, diagonal bool) float64 {
		if diagonal {
			return 1
		}
		return number
	})
	if err != nil {
		return err
	}
	g.shock = root(correlation)
	if g.shock == nil || correlation.Trace() != float64(len(sd)) {
		return g.fault("no variables have this correlation; it must be symmetric and positive definite, with 1 on its diagonal")
	}
	if slices.Contains(sd, 0) {
		return g.fault("an sd or variance is 0; make it positive, or use a formula")
	}
	g.shock.Apply(func(i, _ int, value float64) float64 { return sd[i] * value }, g.shock)
	if g.Autoregression == nil {
		return nil
	}
	g.autoregression, err = g.square("autoregression", g.Autoregression, func(number float64, diagonal bool) float64 {
		if diagonal {
			return number
		}
		return 0
	})
	if err != nil {
		return err
	}
	g.start = stationaryRoot(g.autoregression, g.shock)
	if g.start == nil {
		return g.fault("the autoregression is not stationary; its eigenvalues must lie between -1 and 1")
	}
	return nil
}

// root returns the lower Cholesky factor, or nil if the matrix is no covariance.
func root(matrix *mat.Dense) *mat.Dense {
	var cholesky mat.Cholesky
	size, _ := matrix.Dims()
	if !mat.Equal(matrix, matrix.T()) || !cholesky.Factorize(mat.NewSymDense(size, matrix.RawMatrix().Data)) {
		return nil
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)
	return mat.DenseCopyOf(&lower)
}

// stationaryRoot solves V = R V R' + shock shock', doubling the terms of its series at each step.
func stationaryRoot(autoregression, shock *mat.Dense) *mat.Dense {
	var covariance, term mat.Dense
	covariance.Mul(shock, shock.T())
	power := mat.DenseCopyOf(autoregression)
	for range 40 {
		term.Product(power, &covariance, power.T())
		covariance.Add(&covariance, &term)
		power.Mul(power, power)
		if mat.Norm(power, 2) < 1e-20 {
			term.Add(&covariance, covariance.T())
			term.Scale(0.5, &term)
			return root(&term)
		}
	}
	return nil
}

// addNormal adds a normal draw, whose covariance has that root, to values.
func addNormal(values []float64, root *mat.Dense, rng *rand.Rand) {
	for j := range values {
		z := rng.NormFloat64()
		for i := j; i < len(values); i++ {
			values[i] += root.At(i, j) * z
		}
	}
}

func (g *generator) fill(data *dataset, l *layout, rng *rand.Rand) error {
	if g.Formula != "" {
		values, err := data.evaluate(g.key(), g.Formula)
		data.set(g.Names[0], values)
		return err
	}
	// A unit is what has one draw. An autoregression also runs through the periods that a firm lacks.
	units, unitOf := data.Rows, func(row int) int { return row }
	switch {
	case g.Per == "firm":
		units, unitOf = l.firms, func(row int) int { return l.firm[row] }
	case g.Per == "period":
		units, unitOf = l.periods, func(row int) int { return l.period[row] }
	case g.autoregression != nil:
		units, unitOf = l.firms*l.periods, func(row int) int {
			if l.period[row] < 0 {
				return -1
			}
			return l.firm[row]*l.periods + l.period[row]
		}
	}
	draws := mat.NewDense(units, len(g.Names), nil)
	for unit := range units {
		g.draw(draws, unit, unit%l.periods == 0, rng)
	}
	for j, name := range g.Names {
		values := make([]float64, data.Rows)
		for row := range values {
			values[row] = math.NaN()
			if unitOf(row) >= 0 {
				values[row] = g.offset[j] + draws.At(unitOf(row), j)
			}
		}
		data.set(name, values)
	}
	return nil
}

func (g *generator) draw(draws *mat.Dense, unit int, isFirstPeriod bool, rng *rand.Rand) {
	values := draws.RawRowView(unit)
	switch {
	case g.width != nil:
		for j, width := range g.width {
			values[j] = width * rng.Float64()
		}
	case g.autoregression == nil:
		addNormal(values, g.shock, rng)
	case isFirstPeriod:
		addNormal(values, g.start, rng)
	default:
		mat.NewVecDense(len(values), values).MulVec(g.autoregression, draws.RowView(unit-1))
		addNormal(values, g.shock, rng)
	}
}
