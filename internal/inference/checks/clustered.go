package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A firstStage tests the instruments with errors that may be alike within a cluster.
type firstStage struct {
	sample     *models.Sample
	compressed *regress.Compressed
	// terms are the reduced forms', with the instruments from place own onwards.
	terms models.Design
	own   int
	basis *regress.Basis

	cluster  []int
	clusters int
}

// newFirstStage clusters as the sample says, or else by firm. It returns nil
// where rows stand alone, or the clusters are too few to test the instruments.
func newFirstStage(sample *models.Sample, c *regress.Compressed) *firstStage {
	cluster := sample.Cluster
	if cluster == nil && sample.IsPanel() {
		cluster = sample.Firm
	}
	included, excluded := split(sample.Exogenous)
	if len(cluster) == 0 || len(excluded) == 0 || slices.Max(cluster) < len(excluded) {
		return nil
	}
	terms := slices.Concat(included, excluded)
	return &firstStage{
		sample: sample, compressed: c, terms: terms, own: len(included), basis: regress.NewBasis(c.Shorts(terms.Columns())),
		cluster: cluster, clusters: slices.Max(cluster) + 1,
	}
}

// thin names the instruments that so few clusters identify that a sandwich would overstate their strength.
func (s *firstStage) thin() (names []string) {
	terms, shares := s.terms.Columns(), make([]float64, s.clusters)
	block := make([]float64, regress.BlockRows)
	for j, term := range s.terms[s.own:] {
		clear(shares)
		for first := 0; first < len(s.cluster); first += regress.BlockRows {
			for i, value := range combine(block[:min(regress.BlockRows, len(s.cluster)-first)], first, terms, s.basis.Recipes[s.own+j]) {
				value *= value
				if s.sample.Weights != nil {
					value *= s.sample.Weights[first+i]
				}
				shares[s.cluster[first+i]] += value
			}
		}
		// An orthonormal instrument's shares sum to 1, and it hides their squares.
		squares := vec.Dot(shares, shares)
		if !(inference.Support{Clusters: 1 / squares, Kept: 1 - squares}).IsSound() {
			names = append(names, term.Name)
		}
	}
	return names
}

// combine sets sum to a weighted sum of the columns, from row first on.
func combine(sum []float64, first int, columns [][]float64, recipe []float64) []float64 {
	clear(sum)
	for j, weight := range recipe {
		vec.AddScaled(sum, weight, columns[j][first:first+len(sum)])
	}
	return sum
}

// test is the clustered Wald statistic, over df, of the instruments in the
// regression of a weighted sum of the endogenous variables. It has the usual
// factor G/(G - 1) (N - 1)/(N - K), and is NaN if the sandwich is singular.
func (s *firstStage) test(mix []float64, df int) models.Test {
	columns := s.sample.Endogenous.Columns()
	target := make([]float64, len(s.basis.Vectors[0]))
	for k, weight := range mix {
		floats.AddScaled(target, weight, s.compressed.Short(columns[k]))
	}
	// With orthonormal instruments the sandwich is its filling alone.
	slopes := mat.NewVecDense(len(s.terms)-s.own, nil)
	for j, vector := range s.basis.Vectors[s.own:] {
		slopes.SetVec(j, floats.Dot(vector, target))
	}
	fit := s.basis.Regress(target).Coefficients
	floats.Scale(-1, fit)
	scores := s.scores(slices.Concat(columns, s.terms.Columns()), slices.Concat(mix, fit))
	filling := mat.NewSymDense(len(scores), nil)
	for i := range scores {
		for j := i; j < len(scores); j++ {
			filling.SetSym(i, j, vec.Dot(scores[i], scores[j]))
		}
	}

	var factor mat.Cholesky
	var solved mat.VecDense
	wald := math.NaN()
	if factor.Factorize(filling) && factor.Cond() < 1e12 && factor.SolveVecTo(&solved, slopes) == nil {
		wald = mat.Dot(slopes, &solved)
	}
	g, n := float64(s.clusters), s.compressed.Count
	return fDistributed(wald/float64(df)*(g-1)/g*(n-float64(len(s.terms)))/(n-1), float64(df), g-1)
}

// scores sums, by cluster, each orthonormal instrument times the residual that the recipe makes of the columns.
func (s *firstStage) scores(columns [][]float64, recipe []float64) [][]float64 {
	scores := lists.Zeros(len(s.terms)-s.own, s.clusters)
	terms, left, right := s.terms.Columns(), make([]float64, regress.BlockRows), make([]float64, regress.BlockRows)
	for first := 0; first < len(s.cluster); first += regress.BlockRows {
		end := min(first+regress.BlockRows, len(s.cluster))
		residuals := combine(left[:end-first], first, columns, recipe)
		if s.sample.Weights != nil {
			vec.Mul(residuals, residuals, s.sample.Weights[first:end])
		}
		for j, totals := range scores {
			for i, value := range combine(right[:end-first], first, terms, s.basis.Recipes[s.own+j]) {
				totals[s.cluster[first+i]] += value * residuals[i]
			}
		}
	}
	return scores
}
