package components

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// The data fix a level's total variance and the mean outcome far better than they fix the
// split between a normal part and a skewed one. So the search and the chains work on theta,
// which differs from the coefficients in up to five places. At each level it has the log of the
// total variance and the logit of inefficiency's share in it, and its frontier's constant is
// net of mean inefficiency. Each change has a Jacobian of 1.

// levels pairs the normal part of each level with its skewed one.
var levels = [2]struct{ normal, skewed part }{{effect, permanent}, {noise, transient}}

// A bend is the change from theta to the coefficients at one point, for its derivatives.
type bend struct {
	*data
	// By level: inefficiency's share, and its mean in the unit of the frontier's constant.
	share, mean [2]float64
}

func (d *data) hasLevel(p part) bool { return d.variances[p].hasConst && !d.variances[p].isAbsent() }

// meanOf returns that of a part of inefficiency, at the means of its terms.
func (d *data) meanOf(p part, coefficients []float64) float64 {
	mean, _ := d.law.moments()
	return mean * math.Exp(coefficients[d.variances[p].first]/2) / d.unit
}

// toCoefficients writes them, and returns the bend.
func (d *data) toCoefficients(dst, theta []float64) bend {
	b := bend{data: d}
	_, variance := d.law.moments()
	copy(dst, theta)
	for l, level := range levels {
		if !d.hasLevel(level.skewed) {
			continue
		}
		if normal, skewed := d.variances[level.normal].first, d.variances[level.skewed].first; d.hasLevel(level.normal) {
			logit := theta[skewed]
			dst[normal] = theta[normal] - max(logit, 0) - math.Log1p(math.Exp(-math.Abs(logit)))
			dst[skewed] = dst[normal] + logit - math.Log(variance)
			b.share[l] = 1 / (1 + math.Exp(-logit))
		}
		if d.frontier.hasConst {
			b.mean[l] = d.meanOf(level.skewed, dst)
			dst[d.frontier.first] += b.mean[l]
		}
	}
	return b
}

// pull turns a gradient by the coefficients into one by theta.
func (b *bend) pull(gradient []float64) {
	b.pullBy(func(to int, factor float64, from int) { gradient[to] += factor * gradient[from] })
}

// pullBy is pull for a gradient of any form. add adds a multiple of one element to another.
func (b *bend) pullBy(add func(to int, factor float64, from int)) {
	for l, level := range levels {
		if !b.hasLevel(level.skewed) {
			continue
		}
		normal, skewed := b.variances[level.normal].first, b.variances[level.skewed].first
		if b.frontier.hasConst {
			add(skewed, b.mean[l]/2, b.frontier.first)
		}
		if b.hasLevel(level.normal) {
			add(normal, 1, skewed)
			add(skewed, -b.share[l], normal)
		}
	}
}

// toTheta is the inverse of toCoefficients.
func (d *data) toTheta(coefficients []float64) []float64 {
	theta := slices.Clone(coefficients)
	_, variance := d.law.moments()
	for _, level := range levels {
		if !d.hasLevel(level.skewed) {
			continue
		}
		if normal, skewed := d.variances[level.normal].first, d.variances[level.skewed].first; d.hasLevel(level.normal) {
			theta[skewed] += math.Log(variance) - coefficients[normal]
			theta[normal] += max(theta[skewed], 0) + math.Log1p(math.Exp(-math.Abs(theta[skewed])))
		}
		if d.frontier.hasConst {
			theta[d.frontier.first] -= d.meanOf(level.skewed, coefficients)
		}
	}
	return theta
}

// estimates returns the parameters at theta. Those of a variant with nothing endogenous end before eta.
func (x *coordinates) estimates(theta []float64) []float64 {
	estimates, coefficients := make([]float64, x.at.end), make([]float64, len(theta))
	x.toCoefficients(coefficients, theta)
	x.toParameters(estimates, coefficients)
	if x.endogenousCount() == 0 {
		return estimates[:x.at.eta]
	}
	root := x.root(coefficients)
	_ = root.InverseTri(root) // an ill-conditioned triangle is inverted all the same
	var covariance mat.SymDense
	covariance.SymOuterK(1, root)
	at := x.at.cov
	for k, unit := range x.errorUnits {
		for l := k; l < len(x.errorUnits); l++ {
			estimates[at] = covariance.At(k, l) * unit * x.errorUnits[l]
			at++
		}
	}
	return estimates[:at]
}

// theta is the inverse of estimates.
func (x *coordinates) theta(estimates []float64) []float64 {
	coefficients := x.fromParameters(estimates)
	x.setRoot(coefficients, func(k, l int) float64 { return x.at.covariance(estimates, k, l) / x.errorUnits[k] / x.errorUnits[l] })
	return x.toTheta(coefficients)
}
