package priors

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"strconv"
)

// bound is a number that may be infinite, which JSON has to hold as text.
type bound float64

func (b bound) MarshalJSON() ([]byte, error) {
	switch {
	case math.IsInf(float64(b), 1):
		return []byte(`"inf"`), nil
	case math.IsInf(float64(b), -1):
		return []byte(`"-inf"`), nil
	}
	return json.Marshal(float64(b))
}

func (b *bound) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(string(bytes.Trim(text, `"`)), 64)
	*b = bound(value)
	return err
}

func convert[To, From ~float64](from []From) []To {
	var to []To
	for _, value := range from {
		to = append(to, To(value))
	}
	return to
}

func checkFamily(got, want string) error {
	if got != want {
		return fmt.Errorf("a prior has the family %q in place of %q", got, want)
	}
	return nil
}

type normalJSON struct {
	Family     string      `json:"family"`
	Mean       []float64   `json:"mean,omitempty"`
	Variance   []float64   `json:"variance,omitempty"`
	Covariance [][]float64 `json:"covariance,omitempty"`
	Lower      []bound     `json:"lower,omitempty"`
	Upper      []bound     `json:"upper,omitempty"`
	Centred    bool        `json:"centred,omitempty"`
}

// MarshalJSON writes infinite bounds as "inf" and "-inf".
func (n Normal) MarshalJSON() ([]byte, error) {
	family := "normal"
	if n.Flat {
		family = "flat"
	}
	return json.Marshal(normalJSON{family, n.Mean, n.Variance, n.Covariance, convert[bound](n.Lower), convert[bound](n.Upper), n.Centred})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (n *Normal) UnmarshalJSON(text []byte) error {
	var j normalJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	*n = Normal{j.Family == "flat", j.Mean, j.Variance, j.Covariance, convert[float64](j.Lower), convert[float64](j.Upper), j.Centred}
	if n.Flat {
		return nil
	}
	return checkFamily(j.Family, "normal")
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

type wishartJSON struct {
	Family string          `json:"family"`
	DF     float64         `json:"df"`
	Scale  json.RawMessage `json:"scale"`
}

// MarshalJSON writes a diagonal scale as one list, and a full one as its rows.
func (w InverseWishart) MarshalJSON() ([]byte, error) {
	scale, err := json.Marshal(w.Diagonal)
	if len(w.Scale) > 0 {
		scale, err = json.Marshal(w.Scale)
	}
	if err != nil {
		return nil, err
	}
	return json.Marshal(wishartJSON{"inverse-wishart", w.DF, scale})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (w *InverseWishart) UnmarshalJSON(text []byte) error {
	var j wishartJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	*w = InverseWishart{DF: j.DF}
	if json.Unmarshal(j.Scale, &w.Diagonal) != nil {
		w.Diagonal = nil
		if err := json.Unmarshal(j.Scale, &w.Scale); err != nil {
			return err
		}
	}
	return checkFamily(j.Family, "inverse-wishart")
}
