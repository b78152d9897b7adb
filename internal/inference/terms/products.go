package terms

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

const (
	// A column is a product if no more than this share of its sd is left over,
	// which allows for a file written to four decimals.
	productTolerance = 2e-3
	// A first look at this many rows rules out nearly every pair.
	screeningRows = 32
	// With fewer distinct values, unrelated columns are functions of each other by chance.
	leastLevels = 6
)

// FindProducts rewrites each term that is a square or a product made outside the
// formula, as a translog's often are, so that slopes take it in. It returns a
// description of each.
func (e Equation) FindProducts() (found []string) {
	variables := slices.DeleteFunc(e.Variables(), e.IsIndicator)
	if len(variables) < 2 {
		return nil
	}
	short := map[string][]float64{}
	for _, name := range variables {
		short[name] = Spaced(e.Values[name], min(screeningRows, len(e.Values[name])))
	}
	var products []string
	for i, a := range variables {
		for _, b := range variables[:i+1] {
			screen := regress.NewBasis(bilinear(short[a], short[b]))
			for _, name := range variables {
				if name == a || name == b || slices.Contains(products, name) || slices.Contains(products, a) || slices.Contains(products, b) ||
					!explains(screen.Regress(short[name]), short[name]) || !rewrite(e, name, a, b) {
					continue
				}
				products, found = append(products, name), append(found, fmt.Sprintf("%s (of %s and %s)", name, b, a))
			}
		}
	}
	return found
}

// SpacedRow returns a row of the i-th of count equal stretches. Its place in the
// stretch varies, lest every row chosen from a balanced panel be of one period.
func SpacedRow(i, count, rows int) int {
	_, place := math.Modf(float64(i) * math.Phi)
	return i*rows/count + int(place*float64(rows/count))
}

// Spaced returns the values of count such rows.
func Spaced(values []float64, count int) []float64 {
	chosen := make([]float64, count)
	for i := range chosen {
		chosen[i] = values[SpacedRow(i, count, len(values))]
	}
	return chosen
}

// bilinear returns the columns 1, a, b and ab, with a and b centred.
func bilinear(a, b []float64) [][]float64 {
	meanA, meanB := stat.Mean(a, nil), stat.Mean(b, nil)
	columns := make([][]float64, 4)
	for row := range a {
		for j, value := range [...]float64{1, a[row] - meanA, b[row] - meanB, (a[row] - meanA) * (b[row] - meanB)} {
			columns[j] = append(columns[j], value)
		}
	}
	return columns
}

func explains(fit regress.Fit, column []float64) bool {
	return math.Sqrt(fit.SumOfSquares/float64(len(column))) <= productTolerance*stat.StdDev(column, nil)
}

// rewrite puts the product in place of the variable, if that is one on every row
// and makes up a whole term. It drops a constant, which no slope sees.
func rewrite(e Equation, name, a, b string) bool {
	column, columns := e.Values[name], bilinear(e.Values[a], e.Values[b])
	fit := regress.LeastSquares(column, columns, nil)
	// A ratio is near the product's partner, and a smooth function near a parabola,
	// so the product itself must explain what a straight line leaves.
	straight := regress.LeastSquares(column, columns[:3], nil)
	levels := len(slices.Compact(slices.Sorted(slices.Values(column))))
	if !explains(fit, column) || fit.SumOfSquares >= 1e-4*straight.SumOfSquares || levels < leastLevels {
		return false
	}
	var holders []int
	for j := range e.Terms {
		if e.Slope(j, name) != nil {
			holders = append(holders, j)
		}
	}
	term := &e.Terms[holders[0]]
	if len(holders) > 1 || len(term.Factors) > 1 || len(term.Factors[0].Parts) > 1 {
		return false
	}
	c := fit.Coefficients
	factor := func(input string, shift float64) models.Factor {
		return models.Factor{Offset: shift - stat.Mean(e.Values[input], nil), Parts: []models.Part{{Input: input, Weight: 1}}}
	}
	term.Scale *= term.Factors[0].Parts[0].Weight * c[3]
	term.Factors = []models.Factor{factor(a, c[2]/c[3]), factor(b, c[1]/c[3])}
	return true
}
