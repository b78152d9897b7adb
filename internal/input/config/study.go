// Package config reads a TOML file into a typed Study, and makes every check
// that needs no data.
//
// A field's key is its toml tag, or else its name in snake case. Further tags
// check the value: choices lists what a text may be, min and max bound a
// number, and path marks a file name to resolve. So a new key, or a new table
// of the Study, is one tagged field.
package config

import (
	"time"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/priors"
)

// A Study is a config with its overrides and defaults applied.
type Study struct {
	// Path is the config file.
	Path   string `json:"path"   toml:"-"`
	Data   Data   `json:"data"`
	Chains Chains `json:"chains"`
	// Simulation is nil in a config without that table.
	Simulation *Simulation `json:"simulation,omitempty"`
	// Labels has a paper's words for columns, terms and parameters, and Headings those for models.
	Labels   map[string]string `json:"labels,omitempty"`
	Headings map[string]string `json:"headings,omitempty"`
	// Models are in the file's order.
	Models []Model `json:"models" toml:"-"`

	// source is nil in a Study that was not read from TOML.
	source *source
}

// Data is the [data] table.
type Data struct {
	// File is usable from the working folder.
	File            string `path:"true"`
	ID, Time, Where string
	table.Options
}

// Chains is the [chains] table.
type Chains struct {
	Count  int   `json:"count"  max:"1000"       min:"1"`
	Warmup int   `json:"warmup" max:"1000000000" min:"0"`
	Draws  int   `json:"draws"  max:"1000000000" min:"1"`
	Thin   int   `json:"thin"   max:"1000000"    min:"1"`
	Seed   int64 `json:"seed"   min:"0"`
	// LatentThin keeps the inefficiency of every so many draws; 0 chooses it.
	LatentThin int `max:"1000000000" min:"1"`
	// TargetESS and MaxTime are 0 when not given.
	TargetESS float64 `max:"1000000000000" min:"1" toml:"target_ess"`
	MaxTime   time.Duration
}

var defaultChains = Chains{Count: 4, Warmup: 1000, Draws: 5000, Thin: 1, Seed: 1}

// None, in place of a formula, leaves a part of inefficiency out.
const None = "none"

// A Model is one [models.NAME] table, with what it takes from [defaults].
// A key that was not given is zero, and its kind supplies the default.
type Model struct {
	Name                                            string `toml:"-"`
	Kind                                            string
	Type                                            string `choices:"production,cost,input-distance,output-distance"`
	Frontier, Inefficiency, InefficiencyMean, Noise string
	// Permanent and Transient are formulas, or None.
	Permanent, Transient    string
	FirmEffects             string `choices:"random,fixed,none"`
	Endogenous, Instruments []string
	// Exogenous, when not nil, replaces the model's own terms in the reduced forms.
	Exogenous []string
	Roles     Roles
	// Weights and Cluster name columns.
	Weights, Cluster string
	// Restrictions are linear equations in the parameters, to be tested.
	Restrictions []string
	// Impose holds the frontier's coefficients to each of its conditions, and ImposeAt says where theory's hold.
	Impose   []string
	ImposeAt string `choices:"rows,mean"`
	// Seed is [chains].seed, for the kinds that draw outside a chain.
	Seed int64 `toml:"-"`

	// Transform is "log", "box-cox", "exponential" or "half-normal".
	Transform string `choices:"log,box-cox,exponential,half-normal"`
	// Power is the Box-Cox transform's.
	Power        float64
	Sampler      string
	Uncorrelated []string `choices:"noise:u,u:endogenous,noise:endogenous"`
	Priors       priors.Set
	// PriorChanges wait for the defaults that they change, which depend on the data.
	PriorChanges []PriorChange `toml:"-"`

	Likelihood
	Spatial
}
