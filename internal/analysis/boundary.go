package analysis

import (
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// boundaryCodes are those of the warnings that a likelihood is highest at an edge of the parameters' range.
var boundaryCodes = []string{
	"no_inefficiency", "partly_no_inefficiency", "exact_inefficiency", "no_noise", "partly_no_noise",
	"mu_runaway", "mu_unidentified", "gamma_runaway", "time_decay_runaway", "rho_boundary", "correlation_boundary",
	"normal_noise", "shape_runaway", "level_runaway", "lambda_runaway", "no_permanent", "no_transient",
	"rho_at_zero", "class_no_inefficiency", "class_no_noise", "class_collapsed", "membership_runaway",
	"no_firm_effects", "no_permanent_inefficiency", "no_transient_inefficiency",
}

const (
	// ridge names a boundary in a fit that did not converge, and only its nearness in one that did.
	ridge = "random_slope"
	// binding names the edge of what is imposed, which a posterior may hardly feel.
	binding = "binding_constraints"
)

// Boundary returns the warning that says at which edge a search ended, or nil if it ended at none.
func Boundary(result *models.Result) *models.Warning {
	return warningOf(result, func(code string) bool {
		return slices.Contains(boundaryCodes, code) || code == ridge && !result.Converged
	})
}

func warningOf(result *models.Result, matches func(code string) bool) *models.Warning {
	if at := slices.IndexFunc(result.Warnings, func(w models.Warning) bool { return matches(w.Code) }); at >= 0 {
		return &result.Warnings[at]
	}
	return nil
}
