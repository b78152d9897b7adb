package config

import (
	"maps"
	"reflect"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/priors"
)

// A PriorChange sets one key of a default prior, and keeps the rest of it.
type PriorChange struct {
	Prior, Key string
	// Text has the numbers as a config writes them, since JSON has no infinity.
	Text []string
}

// isChange reports whether a prior's table has no family, and only one key or its two
// bounds. With more, it is likelier a whole prior whose family was forgotten.
func isChange(prior *entry) bool {
	if !prior.isTable() {
		return false
	}
	keys := prior.names()
	slices.Sort(keys)
	return slices.Equal(keys, []string{"lower", "upper"}) ||
		len(keys) == 1 && slices.Contains([]string{"mean", "sd", "variance", "lower", "upper", "shape", "rate", "df", "scale"}, keys[0])
}

// decodeChanges reads those of a priors table, which may be nil.
func decodeChanges(table *entry) (changes []PriorChange, _ error) {
	if table == nil {
		return nil, nil
	}
	for _, prior := range table.filtered(isChange).children {
		for _, key := range prior.children {
			var numbers []float64
			if err := decode(key, reflect.ValueOf(&numbers).Elem(), `infinite:"true"`); err != nil {
				return nil, err
			}
			if len(numbers) == 0 || key.name == "sd" && slices.Min(numbers) <= 0 {
				return nil, key.fault("needs a number or a list of them, and an sd must be above 0")
			}
			change := PriorChange{Prior: prior.name, Key: key.name}
			for _, number := range numbers {
				change.Text = append(change.Text, strconv.FormatFloat(number, 'g', -1, 64))
			}
			changes = append(changes, change)
		}
	}
	return changes, nil
}

// Apply makes the change in a model's priors with their defaults filled in. The model checks the result.
func (c PriorChange) Apply(set *priors.Set) error {
	numbers := make([]float64, len(c.Text))
	for i, text := range c.Text {
		numbers[i], _ = strconv.ParseFloat(text, 64)
	}
	var lists map[string]*[]float64
	var singles map[string]*float64
	switch p := maps.Collect(set.All())[c.Prior].(type) {
	case *priors.Normal:
		if p.Flat {
			return problem.InKey("priors."+c.Prior, `its default is flat, and has no %s; give a whole prior, with family = "normal"`, c.Key)
		}
		lists = map[string]*[]float64{"mean": &p.Mean, "sd": &p.Variance, "variance": &p.Variance, "lower": &p.Lower, "upper": &p.Upper}
		if lists[c.Key] == &p.Variance {
			p.Covariance = nil
		}
		if c.Key == "sd" {
			floats.Mul(numbers, numbers)
		}
	case *priors.Gamma:
		singles = map[string]*float64{"shape": &p.Shape, "rate": &p.Rate}
	case *priors.Uniform:
		singles = map[string]*float64{"lower": &p.Lower, "upper": &p.Upper}
	case *priors.InverseWishart:
		singles, lists = map[string]*float64{"df": &p.DF}, map[string]*[]float64{"scale": &p.Diagonal}
		if c.Key == "scale" {
			p.Scale = nil
		}
	default:
		return problem.InKey("priors."+c.Prior, "this model has no such prior by default; give a whole one, with its family")
	}
	switch key := "priors." + c.Prior + "." + c.Key; {
	case lists[c.Key] != nil:
		*lists[c.Key] = numbers
	case singles[c.Key] == nil:
		return problem.InKey(key, "the default prior has no such key; `bsfa prior` writes it out")
	case len(numbers) > 1:
		return problem.InKey(key, "takes one number, and not a list")
	default:
		*singles[c.Key] = numbers[0]
	}
	return nil
}
