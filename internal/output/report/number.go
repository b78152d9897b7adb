package report

import (
	"math"
	"strconv"
)

// Plain notation is used for magnitudes in this range, and scientific outside it.
const (
	smallestPlain = 1e-4
	largestPlain  = 1e7
)

// Digits prints x to at least so many significant digits, and NaN as nothing.
func Digits(x float64, digits int) string {
	size := math.Abs(x)
	switch {
	case x == 0:
		return "0"
	case math.IsNaN(x) || math.IsInf(x, 0):
		return fixed(x, 0)
	case size < smallestPlain || size >= largestPlain:
		return strconv.FormatFloat(x, 'e', digits-1, 64)
	}
	return fixed(x, max(0, digits-1-exponent(x)))
}

func fixed(x float64, decimals int) string {
	switch {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 0):
		return strconv.FormatFloat(x, 'f', 0, 64)
	case math.Abs(x) >= 1e12:
		return strconv.FormatFloat(x, 'e', 3, 64)
	}
	return strconv.FormatFloat(x, 'f', decimals, 64)
}

func exponent(x float64) int { return int(math.Floor(math.Log10(math.Abs(x)))) }

// printerFor returns a way to print an estimate and the numbers on its scale,
// which resolves at least two digits of its standard deviation.
func printerFor(value, sd float64) func(float64) string {
	if !(sd > 0) || math.IsInf(sd, 0) || math.IsNaN(value) || math.IsInf(value, 0) {
		return func(x float64) string { return Digits(x, 4) }
	}
	size := max(math.Abs(value), sd)
	if size < smallestPlain || size >= largestPlain {
		digits := min(max(3, exponent(size)-exponent(sd)+2), 8)
		return func(x float64) string { return Digits(x, digits) }
	}
	decimals := max(1-exponent(sd), min(3, 2-exponent(sd)), 0)
	decimals = min(decimals, max(0, 7-exponent(size)))
	return func(x float64) string { return fixed(x, decimals) }
}
