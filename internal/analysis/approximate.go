package analysis

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// Approximate gives an ML fit the latent draws that Firms and MeanEfficiency read.
// Each takes the parameters from the estimates' normal approximation, and then
// inefficiency given those and the data. The streams depend on the model's seed and
// name alone. Its error says why there can be none, worded to follow "because".
func (f *Fit) Approximate(model models.Model) error {
	if !f.Result.Converged {
		return errors.New("the fit did not converge")
	}
	normal, err := newNormal(f.Layout, f.estimates(), f.Result.Covariance)
	if err != nil {
		return err
	}
	a := &approximation{normal: normal, stream: sampler.Stream{Seed: f.Spec.Seed, Name: f.Spec.Name + " normal approximation", Number: 1}}
	if a.likelihood, err = model.Likelihood(model.Sample()); err != nil {
		return err
	}
	if a.parameters, err = normal.draws(rand.New(a.stream.Source()), min(max(20_000_000/f.Sample.Rows(), 200), 2000)); err != nil {
		return err
	}
	a.stream.Number++
	if err := f.checkCentred(*a); err != nil {
		return err
	}
	f.approximation = a
	return nil
}

// checkCentred refuses draws whose mean efficiency falls mostly to one side of the
// estimate, which a good approximation has for its median. That happens where the
// likelihood has a long curved ridge, and the straight draws leave it both ways.
func (f *Fit) checkCentred(a approximation) error {
	// The limit is six Monte Carlo standard errors from a half.
	const draws, limit = 100, 80
	efficiency, err := f.efficiency()
	if err != nil {
		return err
	}
	a.parameters = a.parameters[:draws]
	estimate, above, below := stat.Mean(efficiency, f.Sample.Weights), 0, 0
	err = (&Fit{Sample: f.Sample, approximation: &a}).eachGroupMean(make([]int, len(efficiency)), 1, func(means []float64) {
		if means[0] > estimate {
			above++
		} else {
			below++
		}
	})
	if err == nil && max(above, below) > limit {
		err = fmt.Errorf("the estimates are far from normal: %d of %d draws put mean efficiency on one side of its estimate", max(above, below), draws)
	}
	return err
}

// An approximation draws inefficiency afresh on each pass, and always the same.
type approximation struct {
	normal     *normal
	likelihood models.Likelihood
	parameters [][]float64
	stream     sampler.Stream
}

func (a *approximation) LatentDraws() int { return len(a.parameters) }

func (a *approximation) EachLatent(visit func(draw int, latent models.Latent) error) error {
	rng := rand.New(a.stream.Source())
	for s, parameters := range a.parameters {
		if err := visit(s, a.likelihood.Given(parameters).Draw(rng)); err != nil {
			return err
		}
	}
	return nil
}

// A normal is the estimates' approximation, on scales that have no bounds: the log
// of what is positive, and Fisher's z of a correlation.
type normal struct {
	layout    models.Layout
	estimates []float64
	// Each of axes times a standard normal adds to a departure from the estimates, on their own scale.
	axes [][]float64
}

func newNormal(layout models.Layout, estimates []float64, covariance [][]float64) (*normal, error) {
	if covariance == nil {
		return nil, errors.New("the estimates have no standard errors")
	}
	var free []int
	var sds []float64
	for j, name := range layout.Names() {
		if block, element := layout.At(j); block.Derived || element.Held || block.Role == models.Frontier && covariance[j][j] == 0 {
			continue
		}
		if !(covariance[j][j] > 0) || math.IsInf(covariance[j][j], 0) {
			return nil, fmt.Errorf("%s has no standard error", name)
		}
		free, sds = append(free, j), append(sds, math.Sqrt(covariance[j][j]))
	}
	correlation := mat.NewSymDense(len(free), nil)
	for a := range free {
		for b := range a + 1 {
			correlation.SetSym(a, b, covariance[free[a]][free[b]]/sds[a]/sds[b])
		}
	}
	// With fewer clusters than parameters the matrix is singular, and has no Cholesky factor.
	var eigen mat.EigenSym
	if math.IsNaN(mat.Sum(correlation)) || !eigen.Factorize(correlation, true) || eigen.Values(nil)[0] < -1e-6 {
		return nil, errors.New("the estimates have no valid covariance")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	n := &normal{layout: layout, estimates: estimates}
	for k, variance := range eigen.Values(nil) {
		axis := make([]float64, len(estimates))
		for a, j := range free {
			axis[j] = sds[a] * vectors.At(a, k) * math.Sqrt(max(variance, 0))
		}
		n.axes = append(n.axes, axis)
	}
	return n, nil
}

func (n *normal) draws(rng *rand.Rand, count int) (draws [][]float64, err error) {
	for tries := 0; len(draws) < count; tries++ {
		if tries == 20*count {
			return nil, errors.New("the covariance of the errors is too near singular for a normal approximation")
		}
		if draw, valid := n.draw(rng); valid {
			draws = append(draws, draw)
		}
	}
	return draws, nil
}

// draw carries a departure to each unbounded scale by the delta method, and back
// exactly. It leaves derived blocks at their estimates, since no model reads them.
func (n *normal) draw(rng *rand.Rand) (parameters []float64, valid bool) {
	departures := make([]float64, len(n.estimates))
	for _, axis := range n.axes {
		floats.AddScaled(departures, rng.NormFloat64(), axis)
	}
	parameters = slices.Clone(n.estimates)
	for b, block := range n.layout {
		values, steps := parameters[n.layout.Start(b):][:len(block.Elements)], departures[n.layout.Start(b):]
		if block.Support == models.Covariance {
			if !moveCovariance(block, values, steps) {
				return nil, false
			}
			continue
		}
		for j, value := range values {
			switch {
			case steps[j] == 0:
			case block.Support == models.Positive:
				values[j] = movePositive(value, steps[j])
			case block.Support == models.Correlation:
				values[j] = moveCorrelation(value, steps[j])
			default:
				values[j] += steps[j]
			}
		}
	}
	return parameters, true
}

func movePositive(x, step float64) float64    { return x * math.Exp(step/x) }
func moveCorrelation(r, step float64) float64 { return math.Tanh(math.Atanh(r) + step/(1-r*r)) }

// moveCovariance moves the variances and the correlations, which keeps any zeros,
// and reports whether the matrix is still positive definite.
func moveCovariance(block models.Block, values, steps []float64) bool {
	old := block.Matrix(values)
	logSDSteps := make([]float64, len(old))
	for j, e := range block.Elements {
		if e.Row == e.Column {
			logSDSteps[e.Row] = steps[j] / values[j] / 2
		}
	}
	for j, e := range block.Elements {
		sds, logStep := math.Sqrt(old[e.Row][e.Row]*old[e.Column][e.Column]), logSDSteps[e.Row]+logSDSteps[e.Column]
		r := 1.0
		if e.Row != e.Column {
			r = moveCorrelation(values[j]/sds, (steps[j]-values[j]*logStep)/sds)
		}
		values[j] = r * sds * math.Exp(logStep)
	}
	return new(mat.Cholesky).Factorize(mat.NewSymDense(len(old), slices.Concat(block.Matrix(values)...)))
}
