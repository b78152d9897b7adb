package priors

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Normal is a multivariate normal prior, truncated to a box. A slice of one
// element stands for every element.
type Normal struct {
	// Flat makes the prior uniform over all values; nothing else is then set.
	Flat bool
	// A nil Mean is zero, except that the constant of gamma or of a log variance takes its default.
	Mean []float64
	// Exactly one of Variance and Covariance is given.
	Variance   []float64
	Covariance [][]float64
	// Lower and Upper are nil, or infinite, where there is no bound.
	Lower, Upper []float64
	// Centred makes the first element stand for the equation's value at the
	// means of its terms, in place of the constant. It is for the equations of
	// inefficiency and the noise. Eta, and a Mu that scales with u, then stand for
	// their values at the means of the terms of the variance that they scale with.
	Centred bool
}

// Family returns "normal" or "flat".
func (n Normal) Family() string {
	if n.Flat {
		return "flat"
	}
	return "normal"
}

func (n Normal) lengths() []int {
	return []int{len(n.Mean), len(n.Variance), len(n.Covariance), len(n.Lower), len(n.Upper)}
}

// Expand returns a copy of a checked prior with an element in each list for each of the named terms.
func (n Normal) Expand(terms []string) (*Normal, error) {
	if n.Flat {
		return &Normal{Flat: true}, nil
	}
	size := len(terms)
	if given := slices.Max(n.lengths()); given != size && (given > 1 || len(n.Covariance) > 0) {
		return nil, fmt.Errorf("it has length %d but must have length %d, for %s in that order; a single number stands for them all",
			given, size, strings.Join(terms, ", "))
	}
	full := &Normal{Mean: repeat(n.Mean, size, 0), Covariance: scaledRows(n.Covariance, 1), Centred: n.Centred}
	if len(n.Variance) > 0 {
		full.Variance = repeat(n.Variance, size, 0)
	}
	if len(n.Lower)+len(n.Upper) > 0 {
		full.Lower, full.Upper = repeat(n.Lower, size, math.Inf(-1)), repeat(n.Upper, size, math.Inf(1))
	}
	return full, nil
}

func (n Normal) check(u usage) error {
	lengths := n.lengths()
	size := slices.Max(lengths)
	switch {
	case n.Flat && u.improper != "":
		return fmt.Errorf("a flat prior on %s leaves the posterior improper, since %s; give a normal prior", u.name, u.improper)
	case n.Flat && (size > 0 || n.Centred):
		return errors.New("a flat prior takes no other key; remove them, or give a normal prior")
	case n.Flat:
		return nil
	case n.Centred && !u.centred:
		return fmt.Errorf("the prior of %s cannot be centred; remove the key", u.name)
	case (len(n.Variance) == 0) == (len(n.Covariance) == 0):
		return errors.New("a normal prior takes exactly one of sd, variance and covariance")
	case slices.ContainsFunc(n.Mean, notFinite):
		return fmt.Errorf("the mean is %v; give finite numbers", n.Mean)
	}
	for i, name := range []string{"mean", "sd or variance", "covariance", "lower", "upper"} {
		if length := lengths[i]; length != 0 && length != size && (length > 1 || name == "covariance") {
			return fmt.Errorf("%s has length %d, but another list has length %d; give one number for each term", name, length, size)
		}
	}
	for j := range size {
		if lower, upper := element(n.Lower, j, math.Inf(-1)), element(n.Upper, j, math.Inf(1)); !(lower < upper) {
			return fmt.Errorf("element %d has lower %v and upper %v; lower must be below upper", j+1, lower, upper)
		}
	}
	return checkSpread("variance", n.Variance, "covariance", n.Covariance)
}

func (n Normal) widened(_ usage, factor float64) Prior {
	// Each bound moves by its distance from the mean, outwards whichever side the mean is on.
	outwards := func(bounds []float64, sign float64) (moved []float64) {
		for j := 0; len(bounds) > 0 && j < max(len(bounds), len(n.Mean)); j++ {
			bound := element(bounds, j, 0)
			moved = append(moved, bound+sign*(factor-1)*math.Abs(bound-element(n.Mean, j, 0)))
		}
		return moved
	}
	return &Normal{
		Flat: n.Flat, Mean: n.Mean, Variance: scaled(n.Variance, factor*factor), Covariance: scaledRows(n.Covariance, factor*factor),
		Lower: outwards(n.Lower, -1), Upper: outwards(n.Upper, 1), Centred: n.Centred,
	}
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
	return json.Marshal(normalJSON{n.Family(), n.Mean, n.Variance, n.Covariance, convert[bound](n.Lower), convert[bound](n.Upper), n.Centred})
}

// UnmarshalJSON reads what MarshalJSON writes.
func (n *Normal) UnmarshalJSON(text []byte) error {
	var j normalJSON
	if err := json.Unmarshal(text, &j); err != nil {
		return err
	}
	*n = Normal{j.Family == "flat", j.Mean, j.Variance, j.Covariance, convert[float64](j.Lower), convert[float64](j.Upper), j.Centred}
	return checkFamily(j.Family, n.Family())
}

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
