package classes

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
)

// Renumber implements models.Mixture.
func (m *Model) Renumber(result *models.Result, truth map[string]float64) []models.Estimate {
	s, order := m.shape, m.match(result.Estimates, truth)
	if slices.IsSorted(order) {
		return result.Estimates
	}
	relabel := func(parameters []float64) []float64 { return s.relabel(parameters, order) }
	values := relabel(lists.Map(result.Estimates, func(e models.Estimate) float64 { return e.Estimate }))
	var covariance [][]float64
	if result.Covariance != nil {
		jacobian, weights := inference.Jacobian(relabel, make([]float64, s.size())), make([][]float64, s.size())
		for at := range weights {
			weights[at] = mat.Row(nil, at, jacobian)
		}
		covariance = inference.Combine(weights, result.Covariance)
	}
	estimates := inference.Estimates(m.layout.Names(), values, inference.SDs(covariance, s.size()))
	// Only the memberships are new sums. The rest keep their own intervals.
	for class, from := range order {
		for j, at := range s.places(class) {
			name := estimates[at].Parameter
			estimates[at] = result.Estimates[s.places(from)[j]]
			estimates[at].Parameter = name
		}
	}
	return estimates
}

// match returns the fitted class that is nearest to each true one. It swaps pairs for as long as that helps.
func (m *Model) match(estimates []models.Estimate, truth map[string]float64) []int {
	s := m.shape
	distance := func(class, fitted int) (sum float64) {
		for j := range s.own {
			e := estimates[s.ownAt(fitted)+j]
			if value, known := truth[estimates[s.ownAt(class)+j].Parameter]; known {
				sd := e.SD
				if !(sd > 0) {
					sd = 0.1
				}
				// The log keeps one runaway variance from deciding.
				sum += math.Log1p((e.Estimate - value) * (e.Estimate - value) / (sd * sd))
			}
		}
		return sum
	}
	order := lists.Range(0, s.classes)
	for swapped := true; swapped; {
		swapped = false
		for a := range order {
			for b := range a {
				if distance(a, order[b])+distance(b, order[a]) < distance(a, order[a])+distance(b, order[b])-1e-9 {
					order[a], order[b], swapped = order[b], order[a], true
				}
			}
		}
	}
	return order
}
