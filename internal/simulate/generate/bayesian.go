package generate

import (
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

// bayesian draws by the model's own Simulate. With endogenous variables it does
// so twice from the same stream, so that a translog is centred on their drawn values.
func (d *drawing) bayesian() (*models.Sample, models.Latent, error) {
	given, drawn, latent, err := d.simulate()
	if err == nil && len(d.endogenous) > 0 {
		if err = d.writeEndogenous(given, drawn.Endogenous); err == nil {
			given, drawn, latent, err = d.simulate()
		}
	}
	if err != nil {
		return nil, latent, err
	}
	return drawn, latent, d.data.write(d.outcome, given, given.Outcome.Values, drawn.Outcome.Values)
}

func (d *drawing) simulate() (given, drawn *models.Sample, latent models.Latent, err error) {
	model, err := prepare.ModelFromTable(d.data.Table, d.data.settings, d.spec)
	if err != nil {
		return nil, nil, latent, err
	}
	draw, err := d.truth.drawOf(model.Bayesian)
	if err != nil {
		return nil, nil, latent, err
	}
	drawn, latent, err = model.Bayesian.Simulate(draw, d.newRNG())
	return model.Sample, drawn, latent, err
}

// drawOf returns the true values in the order of a model's parameters.
func (t *truth) drawOf(model models.Bayesian) ([]float64, error) {
	values, names := map[string]float64{}, []string(nil)
	for _, parameter := range model.Parameters() {
		name := parameter.Name
		names = append(names, name)
		switch {
		case strings.HasPrefix(name, "cor[") || strings.HasPrefix(name, "mean_"):
			if _, isGiven := t.given[name]; isGiven {
				return nil, problem.InKey(truthKey, "%s follows from the other parameters; remove it", name)
			}
		case parameter.Fixed:
			// The covariance of an uncorrelated pair, or the variance of u's normal score.
			if values[name] = 0; name == "cov[u:u]" {
				values[name] = 1
			}
			if value, isGiven := t.given[name]; isGiven && value != values[name] {
				return nil, problem.InKey(truthKey, "the model holds %s at %g; remove it, or change the model's uncorrelated or transform", name, values[name])
			}
		default:
			values[name] = t.value(name)
		}
	}
	if err := t.complete(); err != nil {
		return nil, err
	}
	for _, name := range []string{"noise_precision", "lambda", "delta"} {
		if value, has := values[name]; has && value <= 0 {
			return nil, problem.InKey(truthKey, "%s is %g, but must be above 0", name, value)
		}
	}
	if slices.Contains(names, "cov[noise:noise]") {
		if err := addCorrelations(values, append([]string{"noise", "u"}, model.Sample().Endogenous.Names()...)); err != nil {
			return nil, err
		}
	}
	t.derived = values
	draw := make([]float64, len(names))
	for j, name := range names {
		draw[j] = values[name]
	}
	return draw, nil
}

func addCorrelations(values map[string]float64, errors []string) error {
	matrix := covariance(errors, func(name string) float64 { return values[name] })
	if root(matrix) == nil {
		return notCovariance()
	}
	for a := range errors {
		for b := a + 1; b < len(errors); b++ {
			values["cor["+errors[a]+":"+errors[b]+"]"] = matrix.At(a, b) / math.Sqrt(matrix.At(a, a)*matrix.At(b, b))
		}
	}
	return nil
}
