package components

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A firm's integrand is log-concave, so it has one range that holds all but a negligible part
// of it. A rule of Gauss and Legendre spans that range. Where a small normal variance makes
// Phi a step at one end, the step has a rule to itself, so the error does not grow as it sharpens.

const (
	// The range ends where the log integrand has fallen by about depth.
	depth = 27.0
	// Phi is within 1e-10 of 0 or 1 beyond stepReach.
	stepReach = 6.5
	// mostSearches is far more than any search takes.
	mostSearches = 100
)

// A rule has rising nodes between 0 and 1.
type rule struct{ nodes, weights []float64 }

func newRule(count int) rule {
	r := rule{make([]float64, count), make([]float64, count)}
	quad.Legendre{}.FixedLocations(r.nodes, r.weights, 0, 1)
	slices.Sort(r.nodes) // the weights are symmetric
	return r
}

// A tangent is the log integrand's at a point.
type tangent struct{ at, value, slope float64 }

// integrateBy lays the rule's nodes, in rising order, and integrates.
func (w *worker) integrateBy(r rule) {
	if w.isPooled() {
		w.addNode(w.zeros(w.lanes()), w.filled(w.lanes(), 1))
		w.integrate()
		return
	}
	peaks := w.findPeaks()
	lower, upper := w.findEnds(peaks, -1), w.findEnds(peaks, 1)
	from, to := w.findSteps(lower, upper)
	for _, piece := range [][2][]float64{{lower, from}, {from, to}, {to, upper}} {
		if slices.Equal(piece[0], piece[1]) {
			continue
		}
		width := w.sum(1, piece[1], -1, piece[0])
		for j, node := range r.nodes {
			w.addNode(w.sum(1, piece[0], node, width), w.affine(r.weights[j], width, 0))
		}
	}
	w.integrate()
}

// limit is the most that a lane's delta can be.
func (w *worker) limit(lane int) float64 {
	if w.isBounded() {
		return -w.centre[lane]
	}
	return math.Inf(1)
}

// tangents writes those at delta to dst.
func (w *worker) tangents(dst []tangent, delta []float64) {
	used, n := w.used, w.evaluate(delta)
	slope := w.slopeAt(n)
	vec.AddScaled(n.exponent, 1, w.log(n.factor))
	for i, at := range delta {
		dst[i] = tangent{at, n.exponent[i], slope[i]}
	}
	w.used = used
}

// findPeaks returns points within a factor of exp(1.5) of each peak. It keeps a tangent on
// either side, and tries where they cross, since a concave function lies below both.
func (w *worker) findPeaks() []tangent {
	lanes := w.lanes()
	left, right, tried := make([]tangent, lanes), make([]tangent, lanes), make([]tangent, lanes)
	trial := w.affine(-1, w.spread, 0)
	w.tangents(left, trial)
	for i, spread := range w.spread {
		trial[i] = min(spread, w.limit(i))
	}
	w.tangents(right, trial)
	for range mostSearches {
		isOpen := false
		for i, l := range left {
			r := right[i]
			cross := (r.value - l.value + l.slope*l.at - r.slope*r.at) / (l.slope - r.slope)
			switch {
			case l.slope < 0:
				trial[i], isOpen = l.at-2*(r.at-l.at), true
			case r.slope > 0 && r.at < w.limit(i):
				trial[i], isOpen = min(r.at+2*(r.at-l.at), w.limit(i)), true
			case r.slope <= 0 && l.value+l.slope*(cross-l.at) > max(l.value, r.value)+1.5:
				trial[i], isOpen = cross, true
			default:
				trial[i] = r.at
			}
		}
		if !isOpen {
			break
		}
		w.tangents(tried, trial)
		for i, t := range tried {
			switch {
			case t.at == right[i].at:
			case t.at < left[i].at:
				left[i], right[i] = t, left[i]
			case t.at > right[i].at:
				left[i], right[i] = right[i], t
			case t.slope > 0:
				left[i] = t
			default:
				right[i] = t
			}
		}
	}
	for i, r := range right {
		if r.value > left[i].value {
			left[i] = r
		}
	}
	return left
}

// findEnds returns the ranges' ends on one side. By concavity Newton's method never lands inside a range.
func (w *worker) findEnds(peaks []tangent, side float64) []float64 {
	ends, tried, isSettled := w.take(w.lanes()), make([]tangent, w.lanes()), make([]bool, w.lanes())
	for i, peak := range peaks {
		ends[i] = min(peak.at+side*math.Sqrt(2*depth)*w.spread[i], w.limit(i))
	}
	for search := 0; search < mostSearches && slices.Contains(isSettled, false); search++ {
		w.tangents(tried, ends)
		for i, t := range tried {
			if isSettled[i] {
				continue
			}
			fall, reach := peaks[i].value-t.value, math.Abs(t.at-peaks[i].at)
			step := (depth - fall) / (-side * t.slope)
			if fall < depth && !(step > 0 && step < reach) {
				step = reach
			} else {
				isSettled[i] = !(fall < depth-8 || fall > depth+12)
			}
			if fall < depth && t.at == w.limit(i) {
				isSettled[i] = true
			} else {
				ends[i] = min(t.at+side*step, w.limit(i))
			}
		}
	}
	return ends
}

// findSteps returns the part of each range that lies between its steps. A row's Phi rises
// with the level, and the level's own falls. One that takes up most of the range is no step.
func (w *worker) findSteps(lower, upper []float64) (from, to []float64) {
	from, to = w.affine(1, lower, 0), w.affine(1, upper, 0)
	isStep := func(slope float64, lane int) bool { return math.Abs(slope)*(upper[lane]-lower[lane]) > 3*stepReach }
	if f := &w.ofRows; f.isSkewed() {
		for r, end := range w.rounds[1:] {
			for i, slope := range f.slope[w.rounds[r]:end] {
				if isStep(slope, i) {
					from[i] = min(max(from[i], (stepReach-f.base[w.rounds[r]+i])/slope), upper[i])
				}
			}
		}
	}
	if f := &w.ofFirms; f.isSkewed() {
		for i, slope := range f.slope {
			if isStep(slope, i) {
				to[i] = max(min(upper[i], (stepReach-f.base[i])/slope), from[i])
			}
		}
	}
	return from, to
}
