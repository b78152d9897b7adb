package models

import "github.com/bsfa-go/bsfa/internal/numeric/sparse"

// Links is a spatial model's normalised weight matrix W, among the rows of its Sample.
type Links struct {
	sparse.Weights
	// Findings say how W was made, and name islands and unmatched ids.
	Findings Findings
}
