package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
)

// The estimates are beta, gamma and pi, at their places in theta, then the free
// elements of cov's upper triangle by rows, then the free correlations.

// A pair is two errors, by number.
type pair struct{ a, b int }

// freePairs lists the covariances, and then the correlations, that are not held fixed.
func freePairs(s *covariance.Structure) (covariances, correlations []pair) {
	for a := range s.Errors {
		for b := a; b < s.Errors; b++ {
			if s.Uncorrelated(a, b) || a == uError && b == uError && s.UnitU {
				continue
			}
			if covariances = append(covariances, pair{a, b}); a < b {
				correlations = append(correlations, pair{a, b})
			}
		}
	}
	return covariances, correlations
}

func (p pair) name(family string, sample *models.Sample) string {
	errors := slices.Concat([]string{"noise", "u"}, sample.Endogenous.Names())
	return family + "[" + errors[p.a] + ":" + errors[p.b] + "]"
}

func (p pair) correlation(matrix [][]float64) float64 {
	return matrix[p.a][p.b] / math.Sqrt(matrix[p.a][p.a]) / math.Sqrt(matrix[p.b][p.b])
}

func (d *data) layout() models.Layout {
	return (&description{sample: d.sample, transform: d.transform, structure: d.structure}).layout()
}

func (d *data) matrices(theta []float64) *covariance.Matrices {
	at := d.structure.NewMatrices()
	at.Set(theta[d.phiAt:])
	return at
}

// estimates returns the user's parameters at theta.
func (d *data) estimates(theta []float64) []float64 {
	covariances, correlations := freePairs(d.structure)
	estimates, matrix := make([]float64, d.size()+len(correlations)), d.matrices(theta).Covariance
	d.frontier.Coefficients(estimates, theta[:d.gammaAt])
	d.determinants.Coefficients(estimates[d.gammaAt:], theta[d.gammaAt:d.piAt])
	d.reduced.Coefficients(estimates[d.piAt:], theta[d.piAt:d.phiAt])
	for j, p := range covariances {
		estimates[d.phiAt+j] = matrix[p.a][p.b] / d.factors[p.a] / d.factors[p.b]
	}
	for j, p := range correlations {
		estimates[d.size()+j] = p.correlation(matrix) * math.Copysign(1, d.factors[p.a])
	}
	return estimates
}

// theta is the inverse of estimates. It holds a NaN if cov is not positive definite.
func (d *data) theta(estimates []float64) []float64 {
	matrix := basis.Square(d.structure.Errors)
	matrix[uError][uError] = 1
	covariances, _ := freePairs(d.structure)
	for j, p := range covariances {
		value := estimates[d.phiAt+j] * d.factors[p.a] * d.factors[p.b]
		matrix[p.a][p.b], matrix[p.b][p.a] = value, value
	}
	return slices.Concat(
		d.frontier.Theta(estimates), d.determinants.Theta(estimates[d.gammaAt:]),
		d.reduced.Theta(estimates[d.piAt:]), d.structure.Phi(matrix),
	)
}

// logLikelihood returns an objective's value in the user's units.
func (d *data) logLikelihood(value float64) float64 {
	value -= d.count() * math.Log(d.unit)
	for _, factor := range d.factors[firstReduced:] {
		value += d.count() * math.Log(factor)
	}
	return value
}

// reducedLogLikelihood returns the reduced forms' part of logLikelihood (equation 4.4).
func (d *data) reducedLogLikelihood(theta []float64) (total float64) {
	b, f := newBlock(d), newFormer(d).form(theta[d.phiAt:])
	for span := range d.spans() {
		b.setIndices(span, theta, f)
		for i := range b.rows() {
			total += d.weight(span.from+i) * b.reducedLogDensity(i)
		}
	}
	for _, factor := range d.factors[firstReduced:] {
		total += d.count() * (math.Log(factor) - special.LogSqrt2Pi)
	}
	return total
}
