package full

import (
	"flag"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"
	"pgregory.net/rapid"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// forward returns u's error, and the log of its derivative by ln u.
func (w world) forward(location, u float64) (e, logRise float64) {
	ratio, normal := u/math.Exp(location), distuv.UnitNormal
	score := func(below, above float64) float64 {
		if below < above {
			return normal.Quantile(below)
		}
		return -normal.Quantile(above)
	}
	switch w.Transform {
	case "exponential":
		e = score(-math.Expm1(-ratio), math.Exp(-ratio))
		return e, math.Log(ratio) - ratio - normal.LogProb(e)
	case "half-normal":
		e = score(math.Erf(ratio/math.Sqrt2), math.Erfc(ratio/math.Sqrt2))
		return e, math.Log(2*ratio) + normal.LogProb(ratio) - normal.LogProb(e)
	case "box-cox":
		return (math.Pow(u, w.Power)-1)/w.Power - location, w.Power * math.Log(u)
	}
	return math.Log(u) - location, 0
}

// bruteForce sums the errors' joint normal density over a fine ladder of u, in
// the user's units. It returns the row's log likelihood, and each rung's probability.
func (w world) bruteForce(s *models.Sample, truth []float64, row int) (logLikelihood float64, us, weights []float64) {
	matrix, size := w.covariance(), 2+w.endogenous
	gamma := truth[len(s.Frontier):]
	errors, location := make([]float64, size), times(s.Inefficiency, gamma, row)
	for k, term := range s.Endogenous {
		errors[firstReduced+k] = term.Values[row] - times(s.Exogenous, gamma[len(s.Inefficiency)+5*k:], row)
	}
	joint, _ := distmv.NewNormal(make([]float64, size), matrix, nil)
	// ln u = sinh(x) - 1 is dense where u is likely, and reaches e^-70.
	const step = 1.0 / 300
	for x := -5.0; x < 2.4; x += step {
		u := math.Exp(math.Sinh(x) - 1)
		e, logRise := w.forward(location, u)
		errors[noiseError] = s.Outcome.Values[row] - times(s.Frontier, truth, row) + s.Sign()*u
		if errors[uError] = e; math.Abs(e) < 1e3 {
			us, weights = append(us, u), append(weights, step*math.Cosh(x)*math.Exp(joint.LogProb(errors)+logRise))
		}
	}
	total, mass := floats.Sum(weights), 1.0
	floats.Scale(1/total, weights)
	if w.Power != 0 {
		given := joint
		if w.endogenous > 0 {
			given, _ = joint.ConditionNormal([]int{2, 3}[:w.endogenous], errors[firstReduced:], nil)
		}
		if mass = given.MarginalNormalSingle(uError, nil).Survival(-1/w.Power - location); w.Power < 0 {
			mass = 1 - mass
		}
	}
	return math.Log(total / mass), us, weights
}

func ladderQuantile(us, weights []float64, p float64) float64 {
	k := 0
	for ; p > weights[k]; k++ {
		p -= weights[k]
	}
	low, high := math.Sqrt(us[k-1]*us[k]), math.Sqrt(us[k]*us[k+1])
	return low + (high-low)*p/weights[k]
}

func TestLikelihoodAndEfficiencyAgreeWithBruteForce(t *testing.T) {
	testkit.Slow(t)
	var worst [3]float64
	for i, options := range transforms {
		for j, uncorrelated := range restrictions {
			options.Uncorrelated = uncorrelated
			w := world{MLOptions: options, rows: 18, endogenous: 2 - (i+j)%5/2, cost: (i+j/2)%2 == 1, noise: 0.15, tie: 0.5 - float64(i%2)}
			t.Run(w.String(), func(t *testing.T) {
				sample, truth := w.draw(uint64(8*i + j))
				s := newFitter(t, sample, options)
				theta := s.theta(truth)
				if !floats.EqualApprox(s.estimates(theta), truth, 1e-10) {
					t.Errorf("the estimates come back as %v, not %v", s.estimates(theta), truth)
				}
				columns, err := s.predict(onGrid(intervalNodes), theta)
				if err != nil {
					t.Fatal(err)
				}
				want := 0.0
				for row := range w.rows {
					logLikelihood, us, weights := w.bruteForce(sample, truth, row)
					want += logLikelihood
					mean := func(f func(u float64) float64) (sum float64) {
						for k, u := range us {
							sum += weights[k] * f(u)
						}
						return sum
					}
					efficiency, u := mean(func(u float64) float64 { return math.Exp(-u) }), floats.Dot(us, weights)
					for at, want := range []float64{
						efficiency, math.Sqrt(mean(func(u float64) float64 { return math.Pow(math.Exp(-u)-efficiency, 2) })),
						math.Exp(-ladderQuantile(us, weights, 0.975)), math.Exp(-ladderQuantile(us, weights, 0.025)),
						u, math.Exp(-u), 1 / mean(math.Exp),
					}[:len(columns)] {
						kind := 1
						if at == maximise.LowerAt || at == maximise.UpperAt {
							kind = 2
						}
						near(t, columns[at].Name, columns[at].Values[row], want, []float64{1: 1e-7, 2: 1e-4}[kind])
						worst[kind] = max(worst[kind], math.Abs(columns[at].Values[row]-want))
					}
				}
				got := s.logLikelihood(s.objective(onGrid(4*firstNodes)).Evaluate(theta, nil, nil))
				near(t, "loglik", got, want, 1e-7)
				worst[0] = max(worst[0], math.Abs(got-want))
				simulated := s.objective(MLOptions{SimulationDraws: 3000}.simulation()).Evaluate(theta, nil, nil)
				near(t, "the simulated loglik", s.logLikelihood(simulated), want, 0.05)
			})
		}
	}
	t.Logf("largest gaps: loglik %.1g, means %.1g, intervals %.1g", worst[0], worst[1], worst[2])
}

func TestDerivativesAgreeWithFiniteDifferences(t *testing.T) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.checks": "150", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	rapid.Check(t, func(r *rapid.T) {
		w := world{
			MLOptions: rapid.SampledFrom(transforms).Draw(r, "transform"), rows: 24, noise: 0.2, tie: 0.3,
			endogenous: rapid.IntRange(0, 2).Draw(r, "endogenous"), cost: rapid.Bool().Draw(r, "cost"),
		}
		w.Uncorrelated = rapid.SampledFrom(restrictions).Draw(r, "uncorrelated")
		sample, truth := w.draw(rapid.Uint64().Draw(r, "seed"))
		s := newFitter(t, sample, w.MLOptions)
		if rapid.Bool().Draw(r, "weighted") {
			s.weights = slices.Repeat([]float64{0, 1, 3}, w.rows/3)
		}
		o := s.objective(rapid.SampledFrom([]rule{onGrid(384), MLOptions{SimulationDraws: 40}.simulation()}).Draw(r, "rule"))
		theta, size := s.theta(truth), s.size()
		floats.Add(theta, rapid.SliceOfN(rapid.Float64Range(-0.05, 0.05), size, size).Draw(r, "move"))
		gradient, hessian := make([]float64, size), mat.NewSymDense(size, nil)
		o.Evaluate(theta, gradient, hessian)

		// Each direction moves every parameter, so none of the derivatives escapes.
		direction := make([]float64, size)
		for j := range direction {
			direction[j] = rapid.SampledFrom([]float64{0.01, -0.013, 0.007, -0.004}).Draw(r, "direction")
		}
		differences := inference.Jacobian(func(step []float64) []float64 {
			moved := make([]float64, size+1)
			moved[size] = o.Evaluate(floats.AddScaledTo(make([]float64, size), theta, step[0], direction), moved[:size], mat.NewSymDense(size, nil))
			return moved
		}, []float64{0})
		for j := range size + 1 {
			exact := gradient
			if j < size {
				exact = mat.Row(nil, j, hessian)
			}
			if got, want := floats.Dot(exact, direction), differences.At(j, 0); !(math.Abs(got-want) < 1e-7*(1+floats.Norm(exact, 2))) {
				r.Fatalf("%v: derivative %d of %d is %.10g, and by differences %.10g", w, j, size, got, want)
			}
		}
	})
}
