package classes

import (
	"fmt"
	"math"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

const (
	// A class with fewer rows for each parameter, or with fewer firms, may be fitted to chance.
	fewRows, fewFirms = 5, 5
	// unclear is the mean chance of their class below which the units put in it are often in the wrong one.
	unclear = 0.7
)

// describeClasses adds the table of the classes, and warns of one that the data hardly show.
func (m *Model) describeClasses(f *maximise.Fit, o *objective) {
	if math.IsInf(f.End.Value, 0) {
		return
	}
	s, weights, units := o.shape, o.logit.weights, "rows"
	if m.unit == models.ByFirm {
		units = "firms"
	}
	all, places := m.unitsOf(m.Sample()), lists.Range(s.membershipAt(1), s.reducedAt())
	shares, sds := inference.Delta(func(memberships []float64) []float64 {
		return all.shares(s, append(make([]float64, places[0]), memberships...))
	}, inference.Pick(f.Values, places), inference.Select(f.Result.Covariance, places))

	chances := o.posterior(f.End.X)
	assigned, certainty := assign(chances, weights)
	labels, efficiency := make([]string, s.classes), make([]float64, s.classes)
	for j, class := range o.classes {
		labels[j] = strconv.Itoa(j + 1)
		vec.Mul(chances[j], chances[j], weights)
		ofRows := o.byRow(chances[j])
		for row, law := range class.Conditionals(s.of(f.End.X, j)) {
			efficiency[j] += ofRows[row] * math.Exp(law.LogExpectation(1))
		}
		rows := floats.Sum(ofRows)
		efficiency[j] /= rows
		switch count := floats.Sum(chances[j]); {
		case !f.Result.Converged:
		case rows < fewRows*float64(s.own) || count < fewFirms:
			f.Warn("small_class", "class %d rests on about %.0f %s for its %d parameters, so it may be a chance pattern or a few outliers "+
				"rather than a technology, and its standard errors are too small; try fewer classes", j+1, count, units, s.own)
		case !(certainty[j] >= unclear):
			f.Warn("unclear_classes", "the data hardly tell class %d from the others: %s, so each efficiency is a blend over the classes. "+
				"Use the probabilities, and do not sort the %s by them", j+1, howUnclear(assigned[j], certainty[j], units), units)
		}
	}
	f.Result.Tables = append(f.Result.Tables, models.Table{
		Name: "classes", Title: "Latent classes", LabelName: "class", Labels: labels,
		Columns: []models.Column{
			{Name: "share", Values: shares}, {Name: "sd", Values: sds}, {Name: "assigned", Values: assigned},
			{Name: "certainty", Values: certainty}, {Name: "efficiency", Values: efficiency},
		},
	})
	f.Note("In the table of classes, assigned counts the %s for which a class is the likeliest, and certainty is their mean probability of it. "+
		"Efficiency is against a class's own frontier, so it does not say which class produces more from the same inputs.", units)
	f.Note("Choose the number of classes by BIC, as bsfa compare does: their likelihood ratio is not chi-squared.")
}

// assign returns the weight of the units whose likeliest class is each, and their mean chance of it.
func assign(chances [][]float64, weights []float64) (assigned, certainty []float64) {
	assigned, certainty = make([]float64, len(chances)), make([]float64, len(chances))
	for unit, weight := range weights {
		best := 0
		for j := range chances {
			if chances[j][unit] > chances[best][unit] {
				best = j
			}
		}
		assigned[best] += weight
		certainty[best] += weight * chances[best][unit]
	}
	floats.Div(certainty, assigned)
	return assigned, certainty
}

func howUnclear(assigned, certainty float64, units string) string {
	if assigned == 0 {
		return "it is the likeliest for none of the " + units
	}
	return fmt.Sprintf("the %s for which it is the likeliest have a mean probability of only %.2f", units, certainty)
}

// addMarginalEffects gives each determinant's effect on E[u] in each class, as if every row were in it.
func (m *Model) addMarginalEffects(f *maximise.Fit, v variant) {
	variables, own, each := v.form.Effects()
	if len(variables) == 0 {
		return
	}
	var names []string
	var places []int
	for class := range v.shape.classes {
		for _, variable := range variables {
			names = append(names, models.InClass(variable, class+1))
		}
		places = append(places, lists.Pick(v.shape.places(class), own)...)
	}
	f.AddMarginalEffects(names, places, func(coefficients []float64, visit func(variable, first int, values []float64)) {
		for class := range v.shape.classes {
			each(coefficients[class*len(own):][:len(own)], func(variable, first int, values []float64) {
				visit(class*len(variables)+variable, first, values)
			})
		}
	})
	f.Note("A class's marginal effects are averaged over all the rows, as if each were in it, with the odds of the classes held fixed.")
}
