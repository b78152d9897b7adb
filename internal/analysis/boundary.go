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
}

// Boundary returns the warning that says at which edge a search ended, or nil if it ended at none.
func Boundary(result *models.Result) *models.Warning {
	if at := slices.IndexFunc(result.Warnings, func(w models.Warning) bool { return slices.Contains(boundaryCodes, w.Code) }); at >= 0 {
		return &result.Warnings[at]
	}
	return nil
}
