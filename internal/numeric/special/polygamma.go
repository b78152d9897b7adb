package special

import "math"

// Polygamma returns the first two derivatives of ln Gamma at x > 0, by their
// recurrences and then Abramowitz and Stegun's (6.3.18) and (6.4.12).
func Polygamma(x float64) (digamma, trigamma float64) {
	for ; x < 15 && x > 0; x++ {
		digamma, trigamma = digamma-1/x, trigamma+1/(x*x)
	}
	r := 1 / (x * x)
	digamma += math.Log(x) - 0.5/x - r*(1.0/12-r*(1.0/120-r*(1.0/252-r*(1.0/240-r/132))))
	trigamma += r/2 + (1+r*(1.0/6-r*(1.0/30-r*(1.0/42-r*(1.0/30-r*5/66)))))/x
	return digamma, trigamma
}
