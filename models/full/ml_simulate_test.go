package full

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/models"
)

var transforms = []MLOptions{
	{Transform: "log"}, {Transform: "exponential"}, {Transform: "half-normal"},
	{Transform: "box-cox", Power: 0.5}, {Transform: "box-cox", Power: 1}, {Transform: "box-cox", Power: -0.3},
}

// restrictions lists every subset of the pairs.
var restrictions = [][]string{
	nil, {"noise:u"}, {"u:endogenous"}, {"noise:endogenous"}, {"noise:u", "u:endogenous"},
	{"noise:u", "noise:endogenous"}, {"u:endogenous", "noise:endogenous"}, {"noise:u", "u:endogenous", "noise:endogenous"},
}

// A world is a true model. q1 is in the frontier and among u's terms, and q2 in the frontier.
type world struct {
	MLOptions
	rows, endogenous int
	cost             bool
	// noise is its sd, and tie its correlation with u's error.
	noise, tie float64
}

func (w world) String() string {
	return fmt.Sprintf("%s %g %v, %d endogenous, cost %v", w.Transform, w.Power, w.Uncorrelated, w.endogenous, w.cost)
}

// location returns gamma[const] and the sd of u's error, which make u about 0.3.
func (w world) location() (level, sd float64) {
	switch w.Transform {
	case "exponential", "half-normal":
		return -1, 1
	case "box-cox":
		return (math.Pow(0.25, w.Power) - 1) / w.Power, 0.7 * math.Pow(0.3, w.Power) * (1 + max(w.Power, 0))
	}
	return -1.3, 0.7
}

func (w world) covariance() *mat.SymDense {
	_, sd := w.location()
	sds := []float64{w.noise, sd, 0.5, 2}[:2+w.endogenous]
	correlations := [][]float64{{1, w.tie, 0.4, 0.2}, {1: 1, 0.3, -0.25}, {2: 1, 0.3}, {3: 1}}
	groups, matrix := []string{"noise", "u", "endogenous", "endogenous"}, mat.NewSymDense(len(sds), nil)
	for a := range sds {
		for b := a; b < len(sds); b++ {
			if !slices.Contains(w.Uncorrelated, groups[a]+":"+groups[b]) {
				matrix.SetSym(a, b, correlations[a][b]*sds[a]*sds[b])
			}
		}
	}
	return matrix
}

// inverse returns the u at which H(u) = location + e, or NaN if there is none.
func (w world) inverse(location, e float64) float64 {
	switch w.Transform {
	case "exponential":
		return -math.Exp(location) * math.Log(distuv.UnitNormal.Survival(e))
	case "half-normal":
		return -math.Exp(location) * distuv.UnitNormal.Quantile(distuv.UnitNormal.Survival(e)/2)
	case "box-cox":
		if base := 1 + w.Power*(location+e); base > 0 {
			return math.Pow(base, 1/w.Power)
		}
		return math.NaN()
	}
	return math.Exp(location + e)
}

// draw returns a sample, and the true estimates.
func (w world) draw(seed uint64) (*models.Sample, []float64) {
	rng := rand.New(rand.NewPCG(seed, 7))
	column := func(name string) models.Term {
		term := models.Term{Name: name, Values: make([]float64, w.rows)}
		for row := range term.Values {
			term.Values[row] = rng.NormFloat64()
		}
		return term
	}
	one, x, z := models.Constant(w.rows), column("x"), column("z")
	s := &models.Sample{Cost: w.cost, Outcome: column("y"), Frontier: models.Design{one, x}, Inefficiency: models.Design{one, z}}
	level, sd := w.location()
	beta, gamma, pi := []float64{1, 0.5}, []float64{level, 0.4 * sd}, []float64(nil)
	for k := range w.endogenous {
		s.Endogenous = append(s.Endogenous, column(fmt.Sprint("q", k+1)))
		s.Endogenous[k].Endogenous = true
		s.Frontier, beta = append(s.Frontier, s.Endogenous[k]), append(beta, 0.3)
		pi = append(pi, [][]float64{{0.2, 0.1, 0, 0.8, 0.1}, {-1, 0, 0.5, 0.3, 2}}[k]...)
	}
	if w.endogenous > 0 {
		s.Inefficiency, gamma = append(s.Inefficiency, s.Endogenous[0]), append(gamma, -0.2*sd)
		s.Exogenous = models.Design{one, x, z, column("w1"), column("w2")}
		s.Exogenous[3].Excluded, s.Exogenous[4].Excluded = true, true
	}

	// With the errors in reverse, u's can be drawn again given the reduced forms'.
	matrix, size := w.covariance(), 2+w.endogenous
	reversed := mat.NewSymDense(size, nil)
	for a := range size {
		for b := a; b < size; b++ {
			reversed.SetSym(a, b, matrix.At(size-1-a, size-1-b))
		}
	}
	var root mat.Cholesky
	root.Factorize(reversed)
	normals := make([]float64, size)
	next := func(number int) (e float64) {
		at := size - 1 - number
		normals[at] = rng.NormFloat64()
		for j, normal := range normals[:at+1] {
			e += root.RawU().At(j, at) * normal
		}
		return e
	}
	for row := range w.rows {
		for k, term := range slices.Backward(s.Endogenous) {
			term.Values[row] = times(s.Exogenous, pi[5*k:], row) + next(firstReduced+k)
		}
		u := math.NaN()
		for math.IsNaN(u) {
			u = w.inverse(times(s.Inefficiency, gamma, row), next(uError))
		}
		s.Outcome.Values[row] = times(s.Frontier, beta, row) + next(noiseError) - s.Sign()*u
		s.Firm, s.FirmIDs, s.Row = append(s.Firm, row), append(s.FirmIDs, fmt.Sprint(row)), append(s.Row, row+1)
	}

	truth := slices.Concat(beta, gamma, pi)
	for gap := range 2 {
		for a := range size {
			for b := a + gap; b < size; b++ {
				value := matrix.At(a, b) / math.Pow(matrix.At(a, a)*matrix.At(b, b), float64(gap)/2)
				if isUnit := a == uError && b == uError && sd == 1; !isUnit && value != 0 || a == noiseError && b == uError && !slices.Contains(w.Uncorrelated, "noise:u") {
					truth = append(truth, value)
				}
			}
		}
	}
	return s, truth
}

func times(design models.Design, coefficients []float64, row int) (sum float64) {
	for j, term := range design {
		sum += coefficients[j] * term.Values[row]
	}
	return sum
}

func newFitter(t testing.TB, sample *models.Sample, options MLOptions) fitter {
	t.Helper()
	estimator, err := NewML(sample, options)
	if err != nil {
		t.Fatal(err)
	}
	m := estimator.(*mlModel)
	d, err := m.newData()
	if err != nil {
		t.Fatal(err)
	}
	return fitter{d, m, t.Context(), 1}
}

func fitted(t testing.TB, sample *models.Sample, options MLOptions, threads int) *models.Result {
	t.Helper()
	estimator, err := NewML(sample, options)
	if err != nil {
		t.Fatal(err)
	}
	result, err := estimator.Fit(t.Context(), threads)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}

func codes(result *models.Result) (codes []string) {
	for _, warning := range result.Warnings {
		codes = append(codes, warning.Code)
	}
	return codes
}
