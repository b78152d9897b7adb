// Package transient is the frontier of Griffiths and Hajargasht (2016, section 3),
// which adds a transient inefficiency in every row to each firm's permanent one:
//
//	y_it = x_it'beta - u_i - eta_it + v_it      eta_it ~ Exponential(delta)
//	H(u_i) = z_i'gamma + e_i                    v and e as in package mundlak
package transient

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// New returns the model of a panel, whose Inefficiency terms must not change
// within a firm.
func New(sample *models.Sample, options models.Options) (models.Bayesian, error) {
	return newModel(sample, options, seriesTolerance)
}

func newModel(sample *models.Sample, options models.Options, tolerance float64) (models.Bayesian, error) {
	m, err := panel.New(sample, options, true, func(m *panel.Model) func(*panel.Chain) panel.Likelihood {
		data := arrange(m, tolerance)
		return func(c *panel.Chain) panel.Likelihood { return newLikelihood(data, c) }
	})
	if err != nil {
		return nil, err
	}
	if !sample.IsPanel() {
		return nil, panel.NeedsPanel(sample, "")
	}
	return m, nil
}
