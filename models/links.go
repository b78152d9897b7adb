package models

// Links is a spatial model's normalised weight matrix, among the rows of its Sample.
type Links struct {
	// W is made by package spatial, which takes no other.
	W interface {
		// Size returns the number of rows.
		Size() int
		// Lag returns W times values.
		Lag(values []float64) []float64
	}
	// Findings say how W was made, and name islands and unmatched ids.
	Findings Findings
}
