// Package modeltest runs every Bayesian model through the same tests.
package modeltest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Case is a model with proper priors, on a small sample whose outcome is only a placeholder.
type Case struct {
	Name   string
	Sample *models.Sample
	New    func(*models.Sample) (models.Bayesian, error)
	// Transform is the one that New uses.
	Transform transform.Transform
	// Confined says that beta is held to a region.
	Confined bool
}

// A placer is a model that can start a chain anywhere.
type placer interface {
	Place(start sampler.Start, draw []float64, latent models.Latent) models.Chain
}

// A probed chain shows its moves.
type probed interface {
	models.Chain
	Probes(nodes int) []sampler.Move
	IndependenceProbe(nodes int) sampler.Move
	Staleness() float64
	Marginal() sampler.Marginal
}

func (c Case) build(t testing.TB, sample *models.Sample) models.Bayesian {
	t.Helper()
	model, err := c.New(sample)
	if err != nil {
		t.Fatal(err)
	}
	return model
}

// simulate draws data at a draw, and returns the model of that data with a chain at the truth.
func (c Case) simulate(t testing.TB, from models.Bayesian, draw []float64, rng *rand.Rand) (models.Bayesian, probed, models.Latent) {
	t.Helper()
	sample, latent, err := from.Simulate(draw, rng)
	if err != nil {
		t.Fatal(err)
	}
	model := c.build(t, sample)
	start := sampler.Start{Stream: sampler.Stream{Seed: rng.Int64()}}
	return model, model.(placer).Place(start, draw, latent).(probed), latent
}

func (c Case) rng() *rand.Rand { return rand.New(sampler.Stream{Seed: 1, Name: c.Name}.Source()) }

// Transforms lists each transform, with Box-Cox powers on both sides of zero.
func Transforms() []models.Options {
	return []models.Options{
		{Transform: "log"}, {Transform: "box-cox", Power: 0.5}, {Transform: "box-cox", Power: -0.4},
		{Transform: "exponential"}, {Transform: "half-normal"},
	}
}

// Transform returns the transform that valid options name.
func Transform(options models.Options) transform.Transform {
	t, _ := transform.Parse(options.Transform, options.Power)
	return t
}

// Name names a case by its transform.
func Name(options models.Options) string {
	if options.Power != 0 {
		return fmt.Sprint(options.Transform, options.Power)
	}
	return options.Transform
}

// Normal returns a prior of independent normals.
func Normal(variance float64, mean ...float64) *priors.Normal {
	return &priors.Normal{Mean: mean, Variance: []float64{variance}}
}

// Term returns a term of standard normal values.
func Term(name string, rows int, rng *rand.Rand) models.Term {
	term := models.Term{Name: name, Values: make([]float64, rows)}
	for row := range term.Values {
		term.Values[row] = rng.NormFloat64()
	}
	return term
}

// Panel returns a sample whose firms have these numbers of rows, which are
// interleaved. It has the regressor x, and the firm's own z with a mean near 0.5.
func Panel(lengths ...int) *models.Sample {
	rng := rand.New(rand.NewPCG(1, uint64(len(lengths))))
	s := &models.Sample{HasID: true}
	for firm, length := range lengths {
		s.FirmIDs = append(s.FirmIDs, fmt.Sprint(firm+1))
		for range length {
			s.Firm = append(s.Firm, firm)
		}
	}
	rows := len(s.Firm)
	rng.Shuffle(rows, func(a, b int) { s.Firm[a], s.Firm[b] = s.Firm[b], s.Firm[a] })
	byFirm, z := Term("", len(lengths), rng), Term("z", rows, rng)
	for row, firm := range s.Firm {
		z.Values[row] = 0.5 + 0.7*byFirm.Values[firm]
		s.Row = append(s.Row, row+1)
	}
	s.Outcome = Term("y", rows, rng)
	s.Frontier = models.Design{models.Constant(rows), Term("x", rows, rng)}
	s.Inefficiency = models.Design{models.Constant(rows), z}
	return s
}

// PanelCases returns a panel model's cases: every transform, and between them
// every family of prior, both types of frontier, and a frontier with no constant.
func PanelCases(build func(*models.Sample, models.Options) (models.Bayesian, error), delta *priors.Gamma) (cases []Case) {
	add := func(name string, options models.Options, change func(*models.Sample, *priors.Set)) {
		sample := Panel(3, 1, 4, 2, 2)
		options.Priors = priors.Set{
			Beta: Normal(0.5, 1, 0.5), NoisePrecision: &priors.Gamma{Shape: 8, Rate: 1}, Delta: delta,
			Gamma: &priors.Normal{Mean: []float64{-0.8, 0.2}, Variance: []float64{0.3}, Lower: []float64{-1.5, -0.4}, Upper: []float64{0, 0.6}},
		}
		if options.Transform == "log" || options.Power != 0 {
			options.Priors.Lambda = &priors.Uniform{Lower: 0.3, Upper: 1.1}
		}
		change(sample, &options.Priors)
		cases = append(cases, Case{Name: name, Sample: sample, New: func(s *models.Sample) (models.Bayesian, error) { return build(s, options) }, Transform: Transform(options)})
	}
	for _, options := range Transforms() {
		add(Name(options), options, func(*models.Sample, *priors.Set) {})
	}
	lambdaPrecision := func(s *models.Sample, p *priors.Set) {
		s.Cost = true
		p.Lambda, p.LambdaPrecision = nil, &priors.Gamma{Shape: 6, Rate: 3}
		p.Beta = &priors.Normal{Mean: []float64{1, 0.5}, Covariance: [][]float64{{0.3, 0.1}, {0.1, 0.1}}}
		p.Gamma = &priors.Normal{
			Mean: []float64{-0.8, 0.2}, Covariance: [][]float64{{0.3, -0.1}, {-0.1, 0.2}}, Centred: true,
			Lower: []float64{-1.2, math.Inf(-1)}, Upper: []float64{math.Inf(1), 0.4},
		}
	}
	add("cost, correlated priors, one-sided bounds", models.Options{Transform: "log"}, lambdaPrecision)
	add("the same under box-cox", models.Options{Transform: "box-cox", Power: 1}, lambdaPrecision)
	add("no constant, no bounds", models.Options{Transform: "log"}, func(s *models.Sample, p *priors.Set) {
		s.Frontier, p.Beta, p.Gamma = s.Frontier[1:], Normal(0.5, 0.5), Normal(0.2, -0.8, 0.2)
	})
	add("Koop and Steel", models.Options{Transform: "exponential"}, func(_ *models.Sample, p *priors.Set) {
		p.Rate, p.Gamma = &priors.Gamma{Shape: 4, Rate: 2}, Normal(0.1, 0.2)
	})
	return cases
}
