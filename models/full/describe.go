package full

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/reduced"
)

// This file has the model in the user's units, on any sample. The sampler and the
// search each have a faster twin, in their own coordinates and with derivatives.

func (d *description) Components() []models.Component {
	layout := d.layout()
	return []models.Component{determinants.Component(d.transform, models.ByRow, func(parameters []float64) (within, between float64) {
		at := d.matrices(layout, parameters)
		if d.transform.Kind != transform.BoxCox || len(d.sample.Endogenous) == 0 {
			return math.Sqrt(at.Covariance[uError][uError]), 0
		}
		return math.Sqrt(1 / at.Kappa), math.Sqrt(max(at.Covariance[uError][uError]-1/at.Kappa, 0))
	})}
}

// matrices returns the errors' distribution, with a cost frontier's noise turned.
func (d *description) matrices(layout models.Layout, parameters []float64) *covariance.Matrices {
	block := layout.Find(models.Errors)
	matrix := layout[block].Matrix(parameters[layout.Start(block):])
	for k := range matrix {
		matrix[noiseError][k] *= d.sample.Sign()
		matrix[k][noiseError] *= d.sample.Sign()
	}
	at := d.structure.NewMatrices()
	at.Set(d.structure.Phi(matrix))
	return at
}

// law is u's distribution given the reduced forms' errors.
func (d *description) law(at *covariance.Matrices) grid.Law {
	return d.lawWith(1/math.Sqrt(at.Kappa), at.OnNoise[uError])
}

func (d *description) lawWith(lambda, tilt float64) grid.Law {
	return grid.Law{Transform: d.transform, Lambda: lambda, Tilt: tilt, Copula: d.structure.UnitU && !d.alone()}
}

// condition turns what model.residuals wrote, and z'gamma in location, into each
// row's conditional of u (equations 4.5 and 4.6).
func condition(law *grid.Law, at *covariance.Matrices, errors [][]float64, location, shift, implied []float64) {
	combine(shift, at.OnU, errors, firstReduced)
	combine(implied, at.OnNoise, errors, firstReduced)
	vec.AddScaled(implied, law.Tilt, shift)
	vec.AddScaled(implied, -1, errors[noiseError])
	if !law.Copula {
		vec.AddScaled(location, 1, shift)
	}
}

func (d *description) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	sample, err := terms.Conform(d.sample, sample)
	if err != nil {
		return nil, err
	}
	return d.bind(sample), nil
}

type likelihood struct {
	model  *description
	sample *models.Sample
	layout models.Layout
	// spare holds workspaces.
	spare sync.Pool
}

type workspace struct {
	latents grid.Latents
	grid    *grid.Grid
}

func (d *description) bind(sample *models.Sample) *likelihood {
	return &likelihood{model: d, sample: sample, layout: d.layout()}
}

func (l *likelihood) Unit() models.Unit { return models.ByRow }

// LogDensities is equation 4.3 times equation 4.4.
func (l *likelihood) LogDensities(parameters []float64) []float64 {
	rows := l.given(parameters).logDensities()
	reduced.At(l.sample, l.layout, parameters).AddLogDensities(rows)
	return rows
}

func (l *likelihood) Given(parameters []float64) models.Conditional { return l.given(parameters) }

// A conditional is each row's law of u, as a grid takes it.
type conditional struct {
	*likelihood
	law                      grid.Law
	location, shift, implied []float64
	precision                float64
}

func (l *likelihood) given(parameters []float64) *conditional {
	s, at := l.sample, l.model.matrices(l.layout, parameters)
	c := &conditional{
		likelihood: l, law: l.model.law(at), precision: at.Precision[noiseError][noiseError],
		location: s.Inefficiency.Times(parameters[len(s.Frontier):]), shift: make([]float64, s.Rows()), implied: make([]float64, s.Rows()),
	}
	residuals := s.Frontier.Times(parameters)
	vec.Affine(residuals, -s.Sign(), residuals, 0)
	vec.AddScaled(residuals, s.Sign(), s.Outcome.Values)
	errors := append([][]float64{noiseError: residuals, uError: nil}, reduced.At(s, l.layout, parameters).Errors()...)
	condition(&c.law, at, errors, c.location, c.shift, c.implied)
	return c
}

// borrow returns a workspace under this law, which the caller puts back in spare.
func (c *conditional) borrow() *workspace {
	w, pooled := c.spare.Get().(*workspace)
	if !pooled {
		w = &workspace{latents: grid.NewLatents(c.sample.Rows())}
		w.grid = grid.New(&w.latents, nil, 0, c.sample.Rows(), 1)
	}
	w.grid.Law = c.law
	return w
}

func (c *conditional) integrate(b *grid.Block) {
	copy(b.Location, c.location[b.From:])
	copy(b.Shift, c.shift[b.From:])
	copy(b.Implied, c.implied[b.From:])
	vec.Affine(b.Precision, 0, b.Implied, c.precision)
	b.IntegrateNormal()
}

// logDensities returns that of each row's outcome given its endogenous variables.
func (c *conditional) logDensities() []float64 {
	w := c.borrow()
	defer c.spare.Put(w)
	rows := w.grid.LogLikelihoods(c.integrate)
	vec.Affine(rows, 1, rows, math.Log(c.precision)/2-special.LogSqrt2Pi)
	return rows
}

func (c *conditional) Means() (efficiency, inefficiency []float64) {
	w := c.borrow()
	defer c.spare.Put(w)
	efficiency, inefficiency = make([]float64, c.sample.Rows()), make([]float64, c.sample.Rows())
	w.grid.EachNode(c.integrate, func(row int, u, probability float64) {
		efficiency[row] += probability * math.Exp(-u)
		inefficiency[row] += probability * u
	})
	return efficiency, inefficiency
}

func (c *conditional) Draw(rng *rand.Rand) models.Latent {
	w := c.borrow()
	defer c.spare.Put(w)
	w.grid.Draw(rng, c.integrate)
	return models.Latent{Transient: slices.Clone(w.latents.U)}
}
