package config

// Roles says what the frontier's variables are. It has the fields of models.Roles,
// which documents them.
type Roles struct {
	Inputs  []string `json:"inputs,omitempty"`
	Outputs []string `json:"outputs,omitempty"`
	Prices  []string `json:"prices,omitempty"`
	Size    []string `json:"size,omitempty"`
	Trend   string   `json:"trend,omitempty"`
}
