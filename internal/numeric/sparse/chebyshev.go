package sparse

import "math"

// A series holds the coefficients of the Chebyshev polynomials T0, T1, ...
type series []float64

// chebyshevPoint returns the kth of degree+1 points, from 1 down to -1.
func chebyshevPoint(k, degree int) float64 { return math.Cos(math.Pi * float64(k) / float64(degree)) }

// seriesThrough interpolates values at the Chebyshev points.
func seriesThrough(values []float64) series {
	degree := len(values) - 1
	halvedAtEnds := func(k int) float64 {
		if k == 0 || k == degree {
			return 0.5
		}
		return 1
	}
	s := make(series, len(values))
	for j := range s {
		for k, value := range values {
			s[j] += halvedAtEnds(k) * value * chebyshevPoint(j*k%(2*degree), degree)
		}
		s[j] *= halvedAtEnds(j) * 2 / float64(degree)
	}
	return s
}

// at sums the series by Clenshaw's recurrence.
func (s series) at(x float64) float64 {
	var next, afterNext float64
	for j := len(s) - 1; j > 0; j-- {
		next, afterNext = s[j]+2*x*next-afterNext, next
	}
	return s[0] + x*next - afterNext
}

func (s series) derivative() series {
	d := make(series, len(s)+1)
	for j := len(s) - 1; j > 0; j-- {
		d[j-1] = d[j+1] + 2*float64(j)*s[j]
	}
	d[0] /= 2
	return d[:len(s)-1]
}

func (s series) tail() float64 { return math.Abs(s[len(s)-1]) + math.Abs(s[len(s)-2]) }
