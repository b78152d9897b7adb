package sampler

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A lean takes the skew out of a warp's driver, such as a variance has that the data
// bound on one side alone. It is the hyperbola
//
//	straight = t + tilt sqrt((t - corner)^2 + width^2)
//
// of the driver's standard score t. The zero value changes nothing, and |tilt| < 1.
type lean struct{ tilt, corner, width float64 }

// straighten returns the hyperbola at t, its derivative, and the derivative of that one's logarithm.
func (l lean) straighten(t float64) (straight, rise, bend float64) {
	arm := math.Sqrt((t-l.corner)*(t-l.corner) + l.width*l.width)
	rise = 1 + l.tilt*(t-l.corner)/arm
	return t + l.tilt*arm, rise, l.tilt * l.width * l.width / (arm * arm * arm * rise)
}

// restore is the inverse of straighten.
func (l lean) restore(straight float64) float64 {
	v, squeeze := straight-l.corner, 1-l.tilt*l.tilt
	return l.corner + (v-l.tilt*math.Sqrt(v*v+l.width*l.width*squeeze))/squeeze
}

// applyLean moves x along the warp's slope until its driver is skewed, and returns the log Jacobian.
func (w *warp) applyLean(x []float64) float64 {
	straight, _, _ := w.drive(x)
	t := w.lean.restore(straight)
	vec.AddScaled(x, t-straight, w.slope)
	_, rise, _ := w.lean.straighten(t)
	return -math.Log(rise)
}

// undoLean is its inverse, with the Jacobian in the point's density.
func (w *warp) undoLean(at *point) {
	t, _, _ := w.drive(at.x)
	straight, rise, bend := w.lean.straighten(t)
	vec.AddScaled(at.x, straight-t, w.slope)
	byT := vec.Dot(at.gradient, w.slope)
	at.gradient[w.driver] += ((byT-bend)/rise - byT) / w.slope[w.driver]
	at.logDensity -= math.Log(rise)
}

// likelyLean returns the warp that does most by a lean alone, if any does much. m is the normal
// fitted to the points, and says how the other coordinates follow a driver.
func likelyLean(m *metric, points []point, walled []bool) (best []warp) {
	const leastSkew = 0.3
	d, toBeat := len(m.mean), 0.9
	ts, scores := make([]float64, len(points)), make([]float64, len(points))
	for driver := range d {
		for i, p := range points {
			ts[i] = p.x[driver]
		}
		skew := stat.Skew(ts, nil)
		if skewed := math.Abs(skew) > leastSkew; !skewed || isWalled(walled, driver) {
			continue
		}
		w := warp{driver: driver, centre: make([]float64, d), slope: make([]float64, d), bend: make([]float64, d), rate: make([]float64, d)}
		for j := range w.slope {
			w.slope[j] = vec.Dot(m.root[j*d:][:d], m.root[driver*d:])
		}
		mean, sd := stat.MeanStdDev(ts, nil)
		w.centre[driver] = mean
		vec.Affine(w.slope, sd/w.slope[driver], w.slope, 0)
		for i, p := range points {
			ts[i], scores[i] = (ts[i]-mean)/sd, vec.Dot(p.gradient, w.slope)
		}
		var left float64
		if w.lean, left = fitLean(ts, scores, skew); left < toBeat {
			best, toBeat = []warp{w}, left
		}
	}
	return best
}

// fitLean minimises the variance of the straightened draws times that of their gradients, which is 1 for
// a normal and more for anything else. It returns the share of that product which the lean leaves.
func fitLean(ts, scores []float64, skew float64) (lean, float64) {
	const steepest, narrowest = 0.9, 0.2
	at := func(x [3]float64) lean { return lean{steepest * math.Tanh(x[0]), x[1], narrowest + x[2]*x[2]} }
	loss := func(l lean) float64 {
		var sum, squares, gradients float64
		for i, t := range ts {
			straight, rise, bend := l.straighten(t)
			gradient := (scores[i] - bend) / rise
			sum, squares, gradients = sum+straight, squares+straight*straight, gradients+gradient*gradient
		}
		return (squares - sum*sum/float64(len(ts))) * gradients
	}
	side := -math.Copysign(1, skew)
	x := [3]float64{0.6 * side, 0.6 * side, 0.7}
	least := loss(at(x))
	for _, step := range []float64{0.4, 0.4, 0.2, 0.2, 0.2, 0.1, 0.1} {
		for move := range 2 * len(x) {
			next := x
			next[move/2] += step * float64(2*(move%2)-1)
			if value := loss(at(next)); value < least {
				x, least = next, value
			}
		}
	}
	return at(x), least / loss(lean{width: 1})
}
