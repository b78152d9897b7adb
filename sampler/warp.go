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
//	x = Centre + Slope t + Bend (s^2 - 1) + exp(Rate s) (y - Centre - Slope t)
//
// takes a point y, where the posterior is nearer normal, to the model's x. The
// driver's own Bend and Rate are zero.
type warp struct {
	Driver                    int
	Centre, Slope, Bend, Rate []float64
}

// drive returns t, s and ds/dt at x or y.
func (w *warp) drive(x []float64) (t, s, rise float64) {
	t = (x[w.Driver] - w.Centre[w.Driver]) / w.Slope[w.Driver]
	damping := 1 / math.Sqrt(1+t*t/9)
	return t, t * damping, damping * damping * damping
}

// apply turns y into x, in place, and returns the log Jacobian. growth is a workspace.
func (w *warp) apply(x, growth []float64) float64 {
	t, s, _ := w.drive(x)
	vec.Affine(growth, s, w.Rate, 0)
	vec.Exp(growth, growth)
	for j, y := range x {
		x[j] += w.Bend[j]*(s*s-1) + (growth[j]-1)*(y-w.Centre[j]-w.Slope[j]*t)
	}
	return s * vec.Sum(w.Rate)
}

// undo turns a point into y, in place, with the Jacobian in its density.
func (w *warp) undo(at *point, growths []float64) {
	t, s, rise := w.drive(at.X)
	vec.Affine(growths, s, w.Rate, 0)
	vec.Exp(growths, growths)
	rates := vec.Sum(w.Rate)
	byT := rates * rise
	for j, growth := range growths {
		line := w.Centre[j] + w.Slope[j]*t
		departure := at.X[j] - line - w.Bend[j]*(s*s-1)
		byT += at.Gradient[j] * (rise*(2*w.Bend[j]*s+w.Rate[j]*departure) - (growth-1)*w.Slope[j])
		at.X[j], at.Gradient[j] = line+departure/growth, at.Gradient[j]*growth
	}
	at.Gradient[w.Driver] += byT / w.Slope[w.Driver]
	at.LogDensity += rates * s
}

// likelyWarps fits a warp for each driver, and returns the few that do the most.
func likelyWarps(points []point, count int) []warp {
	d := len(points[0].X)
	draws, sizes := make([][]float64, d), make([][]float64, d)
	for j := range d {
		draws[j], sizes[j] = make([]float64, len(points)), make([]float64, len(points))
		for i, p := range points {
			draws[j][i], sizes[j][i] = p.X[j], math.Abs(p.Gradient[j])
		}
	}
	var warps []warp
	for driver := range d {
		if w := fitWarp(points, draws, sizes, driver); vec.Dot(w.Rate, w.Rate) > 0 {
			warps = append(warps, w)
		}
	}
	slices.SortStableFunc(warps, func(a, b warp) int { return cmp.Compare(vec.Dot(b.Rate, b.Rate), vec.Dot(a.Rate, a.Rate)) })
	return warps[:min(count, len(warps))]
}

// fitWarp regresses each coordinate on the driver. Its rate is read both from the
// size of its residuals and from that of its gradient, which shrinks as they grow.
func fitWarp(points []point, draws, gradientSizes [][]float64, driver int) warp {
	d, n := len(draws), float64(len(points))
	w := warp{driver, make([]float64, d), make([]float64, d), make([]float64, d), make([]float64, d)}
	w.Centre[driver], w.Slope[driver] = stat.PopMeanStdDev(draws[driver], nil)
	ts, ss, bends := make([]float64, len(points)), make([]float64, len(points)), make([]float64, len(points))
	for i, p := range points {
		ts[i], ss[i], _ = w.drive(p.X)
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
		w.Centre[j], w.Slope[j], w.Bend[j] = mean-bend*bendMean, slope-bend*bendSlope, bend
		for i, residual := range residuals {
			residuals[i] = math.Abs(residual - slope*ts[i] - bend*bends[i])
		}
		// Chance alone gives a rate of about 1/sqrt(n).
		if rate := (trend(residuals) - trend(gradientSizes[j])) / 2; math.Abs(rate) > 2/math.Sqrt(n) {
			w.Rate[j] = min(max(rate, -1), 1)
		}
	}
	return w
}
