package config

// Spatial holds the keys of spatial and ml-spatial.
type Spatial struct {
	Neighbours *Neighbours `json:"neighbours,omitempty" toml:"neighbours"`
	// LagOutcome is nil when not given, which means true.
	LagOutcome *bool `json:"lag_outcome,omitempty" toml:"lag_outcome"`
	// LagRegressors names the frontier terms whose spatial lags join the frontier.
	LagRegressors  []string `json:"lag_regressors,omitempty"  toml:"lag_regressors"`
	NonnegativeRho bool     `json:"nonnegative_rho,omitempty" toml:"nonnegative_rho"`
}

// Neighbours says where the weight matrix comes from. It has the fields of
// spatial.Neighbours, which documents them.
type Neighbours struct {
	File      string            `json:"file,omitempty"      toml:"file"`
	Files     map[string]string `json:"files,omitempty"     toml:"files"`
	Format    string            `json:"format,omitempty"    toml:"format"`
	Units     string            `json:"units,omitempty"     toml:"units"`
	Values    string            `json:"values,omitempty"    toml:"values"`
	Symmetric bool              `json:"symmetric,omitempty" toml:"symmetric"`
	Unlisted  string            `json:"unlisted,omitempty"  toml:"unlisted"`

	Latitude    string   `json:"latitude,omitempty"     toml:"latitude"`
	Longitude   string   `json:"longitude,omitempty"    toml:"longitude"`
	Coordinates []string `json:"coordinates,omitempty"  toml:"coordinates"`
	Kernel      string   `json:"kernel,omitempty"       toml:"kernel"`
	Nearest     int      `json:"nearest,omitempty"      toml:"nearest"`
	Cutoff      float64  `json:"cutoff,omitempty"       toml:"cutoff"`
	Scale       float64  `json:"scale,omitempty"        toml:"scale"`
	Power       float64  `json:"power,omitempty"        toml:"power"`
	MinDistance float64  `json:"min_distance,omitempty" toml:"min_distance"`

	Normalise string `json:"normalise,omitempty" toml:"normalise"`
}

// FromFile reports whether there are neighbours, and they are read from a file.
func (n *Neighbours) FromFile() bool { return n != nil && (n.File != "" || len(n.Files) > 0) }
