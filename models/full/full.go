// Package full is the frontier with full endogeneity of Griffiths and Hajargasht
// (2016, section 4), in which each row has its own inefficiency:
//
//	y = x'beta - u + v1
//	H(u) = z'gamma + v2
//	q = Pi'w + v                 (v1, v2, v) ~ N(0, cov)
//
// The endogenous variables q, and functions of them, may be in x, in z or in both.
package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/prior"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
)

// Options are the model's. The zero value gives the defaults.
type Options struct {
	models.Options
	// Uncorrelated lists any of "noise:u", "u:endogenous" and "noise:endogenous".
	Uncorrelated []string
}

const (
	noiseError = covariance.Noise
	uError     = covariance.U
	// The reduced forms' errors follow from here on.
	firstReduced = covariance.Endogenous
)

// A description is the model, whichever way it is fitted.
type description struct {
	// sample is the caller's, with its inefficiency equation filled in.
	sample    *models.Sample
	transform transform.Transform
	structure *covariance.Structure
	// keepsHeld gives the held covariances places among the parameters.
	keepsHeld bool
}

func describe(sample *models.Sample, h transform.Transform, uncorrelated []string) (description, error) {
	own := *sample
	own.Inefficiency = determinants.Design(sample)
	structure, err := covariance.New(len(sample.Endogenous), uncorrelated, !h.HasLambda())
	return description{sample: &own, transform: h, structure: structure}, err
}

func (d *description) Sample() *models.Sample { return d.sample }

// A model is the description with priors.
type model struct {
	description
	settings setup.Settings
	priors   *prior.Resolved
	findings models.Findings

	frontier *basis.Basis
	// reduced has no equations when nothing is endogenous.
	reduced  *basis.Basis
	equation *determinants.Equation
	subspace *subspace
	region   *region.Region
	// Chains work with each error times its factor, which turns a cost frontier's
	// sign and takes the units out of the endogenous variables.
	factors  []float64
	covPrior covariance.Prior
	// Where each block starts in a draw. The marginal move's coordinates are the
	// same, but end with as many as phi has.
	gammaAt, piAt, covAt int
	// own serves LogLikelihood.
	own *likelihood
}

// New returns the model of a sample.
func New(sample *models.Sample, options Options) (models.Bayesian, error) {
	settings, err := setup.Check(sample, options.Options)
	if err != nil {
		return nil, err
	}
	m := &model{settings: settings}
	m.findings, err = checks.Sample(sample)
	if err != nil {
		return nil, err
	}
	m.description, err = describe(sample, settings.Transform, options.Uncorrelated)
	if err != nil {
		return nil, err
	}
	m.keepsHeld = true
	m.own = m.bind(m.sample)
	z := m.sample.Inefficiency
	m.priors, err = prior.Resolve(options.Priors, prior.Model{Sample: m.sample, Transform: settings.Transform, Z: z.Columns(), Full: true})
	if err != nil {
		return nil, err
	}
	m.equation = determinants.New(z.Names(), z.Columns(), settings.Transform, m.priors)
	if err := m.setBases(); err != nil {
		return nil, err
	}
	m.covPrior = covariance.Prior{DF: m.priors.Set.Cov.DF, Scale: m.timesFactors(m.priors.Set.Cov.Matrix())}
	m.subspace = m.newSubspace()
	m.gammaAt = m.frontier.Size()
	m.piAt = m.gammaAt + m.equation.Size()
	m.covAt = m.piAt + m.reduced.Size()
	if m.region, err = settings.Region(m, m.priors.Beta); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *model) setBases() (err error) {
	s := m.sample
	m.factors, m.reduced = []float64{noiseError: s.Sign(), uError: 1}, &basis.Basis{}
	m.frontier, err = basis.New(s.Frontier, [][]float64{s.Outcome.Values}, m.factors[:1], m.priors.Beta, "frontier", "")
	if err != nil || len(s.Endogenous) == 0 {
		return err
	}
	for _, term := range s.Endogenous {
		fit := regress.LeastSquares(term.Values, s.Exogenous.Columns(), nil)
		m.factors = append(m.factors, math.Sqrt(float64(s.Rows())/fit.SumOfSquares))
	}
	m.reduced, err = basis.New(s.Exogenous, s.Endogenous.Columns(), m.factors[firstReduced:], m.priors.Pi, "instruments", "priors.pi")
	return err
}

// timesFactors returns a covariance of the errors as one of the chains' errors.
func (m *model) timesFactors(matrix [][]float64) [][]float64 {
	scaled := basis.Square(len(matrix))
	for a, row := range matrix {
		for b, value := range row {
			scaled[a][b] = value * m.factors[a] * m.factors[b]
		}
	}
	return scaled
}

func (m *model) Priors() priors.Set { return m.priors.Set }

func (m *model) is(kind transform.Kind) bool { return m.settings.Transform.Kind == kind }

// equationPi returns the part of pi for the reduced form whose error has that number.
func (m *model) equationPi(pi []float64, k int) []float64 {
	terms := len(m.reduced.Columns)
	return pi[(k-firstReduced)*terms:][:terms]
}

// parameters are a chain's, in the coordinates of the bases, of gamma's prior and
// of the chain of regressions.
type parameters struct{ Theta, G, Pi, Phi []float64 }

func (m *model) newParameters() parameters {
	return parameters{
		make([]float64, m.frontier.Size()), make([]float64, m.equation.Size()),
		make([]float64, m.reduced.Size()), make([]float64, m.structure.Size),
	}
}
