package config

// Likelihood holds the keys of the kinds that are fitted by optimisation.
type Likelihood struct {
	Distribution string `json:"distribution,omitempty" toml:"distribution"`
	Scaling      bool   `json:"scaling,omitempty"      toml:"scaling"`
	TimeDecay    bool   `json:"time_decay,omitempty"   toml:"time_decay"`
	Method       string `json:"method,omitempty"       toml:"method"`
	SE           string `json:"se,omitempty"           toml:"se"`
}
