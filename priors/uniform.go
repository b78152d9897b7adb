package priors

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
)

// Uniform is flat between its bounds.
type Uniform struct{ Lower, Upper float64 }

// Family returns "uniform".
func (Uniform) Family() string { return "uniform" }

// LogDensity returns the log density up to a constant.
func (u Uniform) LogDensity(x float64) float64 {
	if u.Lower <= x && x <= u.Upper {
		return 0
	}
	return math.Inf(-1)
}

// Draw returns an exact draw, which is never Lower itself.
func (u Uniform) Draw(rng *rand.Rand) float64 { return u.Upper - (u.Upper-u.Lower)*rng.Float64() }

func (u Uniform) check(on usage) error {
	switch ordered := positive(u.Upper - u.Lower); {
	case on.sd && (!ordered || u.Lower < 0):
		return fmt.Errorf("lower is %v and upper %v; %s is a standard deviation, so give finite bounds with 0 <= lower < upper", u.Lower, u.Upper, on.name)
	case !ordered:
		return fmt.Errorf("lower is %v and upper %v; give finite bounds with lower < upper", u.Lower, u.Upper)
	}
	return nil
}

func (u Uniform) widened(on usage, factor float64) Prior {
	if on.sd {
		return &Uniform{u.Lower / factor, u.Upper * factor}
	}
	margin := (factor - 1) * (u.Upper - u.Lower) / 2
	return &Uniform{u.Lower - margin, u.Upper + margin}
}

type uniformJSON struct {
	Family string  `json:"family"`
	Lower  float64 `json:"lower"`
	Upper  float64 `json:"upper"`
}

// MarshalJSON writes the prior with its family.
func (u Uniform) MarshalJSON() ([]byte, error) {
	return json.Marshal(uniformJSON{"uniform", u.Lower, u.Upper})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (u *Uniform) UnmarshalJSON(text []byte) error {
	var j uniformJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	*u = Uniform{j.Lower, j.Upper}
	return checkFamily(j.Family, "uniform")
}
