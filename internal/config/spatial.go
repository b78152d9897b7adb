package config

// Spatial holds the keys of ml-spatial.
type Spatial struct {
	Neighbours *Neighbours `json:"neighbours,omitempty" toml:"neighbours"`
}

// Neighbours says where the weight matrix comes from.
type Neighbours struct {
	File      string `json:"file,omitempty"      toml:"file"`
	Normalise string `json:"normalise,omitempty" toml:"normalise"`
}
