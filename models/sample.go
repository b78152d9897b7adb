// Package models holds what every frontier model shares: the Sample that it is
// fitted to, the contracts that it meets, and the Result that it gives.
package models

import "slices"

// A Sample is the validated data of one model. Every slice indexed by row has
// one element for each row used, in the file's order. Fits share a Sample and
// never write to it.
type Sample struct {
	// Cost is true where inefficiency raises the outcome, as on a cost frontier.
	Cost    bool
	Outcome Term

	// The right-hand sides. A constant, where there is one, comes first. A
	// design is empty when the model has no such equation.
	Frontier         Design
	Inefficiency     Design
	InefficiencyMean Design
	Noise            Design
	// Permanent and Transient take the place of Inefficiency where each part has its own determinants.
	Permanent, Transient Design
	// Membership has the terms of the latent classes' log odds.
	Membership Design

	// Endogenous holds the left-hand sides of the reduced forms, and Exogenous
	// their common right-hand side: the constant, the model's exogenous terms,
	// then the excluded instruments. Both are empty when nothing is endogenous.
	Endogenous Design
	Exogenous  Design

	// Inputs holds the variables that the terms' Factors name.
	Inputs []Input
	Roles  Roles
	// Imposed is what any model of the sample holds its frontier to.
	Imposed Imposed
	// Distance is nil but for a distance function.
	Distance *Distance

	// Firm gives each row's index in FirmIDs, which is sorted, so that the
	// order of the rows does not show in it. Without an id each row is a firm.
	Firm    []int
	FirmIDs []string
	// HasID is false when FirmIDs are only row numbers.
	HasID bool
	// ListedIDs has every id of the data file, used or not, as the file first
	// lists them. It is set only where neighbours may go by position, and nil
	// stands for the order of the rows used.
	ListedIDs []string

	// Period gives each row's index in Periods, which is in order of time.
	// Both are nil when the data has no time.
	Period  []int
	Periods []Period

	// Row is each row's number in the file, from 1, without the header.
	Row []int
	// Weights is nil for an unweighted fit.
	Weights []float64
	// Cluster gives each row's cluster, from 0. It is nil to cluster by firm.
	Cluster []int

	// Links is set by a spatial model, in its own Sample. It does not hold for other rows.
	Links *Links
}

// A Period is one value of the time column.
type Period struct {
	// Label is the value as the file spells it.
	Label string
	// Time counts in the data's own step (years, quarters), so a gap shows.
	Time float64
}

// An Input is a variable that terms are built from, such as log(AREA).
type Input struct {
	Name   string
	Values []float64
}

// An Equation is one of a Sample's right-hand sides, with its key in a config.
type Equation struct {
	Key   string
	Terms *Design
}

// Equations lists the right-hand sides but for the reduced forms', the frontier first.
// Their order is part of a run folder's format.
func (s *Sample) Equations() []Equation {
	return []Equation{
		{"frontier", &s.Frontier}, {"inefficiency", &s.Inefficiency}, {"inefficiency_mean", &s.InefficiencyMean}, {"noise", &s.Noise},
		{"permanent", &s.Permanent}, {"transient", &s.Transient}, {"membership", &s.Membership},
	}
}

// Terms lists those of all the Equations.
func (s *Sample) Terms() (terms Design) {
	for _, equation := range s.Equations() {
		terms = append(terms, *equation.Terms...)
	}
	return terms
}

// Determinants lists the terms of every equation of inefficiency.
func (s *Sample) Determinants() Design {
	return slices.Concat(s.Inefficiency, s.InefficiencyMean, s.Permanent, s.Transient)
}

// Rows returns the number of rows used.
func (s *Sample) Rows() int { return len(s.Outcome.Values) }

// Firms returns the number of firms.
func (s *Sample) Firms() int { return len(s.FirmIDs) }

// IsPanel reports whether any firm has more than one row.
func (s *Sample) IsPanel() bool { return s.Firms() < s.Rows() }

// Sign is s in outcome = frontier + noise - s*inefficiency.
func (s *Sample) Sign() float64 {
	if s.Cost {
		return -1
	}
	return 1
}

// RowsByFirm lists each firm's rows.
func (s *Sample) RowsByFirm() [][]int {
	counts := make([]int, s.Firms())
	for _, firm := range s.Firm {
		counts[firm]++
	}
	backing := make([]int, len(s.Firm))
	rows := make([][]int, len(counts))
	for firm, count := range counts {
		rows[firm], backing = backing[:0:count], backing[count:]
	}
	for row, firm := range s.Firm {
		rows[firm] = append(rows[firm], row)
	}
	return rows
}
