package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/wording"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/models"
)

// A Group is the roles whose parameters are printed under one heading.
type Group struct {
	Name  string
	Roles []models.Role
}

// Groups is in the order of printing.
var Groups = []Group{
	{"Frontier", []models.Role{models.Frontier, models.Spillover}},
	{"Inefficiency u", []models.Role{models.Inefficiency}},
	{"Firm effects", []models.Role{models.Heterogeneity}},
	{"Noise", []models.Role{models.Noise}},
	{"Endogeneity", []models.Role{models.Endogeneity}},
	{"Latent classes", []models.Role{models.Membership}},
	{"Reduced forms", []models.Role{models.ReducedForm}},
	{"Errors", []models.Role{models.Errors}},
	{"Efficiency", []models.Role{models.Efficiency}},
}

// RolesUnder returns those of the group of that name, or nil.
func RolesUnder(name string) []models.Role {
	if at := slices.IndexFunc(Groups, func(g Group) bool { return g.Name == name }); at >= 0 {
		return Groups[at].Roles
	}
	return nil
}

// members returns a group's estimates, less those that are held, under a
// heading that says what they mean in this model.
func (m Model) members(group Group) (heading string, estimates []models.Estimate) {
	var meanings []string
	for j, estimate := range m.Result.Estimates {
		if block, element := m.Layout.At(j); slices.Contains(group.Roles, block.Role) && !element.Held {
			estimates = append(estimates, estimate)
			if meaning := block.Name + " " + block.Meaning; !slices.Contains(meanings, meaning) {
				meanings = append(meanings, meaning)
			}
		}
	}
	if slices.Contains(group.Roles, models.Frontier) {
		estimates = append(estimates, m.Result.Implied...)
		AsWritten(m, estimates, func(e models.Estimate) string { return e.Parameter })
	}
	return group.Name + ": " + strings.Join(meanings, "; "), estimates
}

// AsWritten puts a distance function's coefficients first, in the order of its formula, with the numeraire's among them.
func AsWritten[T any](m Model, rows []T, name func(T) string) {
	written := theory.Coefficients(m.Layout, m.Sample)
	place := func(row T) int {
		if at := slices.IndexFunc(written, func(c theory.Coefficient) bool { return c.Name == name(row) }); at >= 0 {
			return at
		}
		return len(written)
	}
	slices.SortStableFunc(rows, func(a, b T) int { return place(a) - place(b) })
}

// Held lists the values that the model fixes, which have no rows. It is empty if there are none.
func (m Model) Held() string { return m.held(func(name string, _ models.Block) string { return name }) }

// HeldInWords is Held with labels.
func (m Model) HeldInWords() string {
	return m.held(func(name string, block models.Block) string { return m.Labels.Parameter(name, block.Role) })
}

func (m Model) held(spell func(name string, block models.Block) string) string {
	var held []string
	for j, estimate := range m.Result.Estimates {
		if block, element := m.Layout.At(j); element.Held && !block.Derived {
			held = append(held, fmt.Sprintf("%s = %g", spell(estimate.Parameter, block), element.Value))
		}
	}
	if held == nil {
		return ""
	}
	return wording.List(held)
}
