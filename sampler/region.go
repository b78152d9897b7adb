package sampler

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A Region confines the first coordinates of x to part of a plane:
//
//	x[:len(Origin)] = Origin + the sum of w[j] Directions[j]
//
// for any w that breaks no wall. The chain samples the density as it is there. It need not be
// convex, nor hold any of the density's own mass, but the density must be smooth across its
// walls. Every Gibbs step must leave the Walled part of w as it is. A Region serves one chain.
type Region struct {
	Origin []float64
	// Directions are orthonormal.
	Directions [][]float64
	// Walled marks the elements of w on which any wall depends, and is nil if there is no wall.
	Walled []bool
	// Inside is a w that is clear of every wall.
	Inside []float64

	// Of Count walls the first Known are always watched, and the others once warm-up has met them.
	Count, Known int
	Wall         func(number int) Wall
	// Broken returns the number of a wall that w is beyond, the further the better, or -1.
	Broken func(w []float64) int
}

// A Wall asks for a positive margin, which is a function of the features Offsets + Rows w.
type Wall struct {
	Offsets []float64
	Rows    [][]float64
	// Margin may be -Inf well outside. It also writes a vector along its gradient, unless that is nil.
	// A flat wall has none, and its one feature is its margin.
	Margin func(features, gradient []float64) float64
}

// confined is a Marginal on a Region's plane. Its coordinates are w, and then the rest of x.
type confined struct {
	Marginal
	*Region
	whole point
	// held is nil, or else the Walled elements stay at its values, and have a normal density of their own.
	held []float64
}

func (c *confined) Dimension() int { return len(c.whole.x) - len(c.Origin) + len(c.Directions) }

func (c *confined) Enter(x, gradient []float64, nodes int) float64 {
	logDensity := c.Marginal.Enter(c.whole.x, c.gradientFor(gradient), nodes)
	c.project(x, c.whole.x)
	c.project(gradient, c.whole.gradient)
	return logDensity
}

func (c *confined) Evaluate(x, gradient []float64, propose bool) float64 {
	const heldPrecision = 1e4
	copy(c.whole.x[copy(c.whole.x, c.Origin):], x[len(c.Directions):])
	for j, direction := range c.Directions {
		w := x[j]
		if c.held != nil && c.Walled[j] {
			w = c.held[j]
		}
		vec.AddScaled(c.whole.x[:len(direction)], w, direction)
	}
	logDensity := c.Marginal.Evaluate(c.whole.x, c.gradientFor(gradient), propose)
	c.project(gradient, c.whole.gradient)
	for j, w := range c.held {
		if c.Walled[j] {
			gradient[j] = heldPrecision * (w - x[j])
			logDensity -= gradient[j] * (w - x[j]) / 2
		}
	}
	return logDensity
}

func (c *confined) gradientFor(gradient []float64) []float64 {
	if gradient == nil {
		return nil
	}
	return c.whole.gradient
}

func (c *confined) project(dst, whole []float64) {
	if dst == nil {
		return
	}
	for j, direction := range c.Directions {
		dst[j] = vec.Dot(direction, whole)
	}
	copy(dst[len(c.Directions):], whole[len(c.Origin):])
}

// walled returns the Region's Walled, if there is one.
func (h *hamiltonian) walled() []bool {
	if h == nil || h.billiard == nil {
		return nil
	}
	return h.billiard.Walled
}

// allows reports whether x is inside any Region. During warm-up a wall that it breaks is watched from then on.
func (h *hamiltonian) allows(x []float64) bool {
	b := h.billiard
	if b == nil {
		return true
	}
	broken := b.Broken(x[:len(b.Directions)])
	if broken >= 0 && b.learning {
		b.watch(broken)
	}
	return broken < 0
}

// holdInside draws the chain's own w towards Inside until it breaks no wall, and holds it there.
func (h *hamiltonian) holdInside() {
	b, x := h.billiard, h.proposal.x
	h.target.Enter(x, nil, nodeChoices[0])
	w := slices.Clone(x[:len(b.Inside)])
	for tries := 0; tries < 20 && b.Broken(w) >= 0; tries++ {
		vec.Affine(w, 0.5, w, 0)
		vec.AddScaled(w, 0.5, b.Inside)
	}
	if math.IsNaN(vec.Sum(w)) || b.Broken(w) >= 0 {
		w = b.Inside
	}
	b.held = w
}

// release takes a mode that was found with w held, and moves it to where the mass of the
// Region is. It draws from the normal that fits there, truncated, and fits again, in turns.
// The metric ends as that normal, whose mean may lie far outside.
func (h *hamiltonian) release(found mode) mode {
	const rounds, trajectories = 4, 8
	b, at := h.billiard, found.at
	for round := 0; ; round++ {
		for j, w := range b.held {
			if b.Walled[j] {
				at.x[j] = w
			}
		}
		b.held = nil
		at.logDensity = h.target.Evaluate(at.x, at.gradient, false)
		fitted := found.metric
		if !at.finite() || !h.fitCurvature(&fitted, &at) {
			return mode{at, found.metric, found.logMass}
		}
		newton := make([]float64, len(at.x))
		fitted.standardiseGradient(h.at.slope, at.gradient)
		fitted.restore(newton, h.at.slope)
		if fitted.mean = newton; round == rounds {
			return mode{at, fitted, found.logMass}
		}
		target := at.clone()
		for range trajectories {
			h.begin(&target, &fitted)
			if b.glide(h.at, &fitted, math.Pi/2) {
				if fitted.restore(h.proposal.x, h.at.z); h.allows(h.proposal.x) {
					copy(target.x, h.proposal.x)
				}
			}
		}
		h.approach(&at, target.x)
		b.held = slices.Clone(at.x[:len(b.Inside)])
		at.logDensity = h.target.Evaluate(at.x, at.gradient, false)
		found = h.findMode(at)
		at = found.at
	}
}

// approach moves as far towards a target as keeps the density near that of a typical draw.
func (h *hamiltonian) approach(at *point, target []float64) {
	for share := 1.0; share > 0.02; share /= 3 {
		vec.Affine(h.proposal.x, 1-share, at.x, 0)
		vec.AddScaled(h.proposal.x, share, target)
		if h.allows(h.proposal.x) && h.target.Evaluate(h.proposal.x, nil, false) > at.logDensity-float64(len(target)) {
			copy(at.x, h.proposal.x)
			return
		}
	}
}

// spare keeps a warp off the walled coordinates, so that a flat wall is flat in z too.
func (w *warp) spare(walled []bool) {
	if isWalled(walled, w.driver) {
		w.lean = lean{}
	}
	for j := range walled {
		if walled[j] {
			w.bend[j], w.rate[j] = 0, 0
		}
		if walled[j] && w.lean.tilt != 0 {
			w.slope[j] = 0
		}
	}
}

func isWalled(walled []bool, coordinate int) bool {
	return coordinate < len(walled) && walled[coordinate]
}
