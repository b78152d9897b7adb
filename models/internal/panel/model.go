// Package panel is what mundlak and transient share: a frontier, and a permanent
// inefficiency for each firm whose location depends on the firm's own terms.
// Each of those packages adds the Likelihood of a firm's rows given that.
//
// Equation numbers are those of Griffiths and Hajargasht (2016). Signs are a
// production frontier's: the basis turns a cost frontier's once.
package panel

import (
	"math"
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/base/problem"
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
	Frontier *basis.Basis
	// Firms lists the sample's firms with the longest first. Chains number their
	// units in that order, and Rows holds each unit's rows.
	Firms []int
	Rows  [][]int
	// Counts is each unit's number of rows.
	Counts []float64

	arrange       Arrange
	newLikelihood func(*Chain) Likelihood

	sample    *models.Sample
	settings  setup.Settings
	transient bool
	priors    *prior.Resolved
	equation  *determinants.Equation
	logLambda sampler.Interval
	layout    layout
	// spare holds chains that serve the densities as workspaces.
	spare sync.Pool
}

// An Arrange lays a model's data out once, and returns what gives each chain its Likelihood.
type Arrange func(*Model) func(*Chain) Likelihood

// A layout says where each block starts in a draw, and in the marginal move's
// coordinates, which lack only the last. An absent parameter is at -1.
type layout struct{ gamma, noisePrecision, lambda, delta, meanEfficiency int }

// New checks the sample and resolves the priors.
func New(sample *models.Sample, options models.Options, transient bool, arrange Arrange) (*Model, error) {
	settings, err := setup.Check(sample, options)
	if err != nil {
		return nil, err
	}
	m := &Model{sample: sample, settings: settings, transient: transient, arrange: arrange}
	m.orderFirms()
	design := determinants.Design(sample)
	z, err := m.firmColumns(design)
	if err != nil {
		return nil, err
	}
	withDesign := *sample
	withDesign.Inefficiency = design
	m.priors, err = prior.Resolve(options.Priors, prior.Model{Sample: &withDesign, Transform: settings.Transform, Z: z, Transient: transient})
	if err != nil {
		return nil, err
	}
	m.equation = determinants.New(design.Names(), z, settings.Transform, m.priors)
	m.Frontier, err = basis.New(sample.Frontier, [][]float64{sample.Outcome.Values}, []float64{sample.Sign()}, m.priors.Beta, "frontier", "priors.beta")
	if err != nil {
		return nil, err
	}
	m.logLambda = sampler.Interval{Lower: math.Inf(-1), Upper: math.Inf(1), Unit: 1}
	if uniform := m.priors.Set.Lambda; uniform != nil {
		m.logLambda.Lower, m.logLambda.Upper = math.Log(uniform.Lower), math.Log(uniform.Upper)
	}
	m.layOut()
	m.newLikelihood = arrange(m)
	return m, nil
}

func (m *Model) orderFirms() {
	byFirm := m.sample.RowsByFirm()
	for firm := range byFirm {
		m.Firms = append(m.Firms, firm)
	}
	slices.SortStableFunc(m.Firms, func(a, b int) int { return len(byFirm[b]) - len(byFirm[a]) })
	for _, firm := range m.Firms {
		m.Rows, m.Counts = append(m.Rows, byFirm[firm]), append(m.Counts, float64(len(byFirm[firm])))
	}
}

func (m *Model) layOut() {
	next := m.Frontier.Size() + m.equation.Size()
	place := func(present bool) int {
		if !present {
			return -1
		}
		next++
		return next - 1
	}
	m.layout = layout{m.Frontier.Size(), place(true), place(m.settings.Transform.HasLambda()), place(m.transient), place(true)}
}

// firmColumns reduces the inefficiency equation to one row for each unit.
func (m *Model) firmColumns(design models.Design) ([][]float64, error) {
	columns := make([][]float64, len(design))
	for j, term := range design {
		columns[j] = make([]float64, len(m.Rows))
		for unit, rows := range m.Rows {
			value := term.Values[rows[0]]
			columns[j][unit] = value
			for _, row := range rows[1:] {
				if math.Abs(term.Values[row]-value) > 1e-12*math.Abs(value) {
					return nil, problem.InKey("inefficiency",
						"%s changes within firm %s, but permanent inefficiency has one value for each firm; use its firm mean, mean(%[1]s)",
						term.Name, m.sample.FirmIDs[m.Firms[unit]])
				}
			}
		}
	}
	return columns, nil
}

// Sample returns the data.
func (m *Model) Sample() *models.Sample { return m.sample }

// Priors returns the priors in use.
func (m *Model) Priors() priors.Set { return m.priors.Set }

// Parameters are a chain's, in the coordinates of the basis and of gamma's prior.
type Parameters struct {
	Theta, G []float64
	// Lambda is 1 under a transform without it, and Delta is unused in mundlak.
	NoisePrecision, Lambda, Delta float64
}

func (p *Parameters) set(from *Parameters) {
	copy(p.Theta, from.Theta)
	copy(p.G, from.G)
	p.NoisePrecision, p.Lambda, p.Delta = from.NoisePrecision, from.Lambda, from.Delta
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
	return p
}

func (m *Model) isLog() bool { return m.settings.Transform.Kind == transform.Log }
