package frontier

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The search works on internal parameters, theta. This file maps them to the
// estimates that users read and back, place by place.

// outward returns the coefficients of the terms that the recipes mix.
func outward(recipes [][]float64, coefficients []float64) []float64 {
	terms := make([]float64, len(recipes))
	for j, recipe := range recipes {
		floats.AddScaled(terms[:j+1], coefficients[j], recipe)
	}
	return terms
}

// inward is the inverse of outward.
func inward(recipes [][]float64, terms []float64) []float64 {
	coefficients := slices.Clone(terms)
	for j, recipe := range slices.Backward(recipes) {
		coefficients[j] /= recipe[j]
		floats.AddScaled(coefficients[:j], -coefficients[j], recipe[:j])
	}
	return coefficients
}

// rho maps the real line into the lag's interval, and gives the map's first two derivatives.
func (l *Lag) rho(theta float64) (rho, first, second float64) {
	share := 1 / (1 + math.Exp(-theta))
	first = (l.Upper - l.Lower) * share * (1 - share)
	return l.Lower + (l.Upper-l.Lower)*share, first, first * (1 - 2*share)
}

func (l *Lag) theta(rho float64) float64 { return math.Log((rho - l.Lower) / (l.Upper - rho)) }

// factors returns what turns the internal mu and eta into the user's. Internally
// each is measured at the sample's mean of its log variance, which keeps it
// apart from that variance's parameters and from the origin of their terms.
func (d *data) factors(theta, estimates []float64) (mu, eta float64) {
	mu, eta = 1, d.scale
	if at := d.inefficiency.first; d.inefficiency.hasConst && d.scaling {
		mu = math.Exp(estimates[at] / 2)
	} else if d.inefficiency.hasConst {
		mu = math.Exp((theta[at] + d.logScale2()) / 2)
	}
	if at := d.noise.first; d.noise.hasConst {
		eta *= math.Exp((estimates[at] - theta[at] - d.logScale2()) / 2)
	}
	return mu, eta
}

// reducedRecipes are those of the exogenous columns and then the residuals.
func (d *data) reducedRecipes() [][]float64 {
	return slices.Concat(d.exogenous.recipes, d.residuals.recipes)
}

// mixing is the A of: internal errors = A times the reduced forms' errors.
func (d *data) mixing() *mat.TriDense {
	a := mat.NewTriDense(d.endogenous(), mat.Lower, nil)
	for k, recipe := range d.residuals.recipes {
		for l, weight := range recipe[len(d.exogenous.columns):] {
			a.SetTri(k, l, weight)
		}
	}
	return a
}

// estimates returns the parameters as users read them.
func (d *data) estimates(theta []float64) []float64 {
	estimates := make([]float64, len(theta))
	for _, e := range []equation{d.frontier, d.inefficiency, d.mean, d.noise} {
		copy(e.of(estimates), outward(e.recipes, e.of(theta)))
	}
	beta := estimates[:len(d.outcomeFit)]
	floats.AddScaledTo(beta, d.outcomeFit, d.scale, beta)
	if d.lag != nil {
		estimates[d.rhoAt()], _, _ = d.lag.rho(theta[d.rhoAt()])
		floats.AddScaled(beta, -estimates[d.rhoAt()], d.lagFit)
	}
	for _, e := range []equation{d.inefficiency, d.noise} {
		if e.hasConst {
			estimates[e.first] += d.logScale2()
		}
	}
	vec.Exp(d.ofLaws(estimates), d.ofLaws(theta))
	mu, eta := d.factors(theta, estimates)
	floats.Scale(mu, d.mean.of(estimates))
	if d.endogenous() == 0 {
		return estimates
	}

	columns, recipes := len(d.exogenous.columns), d.reducedRecipes()
	onErrors := outward(recipes, append(make([]float64, columns), d.residuals.of(theta)...))[columns:]
	floats.ScaleTo(d.residuals.of(estimates), eta, onErrors)
	// Internal error k, written in the sample's terms, is row k of A times q - pi'z.
	a, unmixing := d.mixing(), mat.NewDense(d.endogenous(), d.endogenous(), nil)
	for k := range d.endogenous() {
		pi := estimates[d.shiftAt(k, 0):d.shiftAt(k+1, 0)]
		floats.SubTo(pi, outward(d.exogenous.recipes, theta[d.shiftAt(k, 0):]), d.residuals.recipes[k][:columns])
		row := unmixing.RawRowView(k)
		row[k] = 1
		for l := range k {
			floats.AddScaled(pi, -a.At(k, l), estimates[d.shiftAt(l, 0):d.shiftAt(l+1, 0)])
			floats.AddScaled(row, -a.At(k, l), unmixing.RawRowView(l))
		}
		floats.Scale(1/a.At(k, k), pi)
		floats.Scale(1/a.At(k, k), row)
	}
	var covariance mat.Dense
	covariance.Product(unmixing, inverse(d.unpack(theta)), unmixing.T())
	d.pack(estimates, &covariance)
	return estimates
}

// internal is the inverse of estimates.
func (d *data) internal(estimates []float64) []float64 {
	theta := slices.Clone(estimates)
	beta := theta[:len(d.outcomeFit)]
	if d.lag != nil {
		theta[d.rhoAt()] = d.lag.theta(estimates[d.rhoAt()])
		floats.AddScaled(beta, estimates[d.rhoAt()], d.lagFit)
	}
	floats.Sub(beta, d.outcomeFit)
	floats.Scale(1/d.scale, beta)
	for _, e := range []equation{d.inefficiency, d.noise} {
		if e.hasConst {
			theta[e.first] -= d.logScale2()
		}
	}
	for _, e := range []equation{d.frontier, d.inefficiency, d.mean, d.noise} {
		copy(e.of(theta), inward(e.recipes, e.of(theta)))
	}
	vec.Log(d.ofLaws(theta), d.ofLaws(estimates))
	mu, eta := d.factors(theta, estimates)
	floats.Scale(1/mu, d.mean.of(theta))
	if d.endogenous() == 0 {
		return theta
	}

	columns, a := len(d.exogenous.columns), d.mixing()
	onErrors := inward(d.reducedRecipes(), append(make([]float64, columns), d.residuals.of(estimates)...))[columns:]
	floats.ScaleTo(d.residuals.of(theta), 1/eta, onErrors)
	for k, recipe := range d.residuals.recipes {
		shift := slices.Clone(recipe[:columns])
		for l := range k + 1 {
			floats.AddScaled(shift, a.At(k, l), estimates[d.shiftAt(l, 0):d.shiftAt(l+1, 0)])
		}
		copy(theta[d.shiftAt(k, 0):], inward(d.exogenous.recipes, shift))
	}
	var covariance mat.Dense
	covariance.Product(a, d.unpack(estimates), a.T())
	d.pack(theta, inverse(&covariance))
	return theta
}

// A pair is one element of the upper triangle that ends the parameters.
type pair struct{ at, row, column int }

func (d *data) pairs() []pair {
	var pairs []pair
	for row := range d.endogenous() {
		for column := row; column < d.endogenous(); column++ {
			pairs = append(pairs, pair{d.precisionAt() + len(pairs), row, column})
		}
	}
	return pairs
}

// copies counts the elements of the symmetric matrix that the pair stands for.
func (p pair) copies() float64 { return float64(1 + min(1, p.column-p.row)) }

func (d *data) unpack(parameters []float64) *mat.SymDense {
	matrix := mat.NewSymDense(d.endogenous(), nil)
	for _, p := range d.pairs() {
		matrix.SetSym(p.row, p.column, parameters[p.at])
	}
	return matrix
}

func (d *data) pack(parameters []float64, matrix mat.Matrix) {
	for _, p := range d.pairs() {
		parameters[p.at] = matrix.At(p.row, p.column)
	}
}

// inverse is all NaN for a singular matrix, which no likelihood then accepts.
func inverse(matrix mat.Matrix) *mat.Dense {
	var result mat.Dense
	if result.Inverse(matrix) != nil {
		result.Scale(math.NaN(), matrix)
	}
	return &result
}
