package plot

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

const densityPoints = 160

// Density returns a kernel estimate of the density of values that lie between
// lower and upper, which may be infinite. The kernel is reflected at a bound,
// so that mass near it is not drawn as falling away.
func Density(label string, values []float64, lower, upper float64) Series {
	series := Series{Label: label}
	sorted := slices.DeleteFunc(slices.Clone(values), func(x float64) bool { return !special.IsFinite(x) })
	if len(sorted) == 0 {
		return series
	}
	slices.Sort(sorted)
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, sorted, nil) }

	// Silverman's rule of thumb. A firm's efficiency, repeated in each of its rows, counts once.
	spread := stat.StdDev(sorted, nil)
	if robust := (quantile(0.75) - quantile(0.25)) / 1.34; robust > 0 {
		spread = min(spread, robust)
	}
	bandwidth := 0.9 * spread * math.Pow(float64(len(slices.Compact(slices.Clone(sorted)))), -0.2)
	first, last := quantile(0.001), quantile(0.999)
	bandwidth = max(bandwidth, (last-first)/densityPoints)
	if !(bandwidth > 1e-9*math.Abs(first)) {
		bandwidth = 0.002 * max(math.Abs(first), 1e-9)
	}
	from, to := max(lower, first-3*bandwidth), min(upper, last+3*bandwidth)

	heightAt := func(x float64) float64 {
		start, _ := slices.BinarySearch(sorted, x-4*bandwidth)
		sum := 0.0
		for _, value := range sorted[start:] {
			z := (value - x) / bandwidth
			if z > 4 {
				break
			}
			sum += math.Exp(-z * z / 2)
		}
		return sum / (float64(len(sorted)) * bandwidth * math.Sqrt(2*math.Pi))
	}
	for i := range densityPoints + 1 {
		x := from + (to-from)*float64(i)/densityPoints
		series.X = append(series.X, x)
		series.Y = append(series.Y, heightAt(x)+heightAt(2*lower-x)+heightAt(2*upper-x))
	}
	return series
}

// Line returns a grey line between two points, to compare other series with.
func Line(label string, x0, y0, x1, y1 float64) Series {
	return Series{Label: label, X: []float64{x0, x1}, Y: []float64{y0, y1}, Colour: Grey}
}
