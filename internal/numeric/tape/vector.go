package tape

import "github.com/bsfa-go/bsfa/internal/numeric/vec"

// A Vector is consecutive numbers on a tape.
type Vector struct {
	from, to int
	tape     *Tape
}

type operation int

const (
	combination operation = iota
	addScaled
	dot
)

// A vectorStep is an operation on vectors, which came after so many scalar steps.
type vectorStep struct {
	operation operation
	after     int
	out, a, b Vector
	scalar    Var
	columns   [][]float64
}

func (t *Tape) record(s vectorStep) {
	s.after = len(t.steps)
	t.vectorSteps = append(t.vectorSteps, s)
}

func (s *vectorStep) back() {
	switch s.operation {
	case combination:
		out, weights := s.out.Slopes(), s.a.Slopes()
		for j, column := range s.columns {
			weights[j] += vec.Dot(column, out)
		}
	case addScaled:
		out := s.out.Slopes()
		vec.AddScaled(s.a.Slopes(), 1, out)
		vec.AddScaled(s.b.Slopes(), s.scalar.Value, out)
		s.scalar.AddSlope(vec.Dot(out, s.b.Values()))
	case dot:
		slope := s.scalar.tape.slopes[s.scalar.at]
		vec.AddScaled(s.a.Slopes(), slope, s.b.Values())
		vec.AddScaled(s.b.Slopes(), slope, s.a.Values())
	}
}

// Vector returns a copy of the values, which depends on nothing.
func (t *Tape) Vector(values []float64) Vector {
	from := t.take(len(values))
	copy(t.values[from:], values)
	return Vector{from, t.used, t}
}

// Zeros returns that many.
func (t *Tape) Zeros(count int) Vector {
	from := t.take(count)
	clear(t.values[from:t.used])
	return Vector{from, t.used, t}
}

// Values are valid until the next operation. Those that nothing has used yet may be changed.
func (a Vector) Values() []float64 { return a.tape.values[a.from:a.to] }

// Slopes are the objective's derivatives by the elements, and are valid until the next operation.
func (a Vector) Slopes() []float64 { return a.tape.slopes[a.from:a.to] }

// At returns an element.
func (a Vector) At(j int) Var { return Var{a.Values()[j], int32(a.from + j), a.tape} }

// Slice returns the elements from one up to another.
func (a Vector) Slice(from, to int) Vector { return Vector{a.from + from, a.from + to, a.tape} }

// AddCombination returns base plus the columns, each times its element of a. The columns
// may be shorter than base, and must not change before Back.
func (a Vector) AddCombination(base []float64, columns [][]float64) Vector {
	out := a.tape.Vector(base)
	sum, weights := out.Values(), a.Values()
	for j, column := range columns {
		vec.AddScaled(sum[:len(column)], weights[j], column)
	}
	a.tape.record(vectorStep{operation: combination, out: out, a: a, columns: columns})
	return out
}

// AddScaled returns a + factor b.
func (a Vector) AddScaled(factor Var, b Vector) Vector {
	out := a.tape.Vector(a.Values())
	vec.AddScaled(out.Values(), factor.Value, b.Values())
	a.tape.record(vectorStep{operation: addScaled, out: out, a: a, b: b.Slice(0, a.to-a.from), scalar: factor})
	return out
}

// Dot returns a'b.
func (a Vector) Dot(b Vector) Var {
	out := a.tape.Number(vec.Dot(a.Values(), b.Values()))
	a.tape.record(vectorStep{operation: dot, a: a, b: b, scalar: out})
	return out
}
