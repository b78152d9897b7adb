package frontier

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A fusedPass is the fast twin of a blockPass. With tau = 1/sigma_v^2, it writes the log likelihood as
//
//	sum over rows of (ln tau - tau e^2)/2  +  sum over groups of ln E[exp(-pull t - signal t^2/2)]
//
// where pull = tau sum sigma_u e and signal = tau sum sigma_u^2. The first part needs only
// sums of products, and the second is one kernel.
type fusedPass struct {
	*tiles
	// plain takes over where the two parts would cancel.
	plain pass
	// byRows is nil unless there are many dummies.
	byRows *byRows

	// sigmaU by cell, and z and d by group, are kept for a draw at the same coefficients.
	loaded, sigmaU, z, d []float64
	recipe, byCell       []float64
	// These serve one tile at a time.
	residual, loading, pull, signal, meanT, square []float64
}

// leastLogNoise keeps the rounding of tau e^2 below 1e-9 a row. The outcome's variance is 1.
const leastLogNoise = -15

func newFusedPass(t *tiles, plain pass) *fusedPass {
	p := &fusedPass{
		tiles: t, plain: plain, recipe: make([]float64, len(t.products)),
		sigmaU: make([]float64, t.cells), byCell: make([]float64, t.cells), z: make([]float64, t.groups), d: make([]float64, t.groups),
	}
	if t.hasDummies() {
		p.byRows = newByRows(t)
	}
	most := 0
	for _, tile := range t.list {
		most = max(most, len(tile.columns[0]))
	}
	for _, work := range []*[]float64{&p.residual, &p.loading, &p.pull, &p.signal, &p.meanT, &p.square} {
		*work = make([]float64, most)
	}
	return p
}

func (p *fusedPass) logLikelihood(coefficients, gradient []float64) float64 {
	logNoise := coefficients[p.noise.first]
	if logNoise < leastLogNoise {
		return p.plain.logLikelihood(coefficients, gradient)
	}
	p.loaded, p.recipe[0] = append(p.loaded[:0], coefficients...), 1
	for j, at := range p.linear {
		p.recipe[1+j] = -coefficients[at]
	}
	clear(gradient)
	tau, squares := math.Exp(-logNoise), 0.0
	for j, products := range p.products {
		product := vec.Dot(products, p.recipe)
		if squares += p.recipe[j] * product; j > 0 && gradient != nil {
			gradient[p.linear[j-1]] = tau * product
		}
	}
	if p.byRows != nil {
		squares = p.byRows.setResiduals(coefficients)
	}
	value := -p.count*(logNoise/2+special.LogSqrt2Pi) - tau*squares/2
	if gradient != nil {
		gradient[p.noise.first] = (tau*squares - p.count) / 2
	}
	for i := range p.list {
		if value += p.load(&p.list[i], coefficients, tau); gradient != nil {
			p.addGradient(&p.list[i], gradient, tau)
		}
	}
	if p.byRows != nil && gradient != nil {
		p.byRows.addGradient(gradient, tau)
	}
	return value
}

// load returns a tile's share of the second part.
func (p *fusedPass) load(t *tile, coefficients []float64, tau float64) float64 {
	cells, groups := len(t.columns[0]), len(t.weights)
	residual, sigmaU, loading := p.residual[:cells], p.sigmaU[t.firstCell:][:cells], p.loading[:cells]
	if p.byRows != nil {
		copy(residual, p.byRows.cellResidual[t.firstCell:])
	} else {
		vec.Combine(residual, t.columns, p.recipe)
	}
	vec.Combine(sigmaU, t.inefficiency, p.inefficiency.of(coefficients))
	vec.Affine(sigmaU, 0.5, sigmaU, p.inefficiency.offset/2)
	vec.Exp(sigmaU, sigmaU)

	// From here on a cell's residual and loading are its terms of pull and signal, less tau.
	vec.Mul(residual, residual, sigmaU)
	if vec.Mul(loading, sigmaU, sigmaU); t.rows != nil {
		vec.Mul(loading, loading, t.rows)
	}
	pull, signal := p.pull[:groups], p.signal[:groups]
	vec.Affine(pull, tau, residual, 0)
	vec.Affine(signal, tau, loading, 0)
	at := groups
	for _, count := range t.layers[1:] {
		vec.AddScaled(pull[:count], tau, residual[at:])
		vec.AddScaled(signal[:count], tau, loading[at:])
		at += count
	}
	law := vec.Tilted{Z: p.z[t.firstGroup:][:groups], D: p.d[t.firstGroup:], Mean: p.meanT, Square: p.square}
	switch count := vec.Sum(t.weights); p.distribution {
	case Exponential:
		return law.Set(pull, signal, t.weights, 1, 0) + count*special.LogSqrt2Pi
	case TruncatedNormal:
		k := coefficients[p.mean.first]
		logMass := special.LogNormalCDF(k) + k*k/2
		if k < 0 {
			logMass = -math.Log(special.InverseMills(k)) - special.LogSqrt2Pi
		}
		return law.Set(pull, signal, t.weights, -k, 1) - count*logMass
	default:
		return law.Set(pull, signal, t.weights, 0, 1) + count*math.Ln2
	}
}

// addGradient follows load. The derivatives by pull and signal are -E[t] and -E[t^2]/2.
func (p *fusedPass) addGradient(t *tile, gradient []float64, tau float64) {
	cells := len(t.columns[0])
	gradient[p.noise.first] += vec.Dot(p.pull[:len(t.weights)], p.meanT) + vec.Dot(p.signal[:len(t.weights)], p.square)/2
	if at := p.mean.first; p.distribution == TruncatedNormal {
		gradient[at] += vec.Sum(p.meanT[:len(t.weights)]) - vec.Sum(t.weights)*special.TruncatedExcess(-p.loaded[at])
	}
	byScale, meanU, at := p.residual[:cells], p.loading[:cells], 0
	for _, count := range t.layers {
		vec.Mul(byScale[at:at+count], byScale[at:], p.meanT)
		vec.AddProduct(byScale[at:at+count], p.loading[at:], p.square)
		vec.Mul(meanU[at:at+count], p.sigmaU[t.firstCell+at:], p.meanT)
		at += count
	}
	if p.byRows != nil {
		copy(p.byRows.cellMeanU[t.firstCell:], meanU)
	}
	for j, column := range t.columns[1:] {
		gradient[p.linear[j]] += tau * vec.Dot(meanU, column)
	}
	for j, column := range t.inefficiency {
		gradient[p.inefficiency.first+j] -= tau / 2 * vec.Dot(byScale, column)
	}
}

func (p *fusedPass) drawInefficiency(rng *rand.Rand, coefficients, u []float64) {
	if coefficients[p.noise.first] < leastLogNoise {
		p.plain.drawInefficiency(rng, coefficients, u)
		return
	}
	if !slices.Equal(p.loaded, coefficients) {
		p.logLikelihood(coefficients, nil)
	}
	byCell := p.byCell
	if p.cellOf == nil {
		byCell = u
	}
	for i := range p.list {
		tile := &p.list[i]
		t, z := p.pull[:len(tile.weights)], p.z[tile.firstGroup:][:len(tile.weights)]
		variate.CutNormals(rng, t, z)
		vec.Mul(t, t, p.d[tile.firstGroup:])
		vec.Affine(t, math.Abs(p.scale), t, 0)
		at := tile.firstCell
		for _, count := range tile.layers {
			vec.Mul(byCell[at:at+count], p.sigmaU[at:], t)
			at += count
		}
	}
	for row, cell := range p.cellOf {
		u[row] = byCell[cell]
	}
}
