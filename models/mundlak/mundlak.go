// Package mundlak is the Chamberlain-Mundlak frontier of Griffiths and Hajargasht
// (2016, section 2), in which each firm has one inefficiency for all its rows:
//
//	y_it = x_it'beta - u_i + v_it      v_it ~ N(0, 1/noise_precision)
//	H(u_i) = z_i'gamma + e_i           e_i ~ N(0, lambda^2)
//
// With firm means of the inputs in z, inefficiency may be correlated with them.
package mundlak

import (
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/panel"
)

// New returns the model of a sample, whose Inefficiency terms must not change
// within a firm.
func New(sample *models.Sample, options models.Options) (models.Bayesian, error) {
	m, err := panel.New(sample, options, false, arrange)
	if err != nil {
		return nil, err
	}
	return m, nil
}

func arrange(m *panel.Model) func(*panel.Chain) panel.Likelihood {
	data := reduce(m)
	return func(c *panel.Chain) panel.Likelihood {
		return &likelihood{statistics: data, state: &c.State, scratch: make([]float64, len(data.counts))}
	}
}
