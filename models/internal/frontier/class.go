package frontier

// This file is the likelihood as package classes takes it: several copies, each
// with parameters of its own, whose groups are weighed by their chance of the class.

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// Plan returns the model's, for a model that is built on it.
func (m *Model) Plan() maximise.Plan { return *m.plan }

// A Form is what the classes share: a model's data in the search's units, and the
// meaning of a class's theta, which has its Own parameters and then the reduced forms'.
type Form struct {
	model *Model
	data  *data
}

// Form checks that the data identify the model.
func (m *Model) Form() (Form, error) {
	d, err := m.newData()
	return Form{m, d}, err
}

// Naive has nothing endogenous.
func (f Form) Naive() Form { return Form{f.model, f.data.naive()} }

// Widened has more columns at the head of the frontier.
func (f Form) Widened(columns [][]float64) Form { return Form{f.model, f.data.widened(columns)} }

// Reweighted gives the rows other weights.
func (f Form) Reweighted(weights []float64) Form { return Form{f.model, f.data.reweighted(weights)} }

// Own counts the parameters that are not the reduced forms'.
func (f Form) Own() int { return f.data.own() }

// Size counts them all.
func (f Form) Size() int { return f.data.size() }

// Rows gives the order of the rows and groups.
func (f Form) Rows() *maximise.Rows { return f.data.arranged }

// Offset takes a log likelihood to the user's units.
func (f Form) Offset() float64 { return f.data.offset }

// Estimates returns a class's parameters as users read them.
func (f Form) Estimates(theta []float64) []float64 { return f.data.estimates(theta) }

// Theta is the inverse of Estimates.
func (f Form) Theta(estimates []float64) []float64 { return f.data.internal(estimates) }

// Reduced returns the reduced forms' log likelihood in the user's units.
func (f Form) Reduced(theta []float64) float64 {
	return f.data.addReducedForms(theta, nil, nil) + f.data.count*f.data.logMixing()
}

// Scatter returns a start for one class. Its frontier departs from least squares by
// about spread times the residuals' sd, and it takes a part of their variance.
func (f Form) Scatter(rng *rand.Rand, spread float64) []float64 {
	d := f.data
	theta := d.startsAt(guess{share: 0.2 + 0.75*rng.Float64()})[0]
	for at := range d.frontier.columns {
		theta[at] += spread * rng.NormFloat64() / math.Sqrt(float64(len(d.frontier.columns)))
	}
	shrink := -2 * rng.Float64()
	for _, e := range []equation{d.inefficiency, d.noise} {
		d.raise(theta, e, shrink+e.offset)
	}
	return theta
}

// A Span is some whole groups, from First up to End.
type Span struct {
	First, End int
	rows       span
}

// Chunks lists the spans that are summed together, so that threads change no number.
func (f Form) Chunks() [][]Span {
	var spans []Span
	first := 0
	for _, rows := range f.data.spans() {
		spans = append(spans, Span{first, first + rows.groupCount(), rows})
		first += rows.groupCount()
	}
	return slices.Collect(slices.Chunk(spans, chunkSpans))
}

// A Class is the working space of one class. An evaluation calls Set, then Load and
// Differentiate for each span, and then Total. Each chunk belongs to one worker.
type Class struct {
	model     *Model
	objective *objective
	// at is theta, and chain the derivative by it of the coefficients.
	at, coefficients []float64
	chain            *mat.Dense
}

// NewClass returns one for so many workers.
func (f Form) NewClass(workers int) *Class {
	d := *f.data
	d.weights = make([]float64, d.rows())
	return &Class{model: f.model, objective: newObjective(&d, workers)}
}

// Set begins an evaluation.
func (c *Class) Set(theta []float64) {
	o := c.objective
	c.at, c.coefficients = theta, o.coefficients(theta)
	if o.endogenous() > 0 {
		c.chain = o.chain(theta)
	}
	for _, s := range o.partial {
		s.reset()
	}
}

// Load returns each group's log density given the reduced-form errors. It and all
// that follow from it last until the worker's next Load.
func (c *Class) Load(worker, chunk int, span Span) []float64 {
	b := c.objective.blocks[worker]
	b.load(span.rows, c.coefficients)
	c.objective.partial[chunk].extremes.add(b.extremes())
	values, rows := b.logDensities()
	vec.AddScaled(values, -0.5, b.byGroup(rows))
	return values
}

// Differentiate adds the gradient and Hessian of the loaded groups, with those weights,
// to the Total. It returns each group's unweighted score by each element of theta,
// where nil stands for zeros.
func (c *Class) Differentiate(worker, chunk int, weights []float64) [][]float64 {
	b, s := c.objective.blocks[worker], c.objective.partial[chunk]
	copy(b.weights[b.first:b.end], b.byRow(weights))
	b.addScoreVariance(s)
	scores := b.localScores()
	b.addLocal(s)
	for at, score := range scores {
		scores[at] = b.byGroup(score)
	}
	if c.chain == nil {
		return scores
	}
	byTheta := make([][]float64, len(c.at))
	for coefficient, score := range scores {
		for at, slope := range c.chain.RawRowView(coefficient) {
			if slope == 0 {
				continue
			}
			if byTheta[at] == nil {
				byTheta[at] = b.zeroRows()[:len(score)]
			}
			vec.AddScaled(byTheta[at], slope, score)
		}
	}
	return byTheta
}

// ReducedScores returns the loaded groups' scores in the reduced forms, by the part of theta that is theirs.
func (c *Class) ReducedScores(worker int) [][]float64 {
	b := c.objective.blocks[worker]
	scores := b.reducedScores(c.at)
	for at, score := range scores {
		scores[at] = b.byGroup(score)
	}
	return scores
}

// Total ends an evaluation, and sets the derivatives unless they are nil.
func (c *Class) Total(gradient []float64, hessian *mat.SymDense) {
	c.objective.sumChunks()
	if gradient != nil {
		c.objective.toTheta(c.at, gradient, hessian)
	}
}

// AddReducedForms returns their log likelihood, and adds its derivatives unless those are nil.
func (f Form) AddReducedForms(theta, gradient []float64, hessian *mat.SymDense) float64 {
	return f.data.addReducedForms(theta, gradient, hessian)
}

// AtBoundary reports whether the last evaluation lies further out than any estimate could.
func (c *Class) AtBoundary() bool { return c.objective.atBoundary(c.at) }

// NoNoise is the code of the Boundary at which the frontier is deterministic.
const NoNoise = noNoise

// Diagnose names the boundary that the last evaluation lies on, if any. loosest is the class's part of an End's.
func (c *Class) Diagnose(loosest []float64) maximise.Boundary {
	return c.model.nameBoundary(c.objective, c.at, loosest)
}

// Conditionals returns the law of each row's inefficiency, in the sample's order, as if it were in the class.
func (c *Class) Conditionals(theta []float64) []Conditional { return c.objective.conditionals(theta) }

// MixLaws returns the columns of efficiency.csv where a row's u has laws[j][row] with the chance shares[j][row].
func MixLaws(laws [][]Conditional, shares [][]float64, isCost bool) []models.Column {
	rows := len(laws[0])
	columns, m, scratch := maximise.NewColumns(rows, isCost), newMixture(len(laws)), newMixture(len(laws))
	for row := range rows {
		var first, second, u, reciprocal float64
		for j, share := range shares {
			law, chance := laws[j][row], share[row]
			m.setWeighted(j, law, chance)
			if chance == 0 {
				continue
			}
			first += chance * math.Exp(law.LogExpectation(1))
			second += chance * math.Exp(law.LogExpectation(2))
			u += chance * law.Mean()
			if isCost {
				reciprocal += chance * math.Exp(law.LogExpectation(-1))
			}
		}
		sd := math.Sqrt(max(0, second-first*first))
		reach := sd / max(first, 1e-3)
		values := [...]float64{
			maximise.EfficiencyAt: min(first, 1), maximise.SDAt: sd,
			maximise.LowerAt:        math.Exp(-m.quantile(aboveHigh, u+2*reach, scratch)),
			maximise.UpperAt:        math.Exp(-m.quantile(aboveLow, max(u-2*reach, u/20), scratch)),
			maximise.InefficiencyAt: u, maximise.JLMSAt: math.Exp(-u), maximise.ReciprocalAt: min(1/reciprocal, 1),
		}
		for j, column := range columns {
			column.Values[row] = values[j]
		}
	}
	return columns
}
