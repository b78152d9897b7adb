package diagnostics

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// standardise returns the mean and sd of x, whose range is given, and leaves x
// centred and of order one, so that its squares neither overflow nor vanish.
func standardise(x []float64, least, most float64) (mean, sd float64) {
	n := float64(len(x))
	origin, scale := x[0], max(most-least, 0x1p-1000)
	shift(x, -origin)
	vec.Affine(x, 1/scale, x, 0)
	mean = origin + scale*subtractMean(x)
	return mean, scale * math.Sqrt(vec.Dot(x, x)/(n-1))
}

// subtractMean centres x, and returns what its mean was.
func subtractMean(x []float64) float64 {
	mean := vec.Sum(x) / float64(len(x))
	shift(x, -mean)
	return mean
}

func shift(x []float64, by float64) { vec.Affine(x, 1, x, by) }

// variances are the two estimates of a series' variance that R-hat compares.
type variances struct {
	// within is the mean of the half chains' own variances. pooled adds the
	// variance of their means (Vehtari and others, 2021, equations 2 and 3).
	within, pooled float64
}

// centre takes each half chain's mean from it.
func (w *Workspace) centre() variances {
	var grandMean, between, squares float64
	for h := range w.halves {
		half := w.series[h*w.length:][:w.length]
		mean := subtractMean(half)
		squares += vec.Dot(half, half)
		gap := mean - grandMean
		grandMean += gap / float64(h+1)
		between += gap * (mean - grandMean)
	}
	m, n := float64(w.halves), float64(w.length)
	return variances{within: squares / (m * (n - 1)), pooled: squares/(m*n) + between/(m-1)}
}

// rHat is equation 4. It is NaN for a constant series.
func (v variances) rHat() float64 { return math.Sqrt(v.pooled / v.within) }
