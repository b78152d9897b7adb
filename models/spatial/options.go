package spatial

// Options are the keys of a config's spatial or ml-spatial model.
type Options struct {
	// Neighbours is needed unless there is no spatial lag of any kind.
	Neighbours *Neighbours
	// NoOutcomeLag leaves rho W y out of the model.
	NoOutcomeLag bool
	// LagRegressors names frontier terms. For each, the term W(NAME) joins the frontier.
	LagRegressors []string
	// NonnegativeRho holds rho at 0 or above, as the paper does.
	NonnegativeRho bool
	// Distribution is "half-normal" (the default), "truncated-normal" or "exponential".
	Distribution string
	// Restrictions are linear equations in the parameters, to be tested.
	Restrictions []string
	// Start gives starting values by parameter name.
	Start map[string]float64
	// MaxIterations is 0 for the optimiser's own limit.
	MaxIterations int
}

// hasLag reports whether the model has a spatial lag of any kind, and so needs neighbours.
func (o Options) hasLag() bool { return !o.NoOutcomeLag || len(o.LagRegressors) > 0 }

// Neighbours says where the weight matrix comes from: exactly one of File,
// Files, Latitude with Longitude, and Coordinates. A zero field takes its default.
type Neighbours struct {
	// File is a square matrix, an edge list, or a GAL or GWT file, in the ids of Sample.FirmIDs.
	File string
	// Files gives a file for each period, by its label.
	Files map[string]string
	// Format is "matrix", "edges", "gal", "gwt" or "kwt". By default the file shows it.
	Format string
	// Units is "ids" (the default), or "positions" for a file that numbers or
	// orders the firms as Sample.ListedIDs does, from 0 or 1.
	Units string
	// Values is "weights" (the default), "binary" or "distances".
	Values string
	// Symmetric makes each link of the file go both ways.
	Symmetric bool
	// Unlisted is "refuse" (the default) or "island", for firms that the file lacks.
	Unlisted string

	// Latitude and Longitude name Sample.Inputs in degrees. Distances are then in km.
	Latitude, Longitude string
	// Coordinates names one to three Sample.Inputs, for straight-line distances.
	Coordinates []string
	// Kernel is "exponential", "double-power", "inverse-distance" or "uniform" (the default).
	Kernel string
	// Nearest keeps only that many neighbours of each firm.
	Nearest int
	// Cutoff keeps only the neighbours within that distance.
	Cutoff float64
	// Scale divides distances. It defaults to 1, and for double power to the largest distance.
	Scale float64
	// Power (default 1) and MinDistance are for inverse distance.
	Power, MinDistance float64

	// Normalise is "row" (the default), "eigenvalue" or "none".
	Normalise string
}
