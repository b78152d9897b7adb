package priors

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// Check refuses a set that defines no prior, whatever the data. Lengths are
// checked against the terms when a model is built.
func (s Set) Check() error {
	for _, prior := range []struct {
		name  string
		fault error
	}{
		{"beta", s.Beta.check(false)}, {"gamma", s.Gamma.check(true)}, {"pi", s.Pi.check(false)},
		{"noise_precision", s.NoisePrecision.check()}, {"delta", s.Delta.check()}, {"lambda", s.Lambda.check()},
		{"lambda_precision", s.LambdaPrecision.check()}, {"rate", s.Rate.check()}, {"cov", s.Cov.check()},
	} {
		if prior.fault != nil {
			return problem.InKey("priors."+prior.name, "%v", prior.fault)
		}
	}
	switch median := s.MedianEfficiency; {
	case s.Lambda != nil && s.LambdaPrecision != nil:
		return problem.InKey("priors.lambda_precision", "lambda has two priors; keep either lambda or lambda_precision")
	case !(median >= 0 && median < 1):
		return problem.InKey("priors.median_efficiency", "%v is not between 0 and 1; give a share, such as 0.87", median)
	case median != 0 && s.Rate != nil:
		return problem.InKey("priors.median_efficiency", "it and rate both set the level of inefficiency; keep one of them")
	}
	return nil
}

func positive(x float64) bool { return x > 0 && !math.IsInf(x, 1) }

func notFinite(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }

func (g *Gamma) check() error {
	if g != nil && (!positive(g.Shape) || !positive(g.Rate)) {
		return fmt.Errorf("the shape is %v and the rate %v; a gamma prior needs both positive and finite, such as 0.01 and 0.01", g.Shape, g.Rate)
	}
	return nil
}

func (u *Uniform) check() error {
	if u != nil && (!(u.Lower >= 0) || !positive(u.Upper-u.Lower)) {
		return fmt.Errorf("lower is %v and upper %v; lambda is a standard deviation, so give finite bounds with 0 <= lower < upper", u.Lower, u.Upper)
	}
	return nil
}

func (w *InverseWishart) check() error {
	if w == nil {
		return nil
	}
	size := max(len(w.Diagonal), len(w.Scale))
	switch {
	case (len(w.Diagonal) == 0) == (len(w.Scale) == 0):
		return errors.New("give one scale: a list for its diagonal, or a list of rows")
	case !positive(w.DF - float64(size-1)):
		return fmt.Errorf("df is %v, and with a scale of size %d the prior is proper only for a finite df above %d; raise it", w.DF, size, size-1)
	}
	return checkSpread("scale", w.Diagonal, "scale", w.Scale)
}

func (n *Normal) check(isGamma bool) error {
	if n == nil {
		return nil
	}
	lengths := []int{len(n.Mean), len(n.Variance), len(n.Covariance), len(n.Lower), len(n.Upper)}
	size := slices.Max(lengths)
	switch {
	case n.Flat && isGamma:
		return errors.New("a flat prior on gamma leaves the posterior improper, since no data rule out zero inefficiency; give a normal prior")
	case n.Flat && (size > 0 || n.Centred):
		return errors.New("a flat prior takes no other key; remove them, or give a normal prior")
	case n.Flat:
		return nil
	case n.Centred && !isGamma:
		return errors.New("only gamma's prior can be centred; remove the key")
	case (len(n.Variance) == 0) == (len(n.Covariance) == 0):
		return errors.New("a normal prior takes exactly one of sd, variance and covariance")
	case slices.ContainsFunc(n.Mean, notFinite):
		return fmt.Errorf("the mean is %v; give finite numbers", n.Mean)
	}
	for i, name := range []string{"mean", "sd or variance", "covariance", "lower", "upper"} {
		if length := lengths[i]; length != 0 && length != size && (length > 1 || name == "covariance") {
			return fmt.Errorf("%s has length %d, but another list has length %d; give one number for each term", name, length, size)
		}
	}
	for j := range size {
		if lower, upper := element(n.Lower, j, math.Inf(-1)), element(n.Upper, j, math.Inf(1)); !(lower < upper) {
			return fmt.Errorf("element %d has lower %v and upper %v; lower must be below upper", j+1, lower, upper)
		}
	}
	return checkSpread("variance", n.Variance, "covariance", n.Covariance)
}

func element(list []float64, j int, absent float64) float64 {
	if len(list) == 0 {
		return absent
	}
	return list[min(j, len(list)-1)]
}

// checkSpread checks a covariance, given by its diagonal or in full.
func checkSpread(diagonalName string, diagonal []float64, name string, matrix [][]float64) error {
	for j, value := range diagonal {
		if !positive(value) || !positive(1/value) {
			return fmt.Errorf("element %d of the %s is %v; give a positive, finite number", j+1, diagonalName, value)
		}
	}
	if len(matrix) == 0 {
		return nil
	}
	for i, row := range matrix {
		if len(row) != len(matrix) || slices.ContainsFunc(row, notFinite) {
			return fmt.Errorf("row %d of the %s is %v; give %d finite numbers in each of the %[4]d rows", i+1, name, row, len(matrix))
		}
		if !positive(row[i]) || !positive(1/row[i]) {
			return fmt.Errorf("row %d of the %s has %v on the diagonal; give a positive number", i+1, name, row[i])
		}
	}
	correlation := mat.NewSymDense(len(matrix), nil)
	for i, row := range matrix {
		for j := range i + 1 {
			scale := math.Sqrt(row[i]) * math.Sqrt(matrix[j][j])
			if math.Abs(row[j]-matrix[j][i]) > 1e-10*scale {
				return fmt.Errorf("the %s has %v in row %d, column %d but %v in row %[4]d, column %[3]d; make it symmetric", name, row[j], i+1, j+1, matrix[j][i])
			}
			correlation.SetSym(i, j, row[j]/scale)
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(correlation) || factor.Cond() > 1e15 {
		return fmt.Errorf("the %s is not positive definite; make the elements off the diagonal smaller", name)
	}
	return nil
}
