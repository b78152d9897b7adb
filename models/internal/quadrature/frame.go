package quadrature

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A frame places one group's nodes. A poor one costs more nodes, and not accuracy,
// so long as some node sees each mode that matters.
type frame struct {
	centre, scale float64
	// The nodes are those numbered from first to last in the level's table.
	level, first, last int
	// Between these values of ln t lie modes that must not be trimmed away.
	keepFrom, keepTo float64
	// rivals are the places where the integrand may have another mode.
	rivals []rival
}

// A rival's place and width are in ln t.
type rival struct{ at, width float64 }

func (f *frame) table() *table { return tables[f.level]() }

func (f *frame) halve() bool {
	if f.level == levels-1 {
		return false
	}
	f.level, f.first, f.last = f.level+1, 2*f.first, 2*f.last
	return true
}

func (f *frame) widen(isLeft, isRight bool) bool {
	if isLeft {
		f.first -= perUnit / 2 << f.level
	}
	if isRight {
		f.last += perUnit / 2 << f.level
	}
	return max(-f.first, f.last) <= reach*perUnit<<f.level
}

// number returns that of a node beyond h.
func (f *frame) number(h float64) int {
	x := min(math.Log(1+2*math.Abs(h-f.centre)/f.scale), reach)
	return int(math.Copysign(math.Ceil(x*perUnit), h-f.centre)) << f.level
}

// spacing returns that of the nodes near h, in ln t.
func (f *frame) spacing(h float64) float64 {
	return math.Sqrt(f.scale*f.scale+(h-f.centre)*(h-f.centre)) / float64(int(perUnit)<<f.level)
}

// place centres the frame at the mode that the law has with a normal stand-in for the
// rows' likelihood. It reports false where the parameters are not finite.
func (r *Rule) place(g Group) bool {
	// Even a wide integrand falls like exp(-t) or faster on its right, which limits the scale.
	const sds, widest, mostLogT = 2.8, 1.3, 300
	implied, precision := r.approximate(g)
	low, mode, high := r.Law.Bulk()
	_, bend := r.Law.Bend(mode, math.Exp(mode))
	h, curvature := r.findMode(implied, precision, mode, -bend)
	sd := 1 / math.Sqrt(curvature)
	r.centre, r.scale, r.level = h, 1/math.Sqrt(curvature/(sds*sds)+1/(widest*widest)), 0
	r.keepFrom, r.keepTo = math.Inf(1), math.Inf(-1)
	low, high = min(h-8*sd, low+min(h-mode, 0)), min(max(h+min(8*sd, 3), high), mostLogT)
	if !(r.scale > 0 && low < h && h < high) {
		return false
	}

	r.rivals = r.rivals[:0]
	r.suspect(mode, 1/math.Sqrt(-bend), high)
	r.suspectPeak(implied, precision, high)
	if !r.Noise.IsLogConcave() && len(g.Slope) > 1 {
		t := math.Exp(h)
		for i, slope := range g.Slope {
			// A row near the centre adds only ripples, which the checks see.
			if math.Abs(g.Residual[i]+slope*t) > 8 {
				r.suspectPeak(-g.Residual[i]/slope, slope*slope, high)
			}
		}
	}
	r.weighRivals(g, sd)
	r.first, r.last = r.number(low), r.number(max(high, r.keepTo))
	return true
}

// approximate returns the peak and the precision, in t, of a normal like the rows' likelihood near its highest t >= 0.
func (r *Rule) approximate(g Group) (implied, precision float64) {
	rows := len(g.Slope)
	z, slopes, weights := resize(&r.z, rows), resize(&r.scratch[0], rows), resize(&r.scratch[1], rows)
	signal := vec.Dot(g.Slope, g.Slope)
	if signal < 1e-200 {
		return 0, 0
	}
	t := max(-vec.Dot(g.Slope, g.Residual)/signal, 0)
	for range 20 {
		for i, slope := range g.Slope {
			z[i] = g.Residual[i] + slope*t
		}
		r.Noise.Approximate(slopes, weights, z)
		pull := 0.0
		precision = 0
		for i, slope := range g.Slope {
			pull, precision = pull+slope*slopes[i], precision+slope*slope*weights[i]
		}
		implied = t + pull/precision
		step := max(implied, 0) - t
		t += step
		if !(step*step*precision > 0.02) {
			break
		}
	}
	return implied, precision
}

// findMode climbs by Newton's method in h, from the mode with a gamma law of the same mode and curvature.
func (r *Rule) findMode(implied, precision, mode, shape float64) (h, curvature float64) {
	h = mode
	if precision > 0 {
		h = math.Log(vec.GuessMode(implied, precision, shape*math.Exp(-mode), shape))
	}
	for range 100 {
		t := math.Exp(h)
		first, second := r.Law.Bend(h, t)
		curvature = precision*t*(t+max(t-implied, 0)) - second
		step := min(max((first-precision*t*(t-implied))/curvature, -1), 1)
		h += step
		if !(step*step*curvature > 0.05) {
			break
		}
	}
	return h, curvature
}

// suspect notes a place that the nodes could step over, or would stop short of.
func (f *frame) suspect(h, width, high float64) {
	if h > high || f.spacing(h) > width {
		f.rivals = append(f.rivals, rival{h, width})
	}
}

// suspectPeak is suspect for a peak in t.
func (f *frame) suspectPeak(t, precision, high float64) {
	if sharpness := t * math.Sqrt(precision); sharpness > 3 && t < 1e100 {
		f.suspect(math.Log(t), 1/sharpness, high)
	}
}

// weighRivals makes the nodes see each rival that could hold any of the mass.
func (r *Rule) weighRivals(g Group, sd float64) {
	if len(r.rivals) == 0 {
		return
	}
	r.trial.LogT = r.trial.LogT[:0]
	for _, rival := range r.rivals {
		r.trial.LogT = append(r.trial.LogT, rival.at)
	}
	r.trial.LogT = append(r.trial.LogT, r.centre)
	logs := r.logIntegrand(g)
	least := slices.Max(logs) + math.Log(negligible)
	for j, rival := range r.rivals {
		if logs[j]+math.Log(rival.width/sd) > least {
			r.keepFrom, r.keepTo = min(r.keepFrom, rival.at-rival.width), max(r.keepTo, rival.at+rival.width)
			for r.spacing(rival.at) > rival.width && r.level < levels-2 {
				r.level++
			}
		}
	}
}
