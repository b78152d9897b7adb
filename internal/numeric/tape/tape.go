// Package tape takes gradients in reverse mode. It is for the few hundred operations
// that turn a sampler's coordinates into a model's parameters, and not for work on rows.
//
// Compute a result from Vars, add to the slopes of whatever the objective depends on, and
// call Back. Once a tape has held a computation, repeating it allocates nothing.
package tape

import "math"

// A Tape records one computation. The zero value is ready to use.
type Tape struct {
	values, slopes []float64
	used           int
	steps          []step
	vectorSteps    []vectorStep
}

// A step made one number from those at a and b, and has its derivatives by them.
type step struct {
	out, a, b int32
	byA, byB  float64
}

// A Var is a number on a tape.
type Var struct {
	Value float64
	at    int32
	tape  *Tape
}

// Reset forgets the computation.
func (t *Tape) Reset() {
	clear(t.slopes[:t.used])
	t.used, t.steps, t.vectorSteps = 0, t.steps[:0], t.vectorSteps[:0]
}

// take returns the place of so many new numbers.
func (t *Tape) take(count int) int {
	if t.used += count; t.used > len(t.values) {
		t.values = append(t.values, make([]float64, t.used)...)
		t.slopes = append(t.slopes, make([]float64, t.used)...)
	}
	return t.used - count
}

// Back passes the slopes down to everything from which their Vars were made.
func (t *Tape) Back() {
	slopes, end := t.slopes, len(t.steps)
	for v := len(t.vectorSteps) - 1; v >= -1; v-- {
		start := 0
		if v >= 0 {
			start = t.vectorSteps[v].after
		}
		for i := end - 1; i >= start; i-- {
			s := &t.steps[i]
			slope := slopes[s.out]
			slopes[s.a] += s.byA * slope
			slopes[s.b] += s.byB * slope
		}
		if end = start; v >= 0 {
			t.vectorSteps[v].back()
		}
	}
}

// Number returns a Var that depends on nothing.
func (t *Tape) Number(value float64) Var { return Var{value, int32(t.take(1)), t} }

// AddSlope adds to the objective's derivative by a.
func (a Var) AddSlope(slope float64) { a.tape.slopes[a.at] += slope }

// With returns a function of a and b, given its value and its derivatives by each.
func (a Var) With(b Var, value, byA, byB float64) Var {
	out := a.tape.Number(value)
	a.tape.steps = append(a.tape.steps, step{out.at, a.at, b.at, byA, byB})
	return out
}

// Apply returns a function of a, given its value and derivative.
func (a Var) Apply(value, slope float64) Var { return a.With(a, value, slope, 0) }

// Add returns a + b.
func (a Var) Add(b Var) Var { return a.With(b, a.Value+b.Value, 1, 1) }

// Sub returns a - b.
func (a Var) Sub(b Var) Var { return a.With(b, a.Value-b.Value, 1, -1) }

// AddScaled returns a + factor b.
func (a Var) AddScaled(factor float64, b Var) Var {
	return a.With(b, a.Value+factor*b.Value, 1, factor)
}

// Mul returns a b.
func (a Var) Mul(b Var) Var { return a.With(b, a.Value*b.Value, b.Value, a.Value) }

// Div returns a/b.
func (a Var) Div(b Var) Var {
	ratio := a.Value / b.Value
	return a.With(b, ratio, 1/b.Value, -ratio/b.Value)
}

// Affine returns slope a + intercept.
func (a Var) Affine(slope, intercept float64) Var { return a.Apply(slope*a.Value+intercept, slope) }

// Square returns a^2.
func (a Var) Square() Var { return a.Apply(a.Value*a.Value, 2*a.Value) }

// Inverse returns 1/a.
func (a Var) Inverse() Var { return a.Apply(1/a.Value, -1/(a.Value*a.Value)) }

// Sqrt returns the square root of a.
func (a Var) Sqrt() Var {
	root := math.Sqrt(a.Value)
	return a.Apply(root, 0.5/root)
}

// Exp returns exp(a).
func (a Var) Exp() Var {
	value := math.Exp(a.Value)
	return a.Apply(value, value)
}

// Log returns ln a.
func (a Var) Log() Var { return a.Apply(math.Log(a.Value), 1/a.Value) }

// Hyperbolic returns sinh a and cosh a.
func (a Var) Hyperbolic() (sinh, cosh Var) {
	s := math.Sinh(a.Value)
	c := math.Sqrt(1 + s*s)
	return a.Apply(s, c), a.Apply(c, s)
}
