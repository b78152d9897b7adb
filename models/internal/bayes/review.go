package bayes

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
)

const (
	// A prior sets the level of efficiency if moving it by one of its sds would move
	// that level by leadingShift posterior sds.
	leadingShift = 0.3
	// A parameter leans on its prior if the data leave it leaningShare of its prior sd.
	leaningShare = 0.4
)

// Review says where a prior, and not the data, gives the answer.
func (m *Model) Review(draws func(parameter int) ([]float64, error)) (found models.Findings, err error) {
	if m.problem.Review != nil {
		if found, err = m.problem.Review(draws); err != nil {
			return found, err
		}
	}
	found.Warnings = append(found.Warnings, m.unused...)
	if err := m.addEndogeneity(&found, draws); err != nil {
		return found, err
	}
	if err := m.addTotalNoise(&found, draws); err != nil {
		return found, err
	}
	level, err := draws(m.size() - 1)
	if err != nil {
		return found, err
	}
	for i, efficiency := range level {
		level[i] = math.Log(max(-math.Log(efficiency), 1e-300))
	}
	var leading, leaning []string
	for _, p := range m.priors {
		if p.normal == nil || p.isFlat() {
			continue
		}
		own, err := p.normal.ownDraws(draws)
		if err != nil {
			return found, err
		}
		if p.normal.shift(level, own) > leadingShift {
			leading = append(leading, p.block.Name)
		}
		for j, values := range own {
			name := p.block.Parameter(j)
			if stat.Variance(values, nil)*p.normal.Precision[j][j] > leaningShare*leaningShare {
				leaning = append(leaning, name)
			}
			found.Warnings = append(found.Warnings, determinants.AgainstBounds(name, p.block.Name, values, p.normal.Lower[j], p.normal.Upper[j])...)
		}
	}
	if leading != nil {
		found.Warnings = append(found.Warnings, models.Warning{Code: "level_from_prior", Message: fmt.Sprintf(
			"the data say little about the level of efficiency, which comes in good part from the prior on %s. That happens when the "+
				"residuals are skewed the wrong way (check type) or barely at all, or when inefficiency is nearly normal. Report the prior with the efficiencies, "+
				"and refit with another, such as a new median_efficiency, to see how far they move", wording.List(leading))})
	}
	if leaning != nil {
		found.Notes = append(found.Notes, fmt.Sprintf(
			"The prior matters for %s: the data leave more than %.0f%% of its prior sd.", wording.List(leaning), 100*leaningShare))
	}
	return found, nil
}

// Columns returns the draws of the parameters at those places.
func Columns(draws func(parameter int) ([]float64, error), places []int) (columns [][]float64, err error) {
	columns = make([][]float64, len(places))
	for j, at := range places {
		if columns[j], err = draws(at); err != nil {
			return nil, err
		}
	}
	return columns, nil
}

// ownDraws returns a column of draws for each of the prior's own coordinates.
func (n *normalPrior) ownDraws(draws func(parameter int) ([]float64, error)) ([][]float64, error) {
	places := make([]int, 0, len(n.Mean)+len(n.scaleCentre))
	for j := range n.Mean {
		places = append(places, n.first+j)
	}
	for j := range n.scaleCentre {
		places = append(places, n.scaleFirst+j)
	}
	columns, err := Columns(draws, places)
	if err != nil {
		return nil, err
	}
	parameters, own := make([]float64, slices.Max(places)+1), make([]float64, len(n.Mean))
	for i := range columns[0] {
		for j, at := range places {
			parameters[at] = columns[j][i]
		}
		n.toOwn(own, parameters)
		for j, value := range own {
			columns[j][i] = value
		}
	}
	return columns[:len(own)], nil
}

// shift returns how many of its sds the posterior mean of y moves, at most, when the prior's
// mean moves by one of its own. The derivative by that mean is Precision cov(own, y).
func (n *normalPrior) shift(y []float64, own [][]float64) float64 {
	covariances, sum := make([]float64, len(own)), 0.0
	for j, values := range own {
		covariances[j] = stat.Covariance(values, y, nil)
	}
	for j, row := range n.Precision {
		sum += covariances[j] * floats.Dot(row, covariances)
	}
	return math.Sqrt(sum / stat.Variance(y, nil))
}
