package grid

import (
	"math"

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
		for i, location := range b.Location {
			median, kappa := law.likeLognormal(location, b.inverseScale[i], b.Shift[i])
			b.AtCentre[i] = vec.GuessMode(b.Implied[i], b.Precision[i], kappa/median, kappa)
		}
		vec.Log(b.frame.Centre, b.AtCentre)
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
	for i, u := range b.AtCentre {
		p := law.slopes(b.frame.Centre[i], b.Location[i], u*b.inverseScale[i], b.Shift[i])
		residual := u - b.Implied[i] - law.Tilt*p.deviation
		b.frame.Step(i, u, b.Precision[i], residual, u-law.Tilt*p.rise, p.first, p.second, p.third)
	}
}

func (b *Block) setPrior(node *vec.Node) {
	law := &b.grid.Law
	if law.Transform.Kind == transform.Log {
		b.SetLognormalPrior(node)
		return
	}
	for i, h := range node.LogU {
		node.LogDensity[i], node.Deviation[i] = law.prior(h, b.Location[i], node.U[i]*b.inverseScale[i], b.Shift[i])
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
