// Package region is the set of frontier coefficients that Sample.Imposed and the bounds
// of beta's prior allow. Equalities make it part of a plane, and all else is a wall.
//
// A search maximises over it with a Penalty, and a chain samples it through ForChain.
// A nil *Region allows everything.
package region

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

const (
	key                     = "impose"
	monotonicity, curvature = "monotonicity", "curvature"
)

// A Region is safe for concurrent use. Its beta is the layout's Frontier block.
type Region struct {
	// First is the place of beta among the parameters, and Size its length.
	First, Size int

	sample *models.Sample
	// leastSquares takes independent coordinates, in which one row's information is 1, to beta.
	leastSquares affine
	// equalities are independent, and span is their basis.
	equalities, inequalities []linear
	span                     *regress.Basis
	conditions               []condition
	// places gives each term of Sample.Frontier its place in beta, or -1. points counts where the conditions hold.
	places []int
	points int

	// fixed has NaN for each element that the equalities leave free.
	fixed  []float64
	inside []float64

	prior     *priors.NormalDensity
	priorMap  func() (affine, bool)
	workspace sync.Pool
}

// A linear is weights'beta - value, which is 0 in an equality and no less in an inequality.
type linear struct {
	source, text string
	weights      []float64
	value        float64
}

// New returns nil if nothing is imposed. It refuses conditions that contradict each other. The prior may be nil.
func New(layout models.Layout, sample *models.Sample, prior *priors.NormalDensity) (*Region, error) {
	if len(sample.Imposed.Conditions) == 0 && (prior == nil || !prior.Bounded) {
		return nil, nil
	}
	block := layout.Find(models.Frontier)
	if len(layout.With(models.Frontier)) != 1 {
		return nil, problem.InKey(key, "this model has no single frontier to hold; remove the key")
	}
	r := &Region{First: layout.Start(block), Size: len(layout[block].Elements), sample: sample, prior: prior}
	for _, term := range sample.Frontier {
		r.places = append(r.places, slices.IndexFunc(layout[block].Elements, func(e models.Element) bool { return e.Label == term.Name }))
	}
	r.leastSquares = fitLeastSquares(layout[block].Terms, sample)
	for _, text := range sample.Imposed.Conditions {
		if err := r.read(strings.TrimSpace(text), layout); err != nil {
			return nil, problem.InKey(key, "in %q: %v", text, err)
		}
	}
	for j := 0; prior != nil && j < r.Size; j++ {
		r.bound(j, 1, prior.Lower[j], layout[block].Parameter(j)+" >= ")
		r.bound(j, -1, prior.Upper[j], layout[block].Parameter(j)+" <= ")
	}
	given := r.with(r.sources())
	if !given.settle() {
		return nil, r.contradiction()
	}
	given.priorMap = sync.OnceValues(given.mapPrior)
	return given, nil
}

func (r *Region) read(text string, layout models.Layout) error {
	if word := strings.ToLower(text); word == monotonicity || word == curvature {
		return r.addTheory(word, theory.New(r.sample))
	}
	equations, err := restriction.Read(text, layout, r.sample)
	if text == "" || err != nil && !strings.ContainsAny(text, "=<>([") && !slices.Contains(layout.Names(), text) {
		if _, isNear := suggest.Nearest(text, []string{"constant-returns", "cobb-douglas"}); !isNear || strings.Contains(fmt.Sprint(err), "no parameter") {
			return fmt.Errorf("this is no equation, inequality or known word; %s", suggest.Hint(text, []string{monotonicity, curvature, "constant-returns", "cobb-douglas"}))
		}
	}
	if err != nil {
		return err
	}
	for _, e := range equations {
		for at, weight := range e.Weights {
			if weight != 0 && (at < r.First || at >= r.First+r.Size) {
				return fmt.Errorf("only the frontier's coefficients can be held, and %s is not one; remove its term, or bound it by its prior", layout.Names()[at])
			}
		}
		l := linear{source: fmt.Sprintf("%q", text), text: e.Text, weights: e.Weights[r.First:][:r.Size], value: e.Value}
		if e.AtLeast {
			r.inequalities = append(r.inequalities, l)
		} else {
			r.equalities = append(r.equalities, l)
		}
	}
	return nil
}

func (r *Region) bound(element int, sign, bound float64, text string) {
	if !math.IsInf(bound, 0) {
		weights := make([]float64, r.Size)
		weights[element], text = sign, fmt.Sprint(text, bound)
		r.inequalities = append(r.inequalities, linear{"the prior's bound " + text, text, weights, sign * bound})
	}
}

// Equalities counts the parameters that the region takes from a model.
func (r *Region) Equalities() int {
	if r == nil {
		return 0
	}
	return len(r.equalities)
}

// HasWalls reports whether there is more to the region than equalities.
func (r *Region) HasWalls() bool { return r != nil && r.walls() > 0 }

// Holds reports whether the region depends on an element of beta.
func (r *Region) Holds(element int) bool {
	return r != nil && (r.isWalled(element) || slices.ContainsFunc(r.equalities, func(l linear) bool { return l.weights[element] != 0 }))
}

func (r *Region) isWalled(element int) bool {
	return slices.ContainsFunc(r.inequalities, func(l linear) bool { return l.weights[element] != 0 }) ||
		slices.ContainsFunc(r.conditions, func(c condition) bool { return c.uses[element] })
}

// Mark returns the parameters with those Fixed that the equalities settle.
func (r *Region) Mark(parameters []models.Parameter) []models.Parameter {
	for j := 0; r != nil && j < r.Size; j++ {
		parameters[r.First+j].Fixed = parameters[r.First+j].Fixed || !math.IsNaN(r.fixed[j])
	}
	return parameters
}

// Tidy takes the rounding out of those.
func (r *Region) Tidy(parameters []float64) []float64 {
	for j := 0; r != nil && j < r.Size; j++ {
		if !math.IsNaN(r.fixed[j]) {
			parameters[r.First+j] = r.fixed[j]
		}
	}
	return parameters
}

// Flatten leaves a covariance of the parameters with no variance across the plane.
func (r *Region) Flatten(covariance [][]float64) {
	for range 2 {
		for _, row := range covariance {
			beta := row[r.First:][:r.Size]
			copy(beta, r.span.Regress(beta).Residual)
			for j, value := range r.fixed {
				if !math.IsNaN(value) {
					beta[j] = 0
				}
			}
		}
		for a, row := range covariance {
			for b := range a {
				row[b], covariance[b][a] = covariance[b][a], row[b]
			}
		}
	}
}

// CheckTests refuses a hypothesis that the equalities have answered, in whole or in part.
func (r *Region) CheckTests(hypotheses []restriction.Hypothesis) error {
	for i := 0; r.Equalities() > 0 && i < len(hypotheses); i++ {
		var rows [][]float64
		for _, l := range r.equalities {
			rows = append(rows, make([]float64, len(hypotheses[i].Equations[0].Weights)))
			copy(rows[len(rows)-1][r.First:], l.weights)
		}
		for _, e := range hypotheses[i].Equations {
			rows = append(rows, e.Weights)
		}
		if regress.NewBasis(rows).Dependent != nil {
			return problem.InKey("restrictions", "in %q: impose settles this, or a part of it, so it cannot be tested; "+
				"test it in a model that does not impose it", hypotheses[i].Text)
		}
	}
	return nil
}

// Obeys reports whether the parameters break no wall. It does not look at the equalities.
func (r *Region) Obeys(parameters []float64) bool {
	c, _ := r.workspace.Get().(*checker)
	if c == nil {
		c = r.newChecker()
	}
	defer r.workspace.Put(c)
	return c.worst(parameters[r.First:][:r.Size]) < 0
}

// Dimension counts the directions of beta that the region has any say in.
func (r *Region) Dimension() int {
	var rows [][]float64
	for _, l := range r.equalities {
		rows = append(rows, l.weights)
	}
	for number := range r.walls() {
		// The rows of a smooth frontier soon span all that they ever will.
		if point := (number - len(r.inequalities)) / max(len(r.conditions), 1); number < len(r.inequalities) || point%(1+r.points/40) == 0 {
			rows = append(rows, r.wall(number).rows...)
			basis := regress.NewBasis(rows)
			rows = slices.DeleteFunc(basis.Vectors, func(v []float64) bool { return floats.Norm(v, 1) == 0 })
		}
	}
	return len(rows)
}

var errNoRoles = errors.New(`bsfa must know what the variables are; add roles, such as roles = { inputs = ["log(x1)", "log(x2)"] }`)
