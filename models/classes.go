package models

import (
	"slices"
	"strconv"
)

// A Mixture is a Model of latent classes: each unit follows one of several frontiers, and
// the data do not say which. Its blocks name their Class, from 1 and by falling share.
type Mixture interface {
	// Renumber returns a fit's estimates with each class numbered as the one that it is nearest to in
	// some true values, which are by name. Where shares are close, chance decides a fit's own numbers.
	Renumber(result *Result, truth map[string]float64) []Estimate
}

// A Mixed Conditional is that of a Mixture. Its Means and draws are over all the classes.
type Mixed interface {
	// Probabilities returns, class by class, each row's chance of it given the data.
	Probabilities() [][]float64
}

// InClass returns a name as one class has it, such as beta[x]@2. Class 0 leaves it as it is.
func InClass(name string, class int) string {
	if class == 0 {
		return name
	}
	return name + "@" + strconv.Itoa(class)
}

// Probability names the column of efficiency.csv that has each row's chance of a class.
func Probability(class int) string { return InClass("probability", class) }

// Classes lists the latent classes, and is nil for a model with one frontier.
func (l Layout) Classes() (classes []int) {
	for _, block := range l {
		if block.Role == Frontier && block.Class > 0 {
			classes = append(classes, block.Class)
		}
	}
	return classes
}

// FrontierOf returns the block of a class's frontier, or -1. The only frontier is that of class 0.
func (l Layout) FrontierOf(class int) int {
	return slices.IndexFunc(l, func(block Block) bool { return block.Role == Frontier && block.Class == class })
}
