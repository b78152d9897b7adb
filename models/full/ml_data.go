package full

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/covariance"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/priors"
)

// data is a sample in which the search is the same whatever the user's units
// and order of rows: every least squares residual has variance 1, and a cost
// frontier has become a production frontier.
type data struct {
	sample    *models.Sample
	transform transform.Transform
	structure *covariance.Structure

	// The location of u is determinants' Columns times theta, less its Residuals.
	// reduced has no equations when nothing is endogenous.
	frontier, determinants, reduced *basis.Basis
	gammaAt, piAt, phiAt            int
	// factors takes each error to its internal units, in which u is 1 at unit.
	factors []float64
	unit    float64

	// arranged gives the rows' order, and rank the place of each one's residual among all.
	arranged *maximise.Rows
	rank     []int
	// weights is nil for an unweighted fit.
	weights []float64
}

func (m *mlModel) newData() (d *data, err error) {
	s, flat := m.sample, &priors.NormalDensity{Flat: true}
	spread := func(outcome models.Term, design models.Design) float64 {
		return math.Sqrt(regress.LeastSquares(outcome.Values, design.Columns(), nil).SumOfSquares / float64(s.Rows()))
	}
	d = &data{sample: s, transform: m.transform, structure: m.structure, unit: spread(s.Outcome, s.Frontier), reduced: &basis.Basis{}}
	d.factors = []float64{noiseError: s.Sign() / d.unit, uError: math.Pow(d.unit, -m.transform.Power)}
	if d.frontier, err = basis.New(s.Frontier, [][]float64{s.Outcome.Values}, d.factors[:uError], flat, "frontier", ""); err != nil {
		return nil, err
	}
	// Under every transform, H(u/unit) is u's factor times H(u) - H(unit).
	origin := slices.Repeat([]float64{m.transform.H(d.unit)}, s.Rows())
	if d.determinants, err = basis.New(s.Inefficiency, [][]float64{origin}, d.factors[uError:], flat, "inefficiency", ""); err != nil {
		return nil, err
	}
	if len(s.Endogenous) > 0 {
		for _, term := range s.Endogenous {
			d.factors = append(d.factors, 1/spread(term, s.Exogenous))
		}
		if d.reduced, err = basis.New(s.Exogenous, s.Endogenous.Columns(), d.factors[firstReduced:], flat, "instruments", ""); err != nil {
			return nil, err
		}
	}
	d.gammaAt = d.frontier.Size()
	d.piAt = d.gammaAt + d.determinants.Size()
	d.phiAt = d.piAt + d.reduced.Size()
	d.arrange(m.plan)
	return d, nil
}

// arrange sorts the rows by cluster and then by residual, so that neither a
// row's draws nor its turn in the bootstrap depends on its place in the file.
func (d *data) arrange(plan *maximise.Plan) {
	residuals := d.frontier.Residuals[0]
	sorted := maximise.Places(0, len(residuals))
	slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(residuals[a], residuals[b]) })
	d.rank = make([]int, len(sorted))
	for rank, row := range sorted {
		d.rank[row] = rank
	}
	d.arranged = plan.Arrange(d.rank)
	d.weights = d.arranged.Clusters.Weights
	for _, b := range []*basis.Basis{d.frontier, d.determinants, d.reduced} {
		for _, column := range slices.Concat(b.Columns, b.Residuals) {
			copy(column, inference.Pick(column, d.arranged.Order))
		}
	}
}

func (d *data) rows() int { return len(d.rank) }

func (d *data) weight(row int) float64 {
	if d.weights != nil {
		return d.weights[row]
	}
	return 1
}

// count is the number of rows, with their weights.
func (d *data) count() float64 {
	if d.weights != nil {
		return vec.Sum(d.weights)
	}
	return float64(d.rows())
}

func (d *data) endogenous() int { return len(d.reduced.Residuals) }

func (d *data) size() int { return d.phiAt + d.structure.Size }

// pi returns the coefficients of reduced form k, and their place in theta.
func (d *data) pi(theta []float64, k int) (coefficients []float64, at int) {
	at = d.piAt + k*len(d.reduced.Columns)
	return theta[at : at+len(d.reduced.Columns)], at
}

// locate writes the locations of u, from the given row on, to dst.
func (d *data) locate(dst []float64, from int, theta []float64) {
	copy(dst, d.determinants.Residuals[0][from:])
	basis.Subtract(dst, d.determinants.Columns, from, theta[d.gammaAt:])
	vec.Affine(dst, -1, dst, 0)
}

// isCopula reports an exponential or half-normal u that is correlated with some other error.
func (d *data) isCopula() bool {
	alone := d.structure.Uncorrelated(uError, noiseError) && (d.endogenous() == 0 || d.structure.Uncorrelated(uError, firstReduced))
	return d.structure.UnitU && !alone
}

func (d data) withStructure(structure *covariance.Structure) *data {
	d.structure = structure
	return &d
}

func (d data) withWeights(weights []float64) *data {
	d.weights = weights
	return &d
}

// widened puts more columns at the head of the frontier. It gives a likelihood, and no estimates.
func (d data) widened(columns [][]float64) *data {
	d.frontier = &basis.Basis{Columns: slices.Concat(columns, d.frontier.Columns), Residuals: d.frontier.Residuals}
	d.gammaAt, d.piAt, d.phiAt = d.gammaAt+len(columns), d.piAt+len(columns), d.phiAt+len(columns)
	return &d
}
