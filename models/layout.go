package models

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
)

// A Layout lists a model's parameters by blocks, in the order of Result.Estimates.
type Layout []Block

// LogOfZero stands for the log of a variance that is 0, since a file cannot hold minus infinity.
const LogOfZero = -100.0

// A Block is the parameters that share a name, such as beta.
type Block struct {
	Name string
	// Meaning is the rest of a sentence that starts with the name.
	Meaning string
	Role    Role
	Support Support
	// Elements has one member, with no label, in a block that is a single number.
	Elements []Element
	// Omitted has the held elements of a Covariance or Correlation that are no parameters.
	Omitted []Element
	// Terms has a term for each element where the block is an equation's
	// coefficients, and is otherwise nil.
	Terms Design
	// Index says what the Terms add up to, such as "mean of ln u". It may be empty.
	Index string
	// Derived marks a block that follows from the others, such as a correlation.
	Derived bool
	// Class is the latent class that it belongs to, from 1, or 0 if it is the whole model's.
	Class int
}

// An Element is one parameter of a Block.
type Element struct {
	// Label is what stands between the brackets of its name.
	Label string
	// Row and Column place it in the matrix of a Covariance or Correlation.
	Row, Column int
	// Held marks a parameter that the model fixes at Value.
	Held  bool
	Value float64
	// Quantity is what the parameter measures, in terms that other models share.
	Quantity Quantity
	// Tie is set on a correlation that is 0 unless a variable is endogenous.
	Tie Tie
}

// A Tie is between a Variable's reduced-form error and what To names in words,
// such as "the noise".
type Tie struct{ Variable, To string }

// A Quantity lets two models' parameters be compared. They measure the same
// thing only when both Name and Scale are the same.
type Quantity struct {
	// Name and Role are the parameter's own when Name is empty.
	Name string
	Role Role
	// Scale is whatever else must agree, in words, such as the law of inefficiency.
	Scale string
	// Convert is a monotone function from the parameter to the quantity, which
	// Note explains. It is nil where they are the same.
	Convert func(float64) float64
	Note    string
}

// A Role is the part of a model that a block belongs to.
type Role int

// The roles.
const (
	// Frontier is the coefficients of the frontier's terms.
	Frontier Role = iota
	// Spillover is the weight of the neighbours' outcome.
	Spillover
	// Inefficiency sets the law of any component of inefficiency.
	Inefficiency
	Noise
	// Endogeneity ties the noise to the reduced forms' errors.
	Endogeneity
	ReducedForm
	// Errors is the covariance of the equations' errors.
	Errors
	// Efficiency is a summary of the efficiencies.
	Efficiency
	// Heterogeneity sets the law of the firm effects.
	Heterogeneity
	// Membership sets the odds of a latent class.
	Membership
)

// A Support is the values that a block's parameters can take.
type Support int

// The supports.
const (
	Real Support = iota
	Positive
	// Correlation lies between -1 and 1.
	Correlation
	// Covariance is the upper triangle, by rows, of a positive definite matrix.
	// An Estimator may leave out the elements that it holds.
	Covariance
)

// Parameter returns the full name of an element, such as beta[const].
func (b Block) Parameter(element int) string {
	if label := b.Elements[element].Label; label != "" {
		return InClass(b.Name+"["+label+"]", b.Class)
	}
	return InClass(b.Name, b.Class)
}

// Matrix returns the whole of a Covariance, from values that start with the block's.
func (b Block) Matrix(values []float64) [][]float64 {
	all, size := slices.Concat(b.Elements, b.Omitted), 0
	for _, element := range all {
		size = max(size, element.Column+1)
	}
	matrix := lists.Zeros(size, size)
	for j, element := range all {
		value := element.Value
		if !element.Held {
			value = values[j]
		}
		matrix[element.Row][element.Column], matrix[element.Column][element.Row] = value, value
	}
	return matrix
}

// Parameters returns every parameter, with its full name.
func (l Layout) Parameters() []Parameter {
	var parameters []Parameter
	for _, block := range l {
		for j, element := range block.Elements {
			parameters = append(parameters, Parameter{Name: block.Parameter(j), Fixed: element.Held})
		}
	}
	return parameters
}

// Names returns the full name of every parameter.
func (l Layout) Names() []string {
	var names []string
	for _, parameter := range l.Parameters() {
		names = append(names, parameter.Name)
	}
	return names
}

// Find returns the first block that has a role, or -1.
func (l Layout) Find(role Role) int {
	return slices.IndexFunc(l, func(block Block) bool { return block.Role == role })
}

// Named returns the block of that name, or -1.
func (l Layout) Named(name string) int {
	return slices.IndexFunc(l, func(block Block) bool { return block.Name == name })
}

// Has reports whether any block has a role.
func (l Layout) Has(role Role) bool { return l.Find(role) >= 0 }

// With returns the blocks that have a role.
func (l Layout) With(role Role) Layout {
	return slices.DeleteFunc(slices.Clone(l), func(block Block) bool { return block.Role != role })
}

// At returns the block and the element of the parameter at a place.
func (l Layout) At(place int) (Block, Element) {
	for place >= len(l[0].Elements) {
		place, l = place-len(l[0].Elements), l[1:]
	}
	return l[0], l[0].Elements[place]
}

// Places returns those among the parameters of a block's elements.
func (l Layout) Places(block int) []int {
	return lists.Range(l.Start(block), l.Start(block+1))
}

// Start returns the place among the parameters of a block's first element.
// Start(len(l)) is the number of parameters.
func (l Layout) Start(block int) int {
	place := 0
	for _, earlier := range l[:block] {
		place += len(earlier.Elements)
	}
	return place
}
