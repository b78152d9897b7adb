// Package priors holds the prior families of the Bayesian frontiers, their
// checks and defaults, and what they imply about efficiency.
package priors

// A Set is one model's priors. A nil or zero field takes its default.
type Set struct {
	Beta  *Normal
	Gamma *Normal
	// Pi covers the reduced forms' coefficients, one equation after another.
	Pi *Normal

	NoisePrecision *Gamma
	Delta          *Gamma
	// At most one of Lambda and LambdaPrecision is given.
	Lambda          *Uniform
	LambdaPrecision *Gamma
	// Rate is Koop and Steel's prior on exp(-gamma's constant) under the
	// exponential transform. Beside it, Gamma covers the slopes alone.
	Rate *Gamma
	Cov  *InverseWishart

	// MedianEfficiency centres the prior of gamma's constant.
	MedianEfficiency float64
}

// Normal is a multivariate normal prior, truncated to a box. A slice of one
// element stands for every element.
type Normal struct {
	// Flat makes the prior uniform over all values; nothing else is then set.
	Flat bool
	Mean []float64
	// Exactly one of Variance and Covariance is given.
	Variance   []float64
	Covariance [][]float64
	// Lower and Upper are nil, or infinite, where there is no bound.
	Lower, Upper []float64
	// Centred makes the first element stand for the equation's value at the
	// means of its terms, in place of the constant.
	Centred bool
}

// Gamma has the density x^(Shape-1) exp(-Rate x), up to a constant.
type Gamma struct{ Shape, Rate float64 }

// Uniform is flat between its bounds.
type Uniform struct{ Lower, Upper float64 }

// InverseWishart has the density |C|^(-(DF+d+1)/2) exp(-tr(Scale C^-1)/2) in d
// dimensions, up to a constant.
type InverseWishart struct {
	DF float64
	// Exactly one of Diagonal and Scale is given.
	Diagonal []float64
	Scale    [][]float64
}
