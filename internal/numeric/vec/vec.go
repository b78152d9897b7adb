// Package vec holds the vector kernels of the hot loops. Each is written once in
// ./generate, which makes its AVX2, AVX-512 and NEON forms, and has a plain Go twin
// here that says what it computes. They agree to rounding, but not to the last bit.
//
// A kernel works on as many elements as its first slice has, and panics if
// another is shorter. An output may be the very slice of an input.
package vec

//go:generate go run ./generate

import "math"

// Kernels names the kernels in use: "avx2", "neon" or "go". AVX-512 gives the bits of AVX2.
func Kernels() string {
	if useVector {
		return vectorKernels
	}
	return "go"
}

// fit returns x cut to n elements. Unlike x[:n], it does not reach into spare capacity.
func fit(x []float64, n int) []float64 { return x[:len(x):len(x)][:n] }

// Exp sets dst to exp(x).
func Exp(dst, x []float64) {
	x = fit(x, len(dst))
	if useVector {
		expVector(dst, x)
		return
	}
	for i, v := range x {
		if math.Abs(v) <= expRange {
			dst[i] = expInRange(v)
		} else {
			dst[i] = math.Exp(v)
		}
	}
}

// Log sets dst to log(x).
func Log(dst, x []float64) {
	x = fit(x, len(dst))
	if useVector {
		logVector(dst, x)
		return
	}
	for i := range dst {
		dst[i] = logarithm(x[i])
	}
}

// LogNormalCDF sets logCDF to ln Phi(x), and mills to its derivative phi(x)/Phi(x).
func LogNormalCDF(logCDF, mills, x []float64) {
	mills, x = fit(mills, len(logCDF)), fit(x, len(logCDF))
	if useVector {
		logNormalCDFVector(logCDF, mills, x)
		return
	}
	for i, z := range x {
		exponent, factor, ratio := splitNormalCDF(z)
		if logCDF[i], mills[i] = exponent, ratio; factor != 1 {
			logCDF[i] += logarithm(factor)
		}
	}
}

// Sum returns the sum of x.
func Sum(x []float64) (total float64) {
	if useVector {
		return sumVector(x)
	}
	// Four sums at once keep the adder busy.
	var b, c, d float64
	for ; len(x) >= 4; x = x[4:] {
		total, b, c, d = total+x[0], b+x[1], c+x[2], d+x[3]
	}
	for _, v := range x {
		total += v
	}
	return total + b + c + d
}

// Dot returns the sum of x*y.
func Dot(x, y []float64) (total float64) {
	y = fit(y, len(x))
	if useVector {
		return dotVector(x, y)
	}
	var b, c, d float64
	for ; len(x) >= 4 && len(y) >= 4; x, y = x[4:], y[4:] {
		total, b, c, d = total+x[0]*y[0], b+x[1]*y[1], c+x[2]*y[2], d+x[3]*y[3]
	}
	for i := range x {
		total += x[i] * y[i]
	}
	return total + b + c + d
}

// AddScaled adds alpha*x to dst.
func AddScaled(dst []float64, alpha float64, x []float64) {
	x = fit(x, len(dst))
	if useVector {
		addScaledVector(dst, x, alpha)
		return
	}
	for i := range dst {
		dst[i] += alpha * x[i]
	}
}

// Affine sets dst to slope*x + intercept.
func Affine(dst []float64, slope float64, x []float64, intercept float64) {
	x = fit(x, len(dst))
	if useVector {
		affineVector(dst, x, slope, intercept)
		return
	}
	for i := range dst {
		dst[i] = slope*x[i] + intercept
	}
}

// Blend sets dst to alpha*x + beta*y.
func Blend(dst []float64, alpha float64, x []float64, beta float64, y []float64) {
	x, y = fit(x, len(dst)), fit(y, len(dst))
	if useVector {
		blendVector(dst, x, y, alpha, beta)
		return
	}
	for i := range dst {
		dst[i] = alpha*x[i] + beta*y[i]
	}
}

// Mul sets dst to x*y.
func Mul(dst, x, y []float64) {
	x, y = fit(x, len(dst)), fit(y, len(dst))
	if useVector {
		mulVector(dst, x, y)
		return
	}
	for i := range dst {
		dst[i] = x[i] * y[i]
	}
}

// Divide sets dst to x/y.
func Divide(dst, x, y []float64) {
	x, y = fit(x, len(dst)), fit(y, len(dst))
	if useVector {
		divideVector(dst, x, y)
		return
	}
	for i := range dst {
		dst[i] = x[i] / y[i]
	}
}

// AddProduct adds x*y to dst.
func AddProduct(dst, x, y []float64) {
	x, y = fit(x, len(dst)), fit(y, len(dst))
	if useVector {
		addProductVector(dst, x, y)
		return
	}
	for i := range dst {
		dst[i] += x[i] * y[i]
	}
}

// Raise sets dst to x wherever x is the larger.
func Raise(dst, x []float64) {
	x = fit(x, len(dst))
	if useVector {
		raiseVector(dst, x)
		return
	}
	for i := range dst {
		dst[i] = pick(x[i] > dst[i], x[i], dst[i])
	}
}

// Cap sets dst to x, or to most wherever x is the larger.
func Cap(dst, x []float64, most float64) {
	x = fit(x, len(dst))
	if useVector {
		capVector(dst, x, most)
		return
	}
	for i, v := range x {
		dst[i] = pick(v > most, most, v)
	}
}
