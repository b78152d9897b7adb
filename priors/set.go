// Package priors holds the prior families of the Bayesian frontiers and their
// checks. In JSON a Set has the keys of a config's priors table.
package priors

// A Set is one model's priors. A nil or zero field takes its default.
type Set struct {
	Beta  *Normal `json:"beta,omitempty"`
	Gamma *Normal `json:"gamma,omitempty"`
	// Pi covers the reduced forms' coefficients, one equation after another.
	Pi *Normal `json:"pi,omitempty"`

	NoisePrecision *Gamma `json:"noise_precision,omitempty"`
	Delta          *Gamma `json:"delta,omitempty"`
	// At most one of Lambda and LambdaPrecision is given.
	Lambda          *Uniform `json:"lambda,omitempty"`
	LambdaPrecision *Gamma   `json:"lambda_precision,omitempty"`
	// Rate is Koop and Steel's prior on exp(-gamma's constant) under the
	// exponential transform. Beside it, Gamma covers the slopes alone.
	Rate *Gamma          `json:"rate,omitempty"`
	Cov  *InverseWishart `json:"cov,omitempty"`

	// MedianEfficiency centres the prior of gamma's constant, so that this is
	// the median of efficiency before any data.
	MedianEfficiency float64 `json:"median_efficiency,omitempty"`
}

// Normal is a multivariate normal prior, truncated to a box. A slice of one
// element stands for every element.
type Normal struct {
	// Flat makes the prior uniform over all values; nothing else is then set.
	Flat bool
	// A nil Mean is zero, except that gamma's constant takes its default.
	Mean []float64
	// Exactly one of Variance and Covariance is given.
	Variance   []float64
	Covariance [][]float64
	// Lower and Upper are nil, or infinite, where there is no bound.
	Lower, Upper []float64
	// Centred makes the first element stand for the equation's value at the
	// means of its terms, in place of the constant. Only Gamma may have it.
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
