package priors

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
)

// A boxNormal draws x = mean + factor z inside a box by Botev's (2017) minimax
// tilting. Each z is proposed in turn from N(tilt, 1), cut to the interval that
// the earlier ones leave it. Unlike plain rejection, this stays quick when the
// box has almost no mass.
type boxNormal struct {
	mean, lower, upper []float64
	factor             [][]float64
	tilt               []float64
	// ceiling is the highest log weight that a proposal can have.
	ceiling float64
}

// interval returns the bounds of z[k] given the earlier elements.
func (b *boxNormal) interval(k int, z []float64) (lower, upper float64) {
	centre := b.mean[k] + floats.Dot(b.factor[k][:k], z[:k])
	return (b.lower[k] - centre) / b.factor[k][k], (b.upper[k] - centre) / b.factor[k][k]
}

// logWeight is the log of the target's density over the proposal's.
func (b *boxNormal) logWeight(z []float64) float64 {
	sum := 0.0
	for k, tilt := range b.tilt {
		lower, upper := b.interval(k, z)
		sum += tilt*(tilt/2-z[k]) + special.LogNormalMass(lower-tilt, upper-tilt)
	}
	return sum
}

func (b *boxNormal) draw(rng *rand.Rand, dst []float64) {
	for accepted := false; !accepted; accepted = b.ceiling-b.logWeight(dst) <= rng.ExpFloat64() {
		for k, tilt := range b.tilt {
			lower, upper := b.interval(k, dst)
			dst[k] = variate.TruncatedNormal(rng, tilt, 1, lower, upper)
		}
	}
	for k := len(dst) - 1; k >= 0; k-- {
		dst[k] = min(max(b.mean[k]+floats.Dot(b.factor[k][:k+1], dst[:k+1]), b.lower[k]), b.upper[k])
	}
}

// findTilt finds the saddle point of logWeight, which is concave in z and
// convex in the tilt, by Newton's method with halving.
func (b *boxNormal) findTilt() bool {
	size := len(b.mean)
	point, trial := make([]float64, 2*size), make([]float64, 2*size)
	gradient, hessian := b.derivatives(point)
	for range 500 {
		norm := gradient.Norm(2)
		if norm < 1e-8*(1+floats.Norm(point, 2)) {
			b.tilt = point[size:]
			b.ceiling = b.logWeight(point[:size])
			return true
		}
		var step mat.VecDense
		// An ill-conditioned step is still worth trying, and the halving judges it.
		_ = step.SolveVec(hessian, gradient)
		for length := 1.0; !(gradient.Norm(2) < norm); length /= 2 {
			if length < 1e-12 {
				return false
			}
			gradient, hessian = b.derivatives(floats.AddScaledTo(trial, point, -length, step.RawVector().Data))
		}
		copy(point, trial)
	}
	return false
}

// derivatives returns those of logWeight at a point that holds z, then the tilt.
func (b *boxNormal) derivatives(point []float64) (*mat.VecDense, *mat.SymDense) {
	size := len(b.mean)
	gradient, hessian := mat.NewVecDense(2*size, nil), mat.NewSymDense(2*size, nil)
	shift := mat.NewVecDense(2*size, nil)
	for k := range size {
		z, tilt := point[k], point[size+k]
		gradient.SetVec(k, gradient.AtVec(k)-tilt)
		gradient.SetVec(size+k, tilt-z)
		hessian.SetSym(k, size+k, -1)
		hessian.SetSym(size+k, size+k, 1)
		// shift is how fast each variable moves the k-th interval down.
		shift.Zero()
		shift.SetVec(size+k, 1)
		for j := range k {
			shift.SetVec(j, b.factor[k][j]/b.factor[k][k])
		}
		lower, upper := b.interval(k, point)
		mean, variance := intervalMoments(lower-tilt, upper-tilt)
		gradient.AddScaledVec(gradient, mean, shift)
		hessian.SymRankOne(hessian, variance-1, shift)
	}
	return gradient, hessian
}

// intervalMoments returns those of a standard normal cut to an interval, as the
// difference of two tails. The variance only steers Newton's method.
func intervalMoments(lower, upper float64) (mean, variance float64) {
	width := upper - lower
	switch {
	case lower+upper < 0:
		mean, variance = intervalMoments(-upper, -lower)
		return -mean, variance
	case math.IsInf(upper, 1):
		return special.TruncatedMean(lower), special.TruncatedVariance(lower)
	case width*(1+upper) < 1e-2:
		variance = width * width / 12
		return (lower + upper) / 2 * (1 - variance), variance
	}
	beyond := math.Exp(special.LogNormalCDF(-upper) - special.LogNormalCDF(-lower))
	odds := beyond / (1 - beyond)
	gap := special.TruncatedMean(upper) - special.TruncatedMean(lower)
	variance = (special.TruncatedVariance(lower)-beyond*special.TruncatedVariance(upper))/(1-beyond) - odds*gap*gap/(1-beyond)
	return special.TruncatedMean(lower) - odds*gap, min(max(variance, 1e-12), 1)
}
