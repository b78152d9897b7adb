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
func (p Priors) Lines() (lines []string) {
	for name, prior := range priors.Set(p).All() {
		keys := assignments(append([]string{"family", strconv.Quote(prior.Family())}, keysAndValues(prior)...)...)
		lines = append(lines, name+" = { "+strings.Join(keys, ", ")+" }")
	}
	if p.MedianEfficiency != 0 {
		lines = append(lines, "median_efficiency = "+writeNumber(p.MedianEfficiency))
	}
	return lines
}

func keysAndValues(prior priors.Prior) (pairs []string) {
	switch p := prior.(type) {
	case *priors.Normal:
		pairs = []string{
			"mean", writeList(p.Mean), "variance", writeList(p.Variance), "covariance", bracketed(p.Covariance, writeList),
			"lower", writeList(p.Lower), "upper", writeList(p.Upper),
		}
		if p.Centred {
			pairs = append(pairs, "centred", "true")
		}
	case *priors.Gamma:
		pairs = []string{"shape", writeNumber(p.Shape), "rate", writeNumber(p.Rate)}
	case *priors.Uniform:
		pairs = []string{"lower", writeNumber(p.Lower), "upper", writeNumber(p.Upper)}
	case *priors.InverseWishart:
		pairs = []string{"df", writeNumber(p.DF), "scale", writeList(p.Diagonal) + bracketed(p.Scale, writeList)}
	}
	return pairs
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
