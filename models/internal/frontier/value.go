package frontier

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// byGroup sums a column of the span's rows within each group.
func (b *block) byGroup(column []float64) []float64 {
	if b.span.groups == nil {
		return column
	}
	sums := b.take(b.groupCount())
	for g := range sums {
		first, end := b.group(g)
		sum := 0.0
		for _, value := range column[first:end] {
			sum += value
		}
		sums[g] = sum
	}
	return sums
}

// ofGroup picks from a column that is constant within each group.
func (b *block) ofGroup(column []float64) []float64 {
	if b.span.groups == nil {
		return column
	}
	values := b.take(b.groupCount())
	for g := range values {
		values[g] = column[b.span.groups[g]-b.first]
	}
	return values
}

// byRow repeats each group's value for its rows.
func (b *block) byRow(values []float64) []float64 {
	if b.span.groups == nil {
		return values
	}
	column := b.takeRows()
	for g, value := range values {
		for row, end := b.group(g); row < end; row++ {
			column[row] = value
		}
	}
	return column
}

// condition finds the law of t given the data. The rows' densities multiply t's
// own by exp(-pull t - signal t^2/2), which leaves a normal cut at 0.
func (b *block) condition() {
	loading := b.product(1, b.exposure, b.precision)
	pull := b.byGroup(b.product(1, loading, b.residual))
	b.signal = b.byGroup(b.product(1, loading, b.exposure))

	groups := len(pull)
	b.d, b.z, b.logCDF, b.mills = b.take(groups), b.take(groups), b.take(groups), b.take(groups)
	ownPrecision, ownSlope := 1.0, 0.0
	if b.distribution == Exponential {
		if ownPrecision, ownSlope = 0, -1; b.isFixed {
			ownPrecision = 1e-12 // a firm whose sigma_u never changes has no signal
		}
	}
	for g, signal := range b.signal {
		b.d[g] = 1 / math.Sqrt(ownPrecision+signal)
	}
	vec.Affine(b.z, -1, pull, ownSlope)
	if b.distribution == TruncatedNormal {
		b.k, b.priorLogCDF, b.priorMills = b.ofGroup(b.location.value), b.take(groups), b.take(groups)
		vec.AddScaled(b.z, 1, b.k)
		vec.LogNormalCDF(b.priorLogCDF, b.priorMills, b.k)
	}
	vec.Mul(b.z, b.z, b.d)
	vec.LogNormalCDF(b.logCDF, b.mills, b.z)
}

// logDensities gives each group's log density given the reduced-form errors, as
// its element of values less half the sum of its rows. It is Karakaplan's (2022)
// eq. 1, written as the joint density of the data and t at t = m times that
// density's width, so that no two large squares are subtracted.
func (b *block) logDensities() (values, rows []float64) {
	if b.isIntegrated() {
		return b.integratedDensities()
	}
	anchor, values := b.product(1, b.z, b.d), b.take(len(b.z))
	vec.Log(values, b.d)
	for g, z := range b.z {
		if z >= farTail {
			values[g] += b.logCDF[g]
			continue
		}
		// Here m lies far outside t's range, so the density is taken at t = 0.
		anchor[g] = 0
		values[g] -= math.Log(b.mills[g]) + special.LogSqrt2Pi
	}
	switch b.distribution {
	case HalfNormal:
		for g, t := range anchor {
			values[g] += math.Ln2 - t*t/2
		}
	case Exponential:
		for g, t := range anchor {
			values[g] += special.LogSqrt2Pi - t
		}
	case TruncatedNormal:
		for g, t := range anchor {
			if k := b.k[g]; k >= farTail {
				values[g] -= b.priorLogCDF[g] + (t-k)*(t-k)/2
			} else {
				values[g] += math.Log(b.priorMills[g]) + special.LogSqrt2Pi + t*(k-t/2)
			}
		}
	}

	if b.isFixed {
		b.addEffectWidths(values)
	}
	noise := b.product(1, b.byRow(anchor), b.exposure)
	vec.AddScaled(noise, 1, b.residual)
	vec.Mul(noise, noise, noise)
	rows = b.takeRows()
	vec.Affine(rows, 1, b.logNoise, 2*special.LogSqrt2Pi)
	vec.AddProduct(rows, noise, b.precision)
	return values, rows
}

// value returns the span's log likelihood given the reduced-form errors.
func (b *block) value() float64 {
	values, rows := b.logDensities()
	if b.weights == nil {
		return vec.Sum(values) - vec.Sum(rows)/2
	}
	weights := b.weights[b.first:b.end]
	return vec.Dot(values, b.ofGroup(weights)) - vec.Dot(rows, weights)/2
}

// prior returns the mean and variance of a group's t before the data.
func (b *block) prior(g int) (mean, variance float64) {
	switch b.distribution {
	case TruncatedNormal:
		t := cutNormal(b.k[g], b.priorMills[g])
		return t.mean, t.variance
	case Exponential:
		return 1, 1
	case HalfNormal:
		return math.Sqrt2 / math.SqrtPi, 1 - 2/math.Pi
	default:
		return b.integrals.rule.Law.Moments()
	}
}
