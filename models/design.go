package models

// Const is the name of the intercept.
const Const = "const"

// A Design is the terms of one equation.
type Design []Term

// A Term is one column of a design.
type Term struct {
	Name   string
	Values []float64
	// Endogenous marks an endogenous variable, and any term built from one.
	Endogenous bool
	// Excluded marks an instrument that appears in no structural equation.
	Excluded bool

	// The term equals Scale times the product of its Factors, which is what
	// elasticities and simulation need. A zero Scale means that the term has no
	// such expression, and stands for itself.
	Scale   float64
	Factors []Factor
}

// A Factor is Offset plus a weighted sum of inputs. A centred translog input
// divided by a numeraire has an offset and two parts; most have one part.
type Factor struct {
	Offset float64
	Parts  []Part
}

// A Part is one of Sample.Inputs, by name, times a weight.
type Part struct {
	Input  string
	Weight float64
}

// Constant returns the intercept for a sample of that many rows.
func Constant(rows int) Term {
	ones := make([]float64, rows)
	for i := range ones {
		ones[i] = 1
	}
	return Term{Name: Const, Values: ones, Scale: 1}
}

// HasConst reports whether the design starts with an intercept.
func (d Design) HasConst() bool { return len(d) > 0 && d[0].Name == Const }

// Names returns the terms' names.
func (d Design) Names() []string {
	names := make([]string, len(d))
	for j, term := range d {
		names[j] = term.Name
	}
	return names
}

// Columns returns the terms' values, without copying them.
func (d Design) Columns() [][]float64 {
	columns := make([][]float64, len(d))
	for j, term := range d {
		columns[j] = term.Values
	}
	return columns
}

// Times returns each row's terms weighted by the coefficients. The design must not be empty.
func (d Design) Times(coefficients []float64) []float64 {
	sum := make([]float64, len(d[0].Values))
	for j, term := range d {
		for row, value := range term.Values {
			sum[row] += coefficients[j] * value
		}
	}
	return sum
}
