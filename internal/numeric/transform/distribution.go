package transform

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// A normal has less than 1e-18 of its mass this many sds out.
const negligibleSDs = 9

// Quantile returns the u whose cdf is Phi(e), so a standard normal e gives a
// draw of u. It rises with e and with m.
func (t Transform) Quantile(e, m, lambda float64) float64 {
	switch t.Kind {
	case BoxCox:
		return t.boxCoxQuantile(e, m, lambda)
	case Exponential:
		return -math.Exp(m) * special.LogNormalCDF(-e)
	case HalfNormal:
		return math.Exp(m) * halfNormalQuantile(e)
	default:
		return math.Exp(m + lambda*e)
	}
}

// Score is the inverse of Quantile.
func (t Transform) Score(u, m, lambda float64) float64 {
	switch t.Kind {
	case BoxCox:
		return t.boxCoxScore(u, m, lambda)
	case Exponential:
		return -special.NormalQuantileOfLog(-u * math.Exp(-m))
	case HalfNormal:
		return excessScore(0, u*math.Exp(-m))
	default:
		return (special.Log(u) - m) / lambda
	}
}

// LogDensity returns the log of the normalised density of u.
func (t Transform) LogDensity(u, m, lambda float64) float64 {
	if u < 0 || (u == 0 && t.HasLambda()) || math.IsInf(u, 1) {
		return math.Inf(-1)
	}
	switch t.Kind {
	case Exponential:
		return -m - u*math.Exp(-m)
	case HalfNormal:
		return math.Ln2 - m + special.LogNormalPDF(u*math.Exp(-m))
	default:
		logJacobian := (t.Power-1)*special.Log(u) - math.Log(lambda)
		return special.LogNormalPDF((t.H(u)-m)/lambda) + logJacobian - t.LogMass(m, lambda)
	}
}

// Location returns the m at which u has that median.
func (t Transform) Location(median, lambda float64) float64 {
	if t.Kind != BoxCox {
		return math.Log(median / t.Quantile(0, 0, lambda))
	}
	// Truncation pushes the median away from the bound, so m lies towards it.
	near, step := t.H(median), -math.Copysign(lambda, t.Power)
	short := func(m float64) bool { return t.Power*t.Score(median, m, lambda) < 0 }
	for short(near + step) {
		near += step
		step *= 2
	}
	for range 60 {
		if step /= 2; short(near + step) {
			near += step
		}
	}
	return near
}

// Under Box-Cox, u^p/(|p| lambda) is a standard normal's excess over the bound.
func (t Transform) boxCoxQuantile(e, m, lambda float64) float64 {
	sign, bound := math.Copysign(1, t.Power), t.bound(m, lambda)
	if bound < min(sign*e, 0)-negligibleSDs {
		return t.Inverse(m + lambda*e)
	}
	return math.Pow(math.Abs(t.Power)*lambda*excessQuantile(bound, sign*e), 1/t.Power)
}

func (t Transform) boxCoxScore(u, m, lambda float64) float64 {
	sign, bound := math.Copysign(1, t.Power), t.bound(m, lambda)
	if e := (t.H(u) - m) / lambda; bound < min(sign*e, 0)-negligibleSDs {
		return e
	}
	return sign * excessScore(bound, math.Pow(u, t.Power)/(math.Abs(t.Power)*lambda))
}

func halfNormalQuantile(e float64) float64 {
	switch {
	case e < 0:
		return math.Sqrt2 * math.Erfinv(special.NormalCDF(e))
	case e < 30:
		return -special.NormalQuantile(special.NormalCDF(-e) / 2)
	}
	return excessQuantile(0, e)
}
