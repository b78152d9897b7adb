package priors

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
)

// Gamma has the density x^(Shape-1) exp(-Rate x), up to a constant.
type Gamma struct{ Shape, Rate float64 }

// Family returns "gamma".
func (Gamma) Family() string { return "gamma" }

// LogDensity returns the log density up to a constant.
func (g Gamma) LogDensity(x float64) float64 {
	if !(x > 0) {
		return math.Inf(-1)
	}
	return (g.Shape-1)*math.Log(x) - g.Rate*x
}

// OfLog returns the log density of ln x, up to a constant, and its derivative by
// ln x. It takes x as well, which callers have at hand.
func (g Gamma) OfLog(logX, x float64) (logDensity, slope float64) {
	return g.Shape*logX - g.Rate*x, g.Shape - g.Rate*x
}

// Draw returns an exact draw.
func (g Gamma) Draw(rng *rand.Rand) float64 { return variate.Gamma(rng, g.Shape, g.Rate) }

func (g Gamma) check(usage) error {
	if !positive(g.Shape) || !positive(g.Rate) {
		return fmt.Errorf("the shape is %v and the rate %v; a gamma prior needs both positive and finite, such as 0.01 and 0.01", g.Shape, g.Rate)
	}
	return nil
}

func (g Gamma) widened(u usage, factor float64) Prior {
	if u.rate {
		// The exponential variable's prior median, Rate (2^(1/Shape) - 1), stays as it was.
		shape := g.Shape / factor
		return &Gamma{shape, max(g.Rate*math.Expm1(math.Ln2/g.Shape)/math.Expm1(math.Ln2/shape), 1e-300)}
	}
	// This keeps the mean and multiplies the sd.
	return &Gamma{g.Shape / (factor * factor), g.Rate / (factor * factor)}
}

type gammaJSON struct {
	Family string  `json:"family"`
	Shape  float64 `json:"shape"`
	Rate   float64 `json:"rate"`
}

// MarshalJSON writes the prior with its family.
func (g Gamma) MarshalJSON() ([]byte, error) {
	return json.Marshal(gammaJSON{"gamma", g.Shape, g.Rate})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (g *Gamma) UnmarshalJSON(text []byte) error {
	var j gammaJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	*g = Gamma{j.Shape, j.Rate}
	return checkFamily(j.Family, "gamma")
}
