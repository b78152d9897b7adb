package models

// Roles says what the frontier's variables are, by their names in Sample.Inputs.
// All but the trend are logs. A variable may have no role.
type Roles struct {
	Inputs, Outputs, Prices []string
	// Size counts towards returns to scale, and not towards returns to density.
	Size  []string
	Trend string
}

// Imposed has the conditions of the config key impose, such as "monotonicity" or "beta[x] >= 0".
type Imposed struct {
	Conditions []string
	// AtMean holds monotonicity and curvature at the variables' means, and not in every row.
	AtMean bool
}

// A Distance says how a distance function ln D, homogeneous of degree 1 in its
// inputs or its outputs, was made a frontier that any model can fit:
//
//	-numeraire = ln D(ratios to the numeraire, other variables) + noise - ln D
//
// An input distance has ln D = u, and is a production frontier. An output distance
// has ln D = -u, and so is a Cost frontier. Either way beta is that of ln D.
type Distance struct {
	Numeraire string
	// Terms has those of ln D as written, in undivided variables.
	Terms []DistanceTerm
}

// A DistanceTerm's coefficient is Offset plus Weights times those of Sample.Frontier, by their names.
type DistanceTerm struct {
	Name    string
	Offset  float64
	Weights map[string]float64
}

// Ratio names the Input that is a variable less the numeraire.
func (d *Distance) Ratio(variable string) string { return variable + "-" + d.Numeraire }

// The types of frontier, as a config spells them.
const (
	Production     = "production"
	Cost           = "cost"
	InputDistance  = "input-distance"
	OutputDistance = "output-distance"
)

// Type returns what the frontier is of. A model needs only Sign.
func (s *Sample) Type() string {
	switch {
	case s.Distance != nil && s.Cost:
		return OutputDistance
	case s.Distance != nil:
		return InputDistance
	case s.Cost:
		return Cost
	}
	return Production
}
