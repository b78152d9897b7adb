package sampler

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/diagnostics"
)

func chainOf(t *testing.T, problem Problem, number, warmup int) *ProblemChain {
	t.Helper()
	chain, err := NewChain(Start{Stream: Stream{Number: number}, Warmup: warmup}, problem)
	if err != nil {
		t.Fatal(err)
	}
	return chain
}

// expectZero holds the means of some statistics of x to zero, and returns the last chain's plan.
func expectZero(t *testing.T, problem Problem, draws int, leastESS float64, statistics func(x []float64) []float64) (last plan) {
	t.Helper()
	const chains = 4
	x := make([]float64, problem.Dimension)
	values := make([][][]float64, len(statistics(x)))
	for j := range values {
		values[j] = make([][]float64, chains)
	}
	for number := range chains {
		chain := chainOf(t, problem, number, 1000)
		for chain.WarmingUp() {
			chain.Sweep()
		}
		for range draws {
			chain.Sweep()
			chain.Parameters(x)
			for j, value := range statistics(x) {
				values[j][number] = append(values[j][number], value)
			}
		}
		last = chain.progress.plan
	}
	for j := range values {
		if s := diagnostics.Summarise(values[j]); !(math.Abs(s.Mean) < 4*s.MCSE && s.ESSBulk > leastESS) {
			t.Errorf("statistic %d has the mean %.4f, with MCSE %.4f and ESS %.0f", j, s.Mean, s.MCSE, s.ESSBulk)
		}
	}
	return last
}

// The elements have the mean 1, sds from 0.001 to 10, and the correlation 0.99 with their neighbours.
func TestACorrelatedNormalTakesOneStepADraw(t *testing.T) {
	const d, rho = 12, 0.99
	var sd [d]float64
	for j := range sd {
		sd[j] = math.Pow(10, -3+4*float64(j)/(d-1))
	}
	problem := Problem{Dimension: d, LogDensity: func(x, gradient []float64) float64 {
		if gradient == nil {
			gradient = make([]float64, d)
		}
		before := (x[0] - 1) / sd[0]
		sum := -before * before / 2
		gradient[0] = -before / sd[0]
		for j := 1; j < d; j++ {
			z := (x[j] - 1) / sd[j]
			pull := (z - rho*before) / (1 - rho*rho)
			sum -= pull * (z - rho*before) / 2
			gradient[j] = -pull / sd[j]
			gradient[j-1] += rho * pull / sd[j-1]
			before = z
		}
		return sum
	}}
	plan := expectZero(t, problem, 1000, 1500, func(x []float64) []float64 {
		first, last := (x[0]-1)/sd[0], (x[d-1]-1)/sd[d-1]
		return []float64{first, last, first*first - 1, last*last - 1, first*last - math.Pow(rho, d-1)}
	})
	if plan.path.steps > 1.05 || plan.path.toUTurn {
		t.Errorf("warm-up chose %+v", plan.path)
	}
}

// meansNearZeroVariance is the posterior of the mean x[0] and the log variance x[1] of some
// effects, each seen with an error of variance 1. The data cannot rule out a variance of zero,
// so x[1] has a long tail on the left, and on the right x[0] fans out.
func meansNearZeroVariance(x, gradient []float64) float64 {
	between := math.Exp(x[1])
	sum, byMean, byLog := -x[1]*x[1]/32, 0.0, -x[1]/16
	for _, seen := range [...]float64{-2.1, 0.4, 1.2, 3.3} {
		pull := (seen - x[0]) / (1 + between)
		sum -= (pull*(seen-x[0]) + math.Log1p(between)) / 2
		byMean += pull
		byLog += between * (pull*pull - 1/(1+between)) / 2
	}
	if gradient != nil {
		gradient[0], gradient[1] = byMean, byLog
	}
	return sum
}

func TestAVarianceNearZeroAgreesWithQuadrature(t *testing.T) {
	features := func(x []float64) []float64 {
		return []float64{math.Tanh(x[0]), math.Tanh(x[0] * x[0] / 4), x[1], x[1] * x[1], math.Tanh(x[0]) * x[1]}
	}
	want, mass := make([]float64, 5), 0.0
	for logVariance := -24.0; logVariance < 14; logVariance += 0.2 {
		step := 0.04 * math.Sqrt(1+math.Exp(logVariance))
		for k := -100; k <= 100; k++ {
			x := []float64{0.7 + float64(k)*step, logVariance}
			weight := step * math.Exp(meansNearZeroVariance(x, nil))
			mass += weight
			for j, feature := range features(x) {
				want[j] += weight * feature
			}
		}
	}
	gaps := func(x []float64) []float64 {
		found := features(x)
		for j := range found {
			found[j] -= want[j] / mass
		}
		return found
	}
	problem := Problem{Dimension: 2, LogDensity: meansNearZeroVariance}
	expectZero(t, problem, 5000, 2000, gaps)
	problem.Gibbs = []func(*rand.Rand, []float64){drawMean}
	expectZero(t, problem, 5000, 2000, gaps)
}

// drawMean draws x[0] from N(0.7, (1 + exp(x[1]))/4).
func drawMean(rng *rand.Rand, x []float64) {
	x[0] = 0.7 + math.Sqrt(1+math.Exp(x[1]))/2*rng.NormFloat64()
}

// x[0] is standard normal, but the mode has it at -11.4.
func TestAChainDoesNotStartInAFunnelsNeck(t *testing.T) {
	f := &funnel{bend: 0.3, rate: 0.6}
	problem := Problem{Dimension: 20, LogDensity: func(x, gradient []float64) float64 { return f.Evaluate(x, gradient, false) }}
	for number := range 4 {
		chain := chainOf(t, problem, number, 0)
		chain.Sweep()
		if x := chain.state.at.x[0]; x < -5 {
			t.Errorf("chain %d began at %v", number, x)
		}
	}
}

// expectResumes runs two chains alike, one of which is saved and restored after every stint.
func expectResumes(t *testing.T, problem Problem, warmup, stint int) (unbroken, resumed *ProblemChain) {
	t.Helper()
	unbroken, resumed = chainOf(t, problem, 1, warmup), chainOf(t, problem, 1, warmup)
	for sweep := range warmup + 3*stint {
		if sweep%stint == 0 {
			saved, err := resumed.MarshalBinary()
			if err != nil {
				t.Fatal(err)
			}
			resumed = chainOf(t, problem, 1, warmup)
			if err := resumed.UnmarshalBinary(saved); err != nil {
				t.Fatal(err)
			}
		}
		unbroken.Sweep()
		resumed.Sweep()
		if unbroken.Staleness() != 0 {
			t.Fatalf("sweep %d left the log density stale", sweep)
		}
		if !slices.Equal(unbroken.state.at.x, resumed.state.at.x) {
			t.Fatalf("the resumed chain gave another draw at sweep %d", sweep)
		}
	}
	return unbroken, resumed
}

func TestAProblemsChainResumesAndDoesNotAllocate(t *testing.T) {
	gibbs := []func(*rand.Rand, []float64){drawMean}
	for _, problem := range []Problem{{LogDensity: meansNearZeroVariance}, {LogDensity: meansNearZeroVariance, Gibbs: gibbs}, {Gibbs: gibbs}} {
		problem.Dimension = 2
		unbroken, _ := expectResumes(t, problem, 600, 37)
		for _, unbroken.progress.plan.path.toUTurn = range []bool{false, true} {
			if allocations := testing.AllocsPerRun(1, func() {
				for range 50 {
					unbroken.Sweep()
				}
			}); allocations > 0 {
				t.Errorf("50 sweeps made %v allocations", allocations)
			}
		}
	}
}

func TestAStateThatCannotBeReadInFullIsRefused(t *testing.T) {
	problem := Problem{Dimension: 2, LogDensity: meansNearZeroVariance}
	chain := chainOf(t, problem, 1, 100)
	for range 50 {
		chain.Sweep()
	}
	saved, err := chain.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	bad := map[string]string{"cut short": string(saved[:len(saved)-1])}
	for _, field := range []string{"Tuned", "Window", "Metric", "Steps", "Entered", "Known", "Source"} {
		bad["with "+field+" renamed"] = strings.Replace(string(saved), "\x01"+string(rune(len(field)))+field, "\x01"+string(rune(len(field)))+strings.ToUpper(field), 1)
	}
	for name, state := range bad {
		if chainOf(t, problem, 1, 100).UnmarshalBinary([]byte(state)) == nil {
			t.Errorf("a state %s was read", name)
		}
	}
	problem.Dimension = 3
	if chainOf(t, problem, 1, 100).UnmarshalBinary(saved) == nil {
		t.Error("another model's state was read")
	}
}

func TestAHopelessProblemIsRefused(t *testing.T) {
	nowhere := func(_, _ []float64) float64 { return math.Inf(-1) }
	for _, problem := range []Problem{{Dimension: 1}, {LogDensity: nowhere}, {Dimension: 1, LogDensity: nowhere}} {
		if _, err := NewChain(Start{}, problem); err == nil {
			t.Errorf("%+v gave a chain", problem)
		}
	}
}
