package components

import "github.com/bsfa-go/bsfa/internal/numeric/vec"

// An arena lends columns until used is set back, and allocates nothing once it has grown.
type arena struct {
	slab []float64
	used int
}

// take returns a column with anything in it.
func (a *arena) take(n int) []float64 {
	first := a.used
	a.used += (n + 7) &^ 7
	if a.used > len(a.slab) {
		a.slab = make([]float64, 2*a.used)
	}
	return a.slab[first : first+n : first+n]
}

func (a *arena) zeros(n int) []float64 {
	column := a.take(n)
	clear(column)
	return column
}

func (a *arena) filled(n int, value float64) []float64 {
	column := a.zeros(n)
	if value != 0 {
		vec.Affine(column, 0, column, value)
	}
	return column
}

func (a *arena) affine(slope float64, x []float64, intercept float64) []float64 {
	column := a.take(len(x))
	vec.Affine(column, slope, x, intercept)
	return column
}

// sum returns alpha x + beta y.
func (a *arena) sum(alpha float64, x []float64, beta float64, y []float64) []float64 {
	column := a.take(len(x))
	vec.Blend(column, alpha, x, beta, y)
	return column
}

func (a *arena) product(x, y []float64) []float64 {
	column := a.take(len(x))
	vec.Mul(column, x, y)
	return column
}

// exp returns exp(power x).
func (a *arena) exp(power float64, x []float64) []float64 {
	column := a.affine(power, x, 0)
	vec.Exp(column, column)
	return column
}

func (a *arena) log(x []float64) []float64 {
	column := a.take(len(x))
	vec.Log(column, x)
	return column
}
