package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A guess gives u's sd as a multiple of that of the noise less u, the ratio of
// u's sd to its median where that is free, and the correlation of its error with the noise.
type guess struct{ size, variation, correlation float64 }

var (
	plainGuesses = []guess{{0.7, 0.7, 0}, {0.9, 0.4, 0}, {0.4, 1, 0}}
	// A large u that the noise mostly cancels is often a maximum of its own.
	tiedGuesses  = []guess{{1.8, 0.35, 0.88}, {0.5, 0.7, -0.6}}
	spareGuesses = []guess{{3, 0.2, 0.96}, {1.2, 0.6, 0.7}, {0.3, 1.2, -0.85}, {0.2, 1.5, 0.5}}
)

// starts returns the model's own, and how many of them even a large sample tries.
func (d *data) starts() (starts [][]float64, atLeast int) {
	if d.structure.Uncorrelated(noiseError, uError) {
		return d.startsAt(plainGuesses), 1
	}
	return d.startsAt(slices.Concat(plainGuesses[:1], tiedGuesses, plainGuesses[1:])), 2
}

// moreStarts is the MoreStarts of a maximise.Problem.
func (d *data) moreStarts(ends maximise.Ends) (starts [][]float64, atLeast int) {
	if d.structure.Uncorrelated(noiseError, uError) || slices.ContainsFunc(ends, (*maximise.End).Verified) {
		return nil, 0
	}
	return d.startsAt(spareGuesses), 1
}

// startsAt shares out, in each way guessed, the variance that the reduced forms' residuals leave.
func (d *data) startsAt(guesses []guess) [][]float64 {
	terms, rows := d.frontier.Columns, float64(d.rows())
	if !d.structure.Uncorrelated(noiseError, firstReduced) {
		terms = slices.Concat(terms, d.reduced.Residuals)
	}
	fit := regress.LeastSquares(d.frontier.Residuals[0], terms, nil)
	variance := max(fit.SumOfSquares/rows, 1e-8)

	matrix, slopes := basis.Square(d.structure.Errors), make([]float64, d.endogenous())
	copy(slopes, fit.Coefficients[d.gammaAt:])
	explained := 0.0
	for k, residuals := range d.reduced.Residuals {
		row := matrix[firstReduced+k]
		for l, other := range d.reduced.Residuals {
			row[firstReduced+l] = vec.Dot(residuals, other) / rows
		}
		row[noiseError] = vec.Dot(slopes, row[firstReduced:])
		matrix[noiseError][firstReduced+k] = row[noiseError]
		explained += slopes[k] * row[noiseError]
	}

	var starts [][]float64
	for _, g := range guesses {
		// An exponential or half-normal u has a median near its sd.
		median, lambda := g.size*math.Sqrt(variance), 1.0
		if d.transform.HasLambda() {
			median /= g.variation * (1 + g.variation*g.variation/2)
			lambda = g.variation * math.Pow(median, d.transform.Power)
		}
		ratio := g.correlation*g.size + math.Sqrt(1-g.size*g.size*(1-g.correlation*g.correlation))
		noise := ratio * ratio * variance
		matrix[noiseError][noiseError], matrix[uError][uError] = noise+explained, lambda*lambda
		matrix[noiseError][uError] = g.correlation * lambda * math.Sqrt(noise)
		matrix[uError][noiseError] = matrix[noiseError][uError]

		location := d.transform.Location(median, lambda)
		theta := append(make([]float64, d.phiAt), d.structure.Phi(matrix)...)
		copy(theta, fit.Coefficients[:d.gammaAt])
		raise(theta, d.frontier, d.transform.Quantile(0.3, location, lambda))
		raise(theta[d.gammaAt:], d.determinants, location)
		starts = append(starts, theta)
	}
	return starts
}

// raise brings an equation as near to a level as its columns allow.
func raise(theta []float64, b *basis.Basis, level float64) {
	for j, column := range b.Columns {
		theta[j] += level * vec.Sum(column) / float64(len(column))
	}
}
