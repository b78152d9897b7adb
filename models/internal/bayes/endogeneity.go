package bayes

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// addEndogeneity judges the hypotheses that maximum likelihood tests. Nothing is endogenous if
// eta is 0, and one variable is exogenous if its error's covariance with the noise, in cov eta, is.
func (m *Model) addEndogeneity(found *models.Findings, draws func(parameter int) ([]float64, error)) error {
	slopes, errors := m.layout.Find(models.Endogeneity), m.layout.Find(models.Errors)
	if slopes < 0 {
		return nil
	}
	eta, err := Columns(draws, m.layout.Places(slopes))
	if err != nil {
		return err
	}
	covariances := make([][]float64, len(eta))
	for k := range covariances {
		covariances[k] = make([]float64, len(eta[k]))
	}
	for j, e := range m.layout[errors].Elements {
		cov, err := draws(m.layout.Start(errors) + j)
		if err != nil {
			return err
		}
		vec.AddProduct(covariances[e.Row], cov, eta[e.Column])
		if e.Row != e.Column {
			vec.AddProduct(covariances[e.Column], cov, eta[e.Row])
		}
	}
	if len(eta) == 1 {
		copy(covariances[0], eta[0]) // it is 0 when eta is, and cov's own uncertainty would only blur that
	}
	found.Tests = append(found.Tests, judgeZero("endogeneity", "nothing is endogenous", eta))
	for k, variable := range m.Sample().Endogenous.Names() {
		found.Tests = append(found.Tests, judgeZero("endogeneity["+variable+"]", variable+" is exogenous", covariances[k:k+1]))
	}
	found.Notes = append(found.Notes, "Where a test's distribution is the posterior, its statistic is the squared distance of the hypothesis "+
		"from the posterior mean, in sds, and p is the share of draws that lie further out. That is no probability of the hypothesis.")
	return nil
}

// judgeZero gives the squared Mahalanobis distance of 0 from the columns' means, and the share
// of draws that lie further from them. It overwrites the columns.
func judgeZero(name, null string, columns [][]float64) models.Test {
	test := models.Test{Name: name, Null: null, Distribution: "posterior"}
	distances, zero := make([]float64, len(columns[0])), make([]float64, len(columns))
	// Gram and Schmidt's process leaves uncorrelated standard scores, and takes 0 along.
	for k, column := range columns {
		zero[k] = -stat.Mean(column, nil)
		floats.AddConst(zero[k], column)
		for l, earlier := range columns[:k] {
			slope := vec.Dot(column, earlier) / float64(len(column))
			vec.AddScaled(column, -slope, earlier)
			zero[k] -= slope * zero[l]
		}
		sd := math.Sqrt(vec.Dot(column, column) / float64(len(column)))
		floats.Scale(1/sd, column)
		zero[k] /= sd
		vec.AddProduct(distances, column, column)
	}
	test.Statistic = floats.Dot(zero, zero)
	test.P = float64(floats.Count(func(distance float64) bool { return distance > test.Statistic }, distances)) / float64(len(distances))
	return test
}
