package sampler

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A warp straightens a funnel or a curved ridge, as small samples give: the higher
// the level of inefficiency, the more tightly the data hold its other parameters.
// One coordinate drives it. With t its standard score and s a bounded form of t,
//
//	x = centre + slope t + bend (s^2 - 1) + exp(rate s) (y - centre - slope t)
//
// takes a point y, where the posterior is nearer normal, to the model's x. The
// driver's own bend and rate are zero. A warp with a lean does that alone.
type warp struct {
	driver                    int
	centre, slope, bend, rate []float64
	lean                      lean
}

// drive returns t, s and ds/dt at x or y.
func (w *warp) drive(x []float64) (t, s, rise float64) {
	t = (x[w.driver] - w.centre[w.driver]) / w.slope[w.driver]
	damping := 1 / math.Sqrt(1+t*t/9)
	return t, t * damping, damping * damping * damping
}

// apply turns y into x, in place, and returns the log Jacobian. growth is a workspace.
func (w *warp) apply(x, growth []float64) float64 {
	if w.lean.tilt != 0 {
		return w.applyLean(x)
	}
	t, s, _ := w.drive(x)
	vec.Affine(growth, s, w.rate, 0)
	vec.Exp(growth, growth)
	for j, y := range x {
		x[j] += w.bend[j]*(s*s-1) + (growth[j]-1)*(y-w.centre[j]-w.slope[j]*t)
	}
	return s * vec.Sum(w.rate)
}

// undo turns a point into y, in place, with the Jacobian in its density.
func (w *warp) undo(at *point, growths []float64) {
	if w.lean.tilt != 0 {
		w.undoLean(at)
		return
	}
	t, s, rise := w.drive(at.x)
	vec.Affine(growths, s, w.rate, 0)
	vec.Exp(growths, growths)
	rates := vec.Sum(w.rate)
	byT := rates * rise
	for j, growth := range growths {
		line := w.centre[j] + w.slope[j]*t
		departure := at.x[j] - line - w.bend[j]*(s*s-1)
		byT += at.gradient[j] * (rise*(2*w.bend[j]*s+w.rate[j]*departure) - (growth-1)*w.slope[j])
		at.x[j], at.gradient[j] = line+departure/growth, at.gradient[j]*growth
	}
	at.gradient[w.driver] += byT / w.slope[w.driver]
	at.logDensity += rates * s
}

// hasFunnel reports whether the warps change some coordinate's spread by much for each sd of their drivers.
func (m *metric) hasFunnel() bool {
	steepest := 0.0
	for _, w := range m.warps {
		steepest += max(slices.Max(w.rate), -slices.Min(w.rate))
	}
	return steepest > 0.22
}

// likelyWarps fits a warp for each driver, and returns the few that do the most.
func likelyWarps(points []point, count int) []warp {
	d := len(points[0].x)
	draws, sizes := make([][]float64, d), make([][]float64, d)
	for j := range d {
		draws[j], sizes[j] = make([]float64, len(points)), make([]float64, len(points))
		for i, p := range points {
			draws[j][i], sizes[j][i] = p.x[j], math.Abs(p.gradient[j])
		}
	}
	var warps []warp
	for driver := range d {
		if w := fitWarp(points, draws, sizes, driver); vec.Dot(w.rate, w.rate) > 0 {
			warps = append(warps, w)
		}
	}
	slices.SortStableFunc(warps, func(a, b warp) int { return cmp.Compare(vec.Dot(b.rate, b.rate), vec.Dot(a.rate, a.rate)) })
	return warps[:min(count, len(warps))]
}

// fitWarp regresses each coordinate on the driver. Its rate is read both from the
// size of its residuals and from that of its gradient, which shrinks as they grow.
func fitWarp(points []point, draws, gradientSizes [][]float64, driver int) warp {
	d, n := len(draws), float64(len(points))
	w := warp{driver, make([]float64, d), make([]float64, d), make([]float64, d), make([]float64, d), lean{}}
	w.centre[driver], w.slope[driver] = stat.PopMeanStdDev(draws[driver], nil)
	ts, ss, bends := make([]float64, len(points)), make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		ts[i], ss[i], _ = w.drive(p.x)
		bends[i] = ss[i]*ss[i] - 1
	}
	// t has mean 0 and variance 1. Taking it and the mean out of the bend leaves three separate regressions.
	bendMean, bendSlope := vec.Sum(bends)/n, vec.Dot(bends, ts)/n
	vec.Affine(bends, 1, bends, -bendMean)
	vec.AddScaled(bends, -bendSlope, ts)
	vec.Affine(ss, 1, ss, -vec.Sum(ss)/n)
	trend := func(sizes []float64) float64 { return vec.Dot(sizes, ss) / vec.Dot(ss, ss) / (vec.Sum(sizes) / n) }

	residuals := make([]float64, len(points))
	for j, x := range draws {
		if j == driver {
			continue
		}
		mean := vec.Sum(x) / n
		vec.Affine(residuals, 1, x, -mean)
		slope, bend := vec.Dot(residuals, ts)/n, vec.Dot(residuals, bends)/vec.Dot(bends, bends)
		w.centre[j], w.slope[j], w.bend[j] = mean-bend*bendMean, slope-bend*bendSlope, bend
		for i, residual := range residuals {
			residuals[i] = math.Abs(residual - slope*ts[i] - bend*bends[i])
		}
		// Chance alone gives a rate of about 1/sqrt(n).
		if rate := (trend(residuals) - trend(gradientSizes[j])) / 2; math.Abs(rate) > 2/math.Sqrt(n) {
			w.rate[j] = min(max(rate, -1), 1)
		}
	}
	return w
}
