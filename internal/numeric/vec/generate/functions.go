package main

import "math"

const (
	// ln 2 in two parts, the first short enough for an exact product with an exponent.
	ln2High = 6.93147180369123816490e-01
	ln2Low  = math.Ln2 - ln2High
	// Adding rounder leaves a small number's nearest integer in the low bits.
	rounder = 1.5 * (1 << 52)
	// Within this of zero, exp is a normal number.
	expRange = 708
)

// expSeries interpolates (exp(r) - 1)/r at the 11 Chebyshev points of |r| <= ln(2)/2. It leaves an error under 1e-17 in exp(r).
var expSeries = []float64{
	1, 0.5000000000000006, 0.1666666666666667, 0.041666666666573066, 0.008333333333326136, 0.001388888893251478,
	0.00019841269874820627, 2.480150431378554e-05, 2.7557255400206422e-06, 2.7626371065696354e-07, 2.5105217004720745e-08,
}

// expParts returns p and n with exp(x) = p 2^n. n is offset by rounder.
func expParts(x value) (p, n value) {
	n = mulAdd(x, number(math.Log2E), number(rounder))
	whole := sub(n, number(rounder))
	r := mulSub(whole, number(ln2Low), mulSub(whole, number(ln2High), x))
	return mulAdd(r, polynomial(r, expSeries), number(1)), n
}

func timesPowerOfTwo(p, n value) value { return addIntegers(p, shiftLeft(n, 52)) }

// expInRange is exp(x) for |x| <= expRange.
func expInRange(x value) value { return timesPowerOfTwo(expParts(x)) }

// expOfNegative is exp(x) for x <= 0, and exactly 0 below -expRange and for NaN.
func expOfNegative(x value) value {
	return and(expInRange(larger(x, number(-expRange))), greater(x, number(-expRange)))
}

// exp is right for every x. It scales twice, to reach subnormals and infinity.
func exp(x value) value {
	p, n := expParts(smaller(number(710), larger(number(-746), x)))
	whole := sub(n, number(rounder))
	half := mulAdd(whole, number(0.5), number(rounder))
	rest := add(sub(n, half), number(rounder))
	return mul(mul(p, timesPowerOfTwo(number(1), half)), timesPowerOfTwo(number(1), rest))
}

// logOfNormal is log(x) for a positive normal number.
func logOfNormal(x value) value {
	// x = m 2^n with m in [1/sqrt 2, sqrt 2).
	low := math.Float64bits(math.Sqrt2 / 2)
	moved := addIntegers(x, bits(math.Float64bits(1)-low))
	n := sub(or(shiftRight(moved, 52), number(1<<52)), number(1<<52+1023))
	m := addIntegers(and(moved, bits(1<<52-1)), bits(low))
	// log m = 2 atanh s = 2(s + s^3/3 + ...).
	s := div(sub(m, number(1)), add(m, number(1)))
	var series []float64
	for k := 1; k <= 19; k += 2 {
		series = append(series, 2/float64(k))
	}
	return mulAdd(n, number(ln2High), mulAdd(s, polynomial(mul(s, s), series), mul(n, number(ln2Low))))
}

// ln is right for every x.
func ln(x value) value {
	subnormal := less(x, number(0x1p-1022))
	y := logOfNormal(choose(subnormal, mul(x, number(0x1p54)), x))
	y = sub(y, and(subnormal, number(54*math.Ln2)))
	y = choose(less(x, number(math.Inf(1))), y, x)
	y = choose(equal(x, number(0)), number(math.Inf(-1)), y)
	return or(y, less(x, number(0)))
}

// tailSeries interpolates (x + 5) Phi(-x) exp(x^2/2) in y = (x - 5)/(x + 5) at
// the 22 Chebyshev points of [-1, 1]. It was solved for in 120 digits.
var tailSeries = []float64{
	0.7691930497500625, -0.665382502890057, 0.4953056159700742, -0.3135331566712685,
	0.16502036616646917, -0.06911863870764244, 0.02079506686107183, -0.0029933767497392827,
	-0.0007978698884942293, 0.0005448988931801902, -5.9373446030001774e-05, -4.976197383820404e-05,
	1.6674640405053948e-05, 3.978326243548211e-06, -2.757305876450245e-06, -3.3160315902947177e-07,
	4.196236622315215e-07, 3.6240290289174393e-08, -5.711796434984854e-08, -5.2025032250268085e-09,
	4.947336669721597e-09, 5.392100173719371e-10,
}

// A normalCDF is Phi(z) = factor * exp(exponent), in a form that cannot underflow.
type normalCDF struct {
	// exponent is -z^2/2 below zero, and 0 above.
	factor, exponent value
	// upper is 1 - Phi(z) above zero. mills is phi(z)/Phi(z).
	upper, mills value
}

func splitNormalCDF(z value) normalCDF {
	x := smaller(number(1e150), abs(z))
	inverse := div(number(1), add(x, number(5)))
	tail := mul(polynomial(mulSub(inverse, number(10), number(1)), tailSeries), inverse)
	exponent := mul(mul(z, number(-0.5)), z)
	gauss := expOfNegative(exponent)
	negative := less(z, number(0))
	upper := mul(gauss, tail)
	factor := choose(negative, tail, sub(number(1), upper))
	density := mul(choose(negative, number(1), gauss), number(1/math.Sqrt(2*math.Pi)))
	return normalCDF{factor: factor, exponent: and(exponent, negative), upper: upper, mills: div(density, factor)}
}
