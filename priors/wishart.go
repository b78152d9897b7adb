package priors

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/variate"
)

// InverseWishart has the density |C|^(-(DF+d+1)/2) exp(-tr(Scale C^-1)/2) in d
// dimensions, up to a constant.
type InverseWishart struct {
	DF float64
	// Exactly one of Diagonal and Scale is given.
	Diagonal []float64
	Scale    [][]float64
}

// Family returns "inverse-wishart".
func (InverseWishart) Family() string { return "inverse-wishart" }

// Expand returns the prior for the named variables. A Diagonal of one element
// stands for them all.
func (w InverseWishart) Expand(variables []string) (*InverseWishart, error) {
	if len(w.Diagonal) == 1 {
		w.Diagonal = repeat(w.Diagonal, len(variables), 0)
	}
	if w.size() != len(variables) {
		return nil, fmt.Errorf("the scale has size %d but must have size %d, for %s in that order", w.size(), len(variables), strings.Join(variables, ", "))
	}
	return &w, w.check(usage{})
}

func (w InverseWishart) size() int { return max(len(w.Diagonal), len(w.Scale)) }

// Matrix returns the scale in full, whichever way it was given.
func (w InverseWishart) Matrix() [][]float64 {
	if len(w.Scale) > 0 {
		return w.Scale
	}
	return diagonalMatrix(w.Diagonal)
}

// LogDensity returns the log density up to a constant, and -Inf for a matrix
// that is not positive definite.
func (w InverseWishart) LogDensity(cov [][]float64) float64 {
	factor, ok := cholesky(cov)
	if !ok {
		return math.Inf(-1)
	}
	sum, scale := 0.0, w.Matrix()
	for i, row := range inverseFromFactor(factor) {
		sum -= (w.DF+float64(len(cov))+1)*math.Log(factor[i][i]) + floats.Dot(row, scale[i])/2
	}
	return sum
}

// Draw returns an exact draw. By Bartlett's decomposition its inverse is
// L^-T A'A L^-1, where LL' is the scale and A is lower triangular.
func (w InverseWishart) Draw(rng *rand.Rand) [][]float64 {
	size := w.size()
	root, _ := cholesky(w.Matrix())
	// Turn L into L A^-1, from the last column back.
	for j := size - 1; j >= 0; j-- {
		pivot := math.Sqrt(variate.Gamma(rng, (w.DF-float64(size-1-j))/2, 0.5))
		for k := j + 1; k < size; k++ {
			below := rng.NormFloat64()
			for _, row := range root {
				row[j] -= row[k] * below
			}
		}
		for _, row := range root {
			row[j] /= pivot
		}
	}
	cov := square(size)
	for i, row := range cov {
		for j := range row {
			row[j] = floats.Dot(root[i], root[j])
		}
	}
	return cov
}

func (w InverseWishart) check(usage) error {
	switch size := w.size(); {
	case (len(w.Diagonal) == 0) == (len(w.Scale) == 0):
		return errors.New("give one scale: a list for its diagonal, or a list of rows")
	case !positive(w.DF - float64(size-1)):
		return fmt.Errorf("df is %v, and with a scale of size %d the prior is proper only for a finite df above %d; raise it", w.DF, size, size-1)
	}
	return checkSpread("scale", w.Diagonal, "scale", w.Scale)
}

func (w InverseWishart) widened(_ usage, factor float64) Prior {
	least := float64(w.size() - 1)
	return &InverseWishart{least + (w.DF-least)/factor, scaled(w.Diagonal, 1/factor), scaledRows(w.Scale, 1/factor)}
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
