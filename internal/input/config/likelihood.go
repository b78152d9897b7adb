package config

// Likelihood holds the keys of the kinds that are fitted by optimisation.
type Likelihood struct {
	Distribution      string `choices:"half-normal,exponential,truncated-normal,gamma,weibull,lognormal,rayleigh" toml:"distribution"`
	NoiseDistribution string `choices:"normal,student-t" toml:"noise_distribution"`

	Scaling   bool   `toml:"scaling"`
	TimeDecay bool   `toml:"time_decay"`
	DecayFrom string `choices:"sample,firm" toml:"decay_from"`
	Method    string `choices:"joint,two-step"                           toml:"method"`

	// Classes is a number of latent classes, and Membership the formula of their log odds.
	Classes    int    `max:"10" min:"1" toml:"classes"`
	Membership string `toml:"membership"`

	SE         string `choices:"hessian,robust,cluster,bootstrap,murphy-topel-hessian" toml:"se"`
	Replicates int    `max:"100000"                                                    min:"20" toml:"replicates"`
	WeightType string `choices:"frequency,sampling"                                    toml:"weight_type"`

	// Start gives start values by parameter name.
	Start         map[string]float64 `toml:"start"`
	MaxIterations int                `min:"1"      toml:"max_iterations"`

	// SimulationDraws, when given, makes ml-full simulate its likelihood.
	SimulationDraws int `max:"100000" min:"10" toml:"simulation_draws"`
}
