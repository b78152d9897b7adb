package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
)

// derivatives are those of one row's log likelihood by the integrated indices.
// Only the upper triangle of second is set.
type derivatives struct {
	first  [integrated]float64
	second [integrated][integrated]float64
}

// A path says how a point's deviation moves with shift and logSpread, while the
// uniform that it was drawn from stays as it is.
type path struct{ byShift, bySpread, byShift2, byBoth, bySpread2 float64 }

// A truncation is Box-Cox's: sign times the deviation lies above bound sds.
type truncation struct{ sign, bound, hazard, spread float64 }

func (g *integrator) truncation(i int) truncation {
	p := g.transform.Power
	if p == 0 {
		return truncation{}
	}
	bound := -(1 + p*g.indices[shift][i]) / (math.Abs(p) * g.spread)
	return truncation{math.Copysign(1, p), bound, special.TruncatedMean(bound), g.spread}
}

func (t truncation) path(deviation float64) path {
	if t.hazard < negligible {
		return path{bySpread: deviation, bySpread2: deviation}
	}
	// The standard draw x keeps its share of the tail, which gives its derivatives by the bound.
	x := t.sign * deviation / t.spread
	hazard := special.TruncatedMean(x)
	first := t.hazard / hazard
	second := first * (t.hazard - t.bound - first*(hazard-x))
	edge := t.sign * t.spread * t.bound
	return path{
		byShift: -first, bySpread: deviation - edge*first,
		byShift2: t.sign * second / t.spread, byBoth: t.bound * second, bySpread2: deviation - edge*(first-t.bound*second),
	}
}

// rise returns the first two derivatives of point k's u by shift + deviation.
func (g *integrator) rise(i, k int, size float64) (first, second float64) {
	u, score := g.u[k], g.indices[shift][i]+g.deviation[k]
	switch g.transform.Kind {
	case transform.Log:
		return u, u
	case transform.BoxCox:
		first = math.Exp((1 - g.transform.Power) * g.logU[k])
		return first, (1 - g.transform.Power) * first * first / u
	case transform.Exponential:
		first = size * math.Exp(u/size-score*score/2-special.LogSqrt2Pi)
		return first, first * (first/size - score)
	default:
		ratio := u / size
		first = size * math.Exp((ratio*ratio-score*score)/2) / 2
		return first, first * (ratio*first/size - score)
	}
}

// differentiate returns row i's derivatives, from its points. The likelihood is a
// mean of normal densities of the residual r over fixed uniforms (equation 4.8),
// so its derivatives are means too, under either rule.
func (g *integrator) differentiate(i int) (d derivatives) {
	cut, size, precision := g.truncation(i), math.Exp(g.indices[scale][i]), 1/(g.noise*g.noise)
	isCorrelated := !g.structure.UnitU || g.isCopula()
	for k, weight := range g.weight {
		if weight < negligible {
			continue
		}
		u, deviation := g.u[k], g.deviation[k]
		var rise, bend float64
		if isCorrelated {
			rise, bend = g.rise(i, k, size)
		}
		p, net := cut.path(deviation), rise-g.tilt
		moved := 1 + p.byShift
		slopes := [logNoise]float64{gap: 1, scale: u, shift: rise + net*p.byShift, tilt: -deviation, logSpread: net * p.bySpread}

		r := g.indices[gap][i] + u - g.tilt*deviation
		square := r * r * precision
		pull, spread := -weight*r*precision, weight*(square-1)*precision
		for a, slope := range slopes {
			d.first[a] += pull * slope
			d.second[a][logNoise] += pull * slope * (square - 3)
			for b := a; b < logNoise; b++ {
				d.second[a][b] += spread * slope * slopes[b]
			}
		}
		d.first[logNoise] += weight * (square - 1)
		d.second[logNoise][logNoise] += weight * (square*(square-4) + 1)

		// The second derivatives of r itself.
		d.second[scale][scale] += pull * u
		d.second[scale][shift] += pull * rise
		d.second[scale][logSpread] += pull * rise * p.bySpread
		d.second[shift][shift] += pull * (bend*moved*moved + net*p.byShift2)
		d.second[shift][tilt] -= pull * p.byShift
		d.second[shift][logSpread] += pull * (bend*moved*p.bySpread + net*p.byBoth)
		d.second[tilt][logSpread] -= pull * p.bySpread
		d.second[logSpread][logSpread] += pull * (bend*p.bySpread*p.bySpread + net*p.bySpread2)
	}
	for a, first := range d.first {
		for b := a; b < integrated; b++ {
			d.second[a][b] -= first * d.first[b]
		}
	}
	return d
}
