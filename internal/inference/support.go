package inference

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A Support says how far a sandwich can be trusted for one coefficient of a regression.
// The coefficient is a'y, and cluster g has the share L_g of a'a.
type Support struct {
	// Clusters is their effective number, 1/sum L_g^2.
	Clusters float64
	// Kept is the sandwich's mean over the true variance, where the errors are independent and
	// alike: 1 - sum a_g'H a_g/a'a, with H the hat matrix. A term that fits a cluster hides its errors.
	Kept float64
}

// A dummy that marks six clusters falls short of the first coverage, and one that marks three of the second.
const soundCoverage, leastCoverage = 0.875, 0.78

// ratio approximates the law of the z ratio by a scaled t.
func (s Support) ratio() distuv.StudentsT {
	return distuv.StudentsT{Sigma: 1 / math.Sqrt(s.Kept), Nu: max(s.Clusters*s.Kept, 0.5)}
}

// Coverage approximates that of the estimate plus or minus 1.96 standard errors.
func (s Support) Coverage() float64 {
	if !(s.Kept > 1e-6) {
		return 0
	}
	return 1 - 2*s.ratio().CDF(-Z975)
}

// IsSound reports whether an error from a sandwich or a bootstrap can be taken as it stands.
func (s Support) IsSound() bool { return s.Coverage() >= soundCoverage }

// IsHopeless reports an error that not even Widen makes usable.
func (s Support) IsHopeless() bool { return !(s.Coverage() >= leastCoverage) }

// Widen takes an estimate's interval and p from the z ratio's own law. The Support must not be hopeless.
func (s Support) Widen(e *models.Estimate) {
	if math.IsNaN(e.Z) {
		return
	}
	reach := s.ratio().Quantile(0.975) * e.SD
	e.Lower, e.Upper, e.P = e.Estimate-reach, e.Estimate+reach, 2*s.ratio().CDF(-math.Abs(e.Z))
}

// Supports gives the Support of each column, whose rows are in the clusters' order.
func (c Clusters) Supports(columns [][]float64) []Support {
	// Beyond these a cluster's own errors are hidden too little to matter.
	const manyClusters, leastShare = 30, 0.01
	basis := regress.NewBasis(regress.Compress(columns, c.Weights).Shorts(columns))
	supports, a, shares := make([]Support, len(columns)), make([]float64, c.Rows), make([]float64, c.size())
	for j := range columns {
		// With R the recipes, (X'X)^-1 is R'R.
		inverse := make([]float64, len(columns))
		for _, recipe := range basis.Recipes[j:] {
			floats.AddScaled(inverse[:len(recipe)], recipe[j], recipe)
		}
		clear(a)
		for l, weight := range inverse {
			vec.AddScaled(a, weight, columns[l])
		}
		squares := 0.0
		for cluster := range shares {
			shares[cluster] = c.dot(cluster, a, a) / inverse[j]
			squares += c.copies(cluster) * shares[cluster] * shares[cluster]
		}
		supports[j] = Support{Clusters: 1 / squares, Kept: 1}
		if slices.Contains(basis.Dependent, j) {
			supports[j].Clusters = c.Count() // no regression has this coefficient
			continue
		}
		for cluster := 0; cluster < len(shares) && 1/squares < manyClusters; cluster++ {
			if shares[cluster] > leastShare {
				supports[j].Kept -= c.copies(cluster) * c.hidden(cluster, a, columns, basis) / inverse[j]
			}
		}
	}
	return supports
}

// dot is the weighted inner product over one copy of a cluster.
func (c Clusters) dot(cluster int, a, b []float64) (sum float64) {
	for row, end := c.span(cluster); row < end; row++ {
		sum += c.scale(row) * a[row] * b[row]
	}
	return sum
}

// hidden returns a_g'H a_g.
func (c Clusters) hidden(cluster int, a []float64, columns [][]float64, basis *regress.Basis) (sum float64) {
	products := make([]float64, len(columns))
	for l, column := range columns {
		products[l] = c.dot(cluster, a, column)
	}
	for _, recipe := range basis.Recipes {
		along := floats.Dot(recipe, products[:len(recipe)])
		sum += along * along
	}
	return sum
}
