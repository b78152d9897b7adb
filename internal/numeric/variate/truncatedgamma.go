package variate

import (
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// TruncatedGamma draws from the density x^(shape-1) exp(-rate x) on
// [lower, upper]. A positive lower bound allows any shape, and the rate may be
// zero wherever the density is still proper.
func TruncatedGamma(rng *rand.Rand, shape, rate, lower, upper float64) float64 {
	lower = max(lower, 0)
	proper := (shape > 0 || lower > 0) && (rate > 0 || shape < 0 || special.IsFinite(upper))
	if !(proper && lower <= upper && rate >= 0 && special.IsFinite(shape) && special.IsFinite(rate) && special.IsFinite(lower)) {
		return math.NaN()
	}
	if lower == upper {
		return lower
	}
	peak := lower
	if shape > 0 {
		peak = clamp(max(shape/rate, smallest), lower, upper)
	}
	if shape >= 1 && lower < peak && peak < upper {
		// Usually the bounds are far off, and a plain draw serves.
		for range 2 {
			if x := Gamma(rng, shape, rate); lower <= x && x <= upper {
				return x
			}
		}
	}
	density := logScaleGamma{shape: shape, load: rate * peak}
	if !special.IsFinite(density.load) || peak <= smallest {
		return peak
	}
	s := density.draw(rng, math.Log(peak/lower), math.Log(upper/peak))
	return clamp(max(peak*math.Exp(s), smallest), lower, upper)
}

// logScaleGamma is the density of s = ln(x/peak). It is log-concave for every
// shape, and highest at zero.
type logScaleGamma struct{ shape, load float64 }

// drop is how far the log density at s lies below its peak.
func (g logScaleGamma) drop(s float64) float64 {
	if g.load == 0 {
		return -g.shape * s
	}
	return g.load*math.Expm1(s) - g.shape*s
}

// A flank is one side of an envelope: flat up to edge, then falling along the
// chord from the peak, which concavity puts above the density.
type flank struct{ direction, room, edge, drop, tail float64 }

// flank puts the edge within a factor of two of where the drop is 1.
func (g logScaleGamma) flank(direction, room float64) flank {
	f := flank{direction: direction, room: room}
	f.edge = min(room, math.MaxFloat64, 1.5/(math.Abs(g.shape-g.load)+math.Sqrt(g.load)))
	for g.drop(direction*f.edge/2) >= 1 {
		f.edge /= 2
	}
	for f.edge < room {
		if f.drop = g.drop(direction * f.edge); f.drop >= 1 {
			f.tail = math.Exp(-f.drop) * f.edge / f.drop
			break
		}
		f.edge = min(2*f.edge, room)
	}
	return f
}

// draw samples s on [-below, above] by rejection.
func (g logScaleGamma) draw(rng *rand.Rand, below, above float64) float64 {
	left, right := g.flank(-1, below), g.flank(1, above)
	leftMass := left.edge + left.tail
	total := leftMass + right.edge + right.tail
	if !special.IsFinite(total) {
		return math.NaN()
	}
	for {
		side, distance := &left, total*rng.Float64()
		if distance >= leftMass {
			side, distance = &right, distance-leftMass
		}
		allowed := rng.ExpFloat64()
		if distance > side.edge {
			further := rng.ExpFloat64()
			distance = side.edge * (1 + further/side.drop)
			allowed += side.drop + further
		}
		if s := side.direction * distance; distance <= side.room && g.drop(s) <= allowed {
			return s
		}
	}
}
