package analysis

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// MostDraws is the number of draws behind a prediction's intervals, unless it has many rows.
const MostDraws = 2000

// A Predictor scores rows that were not in a fit. They do not update its parameters.
type Predictor struct {
	// Certain says why the intervals take an ML fit's parameters as known, or is nil.
	Certain error

	// estimates is nil for a Bayesian fit, whose figures are means over the draws.
	estimates []float64
	draws     [][]float64
	stream    sampler.Stream
}

// Predictor takes its parameters from the posterior, or from the estimates' normal approximation.
func (f *Fit) Predictor(model models.Model) (p *Predictor, err error) {
	p = &Predictor{stream: sampler.Stream{Seed: f.Spec.Seed, Name: f.Spec.Name + " prediction", Number: 1}}
	if f.Draws != nil {
		p.draws, err = f.Draws.Spaced(MostDraws)
		return p, err
	}
	p.estimates = f.estimates()
	p.Certain = f.Approximate(model)
	if p.Certain == nil {
		p.draws, p.Certain = f.approximation.normal.draws(rand.New(p.stream.Source()), MostDraws)
	}
	if p.Certain != nil {
		p.draws = slices.Repeat([][]float64{p.estimates}, MostDraws)
	}
	return p, nil
}

// A Request is a sample in a model's terms, and what to make of it.
type Request struct {
	Model  models.Model
	Sample *models.Sample
	// Complete asks for efficiency beside the frontier.
	Complete bool
	// Linked keeps all the rows together, as neighbours must be.
	Linked         bool
	Draws, Threads int
}

// A Figure has an estimate and a 95% interval for each row.
type Figure struct{ Estimate, Lower, Upper []float64 }

func newFigure(rows int) Figure {
	unknown := func() []float64 { return slices.Repeat([]float64{math.NaN()}, rows) }
	return Figure{unknown(), unknown(), unknown()}
}

// A Prediction has NaN for what could not be found. Total is efficiency with the neighbours'
// share. It and FirmEffect, which Frontier leaves out, are zero values in a model that has none.
type Prediction struct {
	Frontier, Efficiency, Total, FirmEffect Figure
	// Classes takes the place of Frontier in a model of latent classes.
	Classes []ClassPrediction
}

// A ClassPrediction is a class's frontier, and each row's probability of the class given its outcome.
type ClassPrediction struct{ Frontier, Probability Figure }

// all lists the figures in the order of type figures.
func (p *Prediction) all() []Figure {
	all := []Figure{p.Frontier, p.Efficiency, p.Total, p.FirmEffect}
	for _, class := range p.Classes {
		all = append(all, class.Frontier, class.Probability)
	}
	return all
}

// Predict works on a few firms at a time, so its workspace does not grow with the rows.
func (p *Predictor) Predict(ctx context.Context, r Request) (*Prediction, error) {
	const rowsAtOnce = 1024
	found := &Prediction{Frontier: newFigure(r.Sample.Rows()), Efficiency: newFigure(r.Sample.Rows())}
	if r.Linked {
		found.Total = newFigure(r.Sample.Rows())
	}
	if models.EffectsOf(r.Model) != models.NoEffects {
		found.FirmEffect = newFigure(r.Sample.Rows())
	}
	layout := r.Model.Layout()
	for range layout.Classes() {
		found.Classes = append(found.Classes, ClassPrediction{newFigure(r.Sample.Rows()), newFigure(r.Sample.Rows())})
	}
	parts := [][]int{nil}
	for _, rows := range r.Sample.RowsByFirm() {
		if len(parts[len(parts)-1]) >= rowsAtOnce && !r.Linked {
			parts = append(parts, nil)
		}
		parts[len(parts)-1] = append(parts[len(parts)-1], rows...)
	}
	spare := make([]figures, max(r.Threads, 1))
	return found, parallel.Each(ctx, r.Threads, len(parts), func(worker, job int) error {
		slices.Sort(parts[job])
		part := part{Predictor: p, Request: r, rows: parts[job], number: job, layout: layout}
		if !r.Linked {
			part.Sample = terms.Take(r.Sample, part.rows)
		}
		if spare[worker] == nil {
			spare[worker] = make(figures, len(found.all()))
		}
		return part.predict(ctx, found, spare[worker])
	})
}

// A part is a Request for some of the rows.
type part struct {
	*Predictor
	Request
	rows       []int
	number     int
	likelihood models.Likelihood
	layout     models.Layout
	// terms are the frontier's, less those that fixed effects absorb.
	terms models.Design
}

// figures are a part's values of each Figure of a Prediction. Any may be nil, and the last may be left off.
type figures [][]float64

// The places among figures. Each class then has its frontier and its probability.
const frontierAt, efficiencyAt, totalAt, effectAt, classesAt = 0, 1, 2, 3, 4

func (p *part) predict(ctx context.Context, found *Prediction, drawn figures) (err error) {
	kept := p.Model.Sample().Frontier.Names()
	p.terms = slices.DeleteFunc(slices.Clone(p.Sample.Frontier), func(term models.Term) bool { return !slices.Contains(kept, term.Name) })
	if p.Complete || p.Linked {
		if p.likelihood, err = p.Model.Likelihood(p.Sample); err != nil {
			return err
		}
	}
	stream := p.stream
	stream.Number += 1 + p.number
	rng, count := rand.New(stream.Source()), min(p.Draws, len(p.draws))
	means := make(figures, len(drawn))
	for s := range count {
		if err := ctx.Err(); err != nil {
			return err
		}
		// Each part takes other draws, so that their errors do not add up.
		parameters := p.draws[(s*len(p.draws)/count+p.number)%len(p.draws)]
		values, expected, err := p.at(parameters, rng, p.estimates == nil)
		if err != nil {
			return err
		}
		for k, column := range values {
			if s == 0 {
				drawn[k], means[k] = slices.Grow(drawn[k][:0], count*len(column))[:count*len(column)], make([]float64, len(column))
			}
			for i, value := range column {
				drawn[k][i*count+s] = value
			}
			vec.AddScaled(means[k][:len(expected[k])], 1/float64(count), expected[k])
		}
	}
	if p.estimates != nil {
		_, expected, err := p.at(p.estimates, rng, true)
		if err != nil {
			return err
		}
		if copy(means, expected); expected[effectAt] != nil {
			means[effectAt] = p.meanEffects(rng, count)
		}
	}
	p.summarise(found, means, drawn, count)
	return nil
}

// meanEffects is at the estimates, as the frontier that it goes with is. The contract gives a firm effect only as draws.
func (p *part) meanEffects(rng *rand.Rand, count int) []float64 {
	given, means := p.likelihood.Given(p.estimates), make([]float64, p.Sample.Firms())
	for range count {
		vec.AddScaled(means, 1/float64(count), given.Draw(rng).FirmEffect)
	}
	return lists.Pick(means, p.Sample.Firm)
}

// at returns one draw of the figures, and with exact their estimates given the parameters.
func (p *part) at(parameters []float64, rng *rand.Rand, exact bool) (drawn, expected figures, err error) {
	var given models.Conditional
	if p.likelihood != nil {
		given = p.likelihood.Given(parameters)
	}
	var frontier []float64
	classes := p.ofClasses(parameters, given)
	if classes == nil {
		frontier = p.frontier(parameters, 0)
	}
	spreading, spreads := given.(models.Spreading)
	// spread multiplies by (I - rho W)^-1, through which the frontier passes too.
	spread := func(own []float64) (total []float64) {
		if spreads && err == nil {
			total, err = spreading.Total(own)
		}
		return total
	}
	if spreads {
		frontier = spread(frontier)
	}
	if !p.Complete {
		drawn = append(figures{frontierAt: frontier, effectAt: nil}, classes...)
		return drawn, drawn, err
	}
	u := make([]float64, len(p.rows))
	latent := given.Draw(rng)
	latent.ByRow(u, p.Sample.Firm)
	var effect []float64
	if models.EffectsOf(p.Model) != models.NoEffects {
		effect = lists.Pick(latent.FirmEffect, p.Sample.Firm)
	}
	total := efficiencyOf(spread(u))
	drawn, expected = append(figures{frontier, efficiencyOf(u), total, effect}, classes...), append(figures{frontier, nil, total, effect}, classes...)
	if exact {
		// As in efficiency.csv, an ML fit's total is that of E[u].
		expected[efficiencyAt], u = given.Means()
		if p.estimates != nil {
			expected[totalAt] = efficiencyOf(spread(u))
		}
	}
	return drawn, expected, err
}

func (p *part) frontier(parameters []float64, class int) []float64 {
	return p.terms.Times(parameters[p.layout.Start(p.layout.FrontierOf(class)):])
}

// ofClasses returns each class's figures. given is nil for rows with no outcome.
func (p *part) ofClasses(parameters []float64, given models.Conditional) (all figures) {
	classes := p.layout.Classes()
	probabilities := make([][]float64, len(classes))
	if mixed, ok := given.(models.Mixed); ok {
		probabilities = mixed.Probabilities()
	}
	for j, class := range classes {
		all = append(all, p.frontier(parameters, class), probabilities[j])
	}
	return all
}

// efficiencyOf overwrites u.
func efficiencyOf(u []float64) []float64 {
	vec.Affine(u, -1, u, 0)
	vec.Exp(u, u)
	return u
}

func (p *part) summarise(found *Prediction, means, drawn figures, count int) {
	// The k-th of n draws has k/(n + 1) of the law below it, so these cover 95% however few the draws.
	tail := max(0.025*float64(count+1)-1, 0) / float64(max(count-1, 1))
	for k, figure := range found.all() {
		isDrawn := k > frontierAt && k < classesAt // these vary even at known parameters
		for i, mean := range means[k] {
			row := p.rows[i]
			figure.Estimate[row] = mean
			if isDrawn || p.Certain == nil {
				bounds := diagnostics.Quantiles(drawn[k][i*count:][:count], tail, 1-tail)
				figure.Lower[row], figure.Upper[row] = bounds[0], bounds[1]
			}
		}
	}
}
