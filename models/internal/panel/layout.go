package panel

import (
	"math"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
)

// A layout says where each block starts in a draw, and in the marginal move's
// coordinates, which lack only the last. An absent parameter is at -1.
type layout struct{ gamma, noisePrecision, lambda, delta, noiseDF, meanEfficiency int }

func (d *description) layOut() {
	next := len(d.sample.Frontier) + len(determinants.Design(d.sample))
	place := func(present bool) int {
		if !present {
			return -1
		}
		next++
		return next - 1
	}
	d.layout = layout{len(d.sample.Frontier), place(true), place(d.transform.HasLambda()), place(d.transient), place(d.student), place(true)}
}

// Layout describes the parameters.
func (d *description) Layout() models.Layout {
	h := d.transform
	noise := blocks.Scalar("noise_precision", "is 1 / its variance", models.Noise, models.Positive)
	noise.Elements[0].Quantity = blocks.NoiseSD(func(precision float64) float64 { return 1 / math.Sqrt(precision) })
	var df models.Block
	if d.student {
		df = blocks.NoiseDF(&noise)
	}
	all := models.Layout{blocks.Frontier(d.sample), blocks.Gamma(determinants.Design(d.sample), h), noise}
	if h.HasLambda() {
		lambda := blocks.Scalar("lambda", "is that transform's sd", models.Inefficiency, models.Positive)
		if d.isLog() {
			lambda.Meaning = "is the sd of ln u"
		}
		lambda.Elements[0].Quantity.Scale = blocks.Scale(h)
		all = append(all, lambda)
	}
	if d.transient {
		all = append(all, blocks.Scalar("delta", "is 1 / the mean of transient inefficiency", models.Inefficiency, models.Positive))
	}
	return blocks.Layout(append(all, df)...)
}

// Layout describes the columns of a draw.
func (m *Model) Layout() models.Layout {
	return append(m.description.Layout(), blocks.MeanEfficiency("mean_permanent_efficiency", "firms"))
}

// Parameters lists the columns of a draw.
func (m *Model) Parameters() []models.Parameter { return m.region.Mark(m.Layout().Parameters()) }
