package components_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/components"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
)

// plainDensity is that of x = N(0, a^2) - b t, as the textbooks write it.
func plainDensity(law string, x, a, b float64) float64 {
	if law == "exponential" {
		return math.Exp(x/b + a*a/(2*b*b) - math.Log(b) + special.LogNormalCDF(-x/a-a/b))
	}
	s := math.Hypot(a, b)
	return 2 / s * special.NormalPDF(x/s) * special.NormalCDF(-x*b/(a*s))
}

// plainIntegral is adaptive, and knows nothing of the integrand but where it may have a step.
func plainIntegral(f func(float64) float64, steps []float64) (sum float64) {
	cuts := []float64{-30, 30}
	for _, step := range steps {
		for width := 1e-6; width < 20; width *= 2.5 {
			cuts = append(cuts, step-width, step+width)
		}
	}
	slices.Sort(cuts)
	for j, end := range cuts[1:] {
		sum += quad.Fixed(f, cuts[j], end, 16, nil, 0)
	}
	return sum
}

// simulated returns the model of data that were drawn at the parameters.
func simulated(sample *models.Sample, spec components.Spec, parameters []float64, seed uint64) (models.Model, models.Latent) {
	build := func(s *models.Sample) models.Model {
		return must(components.NewML(s, components.MLOptions{Spec: spec})).(models.Model)
	}
	drawn, latent, err := build(sample).Simulate(parameters, rand.New(rand.NewPCG(seed, 2)))
	return build(must(drawn, err)), latent
}

func TestTheIntegralStaysAccurateAsAVarianceFalls(t *testing.T) {
	for _, law := range []string{"half-normal", "exponential"} {
		// These are the scales of u, w, a and v.
		for _, sd := range [][4]float64{
			{0.3, 0.2, 0.2, 0.1}, {0.3, 0.2, 0.01, 0.1}, {0.3, 0.2, 1e-4, 0.1}, {0.3, 0.3, 0.2, 0.003}, {0.3, 0.3, 1e-3, 1e-3}, {0.01, 0.01, 0.3, 0.2},
		} {
			parameters := []float64{1, 0.5}
			for _, scale := range sd {
				parameters = append(parameters, 2*math.Log(scale))
			}
			model, _ := simulated(modeltest.Panel(1, 2, 3, 5, 1, 2, 4, 30), components.Spec{Distribution: law}, parameters, 1)
			s := model.Sample()
			got, fitted := must(model.Likelihood(s)).LogDensities(parameters), s.Frontier.Times(parameters)
			for firm, rows := range s.RowsByFirm() {
				var residuals []float64
				for _, row := range rows {
					residuals = append(residuals, s.Outcome.Values[row]-fitted[row])
				}
				want := plainIntegral(func(k float64) float64 {
					density := plainDensity(law, k, sd[2], sd[0])
					for _, e := range residuals {
						density *= plainDensity(law, e-k, sd[3], sd[1])
					}
					return density
				}, []float64{0, slices.Max(residuals), stat.Mean(residuals, nil)})
				near(t, fmt.Sprintf("the log density of %d rows, %s, at %v", len(rows), law, sd), got[firm], math.Log(want), 1e-8)
			}
		}
	}
}

func TestIntervalsHoldTheDrawsThatTheyShould(t *testing.T) {
	for _, name := range someOf("components-rice-no-effects", "components-sim-cost-exponential", "true-fixed-sim-endogenous") {
		const draws = 300
		model := load(t, name)
		o, s := fit(t, model.Estimator), model.Description.Sample()
		given := must(model.Estimator.(models.Model).Likelihood(s)).Given(o.values())
		lower, upper, means, sds := o.column("lower"), o.column("upper"), o.column("efficiency"), o.column("sd")
		u, rng := make([]float64, s.Rows()), rand.New(rand.NewPCG(1, 2))
		var below, above, squares float64
		each := 1 / float64(draws*s.Rows())
		for range draws {
			given.Draw(rng).ByRow(u, s.Firm)
			for row := range u {
				efficiency := math.Exp(-u[row])
				z := (efficiency - means[row]) / sds[row]
				squares += each * z * z
				if efficiency < lower[row] {
					below += each
				} else if efficiency > upper[row] {
					above += each
				}
			}
		}
		t.Logf("%s: %.2f%% of draws lie below the interval and %.2f%% above", name, 100*below, 100*above)
		near(t, "the share below", below, 0.025, 0.002)
		near(t, "the share above", above, 0.025, 0.002)
		near(t, "the variance over the reported one", squares, 1, 0.03)
	}
}
