package ml_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/bsfa-go/bsfa/models"
)

// A plainModel is a classic frontier as it is defined, sharing no formula with the
// package: u is integrated out numerically, and every derivative is a difference.
//
//	y = x'beta + sigma_v e - sign scale t,  scale = sigma_u exp(-time_decay (period - last)),  one t >= 0 to a unit
type plainModel struct {
	*models.Sample
	distribution string
	decays       bool
	units        [][]int
}

// names lists the parameters in the order of theta.
func (m plainModel) names() (names []string) {
	for i, design := range m.designs() {
		for _, term := range design {
			names = append(names, [...]string{"beta", "ln_sigma_u2", "ln_sigma_v2", "mu"}[i]+"["+term.Name+"]")
		}
	}
	if m.decays {
		names = append(names, "time_decay")
	}
	return names
}

func (m plainModel) designs() [4]models.Design {
	return [...]models.Design{m.Frontier, m.Inefficiency, m.Noise, m.InefficiencyMean}
}

// A plainRow is a row at given parameters. centre is the mode of a truncated normal t.
type plainRow struct{ residual, sigmaV, scale, centre float64 }

func (m plainModel) row(theta []float64, row int) plainRow {
	var sums [4]float64
	for i, design := range m.designs() {
		for _, term := range design {
			sums[i], theta = sums[i]+theta[0]*term.Values[row], theta[1:]
		}
	}
	sigmaU := math.Exp(sums[1] / 2)
	r := plainRow{m.Outcome.Values[row] - sums[0], math.Exp(sums[2] / 2), sigmaU, sums[3] / sigmaU}
	if m.decays {
		r.scale *= math.Exp(-theta[0] * (m.Periods[m.Period[row]].Time - m.Periods[len(m.Periods)-1].Time))
	}
	return r
}

// density returns the joint density of t and some rows that share it, and a t beyond which it is negligible.
func (m plainModel) density(first plainRow, rows ...plainRow) (f func(t float64) float64, end float64) {
	factor, sign, exponential := 1.0, m.Sign(), m.distribution == "exponential"
	if end = 30; !exponential {
		factor, end = math.Sqrt(2/math.Pi)/math.Erfc(-first.centre/math.Sqrt2), max(first.centre, 0)+9
	}
	if len(rows) > 0 {
		end = 0
	}
	for _, r := range rows {
		factor /= math.Sqrt(2*math.Pi) * r.sigmaV
		end = max(end, (max(-sign*r.residual, 0)+6*r.sigmaV)/r.scale)
	}
	return func(t float64) float64 {
		exponent := (t - first.centre) * (t - first.centre) / 2
		if exponential {
			exponent = t
		}
		for _, r := range rows {
			e := (r.residual + sign*r.scale*t) / r.sigmaV
			exponent += e * e / 2
		}
		return factor * math.Exp(-exponent)
	}, end
}

func (m plainModel) unit(theta []float64, unit int) (rows []plainRow) {
	for _, row := range m.units[unit] {
		rows = append(rows, m.row(theta, row))
	}
	return rows
}

var legendreNodes, legendreWeights = func() (nodes, weights [40]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

func integralTo(end float64, f func(float64) float64) (sum float64) {
	for i, node := range &legendreNodes {
		sum += legendreWeights[i] * f(end*node)
	}
	return end * sum
}

func (m plainModel) unitLogliks(into, theta []float64) {
	for unit := range m.units {
		rows := m.unit(theta, unit)
		f, end := m.density(rows[0], rows...)
		into[unit] = math.Log(integralTo(end, f))
	}
}

func (m plainModel) loglik(theta []float64) float64 {
	logliks := make([]float64, len(m.units))
	m.unitLogliks(logliks, theta)
	return floats.Sum(logliks)
}

// scores has a row for each unit.
func (m plainModel) scores(theta []float64) *mat.Dense {
	scores := mat.NewDense(len(m.units), len(theta), nil)
	fd.Jacobian(scores, m.unitLogliks, theta, &fd.JacobianSettings{Formula: fd.Central})
	return scores
}

// maximise climbs from a start by gonum's BFGS.
func (m plainModel) maximise(t *testing.T, start []float64) []float64 {
	t.Helper()
	loss := func(theta []float64) float64 { return -m.loglik(theta) / float64(m.Rows()) }
	found, err := optimize.Minimize(optimize.Problem{
		Func: loss,
		Grad: func(gradient, theta []float64) { fd.Gradient(gradient, loss, theta, &fd.Settings{Formula: fd.Central}) },
	}, start, &optimize.Settings{GradientThreshold: 2e-7}, &optimize.BFGS{})
	if err != nil {
		t.Fatal(err)
	}
	return found.X
}

// covariance is the inverse of minus the Hessian.
func (m plainModel) covariance(t *testing.T, theta []float64) *mat.Dense {
	t.Helper()
	var hessian mat.SymDense
	fd.Hessian(&hessian, func(theta []float64) float64 { return -m.loglik(theta) }, theta, &fd.Settings{Formula: fd.Central, Step: 1e-4})
	var inverse mat.Dense
	if err := inverse.Inverse(&hessian); err != nil {
		t.Fatal(err)
	}
	return &inverse
}

// deltaMethod returns a function of the parameters and its standard error.
func deltaMethod(f func(theta []float64) float64, theta []float64, covariance mat.Matrix) (value, sd float64) {
	slope := mat.NewVecDense(len(theta), fd.Gradient(nil, f, theta, &fd.Settings{Formula: fd.Central, Step: 1e-4}))
	return f(theta), math.Sqrt(mat.Inner(slope, covariance, slope))
}

// slopeOfInefficiency differentiates a row's E[u], before the data, in a term's value.
func (m plainModel) slopeOfInefficiency(theta []float64, row int, term models.Term) float64 {
	value := term.Values[row]
	defer func() { term.Values[row] = value }()
	return fd.Derivative(func(moved float64) float64 {
		term.Values[row] = moved
		r := m.row(theta, row)
		f, end := m.density(r)
		return r.scale * integralTo(end, func(t float64) float64 { return t * f(t) })
	}, value, &fd.Settings{Formula: fd.Central, Step: 1e-4})
}

func (m plainModel) index(name string) int { return slices.Index(m.names(), name) }
