package classes

import (
	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A logit is the membership equation over some units.
type logit struct {
	// columns has each term by unit.
	columns [][]float64
	weights []float64
}

// newLogit takes each unit's terms from one of its rows.
func newLogit(design models.Design, weights []float64, rows []int) logit {
	l := logit{weights: models.Constant(len(rows)).Values}
	if weights != nil {
		l.weights = lists.Pick(weights, rows)
	}
	for _, term := range design {
		l.columns = append(l.columns, lists.Pick(term.Values, rows))
	}
	return l
}

// setOdds gives each class's column the log odds of the units from first on.
func (l logit) setOdds(odds [][]float64, s shape, parameters []float64, first int) {
	for class, column := range odds {
		clear(column)
		if class > 0 {
			vec.AddColumns(column, 1, s.membership(parameters, class), l.columns, first)
		}
	}
}

// logChances returns ln P_j, class by class, for all the units.
func (l logit) logChances(s shape, parameters []float64) [][]float64 {
	odds, chances := lists.Zeros(s.classes, len(l.weights)), lists.Zeros(s.classes, len(l.weights))
	l.setOdds(odds, s, parameters, 0)
	logSum := make([]float64, len(l.weights))
	normalise(chances, logSum, odds, make([]float64, len(logSum)))
	for _, column := range odds {
		vec.AddScaled(column, -1, logSum)
	}
	return odds
}

// shares returns each class's mean P_j.
func (l logit) shares(s shape, parameters []float64) []float64 {
	return lists.Map(l.logChances(s, parameters), func(column []float64) float64 {
		vec.Exp(column, column)
		return vec.Dot(column, l.weights) / vec.Sum(l.weights)
	})
}

// normalise turns each unit's logs, one for each class, into chances that sum to 1, and gives the log of their sum.
func normalise(chances [][]float64, logSum []float64, logs [][]float64, scratch []float64) {
	copy(logSum, logs[0])
	for _, column := range logs[1:] {
		vec.Raise(logSum, column)
	}
	for class, column := range chances {
		vec.Blend(column, 1, logs[class], -1, logSum)
		vec.Exp(column, column)
	}
	copy(scratch, chances[0])
	for _, column := range chances[1:] {
		vec.AddScaled(scratch, 1, column)
	}
	for _, column := range chances {
		floats.Div(column, scratch)
	}
	vec.Log(scratch, scratch)
	vec.AddScaled(logSum, 1, scratch)
}
