package config

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/priors"
)

// Priors writes a priors.Set as a config would, in JSON or in TOML.
type Priors priors.Set

// A notation is what sets JSON and TOML apart.
type notation struct {
	member string
	// infinity is quoted in JSON, which has no such number.
	infinity string
	digits   int
}

// MarshalJSON writes the priors under the config's own keys.
func (p Priors) MarshalJSON() ([]byte, error) {
	members := p.members(notation{member: "%q: %s", infinity: `"%sinf"`, digits: -1})
	return []byte("{" + strings.Join(members, ", ") + "}"), nil
}

// Lines returns each prior as a line of a priors table, to six digits.
func (p Priors) Lines() []string {
	return p.members(notation{member: "%s = %s", infinity: "%sinf", digits: 6})
}

func (p Priors) members(n notation) []string {
	var median string
	if p.MedianEfficiency != 0 {
		median = n.number(p.MedianEfficiency)
	}
	var lambda, cov string
	if p.Lambda != nil {
		lambda = n.prior("uniform", "lower", n.number(p.Lambda.Lower), "upper", n.number(p.Lambda.Upper))
	}
	if p.Cov != nil {
		cov = n.prior("inverse-wishart", "df", n.number(p.Cov.DF), "scale", n.list(p.Cov.Diagonal)+n.matrix(p.Cov.Scale))
	}
	return n.members(
		"beta", n.normal(p.Beta), "gamma", n.normal(p.Gamma), "pi", n.normal(p.Pi),
		"noise_precision", n.gamma(p.NoisePrecision), "lambda", lambda, "lambda_precision", n.gamma(p.LambdaPrecision),
		"delta", n.gamma(p.Delta), "rate", n.gamma(p.Rate), "cov", cov, "median_efficiency", median)
}

// members takes keys and values in turn, and leaves out a key whose value is empty.
func (n notation) members(pairs ...string) []string {
	var members []string
	for pair := range slices.Chunk(pairs, 2) {
		if pair[1] != "" {
			members = append(members, fmt.Sprintf(n.member, pair[0], pair[1]))
		}
	}
	return members
}

func (n notation) prior(family string, pairs ...string) string {
	members := append(n.members("family", strconv.Quote(family)), n.members(pairs...)...)
	return "{ " + strings.Join(members, ", ") + " }"
}

func (n notation) normal(prior *priors.Normal) string {
	if prior == nil {
		return ""
	}
	if prior.Flat {
		return n.prior("flat")
	}
	var centred string
	if prior.Centred {
		centred = "true"
	}
	return n.prior("normal", "mean", n.list(prior.Mean), "variance", n.list(prior.Variance), "covariance", n.matrix(prior.Covariance),
		"lower", n.list(prior.Lower), "upper", n.list(prior.Upper), "centred", centred)
}

func (n notation) gamma(prior *priors.Gamma) string {
	if prior == nil {
		return ""
	}
	return n.prior("gamma", "shape", n.number(prior.Shape), "rate", n.number(prior.Rate))
}

func (n notation) number(x float64) string {
	switch {
	case math.IsInf(x, 1):
		return fmt.Sprintf(n.infinity, "")
	case math.IsInf(x, -1):
		return fmt.Sprintf(n.infinity, "-")
	default:
		return strconv.FormatFloat(x, 'g', n.digits, 64)
	}
}

func (n notation) list(numbers []float64) string  { return bracketed(numbers, n.number) }
func (n notation) matrix(rows [][]float64) string { return bracketed(rows, n.list) }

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

// UnmarshalJSON reads what MarshalJSON wrote, by the rules of a config.
func (p *Priors) UnmarshalJSON(text []byte) error {
	var table map[string]any
	if err := json.Unmarshal(text, &table); err != nil {
		return err
	}
	return decodePriors(entryOfJSON(&entry{}, "priors", table), (*priors.Set)(p))
}

func entryOfJSON(parent *entry, name string, value any) *entry {
	e := &entry{name: name, key: parent.keyOf(name), place: func() string { return "" }}
	switch typed := value.(type) {
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(typed)) {
			e.children = append(e.children, entryOfJSON(e, key, typed[key]))
		}
		return e
	case []any:
		for i, element := range typed {
			switch element {
			case "inf":
				typed[i] = math.Inf(1)
			case "-inf":
				typed[i] = math.Inf(-1)
			}
		}
	}
	e.value = value
	return e
}
