package config

import (
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/priors"
)

// Priors writes a priors.Set as a config would.
type Priors priors.Set

// Lines returns each prior as a line of a priors table, to six digits.
func (p Priors) Lines() []string {
	var median, lambda, cov string
	if p.MedianEfficiency != 0 {
		median = writeNumber(p.MedianEfficiency)
	}
	if p.Lambda != nil {
		lambda = writePrior("uniform", "lower", writeNumber(p.Lambda.Lower), "upper", writeNumber(p.Lambda.Upper))
	}
	if p.Cov != nil {
		cov = writePrior("inverse-wishart", "df", writeNumber(p.Cov.DF), "scale", writeList(p.Cov.Diagonal)+bracketed(p.Cov.Scale, writeList))
	}
	return assignments(
		"beta", writeNormal(p.Beta), "gamma", writeNormal(p.Gamma), "pi", writeNormal(p.Pi),
		"noise_precision", writeGamma(p.NoisePrecision), "lambda", lambda, "lambda_precision", writeGamma(p.LambdaPrecision),
		"delta", writeGamma(p.Delta), "rate", writeGamma(p.Rate), "cov", cov, "median_efficiency", median)
}

// assignments takes keys and values in turn, and leaves out a key whose value is empty.
func assignments(pairs ...string) []string {
	var written []string
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			written = append(written, pair[0]+" = "+pair[1])
		}
	}
	return written
}

func writePrior(family string, pairs ...string) string {
	return "{ " + strings.Join(append(assignments("family", strconv.Quote(family)), assignments(pairs...)...), ", ") + " }"
}

func writeNormal(prior *priors.Normal) string {
	if prior == nil {
		return ""
	}
	if prior.Flat {
		return writePrior("flat")
	}
	var centred string
	if prior.Centred {
		centred = "true"
	}
	return writePrior("normal", "mean", writeList(prior.Mean), "variance", writeList(prior.Variance),
		"covariance", bracketed(prior.Covariance, writeList), "lower", writeList(prior.Lower), "upper", writeList(prior.Upper), "centred", centred)
}

func writeGamma(prior *priors.Gamma) string {
	if prior == nil {
		return ""
	}
	return writePrior("gamma", "shape", writeNumber(prior.Shape), "rate", writeNumber(prior.Rate))
}

// writeNumber is in lower case for TOML's inf.
func writeNumber(x float64) string { return strings.ToLower(strconv.FormatFloat(x, 'g', 6, 64)) }

func writeList(numbers []float64) string { return bracketed(numbers, writeNumber) }

func bracketed[T any](elements []T, write func(T) string) string {
	if len(elements) == 0 {
		return ""
	}
	written := make([]string, len(elements))
	for i, element := range elements {
		written[i] = write(element)
	}
	return "[" + strings.Join(written, ", ") + "]"
}
