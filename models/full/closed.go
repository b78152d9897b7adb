package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/grid"
)

// hasClosedForm reports whether u is half-normal or exponential, and independent of the other errors.
func (m *model) hasClosedForm() bool { return m.structure.UnitU && m.alone() }

// A closedForm is the workspace of a block of rows under such a law. Given its row, u is
// a normal that is cut off at zero. With r for the implied u and s for exp(z'gamma), that
// normal's mean is score times sd, and the row's log likelihood is ln Phi(score) plus the last column:
//
//	half-normal   sd = sigma s/sqrt(v)   score = r sd/sigma^2       -(ln v + r^2/v)/2, for v = s^2 + sigma^2
//	exponential   sd = sigma             score = r/sigma - sigma/s  -ln s - r/s + (sigma/s)^2/2
type closedForm struct {
	halfNormal bool
	// uniform says that all rows have the same s.
	uniform                  bool
	sd, score, logCDF, mills []float64
	// inverse is 1/v or 1/s, logScale minus its logarithm, and share sigma^2/v.
	inverse, logScale, share []float64
	all                      []*[]float64
}

func (m *model) newClosedForm() *closedForm {
	f := &closedForm{halfNormal: m.is(transform.HalfNormal), uniform: m.equation.Size() == 1 && m.sample.Inefficiency.HasConst()}
	f.all = []*[]float64{&f.sd, &f.score, &f.logCDF, &f.mills, &f.inverse, &f.logScale, &f.share}
	for _, slice := range f.all {
		*slice = make([]float64, grid.BlockSize)
	}
	return f
}

// condition sets all but logCDF and mills.
func (f *closedForm) condition(implied, location []float64, sigma float64) {
	for _, slice := range f.all {
		*slice = (*slice)[:len(implied)]
	}
	// apply sets dst to function(slope x + intercept), for an x that depends on s alone.
	apply := func(function func(dst, x []float64), dst []float64, slope float64, x []float64, intercept float64) {
		if f.uniform {
			dst[0] = slope*x[0] + intercept
			function(dst[:1], dst)
			vec.Affine(dst, 0, implied, dst[0])
			return
		}
		vec.Affine(dst, slope, x, intercept)
		function(dst, dst)
	}
	if !f.halfNormal {
		copy(f.logScale, location)
		apply(vec.Exp, f.inverse, -1, location, 0)
		vec.Affine(f.sd, 0, implied, sigma)
		vec.Affine(f.score, 1/sigma, implied, 0)
		vec.AddScaled(f.score, -sigma, f.inverse)
		return
	}
	apply(vec.Exp, f.sd, 2, location, 0)
	apply(vec.Log, f.logScale, 1, f.sd, sigma*sigma)
	apply(vec.Exp, f.inverse, -1, f.logScale, 0)
	vec.Affine(f.share, sigma*sigma, f.inverse, 0)
	vec.Affine(f.sd, -0.5, f.logScale, 0)
	vec.AddScaled(f.sd, 1, location)
	apply(vec.Exp, f.sd, 1, f.sd, math.Log(sigma))
	vec.Mul(f.score, implied, f.sd)
	vec.Affine(f.score, 1/(sigma*sigma), f.score, 0)
}

func (t *marginal) integrateExactly(b *grid.Block) {
	m, f, sigma := t.chain.model, t.closed[b.Worker], t.at.sigma.Value
	t.locate(b)
	f.condition(b.Implied, b.Location, sigma)
	vec.LogNormalCDF(f.logCDF, f.mills, f.score)
	integrate := f.integrateExponential
	if f.halfNormal {
		integrate = f.integrateHalfNormal
	}
	integrate(b, sigma)
	if b.WantsGradient() {
		byFrontier, _, byG := m.subspace.split(b.Sums)
		basis.Project(byFrontier, m.subspace.columns, b.From, b.Implied)
		basis.Project(byG, m.equation.Columns, b.From, b.Location)
	}
}

// integrateHalfNormal sums the log likelihood. For a gradient it sums the derivative by ln sigma,
// and overwrites Implied and Location with the derivatives by them.
func (f *closedForm) integrateHalfNormal(b *grid.Block, sigma float64) {
	ratio, work := f.logCDF, f.logScale
	b.Sums[sumLogLikelihood] = vec.Sum(f.logCDF) - vec.Sum(f.logScale)/2
	vec.Mul(ratio, b.Implied, f.inverse)
	squares := vec.Dot(ratio, b.Implied)
	b.Sums[sumLogLikelihood] -= squares / 2
	if !b.WantsGradient() {
		return
	}
	// By ln s it is (r^2/v - 1)(1 - share) + mills score share.
	vec.Mul(b.Location, ratio, b.Implied)
	vec.Affine(b.Location, 1, b.Location, -1)
	vec.Mul(work, f.mills, f.score)
	// Scaling r, s and sigma together changes the log likelihood by -1.
	b.Sums[sumBySigma] = vec.Sum(b.Location) - vec.Sum(work)
	vec.AddScaled(work, -1, b.Location)
	vec.AddProduct(b.Location, work, f.share)
	b.Sums[sumBySigma] -= vec.Sum(b.Location)
	vec.Mul(b.Implied, f.mills, f.sd)
	vec.Affine(b.Implied, 1/(sigma*sigma), b.Implied, 0)
	vec.AddScaled(b.Implied, -1, ratio)
}

// integrateExponential is integrateHalfNormal for the other law.
func (f *closedForm) integrateExponential(b *grid.Block, sigma float64) {
	b.Sums[sumLogLikelihood] = vec.Sum(f.logCDF) - vec.Sum(f.logScale) - vec.Dot(b.Implied, f.inverse) + sigma*sigma/2*vec.Dot(f.inverse, f.inverse)
	if !b.WantsGradient() {
		return
	}
	// By ln s it is E[u]/s - 1, and E[u] is sigma (score + mills).
	b.Sums[sumBySigma] = sigma*sigma*vec.Dot(f.inverse, f.inverse) - vec.Dot(f.mills, b.Implied)/sigma - sigma*vec.Dot(f.mills, f.inverse)
	vec.AddScaled(f.score, 1, f.mills)
	vec.Mul(b.Location, f.score, f.inverse)
	vec.Affine(b.Location, sigma, b.Location, -1)
	vec.Affine(b.Implied, 1/sigma, f.mills, 0)
	vec.AddScaled(b.Implied, -1, f.inverse)
}

func (t *marginal) drawExactly(b *grid.Block) {
	f, latents := t.closed[b.Worker], &t.chain.State.Latents
	t.locate(b)
	f.condition(b.Implied, b.Location, t.at.sigma.Value)
	u := latents.U[b.From:b.To]
	for i, score := range f.score {
		u[i] = max(variate.TruncatedNormal(b.RNG, score*f.sd[i], f.sd[i], 0, math.Inf(1)), 1e-300)
	}
	vec.Log(latents.LogU[b.From:b.To], u)
}
