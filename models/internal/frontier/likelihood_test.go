package frontier

import (
	"flag"
	"math"
	"os"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"pgregory.net/rapid"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func agree(t *rapid.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	size := 1 + floats.Norm(want, math.Inf(1))
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= tolerance*size) {
			t.Fatalf("%s %d is %v, want %v", what, i, got[i], want[i])
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, d := drawAnyModel(t)
		theta, o := drawTheta(t, d), newObjective(d, 1)
		hessian := mat.NewSymDense(len(theta), nil)
		gradientAndValue := func(x []float64) []float64 {
			both := make([]float64, len(x)+1)
			both[len(x)] = o.Evaluate(x, both[:len(x)], hessian)
			return both
		}
		differences := inference.Jacobian(gradientAndValue, theta)
		agree(t, "gradient", gradientAndValue(theta), differences.RawRowView(len(theta)), 1e-6)
		for at := range theta {
			agree(t, "Hessian", mat.Row(nil, at, hessian), differences.RawRowView(at), 1e-6)
		}
	})
}

// With every row in one cluster, the scores' outer product is the gradient's.
func TestScoresSumToTheGradient(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, d := drawAnyModel(t)
		if d.lag != nil {
			return // the determinant belongs to no row
		}
		theta, o := drawTheta(t, d), newObjective(d, 1)
		outer := inference.NewOuter(inference.Clusters{Rows: d.rows(), Starts: []int{0, d.rows()}, Weights: d.weights}, len(theta))
		gradient := make([]float64, len(theta))
		o.Evaluate(theta, gradient, mat.NewSymDense(len(theta), nil))
		o.Scores(theta, outer)
		got := mat.Row(nil, 0, outer.Sum())
		floats.Scale(1/gradient[0], got)
		agree(t, "score", got, gradient, 1e-8)
	})
}

func TestUnitsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		_, d := drawAnyModel(t)
		theta := drawTheta(t, d)
		agree(t, "theta", d.internal(d.estimates(theta)), theta, 1e-10)
	})
}

// plainRow is one row of the model as the papers write it, in the user's units.
type plainRow struct{ residual, sigmaU, sigmaV, k, logReduced float64 }

func newPlainRow(m *Model, estimates []float64, row int) (r plainRow) {
	s, rest := m.sample, estimates
	next := func(count int) (taken []float64) {
		taken, rest = rest[:count], rest[count:]
		return taken
	}
	index := func(design models.Design) (sum, constant float64) {
		for j, coefficient := range next(len(design)) {
			if sum += coefficient * design[j].Values[row]; design[j].Name == models.Const {
				constant = coefficient
			}
		}
		return sum, constant
	}
	frontier, _ := index(s.Frontier)
	if m.spec.Lag != nil {
		frontier += next(1)[0] * m.spec.Lag.Values[row]
	}
	logU, constantU := index(s.Inefficiency)
	mu, _ := index(s.InefficiencyMean)
	logV, constantV := index(s.Noise)
	r = plainRow{residual: s.Outcome.Values[row] - frontier, sigmaU: math.Exp(logU / 2), sigmaV: math.Exp(logV / 2)}
	if r.k = mu / r.sigmaU; m.spec.Scaling {
		r.k = mu / math.Exp(constantU/2)
	}
	if p := len(s.Endogenous); p > 0 {
		eta, errors, omega := next(p), make([]float64, p), mat.NewSymDense(p, nil)
		for k, q := range s.Endogenous {
			fitted, _ := index(s.Exogenous)
			errors[k] = q.Values[row] - fitted
		}
		for k := range p {
			for l, value := range next(p - k) {
				omega.SetSym(k, k+l, value)
			}
		}
		normal, _ := distmv.NewNormal(make([]float64, p), omega, nil)
		r.residual -= math.Exp((logV-constantV)/2) * floats.Dot(eta, errors)
		r.logReduced = normal.LogProb(errors)
	}
	return r
}

// plainDensity is the joint density of a group's outcomes and its t.
func plainDensity(m *Model, rows []plainRow, t float64) float64 {
	log := -t
	if k := rows[0].k; m.spec.Distribution != Exponential {
		log = special.LogNormalPDF(t-k) - special.LogNormalCDF(k)
	}
	for _, r := range rows {
		log += special.LogNormalPDF((r.residual+m.sample.Sign()*r.sigmaU*t)/r.sigmaV) - math.Log(r.sigmaV)
	}
	return math.Exp(log)
}

// integral integrates f from 0 to limit, with the nodes crowded near 0.
func integral(f func(t float64) float64, limit float64) (sum float64) {
	for i, x := range nodes {
		sum += nodeWeights[i] * 2 * x * limit * f(x*x*limit)
	}
	return sum
}

var nodes, nodeWeights = func() (x, weights []float64) {
	x, weights = make([]float64, 200), make([]float64, 200)
	quad.Legendre{}.FixedLocations(x, weights, 0, 1)
	return x, weights
}()

func TestLikelihoodAndPredictorsMatchIntegration(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, d := drawModel(t)
		theta, o, s := drawTheta(t, d), newObjective(d, 1), m.sample
		estimates, columns := d.estimates(theta), o.efficiency(theta)
		conditionals := (&Fit{&maximise.Fit{End: &maximise.End{Point: &optimise.Point{X: theta}}}, o}).Conditionals()
		groups := s.RowsByFirm()
		if !m.spec.Panel {
			groups = slices.Collect(slices.Chunk(slices.Concat(groups...), 1))
		}

		want := 0.0
		if m.spec.Lag != nil {
			want, _, _ = m.spec.Lag.LogDeterminant(estimates[d.rhoAt()])
		}
		for g, group := range groups {
			rows, log := make([]plainRow, len(group)), 0.0
			for i, row := range group {
				rows[i] = newPlainRow(m, estimates, row)
				log += rows[i].logReduced
			}
			density := func(t float64) float64 { return plainDensity(m, rows, t) }
			mass := integral(density, 40)
			if log += math.Log(mass); s.Weights != nil {
				log *= s.Weights[group[0]]
			}
			if want += log; g >= 3 {
				continue
			}

			row, sigma, c := group[0], rows[0].sigmaU, conditionals[group[0]]
			at := func(column int) float64 { return columns[column].Values[row] }
			expect := func(f func(u float64) float64) float64 {
				return integral(func(t float64) float64 { return f(sigma*t) * density(t) }, 40) / mass
			}
			efficiency, mean := expect(func(u float64) float64 { return math.Exp(-u) }), expect(func(u float64) float64 { return u })
			variance := expect(func(u float64) float64 { return math.Pow(math.Exp(-u)-efficiency, 2) })
			below := func(u float64) float64 { return integral(density, u/sigma) / mass }
			agree(t, "predictor",
				[]float64{at(maximise.EfficiencyAt), at(maximise.SDAt), at(maximise.InefficiencyAt), below(-math.Log(at(maximise.LowerAt))), below(-math.Log(at(maximise.UpperAt)))},
				[]float64{efficiency, math.Sqrt(variance), mean, 0.975, 0.025}, 1e-7)
			agree(t, "conditional", []float64{math.Exp(c.LogExpectation(1)), c.Mean(), below(c.Quantile(0.3))}, []float64{efficiency, mean, 0.3}, 1e-7)
		}
		got := o.Evaluate(theta, nil, nil) + d.offset
		agree(t, "loglik", []float64{got}, []float64{want}, 1e-9)
	})
}
