package grid

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Centre puts each unit's frame at the mode of its conditional. Warm-up asks for
// more nodes where the integral is hard, so those get more steps too.
func (b *Block) Centre() {
	law := &b.grid.Law
	steps := 1 + len(b.Nodes)/12
	if law.Tilt != 0 {
		steps++
	}
	if law.Transform.Kind == transform.Log {
		b.GuessMode(b.frame.Centre, b.AtCentre)
	} else {
		vec.Affine(b.inverseScale, -1, b.Location, 0)
		vec.Exp(b.inverseScale, b.inverseScale)
		near := b.likeLognormal()
		near.GuessMode(b.frame.Centre, b.AtCentre)
		steps++
	}
	b.Step()
	for range steps - 1 {
		b.Recentre()
		b.Step()
	}
}

// Recentre sets AtCentre, so that a model can refit Implied and Precision there.
func (b *Block) Recentre() { vec.Exp(b.AtCentre, b.frame.Centre) }

// Step moves the frame one step nearer the mode, after Recentre.
func (b *Block) Step() {
	law := &b.grid.Law
	if law.Transform.Kind == transform.Log {
		b.StepToMode(&b.frame, b.AtCentre)
		return
	}
	if !law.hasNormalDeviation() {
		b.raise(b.peak, b.AtCentre)
		b.StepUnderPower(&b.frame, b.AtCentre, b.peak, law.power())
		return
	}
	deviations, rises, bends := b.peak, b.total, b.uniform
	b.deviate(deviations, rises, b.frame.Centre, b.AtCentre)
	vec.Exp(rises, rises)
	vec.Affine(bends, 0, b.AtCentre, law.Transform.Power)
	if law.Copula {
		for i, u := range b.AtCentre {
			// Rounding alone takes it outside its range.
			if bend := 1 - law.raise(u*b.inverseScale[i]) + (deviations[i]+b.Shift[i])*rises[i]; bend > 1 {
				bends[i] = 1
			} else if bend > 0 {
				bends[i] = bend
			}
		}
	}
	b.StepAlongCurve(&b.frame, b.AtCentre, deviations, rises, bends)
}

// likeLognormal returns conditionals with about the same modes, under a lognormal near each unit's law.
func (b *Block) likeLognormal() vec.Conditional {
	law, near := &b.grid.Law, b.Conditional
	switch p := law.Transform.Power; {
	case law.Transform.Kind == transform.BoxCox:
		// The lognormal's precision is kappa (u^p)^2 at its median. Dividing the noise's instead leaves the mode in place.
		near.Location, near.Precision = b.peak, b.total
		vec.Affine(near.Location, p, b.Location, 1)
		vec.Affine(near.Precision, 0, b.Location, 0.6*math.Abs(p)*law.Lambda)
		vec.Raise(near.Location, near.Precision)
		vec.Log(near.Location, near.Location)
		vec.Affine(near.Precision, -2, near.Location, 0)
		vec.Exp(near.Precision, near.Precision)
		vec.Mul(near.Precision, near.Precision, b.Precision)
		vec.Affine(near.Location, 1/p, near.Location, 0)
	case law.Copula:
		near.Location = b.peak
		vec.Affine(near.Location, 0.9, b.Shift, -0.36)
		vec.AddScaled(near.Location, 1, b.Location)
	default:
		near.Kappa = law.power()
	}
	return near
}

// widen lays a lognormal unit's frame over its whole prior, if it may have two modes. A positive tilt
// folds the residual at u = tilt, and a u below the fold explains the unit unless Implied is too large.
func (b *Block) widen() {
	// These are in sds of the prior.
	const centre, scale, lowestFold, lowestU = 0.7, 4, 3, 5
	law := &b.grid.Law
	if law.Transform.Kind != transform.Log {
		return
	}
	highestLocation := math.Log(law.Tilt) + lowestFold*law.Lambda
	for i, location := range b.Location {
		if location < highestLocation && b.Implied[i] < lowestU*law.Lambda*law.Tilt {
			b.frame.Centre[i], b.frame.Scale[i], b.frame.Skew[i] = location+centre*law.Lambda, scale*law.Lambda, 0
		}
	}
}

// deviate sets each unit's deviation at h = logU, and the log of its derivative by h, under Box-Cox or a copula.
func (b *Block) deviate(deviation, logRise, logU, u []float64) {
	law := &b.grid.Law
	if p := law.Transform.Power; !law.Copula {
		vec.Affine(logRise, p, logU, 0)
		// The cap keeps the deviation's square finite.
		vec.Cap(deviation, logRise, 150)
		vec.Exp(deviation, deviation)
		vec.Affine(deviation, 1/p, deviation, -1/p)
		vec.AddScaled(deviation, -1, b.Location)
		return
	}
	table, squared := scoresOf(law.Transform), law.Transform.Kind == transform.HalfNormal
	for i, h := range logU {
		x, ratio := h-b.Location[i], u[i]*b.inverseScale[i]
		if !tabulated(x) {
			deviation[i], logRise[i] = law.score(x, ratio)
			continue
		}
		score := table.at(x)
		if deviation[i] = score; squared {
			logRise[i] = x + (score*score-ratio*ratio)/2 + math.Ln2
		} else {
			logRise[i] = x + score*score/2 - ratio + special.LogSqrt2Pi
		}
	}
	vec.AddScaled(deviation, -1, b.Shift)
}

func (b *Block) setPrior(node *vec.Node) {
	law := &b.grid.Law
	switch {
	case law.Transform.Kind == transform.Log:
		b.SetLognormalPrior(node)
	case law.hasNormalDeviation():
		b.deviate(node.Deviation, node.LogDensity, node.LogU, node.U)
		vec.Affine(b.peak, -law.kappa/2, node.Deviation, 0)
		vec.AddProduct(node.LogDensity, b.peak, node.Deviation)
	default:
		b.raise(node.Deviation, node.U)
		vec.Blend(node.LogDensity, 1, node.LogU, -1, b.Location)
		vec.AddScaled(node.LogDensity, -1/law.power(), node.Deviation)
		vec.Affine(node.Deviation, 1, node.Deviation, -1)
	}
}

// raise is Law.raise at a u for each unit.
func (b *Block) raise(dst, u []float64) {
	vec.Mul(dst, u, b.inverseScale)
	vec.Cap(dst, dst, largestRatio)
	if b.grid.Law.Transform.Kind == transform.HalfNormal {
		vec.Mul(dst, dst, dst)
	}
}

// subtractMass divides by Box-Cox's truncation constant, and keeps its derivatives.
func (b *Block) subtractMass(logDensity []float64) {
	law := &b.grid.Law
	if law.Transform.Kind != transform.BoxCox {
		return
	}
	slope := math.Copysign(1/law.Lambda, law.Transform.Power)
	vec.Affine(b.standard, slope, b.Location, slope/law.Transform.Power)
	vec.LogNormalCDF(b.logMass, b.MassSlope, b.standard)
	vec.AddScaled(logDensity, -1, b.logMass)
	b.MassSpread = -vec.Dot(b.standard, b.MassSlope)
	vec.Affine(b.MassSlope, slope, b.MassSlope, 0)
}
