package frontier

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// A Conditional is the law of a row's inefficiency given the data: SigmaU times
// N(M, D^2) cut below at 0.
type Conditional struct{ SigmaU, M, D float64 }

// Mean returns E[u | e] (Jondrow, Lovell, Materov and Schmidt 1982).
func (c Conditional) Mean() float64 { return c.SigmaU * c.D * special.TruncatedExcess(-c.M/c.D) }

// LogExpectation returns ln E[exp(-b u) | e] (Battese and Coelli 1988).
func (c Conditional) LogExpectation(b float64) float64 {
	z, move := c.M/c.D, b*c.SigmaU*c.D
	if max(z, z-move) < farTail {
		return math.Log(special.InverseMills(z) / special.InverseMills(z-move))
	}
	return special.LogNormalCDF(z-move) - special.LogNormalCDF(z) - move*(z-move/2)
}

// Quantile returns the value that u falls below with probability p (Horrace and Schmidt 1996).
func (c Conditional) Quantile(p float64) float64 {
	z := c.M / c.D
	return c.SigmaU * c.D * cutQuantile(z, special.LogNormalCDF(z), math.Log1p(-p))
}

// exponentialBelow is the z beyond which N(z, 1) cut at 0 is nearer to an
// exponential than its own formulas, which cancel, can come.
const exponentialBelow = -3000

// cutQuantile returns the point of N(z, 1), cut below at 0, that has that log probability above it.
func cutQuantile(z, logCDF, logAbove float64) float64 {
	if z < exponentialBelow {
		return logAbove / z
	}
	return max(0, z-special.NormalQuantileOfLog(logAbove+logCDF))
}

// Conditionals returns the law of each row's inefficiency, in the sample's order.
func (f *Fit) Conditionals() []Conditional { return f.objective.conditionals(f.End.X) }

func (o *objective) conditionals(theta []float64) []Conditional {
	conditionals := make([]Conditional, o.rows())
	o.eachSpan(theta, func(b *block) { b.storeConditionals(conditionals) })
	return conditionals
}

func (b *block) storeConditionals(conditionals []Conditional) {
	for g, d := range b.d {
		for row, end := b.group(g); row < end; row++ {
			conditionals[b.sampleRow(b.first+row)] = Conditional{SigmaU: math.Abs(b.scale) * b.sigmaU[row], M: b.z[g] * d, D: d}
		}
	}
}

// eachSpan calls do, from several goroutines, with every span loaded at theta.
func (o *objective) eachSpan(theta []float64, do func(b *block)) {
	coefficients := o.coefficients(theta)
	o.eachChunk(func(b *block, chunk int) {
		for _, span := range o.chunks[chunk] {
			b.load(span, coefficients)
			do(b)
		}
	})
}
