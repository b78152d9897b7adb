package prior

import (
	"math"

	"github.com/bsfa-go/bsfa/priors"
)

type presence struct {
	name          string
	given, isFlat bool
}

func present(s priors.Set) []presence {
	normal := func(name string, n *priors.Normal) presence { return presence{name, n != nil, n != nil && n.Flat} }
	return []presence{
		normal("beta", s.Beta), normal("gamma", s.Gamma), {name: "rate", given: s.Rate != nil},
		{name: "lambda", given: s.Lambda != nil}, {name: "lambda_precision", given: s.LambdaPrecision != nil},
		{name: "noise_precision", given: s.NoisePrecision != nil}, {name: "delta", given: s.Delta != nil},
		normal("pi", s.Pi), {name: "cov", given: s.Cov != nil},
	}
}

// Names lists a set's proper priors as the config names them.
func Names(s priors.Set) []string {
	var names []string
	for _, prior := range present(s) {
		if prior.given && !prior.isFlat {
			names = append(names, prior.name)
		}
	}
	return names
}

// Widen returns a resolved set with one of its Names made about factor times as
// wide, bounds included, around the same centre. It does not write to the set.
func Widen(s priors.Set, name string, factor float64) priors.Set {
	// This keeps the mean and multiplies the sd.
	gamma := func(g *priors.Gamma) *priors.Gamma {
		return &priors.Gamma{Shape: g.Shape / (factor * factor), Rate: g.Rate / (factor * factor)}
	}
	switch name {
	case "beta":
		s.Beta = widenNormal(s.Beta, factor)
	case "gamma":
		s.Gamma = widenNormal(s.Gamma, factor)
	case "pi":
		s.Pi = widenNormal(s.Pi, factor)
	case "noise_precision":
		s.NoisePrecision = gamma(s.NoisePrecision)
	case "delta":
		s.Delta = gamma(s.Delta)
	case "lambda_precision":
		s.LambdaPrecision = gamma(s.LambdaPrecision)
	case "lambda":
		s.Lambda = &priors.Uniform{Lower: s.Lambda.Lower / factor, Upper: s.Lambda.Upper * factor}
	case "rate":
		// The prior median of u, which is rate (2^(1/shape) - 1), stays as it was.
		shape := s.Rate.Shape / factor
		s.Rate = &priors.Gamma{Shape: shape, Rate: max(s.Rate.Rate*math.Expm1(math.Ln2/s.Rate.Shape)/math.Expm1(math.Ln2/shape), 1e-300)}
	case "cov":
		least := float64(max(len(s.Cov.Diagonal), len(s.Cov.Scale)) - 1)
		s.Cov = &priors.InverseWishart{
			DF:       least + (s.Cov.DF-least)/factor,
			Diagonal: scaled(s.Cov.Diagonal, 1/factor), Scale: scaledRows(s.Cov.Scale, 1/factor),
		}
	}
	return s
}

func widenNormal(n *priors.Normal, factor float64) *priors.Normal {
	wide := &priors.Normal{
		Mean: n.Mean, Centred: n.Centred,
		Variance: scaled(n.Variance, factor*factor), Covariance: scaledRows(n.Covariance, factor*factor),
	}
	for j := range n.Lower {
		// Each bound moves by its distance from the mean, outwards whichever side the mean is on.
		wide.Lower = append(wide.Lower, n.Lower[j]-(factor-1)*math.Abs(n.Lower[j]-n.Mean[j]))
		wide.Upper = append(wide.Upper, n.Upper[j]+(factor-1)*math.Abs(n.Upper[j]-n.Mean[j]))
	}
	return wide
}

func scaled(list []float64, factor float64) []float64 {
	var result []float64
	for _, value := range list {
		result = append(result, factor*value)
	}
	return result
}

func scaledRows(matrix [][]float64, factor float64) [][]float64 {
	var result [][]float64
	for _, row := range matrix {
		result = append(result, scaled(row, factor))
	}
	return result
}
