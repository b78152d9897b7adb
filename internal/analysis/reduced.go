package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// jointLikelihood returns the log density of each unit's outcome and endogenous
// variables at a draw. A model's own is that of the outcome given those, so this
// adds the reduced forms' (Griffiths and Hajargasht, equations 4.3 and 4.4).
func (f *Fit) jointLikelihood() func(draw []float64) []float64 {
	s, names := f.Sample, f.parameters()
	count := len(s.Endogenous)
	if count == 0 || len(s.Exogenous) == 0 {
		return f.Model.LogLikelihood
	}
	pi := slices.Index(names, "pi["+s.Endogenous[0].Name+":"+s.Exogenous[0].Name+"]")
	// The reduced forms' block ends the upper triangle of cov, which goes by rows.
	cov := slices.Index(names, "cov["+s.Endogenous[0].Name+":"+s.Endogenous[0].Name+"]")
	return func(draw []float64) []float64 {
		values, covariance, at := f.Model.LogLikelihood(draw), mat.NewSymDense(count, nil), cov
		for a := range count {
			for b := a; b < count; b++ {
				covariance.SetSym(a, b, draw[at])
				at++
			}
		}
		var factor mat.Cholesky
		if !factor.Factorize(covariance) {
			floats.AddConst(math.NaN(), values)
			return values
		}
		// Forward substitution turns the errors into independent standard normals.
		root, scores := factor.RawU(), make([][]float64, count)
		for k, variable := range s.Endogenous {
			fitted := s.Exogenous.Times(draw[pi+k*len(s.Exogenous):])
			scores[k] = floats.SubTo(fitted, variable.Values, fitted)
			for j := range k {
				floats.AddScaled(scores[k], -root.At(j, k), scores[j])
			}
			floats.Scale(1/root.At(k, k), scores[k])
			logSD := math.Log(root.At(k, k))
			for row, score := range scores[k] {
				values[row] += special.LogNormalPDF(score) - logSD
			}
		}
		return values
	}
}
