package classes

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/frontier"
)

// A variant is the mixture in the search's units: the model itself, or one that its tests or its bootstrap fit.
type variant struct {
	form  frontier.Form
	shape shape
	// logit has orthonormal terms, which recipes make of the sample's.
	logit   logit
	recipes regress.Recipes
	// firsts gives each unit's first row in the form's order, and sizes its rows.
	firsts []int
	sizes  []float64
}

func (m *Model) newVariant() (variant, error) {
	form, err := m.one.Form()
	if err != nil {
		return variant{}, err
	}
	s, rows := m.Sample(), form.Rows()
	bounds := rows.Firms
	if bounds == nil {
		bounds = lists.Range(0, s.Rows()+1)
	}
	v := variant{form: form, shape: m.shape, firsts: bounds[:len(bounds)-1]}
	for unit, first := range v.firsts {
		v.sizes = append(v.sizes, float64(bounds[unit+1]-first))
	}
	inSample := v.firsts
	if rows.Order != nil {
		inSample = lists.Pick(rows.Order, v.firsts)
	}
	v.logit = newLogit(s.Membership, s.Weights, inSample)
	v.recipes = regress.Compress(v.logit.columns, v.logit.weights).Whitening(v.logit.columns)
	v.logit.columns = lists.Map(v.recipes, func(recipe []float64) []float64 {
		column := make([]float64, len(v.firsts))
		vec.Combine(column, v.logit.columns[:len(recipe)], recipe)
		return column
	})
	return v, nil
}

func (v variant) naive() variant {
	v.form = v.form.Naive()
	v.shape.own, v.shape.reduced = v.form.Own(), 0
	return v
}

// widened adds columns to every class's frontier, with one coefficient for all.
func (v variant) widened(columns [][]float64) variant {
	v.form, v.shape.added = v.form.Widened(columns), len(columns)
	return v
}

func (v variant) reweighted(weights []float64) variant {
	v.form, v.logit.weights = v.form.Reweighted(weights), lists.Pick(weights, v.firsts)
	return v
}

// estimates returns the parameters as users read them.
func (v variant) estimates(theta []float64) []float64 {
	estimates := make([]float64, len(theta))
	for class := range v.shape.classes {
		v.shape.set(estimates, class, v.form.Estimates(v.shape.of(theta, class)))
		v.recipes.Outward(v.shape.membership(estimates, class), v.shape.membership(theta, class))
	}
	return estimates
}

// theta is the inverse of estimates.
func (v variant) theta(estimates []float64) []float64 {
	theta := slices.Clone(estimates)
	for class := range v.shape.classes {
		v.shape.set(theta, class, v.form.Theta(v.shape.of(estimates, class)))
		v.recipes.Inward(v.shape.membership(theta, class))
	}
	return theta
}

// byRow repeats each unit's value for its rows, in the sample's order.
func (v variant) byRow(values []float64) []float64 {
	rows := v.form.Rows()
	column := make([]float64, rows.Clusters.Rows)
	for unit, first := range v.firsts {
		for row := first; row < first+int(v.sizes[unit]); row++ {
			if rows.Order == nil {
				column[row] = values[unit]
			} else {
				column[rows.Order[row]] = values[unit]
			}
		}
	}
	return column
}
