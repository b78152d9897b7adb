// Package panel is what mundlak and transient share: a frontier, and a permanent
// inefficiency for each firm whose location depends on the firm's own terms.
// Each of those packages adds the Likelihood of a firm's rows given that.
//
// Equation numbers are those of Griffiths and Hajargasht (2016). Signs are a
// production frontier's: the basis turns a cost frontier's once.
package panel

import (
	"math"
	"sync"

	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/prior"
	"github.com/bsfa-go/bsfa/models/internal/setup"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Model is a panel frontier with its priors.
type Model struct {
	description
	Frontier *basis.Basis

	// A model has one of these, by the law of its noise.
	newLikelihood func(*Chain) Likelihood
	studentRows   *studentRows

	settings  setup.Settings
	priors    *prior.Resolved
	equation  *determinants.Equation
	logLambda sampler.Interval
	region    *region.Region
	// spare holds chains that serve the densities as workspaces.
	spare sync.Pool
}

// An Arrange lays a model's data out once, and returns what gives each chain its Likelihood.
type Arrange func(*Model) func(*Chain) Likelihood

// New checks the sample and resolves the priors.
func New(sample *models.Sample, options models.Options, transient bool, arrange Arrange) (*Model, error) {
	settings, err := setup.Check(sample, options)
	if err != nil {
		return nil, err
	}
	m := &Model{settings: settings}
	if m.description, err = describe(sample, options, transient); err != nil {
		return nil, err
	}
	design := determinants.Design(sample)
	z := firmColumns(design, m.Rows)
	withDesign := *sample
	withDesign.Inefficiency = design
	m.priors, err = prior.Resolve(options.Priors, prior.Model{Sample: &withDesign, Transform: settings.Transform, Z: z, Transient: transient, Student: m.student})
	if err != nil {
		return nil, err
	}
	m.equation = determinants.New(design.Names(), z, settings.Transform, m.priors)
	m.Frontier, err = basis.New(sample.Frontier, [][]float64{sample.Outcome.Values}, []float64{sample.Sign()}, m.priors.Beta, "frontier", "")
	if err != nil {
		return nil, err
	}
	m.logLambda = sampler.Interval{Lower: math.Inf(-1), Upper: math.Inf(1), Unit: 1}
	if uniform := m.priors.Set.Lambda; uniform != nil {
		m.logLambda.Lower, m.logLambda.Upper = math.Log(uniform.Lower), math.Log(uniform.Upper)
	}
	if m.region, err = settings.Region(m, m.priors.Beta); err != nil {
		return nil, err
	}
	if m.student {
		m.studentRows = newStudentRows(m)
	} else {
		m.newLikelihood = arrange(m)
	}
	return m, nil
}

// Priors returns the priors in use.
func (m *Model) Priors() priors.Set { return m.priors.Set }

// Parameters are a chain's, in the coordinates of the basis and of gamma's prior.
type Parameters struct {
	Theta, G []float64
	// Lambda is 1 under a transform without it, and Delta and NoiseDF are unused in a model without them.
	NoisePrecision, Lambda, Delta, NoiseDF float64
}

func (p *Parameters) set(from *Parameters) {
	copy(p.Theta, from.Theta)
	copy(p.G, from.G)
	p.NoisePrecision, p.Lambda, p.Delta, p.NoiseDF = from.NoisePrecision, from.Lambda, from.Delta, from.NoiseDF
}

func (m *Model) fromDraw(draw []float64) Parameters {
	at := m.layout
	p := Parameters{Theta: m.Frontier.Theta(draw), G: m.equation.G(draw[at.gamma:]), NoisePrecision: draw[at.noisePrecision], Lambda: 1}
	if at.lambda >= 0 {
		p.Lambda = draw[at.lambda]
	}
	if at.delta >= 0 {
		p.Delta = draw[at.delta]
	}
	if at.noiseDF >= 0 {
		p.NoiseDF = draw[at.noiseDF]
	}
	return p
}

func (d *description) isLog() bool { return d.transform.Kind == transform.Log }
