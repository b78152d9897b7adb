package region

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// near returns the walls of a condition that beta may be on or beyond, the worst first.
func (c *checker) near(condition int, beta []float64) (numbers []int) {
	const reach = 1e-4
	found := map[int]float64{}
	c.eachBlock(condition, beta, func(first int, margins []float64) {
		for at, margin := range margins {
			if number := c.number(condition, first+at); margin < reach {
				numbers, found[number] = append(numbers, number), margin
			}
		}
	})
	slices.SortStableFunc(numbers, func(a, b int) int { return cmp.Compare(found[a], found[b]) })
	return numbers
}

func (w wall) leastEigenvalue(beta []float64) float64 {
	s := w.newShape()
	values, _ := eigensystem(s.matrix(w.features(beta)), s.n)
	return values[0]
}

// Binding names the inequalities and conditions that beta lies on, to within a search's precision.
func (r *Region) Binding(parameters []float64) (names []string) {
	const near = 2e-7
	beta, c := parameters[r.First:][:r.Size], r.newChecker()
	for _, l := range r.inequalities {
		if vec.Dot(l.weights, beta)-l.value < near*floats.Norm(r.leastSquares.pull(l.weights), 2) {
			names = append(names, l.text)
		}
	}
	for i, condition := range r.conditions {
		var rows []string
		for _, number := range slices.Sorted(slices.Values(c.near(i, beta))) {
			if _, point := r.locate(number); r.wall(number).leastEigenvalue(beta) < near {
				rows = append(rows, fmt.Sprint(terms.FileRow(r.sample, point)))
			}
		}
		switch {
		case rows == nil:
		case r.sample.Imposed.AtMean:
			names = append(names, condition.text+" at the mean")
		case len(rows) > 5:
			names = append(names, condition.text+" in "+wording.Plural(len(rows), "row"))
		case len(rows) > 1:
			names = append(names, condition.text+" in rows "+wording.List(rows))
		default:
			names = append(names, condition.text+" in row "+rows[0])
		}
	}
	return names
}

// Describe says in a sentence what the region holds the frontier to.
func (r *Region) Describe() string {
	var parts, ofTheory []string
	for _, text := range r.sample.Imposed.Conditions {
		if word := strings.ToLower(strings.TrimSpace(text)); word != monotonicity && word != curvature {
			parts = append(parts, text)
		}
	}
	for _, c := range r.conditions {
		ofTheory = append(ofTheory, c.text)
	}
	if where := map[bool]string{true: " at the variables' means", false: " in every row"}; ofTheory != nil {
		parts = append(parts, wording.List(ofTheory)+where[r.sample.Imposed.AtMean])
	}
	text := "Imposed on the frontier: " + strings.Join(parts, "; ") + "."
	if ofTheory != nil && theory.New(r.sample).Guessed {
		text += " Those variables were chosen by their names, and no other is held; set roles to choose them."
	}
	return text
}
