package vec

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// The plain twins take exp, log and ln Phi from tables, which is several times faster than package math.

const (
	// ln 2 in two parts, the first short enough for an exact product with a whole number.
	ln2High = 6.93147180369123816490e-01
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder leaves a small number's nearest integer in the low bits.
	rounder = 1.5 * (1 << 52)
	// Within this of zero, exp is a normal number.
	expRange = 708

	stepBits = 9
	steps    = 1 << stepBits
)

// powersOfTwo has the bits of 2^(j/steps), less what expInRange adds to them for j.
var powersOfTwo = func() (table [steps]uint64) {
	for j := range table {
		table[j] = math.Float64bits(math.Exp2(float64(j)/steps)) - uint64(j)<<(52-stepBits)
	}
	return table
}()

// expInRange is exp(x) = 2^(n/steps) exp(r) for |x| <= expRange. It is just small enough to be inlined.
func expInRange(x float64) float64 {
	n := x*(steps/math.Ln2) + rounder
	whole := math.Float64bits(n)
	n -= rounder
	x = x - n*(ln2High/steps) - n*(ln2Low/steps)
	return math.Float64frombits(powersOfTwo[whole%steps]+whole<<(52-stepBits)) * (1 + x*(1+x*(0.5+x*(1.0/6+x*(1.0/24)))))
}

// expOfNegative is exp(x) for x <= 0, and exactly 0 below -expRange and for NaN.
func expOfNegative(x float64) float64 {
	if x > -expRange {
		return expInRange(x)
	}
	return 0
}

// logarithms has c = j/steps + 1/2, its reciprocal and its logarithm.
var logarithms = func() (table [steps]struct{ c, inverse, log float64 }) {
	for j := range table {
		c := 0.5 + float64(j)/steps
		table[j].c, table[j].inverse, table[j].log = c, 1/c, math.Log(c)
	}
	return table
}()

// logarithm writes x as 2^n m with m in [1/sqrt 2, sqrt 2), and m as c (1 + r).
func logarithm(x float64) float64 {
	const rootHalf = 0x3fe6a09e667f3bcd
	word := math.Float64bits(x)
	if word-1<<52 >= 0x7fe<<52 {
		return special.Log(x)
	}
	n := int64(word-rootHalf) >> 52
	m := math.Float64frombits(word - uint64(n)<<52)
	near := &logarithms[math.Float64bits(m*steps+(rounder-steps/2))%steps]
	r := (m - near.c) * near.inverse
	square := r * r
	series := r + square*(r*(1.0/3)-0.5+square*(r*0.2-0.25-square*(1.0/6)))
	return float64(n)*ln2High + (near.log + (series + float64(n)*ln2Low))
}

// clamp passes a NaN on. It is faster than min and max, which must order zeros too.
func clamp(x, low, high float64) float64 {
	if x < low {
		return low
	}
	if x > high {
		return high
	}
	return x
}

// pick returns a or b. A choice between integers needs no branch, which would often be mispredicted.
func pick(first bool, a, b float64) float64 {
	word, other := math.Float64bits(b), math.Float64bits(a)
	if first {
		word = other
	}
	return math.Float64frombits(word)
}

const cdfFrom, cdfTo, cdfSteps = -10, 5, 64

// logCDFs has Taylor's series of ln Phi at cdfSteps points to a unit. Its derivative m has m' = -m (z + m).
var logCDFs = func() (table [(cdfTo-cdfFrom)*cdfSteps + 1][8]float64) {
	for j := range table {
		z := cdfFrom + float64(j)/cdfSteps
		m := [8]float64{special.InverseMills(z)}
		table[j][0] = special.LogNormalCDF(z)
		for n := 1; n < len(m); n++ {
			table[j][n] = m[n-1] / float64(n)
			product := (z + m[0]) * m[n-1]
			if n > 1 {
				product += m[n-2]
			}
			for k := 1; k < n; k++ {
				product += m[k] * m[n-1-k]
			}
			m[n] = -product / float64(n)
		}
	}
	return table
}()

// splitNormalCDF returns Phi(z) as factor*exp(exponent), which cannot underflow, and phi(z)/Phi(z).
// The vector kernels split it elsewhere.
func splitNormalCDF(z float64) (exponent, factor, mills float64) {
	if !(z > cdfFrom && z < cdfTo) {
		return splitTail(z)
	}
	node := int((z-cdfFrom)*cdfSteps + 0.5)
	c, h := &logCDFs[node], z-(cdfFrom+float64(node)*(1.0/cdfSteps))
	square := h * h
	high := c[4] + h*c[5] + square*(c[6]+h*c[7])
	highSlope := 4*c[4] + 5*h*c[5] + square*(6*c[6]+7*h*c[7])
	return c[0] + h*(c[1]+h*c[2]+square*(c[3]+h*high)), 1, c[1] + h*(2*c[2]+3*h*c[3]+square*highSlope)
}

// splitTail serves any z. Where factor is near 1, exponent has what its rounding lost.
func splitTail(z float64) (exponent, factor, mills float64) {
	const density = 1 / (math.Sqrt2 * math.SqrtPi)
	tail := 0.5 * special.Erfcx(math.Abs(z)*(1/math.Sqrt2))
	if z < 0 {
		return -0.5 * z * z, tail, density / tail
	}
	gauss := expOfNegative(-0.5 * z * z)
	factor = 1 - gauss*tail
	return 1 - factor - gauss*tail, factor, density * gauss / factor
}
