// Package special holds the normal distribution's functions in forms that keep
// their relative accuracy far into both tails. NaN gives NaN throughout.
package special

import "math"

const (
	nodesPerUnit = 16
	// From here on the asymptotic series reaches full precision.
	seriesFrom = 12
)

// taylor holds the series of erfcx at each node. Its coefficients follow from
// the value there, since erfcx' = 2x erfcx - 2/sqrt(pi).
var taylor = func() (table [seriesFrom*nodesPerUnit + 1][10]float64) {
	for node := range table {
		x, c := float64(node)/nodesPerUnit, &table[node]
		c[0] = math.Exp(x*x) * math.Erfc(x)
		c[1] = 2*x*c[0] - 2/math.SqrtPi
		for n := 2; n < len(c); n++ {
			c[n] = 2 * (x*c[n-1] + c[n-2]) / float64(n)
		}
	}
	return table
}()

// Erfcx returns exp(x^2) erfc(x).
func Erfcx(x float64) float64 {
	if x < 0 {
		return 2*expSquare(x, 1) - erfcxPositive(-x)
	}
	return erfcxPositive(x)
}

func erfcxPositive(x float64) float64 {
	if x < seriesFrom {
		node := int(x*nodesPerUnit + 0.5)
		c, h := &taylor[node], x-float64(node)/nodesPerUnit
		h2 := h * h
		high := c[4] + h*c[5] + h2*(c[6]+h*c[7]+h2*(c[8]+h*c[9]))
		return c[0] + h*(c[1]+h*(c[2]+h*c[3]+h2*high))
	}
	// Abramowitz and Stegun (7.1.23).
	r := 1 / x
	w := -0.5 * r * r
	high := 945 + w*(10395+w*(135135+w*(2027025+w*(34459425+w*654729075))))
	return r / math.SqrtPi * (1 + w*(1+w*(3+w*(15+w*(105+w*high)))))
}

// expSquare returns exp(scale x^2) for a scale that is a power of two. It puts
// back the rounding of x^2, which exp would magnify up to 700 times.
func expSquare(x, scale float64) float64 {
	square := x * x
	value := math.Exp(scale * square)
	if square < 4 || square > 1500 {
		return value
	}
	return value * (1 + scale*math.FMA(x, x, -square))
}
