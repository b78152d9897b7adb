// Package optimise maximises a log likelihood by Newton's method in a trust
// region, and judges for itself whether the point reached is a maximum.
package optimise

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// An Objective is a log likelihood, scaled so that 1 is a large step in every parameter.
type Objective interface {
	// Evaluate returns the value at x, or NaN or -Inf where there is none. It
	// also sets the gradient and the Hessian, unless they are nil.
	Evaluate(x, gradient []float64, hessian *mat.SymDense) float64
}

// DefaultIterations is the limit when Settings gives none.
const DefaultIterations = 300

// Settings bounds a search.
type Settings struct {
	MaxIterations int
	// Count is the number of terms in the objective, which sets its rounding error.
	Count float64
	// AtBoundary, unless nil, ends the search when it is true of the point just evaluated.
	AtBoundary func(x []float64) bool
}

// A Status says why a search ended.
type Status int

// The statuses. Only Converged is a verified maximum.
const (
	// NoStart means that the objective has no value at the start.
	NoStart Status = iota
	// Converged means that the Hessian is negative definite, and that the Newton
	// step is negligible both in standard errors and in the parameters' own scale.
	Converged
	// Flat means that the value stopped rising while the parameters were not pinned down.
	Flat
	Boundary
	IterationLimit
)

// A Point is where a search ended.
type Point struct {
	X, Gradient []float64
	Hessian     *mat.SymDense
	Value       float64
	Status      Status
	Iterations  int
	// Loosest is the direction in which the objective curves down least.
	Loosest []float64
}

// sameValue is the gap in log likelihood within which two searches agree.
const sameValue = 1e-6

// Above reports whether p is higher than other by more than a search's precision.
func (p *Point) Above(other *Point) bool {
	return p.Value > other.Value+sameValue+1e-12*max(p.Value, -p.Value)
}

const (
	// A gain this small leaves every estimate within 1e-7 standard errors of the maximum.
	convergedGain = 5e-15
	// On a slope that only levels off at infinity the gain vanishes but the step does not.
	convergedStep = 1e-4
	// singular is the ratio of curvatures that rounding alone can produce.
	singular = 1e-13
	// idleGain, for idleSteps in a row, ends a search as Flat.
	idleGain  = 1e-9
	idleSteps = 6

	firstRadius, largestRadius = 1.0, 4.0
)

func newPoint(x []float64) *Point {
	return &Point{X: slices.Clone(x), Gradient: make([]float64, len(x)), Hessian: mat.NewSymDense(len(x), nil)}
}

// evaluate reports whether the objective and its derivatives are finite at p.
func (p *Point) evaluate(objective Objective) bool {
	p.Value = objective.Evaluate(p.X, p.Gradient, p.Hessian)
	total := p.Value + floats.Sum(p.Gradient) + floats.Sum(p.Hessian.RawSymmetric().Data)
	return !math.IsNaN(total) && !math.IsInf(total, 0)
}

// Maximise climbs from start. Its only error is the context's.
func Maximise(ctx context.Context, objective Objective, start []float64, settings Settings) (*Point, error) {
	s := search{objective: objective, settings: settings, point: newPoint(start), trial: newPoint(start), radius: firstRadius}
	if s.settings.MaxIterations == 0 {
		s.settings.MaxIterations = DefaultIterations
	}
	if !s.point.evaluate(objective) {
		s.point.Value = math.Inf(-1)
		return s.point, ctx.Err()
	}
	for iteration, atBoundary := 0, false; ; iteration++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		model := newQuadratic(s.point.Gradient, s.point.Hessian)
		switch {
		case atBoundary:
			s.point.Status = Boundary
		case model.isMaximum():
			s.point.Status = Converged
		case iteration == s.settings.MaxIterations:
			s.point.Status = IterationLimit
		case s.idle == idleSteps || !s.step(model):
			s.point.Status = Flat
		default:
			atBoundary = settings.AtBoundary != nil && settings.AtBoundary(s.point.X)
			continue
		}
		s.point.Iterations, s.point.Loosest = iteration, model.loosest()
		return s.point, nil
	}
}

type search struct {
	objective    Objective
	settings     Settings
	point, trial *Point
	radius       float64
	idle         int
}

// step moves uphill, shrinking the region until the quadratic can be trusted
// (Nocedal and Wright 2006, algorithm 4.1). It reports whether it moved.
func (s *search) step(model *quadratic) bool {
	rounding := 1e-13 * max(math.Abs(s.point.Value), s.settings.Count)
	for s.radius > 1e-10 {
		step, promised := model.best(s.radius)
		if step == nil {
			break
		}
		floats.AddTo(s.trial.X, s.point.X, step)
		length, gain := floats.Norm(step, 2), math.Inf(-1)
		if s.trial.evaluate(s.objective) {
			gain = s.trial.Value - s.point.Value
		}
		switch kept := (gain + rounding) / promised; {
		case !(kept > 0.25):
			s.radius = length / 3
		case kept > 0.7:
			s.radius = min(max(s.radius, 2*length), largestRadius)
		}
		if gain+rounding > 0.01*promised {
			s.point, s.trial = s.trial, s.point
			if s.idle++; promised > max(idleGain, rounding) {
				s.idle = 0
			}
			return true
		}
	}
	return false
}
