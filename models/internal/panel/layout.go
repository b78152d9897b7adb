package panel

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
)

// Layout describes the columns of a draw.
func (m *Model) Layout() models.Layout {
	h := m.settings.Transform
	noise := blocks.Scalar("noise_precision", "is 1 / its variance", models.Noise, models.Positive)
	noise.Elements[0].Quantity = blocks.NoiseSD(func(precision float64) float64 { return 1 / math.Sqrt(precision) })
	all := models.Layout{blocks.Frontier(m.sample), blocks.Gamma(determinants.Design(m.sample), h), noise}
	if h.HasLambda() {
		lambda := blocks.Scalar("lambda", "is that transform's sd", models.Inefficiency, models.Positive)
		if m.isLog() {
			lambda.Meaning = "is the sd of ln u"
		}
		lambda.Elements[0].Quantity.Scale = blocks.Scale(h)
		all = append(all, lambda)
	}
	if m.transient {
		all = append(all, blocks.Scalar("delta", "is 1 / the mean of transient inefficiency", models.Inefficiency, models.Positive))
	}
	return append(all, blocks.MeanEfficiency("mean_permanent_efficiency", "firms"))
}

// Parameters lists the columns of a draw.
func (m *Model) Parameters() []models.Parameter { return m.Layout().Parameters() }
