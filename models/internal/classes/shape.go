package classes

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/models"
)

// A shape places the parameters, in theta and in the estimates alike: those added to every
// frontier, each class's own, the memberships of all but the first, and the reduced forms'.
// Classes are counted from 0 here.
type shape struct{ classes, added, own, terms, reduced int }

func shapeOf(layout models.Layout) (s shape) {
	for _, block := range layout {
		switch {
		case isShared(block):
			s.reduced += len(block.Elements)
		case block.Role == models.Membership:
			s.terms = len(block.Elements)
		case block.Class == 1:
			s.own += len(block.Elements)
		}
	}
	s.classes = len(layout.Classes())
	return s
}

func (s shape) ownAt(class int) int { return s.added + class*s.own }

// membershipAt is for a class after the first.
func (s shape) membershipAt(class int) int { return s.ownAt(s.classes) + (class-1)*s.terms }

func (s shape) reducedAt() int { return s.membershipAt(s.classes) }

func (s shape) size() int { return s.reducedAt() + s.reduced }

// places are those of the parameters that one class has as a model of its own.
func (s shape) places(class int) []int {
	return slices.Concat(lists.Range(0, s.added), lists.Range(s.ownAt(class), s.ownAt(class+1)), lists.Range(s.reducedAt(), s.size()))
}

// of returns those parameters.
func (s shape) of(parameters []float64, class int) []float64 {
	return slices.Concat(parameters[:s.added], parameters[s.ownAt(class):s.ownAt(class+1)], parameters[s.reducedAt():])
}

// set is the inverse of of.
func (s shape) set(parameters []float64, class int, values []float64) {
	for j, at := range s.places(class) {
		parameters[at] = values[j]
	}
}

func (s shape) membership(parameters []float64, class int) []float64 {
	if class == 0 {
		return make([]float64, s.terms)
	}
	return parameters[s.membershipAt(class):][:s.terms]
}

// relabel returns the same mixture, with class order[j] as class j.
func (s shape) relabel(parameters []float64, order []int) []float64 {
	moved := slices.Clone(parameters)
	for class, from := range order {
		s.set(moved, class, s.of(parameters, from))
		floats.SubTo(s.membership(moved, class), s.membership(parameters, from), s.membership(parameters, order[0]))
	}
	return moved
}
