package panel

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// firms is a sample with each firm's rows together, and the signs of a production frontier.
// Its theta has the coefficients of its columns, and then the logs of the other parameters.
type firms struct {
	*description
	// order gives each row's place in the sample, and starts each firm's first row and then the end.
	order, starts []int
	outcome       []float64
	// frontier is by row, and determinants by firm. With no determinants there is no u.
	frontier, determinants [][]float64
	// sparse is nil, or the faster form of a search's frontier that has many dummies.
	sparse *regress.Sparse
}

func (d *description) bind(s *models.Sample) *firms {
	byFirm := s.RowsByFirm()
	f := &firms{description: d, order: slices.Concat(byFirm...), starts: []int{0}, determinants: firmColumns(determinants.Design(s), byFirm)}
	for firm, rows := range byFirm {
		f.starts = append(f.starts, f.starts[firm]+len(rows))
	}
	f.outcome = f.gather(s.Outcome.Values, s.Sign())
	for _, term := range s.Frontier {
		f.frontier = append(f.frontier, f.gather(term.Values, s.Sign()))
	}
	return f
}

// gather returns one of the sample's columns in order, times a factor.
func (f *firms) gather(column []float64, factor float64) []float64 {
	gathered := inference.Pick(column, f.order)
	vec.Affine(gathered, factor, gathered, 0)
	return gathered
}

func (f *firms) count() int { return len(f.starts) - 1 }

// logs returns the theta of columns that are the sample's own.
func (d *description) logs(parameters []float64) []float64 {
	theta := slices.Clone(parameters[:d.layout.meanEfficiency])
	vec.Log(theta[d.layout.noisePrecision:], theta[d.layout.noisePrecision:])
	return theta
}

// An integral is one goroutine's workspace for the likelihood of a firm at a time.
type integral struct {
	*firms
	rule quadrature.Rule
	// boxCox is the rule's law under that transform, whose location is not a scale.
	boxCox *laws.BoxCox

	theta  []float64
	sigmaV float64
	// These are the firm's that was last entered, whose u is scale times t.
	group   quadrature.Group
	scale   float64
	scratch []float64
	// residuals, unless empty, are those of the rows from the first of the current units.
	residuals []float64
	firstRow  int
}

func (f *firms) newIntegral() *integral {
	g := &integral{firms: f}
	switch f.transform.Kind {
	case transform.BoxCox:
		g.boxCox = &laws.BoxCox{Transform: f.transform}
		g.rule.Law = g.boxCox
	case transform.Log:
		g.rule.Law = laws.Find("lognormal").New()
	case transform.Exponential, transform.HalfNormal:
		g.rule.Law = laws.Find(f.transform.String()).New()
	}
	switch {
	case f.transient:
		g.rule.Noise = laws.Skewed()
	case f.student:
		g.rule.Noise = laws.Student()
	default:
		g.rule.Noise = laws.Normal()
	}
	return g
}

func (g *integral) set(theta []float64) *integral {
	at := g.layout
	g.theta, g.sigmaV = theta, math.Exp(-theta[at.noisePrecision]/2)
	if at.lambda >= 0 {
		g.rule.Law.Set(theta[at.lambda])
	}
	if g.transient {
		g.rule.Noise.Set(theta[at.delta] - theta[at.noisePrecision]/2)
	} else if g.student {
		g.rule.Noise.Set(theta[at.noiseDF])
	}
	return g
}

func (f *firms) location(theta []float64, firm int) (sum float64) {
	if len(f.determinants) == 0 {
		return math.Inf(-1)
	}
	for j, column := range f.determinants {
		sum += theta[f.layout.gamma+j] * column[firm]
	}
	return sum
}

// locate gives the law of t, and the scale, a location.
func (g *integral) locate(location float64) {
	if g.scale = math.Exp(location); g.boxCox != nil {
		g.scale, g.boxCox.Location = 1, location
		g.boxCox.Set(g.theta[g.layout.lambda])
	}
}

// enter returns a firm's rows in the sample.
func (g *integral) enter(firm int) []int {
	g.locate(g.location(g.theta, firm))
	first, end, group := g.starts[firm], g.starts[firm+1], &g.group
	if len(g.residuals) > 0 {
		group.Residual = append(group.Residual[:0], g.residuals[first-g.firstRow:end-g.firstRow]...)
	} else {
		group.Residual = append(group.Residual[:0], g.outcome[first:end]...)
		basis.Subtract(group.Residual, g.frontier, first, g.theta)
	}
	vec.Affine(group.Residual, 1/g.sigmaV, group.Residual, 0)
	group.Slope = group.Slope[:0]
	for range end - first {
		group.Slope = append(group.Slope, g.scale/g.sigmaV)
	}
	return g.order[first:end]
}

// integrate returns the log likelihood of the firm that was entered, and nodes that last until the next call.
func (g *integral) integrate() (float64, quadrature.Nodes) {
	g.rule.Reset()
	value, nodes := g.rule.Integrate(g.group)
	return value + float64(len(g.group.Slope))*g.theta[g.layout.noisePrecision]/2, nodes
}

// units is a maximise.Units.
func (g *integral) units(theta []float64, first int, values []float64, scores [][]float64) {
	if g.set(theta); g.sparse != nil {
		g.firstRow = g.starts[first]
		g.residuals = append(g.residuals[:0], g.outcome[g.firstRow:g.starts[first+len(values)]]...)
		g.sparse.AddTo(g.residuals, -1, theta, g.firstRow)
	}
	for i := range values {
		g.enter(first + i)
		var nodes quadrature.Nodes
		if values[i], nodes = g.integrate(); scores != nil {
			g.score(scores, i, first+i, nodes)
		}
	}
}

// score writes a firm's to element i of the scores.
func (g *integral) score(scores [][]float64, i, firm int, nodes quadrature.Nodes) {
	var total [quadrature.Variables]float64
	g.scratch = g.scratch[:0]
	for row := range g.group.Slope {
		score := &g.rule.Differentiate(g.group, row, nodes, false).Score
		g.scratch = append(g.scratch, -score[quadrature.ByResidual]/g.sigmaV)
		for v, value := range score {
			total[v] += value
		}
	}
	for j, column := range g.frontier {
		if !g.sparse.IsDummy(j) {
			scores[j][i] = vec.Dot(g.scratch, column[g.starts[firm]:])
		}
	}
	if g.sparse != nil {
		g.sparse.EachEntry(g.starts[firm], len(g.scratch), func(_, j int, _ float64) { scores[j][i] = 0 })
		g.sparse.EachEntry(g.starts[firm], len(g.scratch), func(row, j int, value float64) { scores[j][i] += value * g.scratch[row] })
	}
	at, byLocation := g.layout, total[quadrature.ByLogSigmaU]
	if g.boxCox != nil {
		g.scratch = append(g.scratch[:0], nodes.T...)
		g.boxCox.ByLocation(g.scratch, nodes.LogT)
		byLocation = vec.Dot(g.scratch, nodes.Weight)
	}
	for j, column := range g.determinants {
		scores[at.gamma+j][i] = byLocation * column[firm]
	}
	scores[at.noisePrecision][i] = -total[quadrature.ByLogSigmaV] / 2
	if at.lambda >= 0 {
		scores[at.lambda][i], _, _ = g.rule.DifferentiateLaw(nodes)
	}
	if g.transient {
		scores[at.delta][i] = total[quadrature.ByNoise]
		scores[at.noisePrecision][i] -= total[quadrature.ByNoise] / 2
	} else if g.student {
		scores[at.noiseDF][i] = total[quadrature.ByNoise]
	}
}

// noiseWeights returns the weight that the noise's law gives each row.
func (f *firms) noiseWeights(theta []float64) []float64 {
	g, weights := f.newIntegral().set(theta), make([]float64, len(f.order))
	for firm := range f.count() {
		rows := g.enter(firm)
		_, nodes := g.integrate()
		for i, row := range rows {
			weights[row] = g.rule.Influence(g.group, i, nodes)
		}
	}
	return weights
}

func (*firms) Unit() models.Unit { return models.ByFirm }

func (f *firms) LogDensities(parameters []float64) []float64 {
	values := make([]float64, f.count())
	f.newIntegral().units(f.logs(parameters), 0, values, nil)
	return values
}

func (f *firms) Given(parameters []float64) models.Conditional {
	return conditional{f, f.logs(parameters)}
}

type conditional struct {
	*firms
	theta []float64
}

func (c conditional) Means() (efficiency, inefficiency []float64) {
	efficiency, inefficiency = make([]float64, len(c.order)), make([]float64, len(c.order))
	g, both := c.newIntegral().set(c.theta), new(total)
	for firm := range c.count() {
		rows := g.enter(firm)
		_, nodes := g.integrate()
		permanent, mean := g.rule.Means(nodes, g.scale)
		for i, row := range rows {
			if efficiency[row], inefficiency[row] = permanent, mean; c.transient {
				both.set(g, i, nodes)
				efficiency[row], inefficiency[row] = both.expectation(1, 1), both.mean()
			}
		}
	}
	return efficiency, inefficiency
}

func (c conditional) Draw(rng *rand.Rand) models.Latent {
	g, latent := c.newIntegral().set(c.theta), models.Latent{Permanent: make([]float64, c.count())}
	if c.transient {
		latent.Transient = make([]float64, len(c.order))
	}
	for firm := range latent.Permanent {
		rows := g.enter(firm)
		u := g.scale * g.rule.Draw(rng, g.group)
		latent.Permanent[firm] = u
		for i := 0; c.transient && i < len(rows); i++ {
			latent.Transient[rows[i]] = variate.TruncatedNormal(rng, g.shortfall(i)-u, g.sigmaV, 0, math.Inf(1))
		}
	}
	return latent
}

// shortfall is the mean of a row's u + eta given u, before eta is cut at 0 (equation 3.4).
func (g *integral) shortfall(i int) float64 {
	return -g.sigmaV * (g.group.Residual[i] + math.Exp(g.theta[g.layout.delta])*g.sigmaV)
}
