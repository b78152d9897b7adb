// Package config reads a TOML file into a typed Study, and makes every check
// that needs no data.
package config

import (
	"time"

	"github.com/bsfa-go/bsfa/internal/table"
	"github.com/bsfa-go/bsfa/priors"
)

// A Study is a config with its overrides and defaults applied.
type Study struct {
	// Path is the config file.
	Path   string
	Data   Data
	Chains Chains
	// Models are in the file's order.
	Models []Model
}

// Data is the [data] table.
type Data struct {
	// File is usable from the working folder.
	File            string
	ID, Time, Where string
	table.Options
}

// Chains is the [chains] table.
type Chains struct {
	Count, Warmup, Draws, Thin int
	Seed                       int64
	// LatentThin keeps the inefficiency of every so many draws; 0 chooses it.
	LatentThin int
	// TargetESS and MaxTime are 0 when not given.
	TargetESS float64
	MaxTime   time.Duration
}

// A Model is one [models.NAME] table, with what it takes from [defaults].
// A key that was not given is zero, and its kind supplies the default.
type Model struct {
	Name, Kind string
	// Type is "production" or "cost".
	Type                                            string
	Frontier, Inefficiency, InefficiencyMean, Noise string
	Endogenous, Instruments                         []string
	// Exogenous, when not nil, replaces the model's own terms in the reduced forms.
	Exogenous []string
	// Weights and Cluster name columns.
	Weights, Cluster string
	// Restrictions are linear equations in the parameters, to be tested.
	Restrictions []string
	// Seed is [chains].seed, for the kinds that draw outside a chain.
	Seed int64

	// Transform is "log", "box-cox", "exponential" or "half-normal".
	Transform string
	// Power is the Box-Cox transform's.
	Power        float64
	Sampler      string
	Uncorrelated []string
	Priors       priors.Set

	Likelihood
	Spatial
}
