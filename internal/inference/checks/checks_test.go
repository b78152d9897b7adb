package checks_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

const rows = 700

func column(name string, value func(i int) float64) models.Term {
	term := models.Term{Name: name, Values: make([]float64, rows)}
	for i := range term.Values {
		term.Values[i] = value(i)
	}
	return term
}

// newSample has x, and q1 and q2 that w1, w2 and w3 move by the given amounts.
func newSample(first, second [3]float64) *models.Sample {
	rng := rand.New(rand.NewPCG(1, 2))
	normal := func(int) float64 { return rng.NormFloat64() }
	x := column("x", normal)
	w := models.Design{column("w1", normal), column("w2", normal), column("w3", normal)}
	for j := range w {
		w[j].Excluded = true
	}
	endogenous := func(name string, by [3]float64) models.Term {
		return column(name, func(i int) float64 {
			return x.Values[i] + by[0]*w[0].Values[i] + by[1]*w[1].Values[i] + by[2]*w[2].Values[i] + normal(i)
		})
	}
	q1, q2 := endogenous("q1", first), endogenous("q2", second)
	return &models.Sample{
		Outcome:    column("y", func(i int) float64 { return q1.Values[i] + 0.2*normal(i) - math.Abs(normal(i)) }),
		Frontier:   models.Design{models.Constant(rows), x, q1, q2},
		Endogenous: models.Design{q1, q2},
		Exogenous:  append(models.Design{models.Constant(rows), x}, w...),
	}
}

func strongSample() *models.Sample { return newSample([3]float64{1, 0, 0.3}, [3]float64{0, 1, 0}) }

// dense is least squares by gonum, on the rows themselves.
func dense(t *testing.T, y []float64, x ...[]float64) (coefficients, residuals []float64) {
	t.Helper()
	design := mat.NewDense(len(y), len(x), nil)
	for j := range x {
		design.SetCol(j, x[j])
	}
	var b, fitted mat.VecDense
	if err := b.SolveVec(design, mat.NewVecDense(len(y), y)); err != nil {
		t.Fatal(err)
	}
	fitted.MulVec(design, &b)
	return b.RawVector().Data, floats.SubTo(make([]float64, len(y)), y, fitted.RawVector().Data)
}

func squares(x []float64) float64 { return floats.Dot(x, x) }

func check(t *testing.T, sample *models.Sample) (statistics map[string]float64, codes []string) {
	t.Helper()
	findings, err := checks.Sample(sample)
	if err != nil {
		t.Fatal(err)
	}
	statistics = map[string]float64{}
	for _, test := range findings.Tests {
		statistics[test.Name] = test.Statistic
	}
	for _, warning := range findings.Warnings {
		codes = append(codes, warning.Code)
	}
	return statistics, codes
}

func TestLeastSquaresIgnoresUnits(t *testing.T) {
	sample := strongSample()
	x := sample.Frontier.Columns()
	want, residuals := dense(t, sample.Outcome.Values, x...)
	floats.Scale(1e12, x[1])
	floats.Scale(1e-12, x[2])
	fit := regress.LeastSquares(sample.Outcome.Values, x, nil)
	floats.Mul(fit.Coefficients, []float64{1, 1e12, 1e-12, 1})
	if !floats.EqualApprox(fit.Coefficients, want, 1e-11) || math.Abs(fit.SumOfSquares-squares(residuals)) > 1e-9 {
		t.Errorf("got %v and %v, want %v and %v", fit.Coefficients, fit.SumOfSquares, want, squares(residuals))
	}
}

func TestStatisticsFollowTheirDefinitions(t *testing.T) {
	sample := strongSample()
	z, q1, q2 := sample.Exogenous.Columns(), sample.Endogenous[0].Values, sample.Endogenous[1].Values
	_, e1 := dense(t, q1, z...)
	_, e2 := dense(t, q2, z...)
	_, restricted := dense(t, q1, z[:2]...)

	b, _ := dense(t, q1, z[0], z[1], floats.SubTo(make([]float64, rows), q2, e2))
	twoStage := column("", func(i int) float64 { return q1[i] - b[0] - b[1]*z[1][i] - b[2]*q2[i] }).Values
	_, left := dense(t, twoStage, z...)

	_, e := dense(t, sample.Outcome.Values, append(sample.Frontier.Columns(), e1, e2)...)
	third := floats.Sum(column("", func(i int) float64 { return e[i] * e[i] * e[i] / rows }).Values)

	got, warnings := check(t, sample)
	for name, want := range map[string]float64{
		"first_stage_f[q1]": (squares(restricted) - squares(e1)) / 3 / (squares(e1) / (rows - 5)),
		"conditional_f[q1]": (squares(twoStage) - squares(left)) / 2 / (squares(left) / (rows - 5)),
		"skewness":          third / math.Sqrt(6*math.Pow(squares(e)/rows, 3)/rows),
	} {
		if !(math.Abs(got[name]/want-1) < 1e-9) {
			t.Errorf("%s is %v, want %v", name, got[name], want)
		}
	}
	if warnings != nil {
		t.Errorf("warnings %v on a sound sample", warnings)
	}
}

func TestWarnings(t *testing.T) {
	together := newSample([3]float64{1, 1, 0}, [3]float64{2, 2, 0})
	if got, warnings := check(t, together); got["first_stage_f[q1]"] < 100 || !slices.Contains(warnings, "weak_instruments") {
		t.Errorf("instruments that move both variables alike give %v and %v", got, warnings)
	}
	cost := strongSample()
	cost.Cost = true
	if _, warnings := check(t, cost); !slices.Equal(warnings, []string{"wrong_skew"}) {
		t.Errorf("production data as a cost frontier gives %v", warnings)
	}
}

func TestWeightsRepeatRows(t *testing.T) {
	weighted, repeated := strongSample(), strongSample()
	weighted.Weights = column("", func(i int) float64 { return float64(1 + min(1, i/300)) }).Values
	repeated.Outcome.Values = append(repeated.Outcome.Values, repeated.Outcome.Values[300:]...)
	for _, design := range []models.Design{repeated.Frontier, repeated.Endogenous, repeated.Exogenous} {
		for j, term := range design {
			design[j].Values = slices.Concat(term.Values, term.Values[300:])
		}
	}
	got, _ := check(t, weighted)
	want, _ := check(t, repeated)
	for name := range want {
		if !(math.Abs(got[name]/want[name]-1) < 1e-9) {
			t.Errorf("%s is %v with weights and %v with repeated rows", name, got[name], want[name])
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, spoil := range map[string]func(s *models.Sample){
		"frontier: sum is collinear with x, q2,": func(s *models.Sample) {
			s.Frontier = append(s.Frontier, column("sum", func(i int) float64 { return 1e9 * (s.Frontier[1].Values[i] - s.Frontier[3].Values[i]) }))
		},
		"noise: seven does not vary": func(s *models.Sample) {
			s.Noise = models.Design{models.Constant(rows), column("seven", func(int) float64 { return 7 })}
		},
		"inefficiency: none is 0 in every row": func(s *models.Sample) {
			s.Inefficiency = models.Design{column("none", func(int) float64 { return 0 })}
		},
		"huge has values too large": func(s *models.Sample) {
			s.Frontier = append(s.Frontier, column("huge", func(i int) float64 { return 1e200 * float64(i) }))
		},
		"noise variance is zero": func(s *models.Sample) {
			s.Outcome = column("y", func(i int) float64 { return 1 + 0.3*s.Frontier[1].Values[i] })
		},
		"instruments: too few instruments": func(s *models.Sample) { s.Exogenous = s.Exogenous[:3] },
		"q1 is fitted exactly by w1":       func(s *models.Sample) { s.Endogenous[0].Values = s.Exogenous[2].Values },
		"3 rows are too few for 4 terms":   func(s *models.Sample) { s.Outcome.Values = s.Outcome.Values[:3] },
	} {
		sample := strongSample()
		spoil(sample)
		if _, err := checks.Sample(sample); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}
