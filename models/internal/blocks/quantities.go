package blocks

import (
	"fmt"
	"math"
	"strings"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
)

// NoiseSD is the quantity that every form of a constant noise variance converts to.
func NoiseSD(convert func(float64) float64) models.Quantity {
	return models.Quantity{Name: "noise_sd", Role: models.Noise, Convert: convert,
		Note: "noise_sd is converted from noise_precision, cov[noise:noise] or ln_sigma_v2, and is a Bayesian model's median."}
}

// MovesLogU marks the slopes of an equation that multiplies u by a factor, whose
// effects on ln u are the same whatever the law. convert may be nil.
func MovesLogU(block models.Block, convert func(float64) float64) {
	for j, point := range points(block.Terms) {
		if label := block.Elements[j].Label; label != models.Const {
			block.Elements[j].Quantity = models.Quantity{Name: "ln_u[" + label + "]", Role: block.Role, Scale: point, Convert: convert,
				Note: "ln_u[TERM] is the change in ln u for a unit of the term: gamma, or half of ln_sigma_u2, which is then a Bayesian model's median."}
		}
	}
}

// Scale names a transform as the scale of the parameters that belong to it.
func Scale(h transform.Transform) string {
	switch {
	case h.Kind != transform.BoxCox:
		return h.Kind.String()
	case math.Abs(h.Power) < 10 && math.Round(10*h.Power)/10 == h.Power:
		return fmt.Sprintf("%s %#.2g", h.Kind, h.Power)
	}
	return fmt.Sprintf("%s %g", h.Kind, h.Power)
}

// Gamma returns the coefficients of H(u) = z'gamma + e.
func Gamma(design models.Design, h transform.Transform) models.Block {
	index := "mean of ln u"
	switch {
	case h.Kind == transform.BoxCox:
		index = "mean of u's Box-Cox transform"
	case !h.HasLambda():
		index = "log of the scale of u"
	}
	block := Coefficients("gamma", "moves the "+index, models.Inefficiency, design, Scale(h))
	block.Index = index
	if !h.HasLambda() {
		block.Meaning = "moves the log of the scale of " + h.Kind.String() + " u"
	}
	if h.Kind != transform.BoxCox {
		MovesLogU(block, nil)
	}
	return block
}

// NoiseDF returns the degrees of freedom of Student-t noise, and makes the block of
// that noise's variance one of its squared scale.
func NoiseDF(variance *models.Block) models.Block {
	variance.Meaning = strings.Replace(variance.Meaning, "variance", "squared scale", 1)
	for j := range variance.Elements {
		q := &variance.Elements[j].Quantity
		q.Name, q.Scale = strings.Replace(q.Name, "noise_sd", "noise_scale", 1), join(q.Scale, "student-t")
		q.Note = strings.Replace(q.Note, "noise_sd", "noise_scale", 1)
	}
	return Scalar("noise_df", "is Student's degrees of freedom, few where outliers are many", models.Noise, models.Positive)
}
