package prior

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/priors"
)

// A Normal is a normal prior on a box, with every slice at full length.
//
// Its fields are in the prior's own coordinates, which are the model's except
// that the first is First(x). Its methods take the model's coordinates.
type Normal struct {
	// Flat has zero precision. Bounded has a finite bound somewhere, and
	// Diagonal no correlation.
	Flat, Bounded, Diagonal bool
	Mean, Lower, Upper      []float64
	Precision               [][]float64
	// Centre is nil, or holds 1 and then the means of the other terms.
	Centre []float64

	// proper draws the elements that are not flat, which come last.
	proper *boxNormal
}

// resolveNormal writes a prior out for the named terms.
func resolveNormal(name string, given *priors.Normal, terms []string) (*priors.Normal, *Normal, error) {
	full, err := expand(name, given, terms)
	if err != nil {
		return nil, nil, err
	}
	normal, err := newNormal(name, full, len(terms))
	return full, normal, err
}

// expand returns a copy of a checked prior with each list at full length.
func expand(name string, given *priors.Normal, terms []string) (*priors.Normal, error) {
	if given.Flat {
		return &priors.Normal{Flat: true}, nil
	}
	size := max(len(given.Mean), len(given.Variance), len(given.Covariance), len(given.Lower), len(given.Upper))
	if size != len(terms) && (size > 1 || len(given.Covariance) > 0) {
		return nil, problem.InKey("priors."+name, "it has length %d but must have length %d, for %s in that order; a single number stands for them all",
			size, len(terms), strings.Join(terms, ", "))
	}
	size = len(terms)
	full := &priors.Normal{Mean: repeat(given.Mean, size, 0), Centred: given.Centred}
	if len(given.Variance) > 0 {
		full.Variance = repeat(given.Variance, size, 0)
	}
	for _, row := range given.Covariance {
		full.Covariance = append(full.Covariance, slices.Clone(row))
	}
	if len(given.Lower)+len(given.Upper) > 0 {
		full.Lower, full.Upper = repeat(given.Lower, size, math.Inf(-1)), repeat(given.Upper, size, math.Inf(1))
	}
	return full, nil
}

// repeat stretches a list of no or one element, and copies a longer one.
func repeat(list []float64, size int, absent float64) []float64 {
	switch len(list) {
	case 0:
		return slices.Repeat([]float64{absent}, size)
	case 1:
		return slices.Repeat(list, size)
	}
	return slices.Clone(list)
}

// newNormal puts an expanded prior on the last of size elements. Those before it are flat.
func newNormal(name string, full *priors.Normal, size int) (*Normal, error) {
	n := &Normal{
		Flat: len(full.Mean) == 0, Diagonal: true, Precision: square(size),
		Mean: make([]float64, size), Lower: repeat(nil, size, math.Inf(-1)), Upper: repeat(nil, size, math.Inf(1)),
	}
	if n.Flat {
		return n, nil
	}
	first := size - len(full.Mean)
	copy(n.Mean[first:], full.Mean)
	copy(n.Lower[first:], full.Lower)
	copy(n.Upper[first:], full.Upper)
	covariance := full.Covariance
	if covariance == nil {
		covariance = diagonalMatrix(full.Variance)
	}
	factor, ok := cholesky(covariance)
	if !ok {
		return nil, problem.InKey("priors."+name, "its covariance is singular; make the correlations weaker")
	}
	for i, row := range inverseFromFactor(factor) {
		copy(n.Precision[first+i][first:], row)
		n.Diagonal = n.Diagonal && !slices.ContainsFunc(covariance[i][:i], func(x float64) bool { return x != 0 })
		n.Bounded = n.Bounded || !math.IsInf(n.Lower[first+i], 0) || !math.IsInf(n.Upper[first+i], 0)
	}
	n.proper = &boxNormal{mean: n.Mean[first:], lower: n.Lower[first:], upper: n.Upper[first:], factor: factor}
	if !n.Diagonal && !n.proper.findTilt() {
		return nil, problem.InKey("priors."+name, "its bounds leave the normal no mass to speak of; widen them, or move the mean inside them")
	}
	return n, nil
}

// First returns the prior's first coordinate at x.
func (n *Normal) First(x []float64) float64 {
	if n.Centre == nil {
		return x[0]
	}
	return floats.Dot(n.Centre, x)
}

// LogDensity returns the log density at x up to a constant, and -Inf outside the box.
func (n *Normal) LogDensity(x []float64) float64 {
	if n.Flat {
		return 0
	}
	first, sum := n.First(x), 0.0
	for i, row := range n.Precision {
		own := x[i]
		if i == 0 {
			own = first
		}
		if !(n.Lower[i] <= own && own <= n.Upper[i]) {
			return math.Inf(-1)
		}
		gap := own - n.Mean[i]
		sum += 0.5 * row[i] * gap * gap
		if n.Diagonal || i == 0 {
			continue
		}
		sum += row[0] * gap * (first - n.Mean[0])
		for j := 1; j < i; j++ {
			sum += row[j] * gap * (x[j] - n.Mean[j])
		}
	}
	return -sum
}

// Draw writes an exact draw to dst, with NaN where the prior is flat.
func (n *Normal) Draw(rng *rand.Rand, dst []float64) {
	for i := range dst {
		dst[i] = math.NaN()
	}
	if !n.Flat {
		n.drawProper(rng, dst[len(dst)-len(n.proper.mean):])
		n.uncentre(dst)
	}
}

func (n *Normal) drawProper(rng *rand.Rand, dst []float64) {
	if !n.Diagonal {
		n.proper.draw(rng, dst)
		return
	}
	for i := range dst {
		dst[i] = variate.TruncatedNormal(rng, n.proper.mean[i], n.proper.factor[i][i], n.proper.lower[i], n.proper.upper[i])
	}
}

// uncentre turns the prior's coordinates into the model's.
func (n *Normal) uncentre(x []float64) {
	if n.Centre != nil {
		x[0] -= floats.Dot(n.Centre[1:], x[1:])
	}
}
