package full

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
)

// Simulate draws from equation 4.1: the endogenous variables, then u, then the outcome.
func (m *model) Simulate(draw []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	at := m.structure.NewMatrices()
	at.Set(m.fromDraw(draw).Phi)
	errors := m.drawReducedErrors(rng, at)
	redrawn := make([]models.Input, len(m.sample.Endogenous))
	for k, variable := range m.sample.Endogenous {
		values := m.sample.Exogenous.Times(m.equationPi(draw[m.piAt:], firstReduced+k))
		vec.AddScaled(values, 1/m.factors[firstReduced+k], errors[firstReduced+k])
		redrawn[k] = models.Input{Name: variable.Name, Values: values}
	}
	sample, err := withInputs(m.sample, redrawn)
	if err != nil {
		return nil, models.Latent{}, err
	}

	u := make([]float64, sample.Rows())
	combine(u, at.OnU, errors, firstReduced)
	for row, location := range sample.Inefficiency.Times(draw[m.gammaAt:m.piAt]) {
		u[row], errors[uError][row] = m.drawU(rng, location, u[row], 1/math.Sqrt(at.Kappa))
	}
	combine(errors[noiseError], at.OnNoise, errors, uError)
	outcome := sample.Frontier.Times(draw[:m.gammaAt])
	for row, mean := range errors[noiseError] {
		noise := mean + rng.NormFloat64()/math.Sqrt(at.Precision[noiseError][noiseError])
		outcome[row] += sample.Sign() * (noise - u[row])
	}
	sample.Outcome.Values = outcome
	return sample, models.Latent{Transient: u}, nil
}

// drawReducedErrors returns a column for each error, with the reduced forms' drawn.
func (m *model) drawReducedErrors(rng *rand.Rand, at *covariance.Matrices) [][]float64 {
	errors := make([][]float64, m.structure.Errors)
	reduced := basis.NewNormal(len(errors) - firstReduced)
	for k, row := range reduced.Precision {
		copy(row, at.Covariance[firstReduced+k][firstReduced:])
	}
	reduced.Factor(len(reduced.Shift))
	for k := range errors {
		errors[k] = make([]float64, m.sample.Rows())
	}
	for row := range m.sample.Rows() {
		for k, root := range reduced.Precision {
			reduced.Shift[k] = rng.NormFloat64()
			errors[firstReduced+k][row] = vec.Dot(root[:k+1], reduced.Shift)
		}
	}
	return errors
}

// drawU returns u and its error, whose mean and sd are given, before any truncation.
func (m *model) drawU(rng *rand.Rand, location, mean, sd float64) (u, e float64) {
	t := m.settings.Transform
	if !t.HasLambda() {
		e = mean + sd*rng.NormFloat64()
		return t.Quantile(e, location, 1), e
	}
	u = t.Quantile(rng.NormFloat64(), location+mean, sd)
	return u, t.H(u) - location
}

// withInputs returns a copy of the sample with new values of the endogenous
// variables, and of every term that is built from them.
func withInputs(original *models.Sample, redrawn []models.Input) (*models.Sample, error) {
	sample := *original
	sample.Inputs = slices.Concat(redrawn, slices.DeleteFunc(slices.Clone(original.Inputs), func(old models.Input) bool {
		return find(redrawn, old.Name) != nil
	}))
	for _, design := range []*models.Design{&sample.Frontier, &sample.Inefficiency, &sample.Endogenous} {
		*design = slices.Clone(*design)
		for j, term := range *design {
			// Factors come first: a centred translog term keeps its variable's name.
			values := rebuild(term, sample.Inputs, redrawn)
			if values == nil {
				values = find(redrawn, term.Name)
			}
			if values != nil {
				(*design)[j].Values = values
			} else if term.Endogenous {
				return nil, problem.At("", "%s cannot be simulated, since it is not a product of endogenous variables and other terms", term.Name)
			}
		}
	}
	return &sample, nil
}

func find(inputs []models.Input, name string) []float64 {
	if at := slices.IndexFunc(inputs, func(input models.Input) bool { return input.Name == name }); at >= 0 {
		return inputs[at].Values
	}
	return nil
}

// rebuild computes a term from its factors. It returns nil if they do not reach a redrawn input.
func rebuild(term models.Term, inputs, redrawn []models.Input) []float64 {
	values := slices.Repeat([]float64{term.Scale}, len(term.Values))
	reached := false
	for _, factor := range term.Factors {
		sum := slices.Repeat([]float64{factor.Offset}, len(values))
		for _, part := range factor.Parts {
			input := find(inputs, part.Input)
			if input == nil {
				return nil
			}
			vec.AddScaled(sum, part.Weight, input)
			reached = reached || find(redrawn, part.Input) != nil
		}
		vec.Mul(values, values, sum)
	}
	if !reached {
		return nil
	}
	return values
}
