package panel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
)

func newEstimator(t *testing.T, s *models.Sample, options models.Options, transient bool) *estimator {
	t.Helper()
	m, err := NewML(s, options, transient, maximise.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return m.(*estimator)
}

func TestScoresAndUnitsUnderEveryTransform(t *testing.T) {
	for i, options := range slices.Repeat(modeltest.Transforms(), 3) {
		s := modeltest.Panel(3, 1, 4, 2, 2)
		if s.Cost = i%2 == 0; i%3 == 1 {
			options.NoiseDistribution = "student-t"
		}
		m := newEstimator(t, s, options, i%3 == 2)
		f := m.searched()
		p, theta := m.problem(f), m.starts(f)[0]
		for j := range theta {
			theta[j] += 0.05 * float64(j%3)
		}
		values, scores := make([]float64, s.Firms()), make([][]float64, len(theta))
		for j := range scores {
			scores[j] = make([]float64, s.Firms())
		}
		p.Units(0)(theta, 0, values, scores)
		// The densities are of the sample's own columns, so this holds the change of units too.
		densities := func(theta []float64) []float64 { return m.bind(s).LogDensities(p.Estimates(theta)) }
		differences, back := inference.Jacobian(densities, theta), p.Theta(p.Estimates(theta))
		for j := range theta {
			for firm, want := range densities(theta) {
				if gap := math.Abs(scores[j][firm]-differences.At(firm, j)) + math.Abs(values[firm]-want) + math.Abs(back[j]-theta[j]); !(gap < 1e-6) {
					t.Errorf("%+v, case %d: parameter %d of firm %d is off by %g", options, i, j, firm, gap)
				}
			}
		}
	}
}

func TestIntervalsOfBothPartsHoldTheirShareOfDraws(t *testing.T) {
	const draws = 3000
	s, rng := modeltest.Panel(3, 1, 4, 2, 2), rand.New(rand.NewPCG(1, 2))
	parameters := []float64{1, 0.5, -1.2, 0.3, 60, 0.6, 4}
	s, _, _ = newEstimator(t, s, models.Options{}, true).Simulate(parameters, rng)
	m := newEstimator(t, s, models.Options{}, true)
	f := m.bind(s)
	columns, err := f.summarise(t.Context(), 1, m.logs(parameters))
	if err != nil {
		t.Fatal(err)
	}
	shares := map[string]float64{}
	for range draws {
		u := f.Given(parameters).Draw(rng)
		for row, firm := range s.Firm {
			parts := map[string]float64{"": u.Permanent[firm] + u.Transient[row], "efficiency_permanent_": u.Permanent[firm], "efficiency_transient_": u.Transient[row]}
			for _, column := range columns {
				for prefix, value := range parts {
					if column.Name == prefix+"lower" && math.Exp(-value) < column.Values[row] || column.Name == prefix+"upper" && math.Exp(-value) > column.Values[row] {
						shares[column.Name] += 1 / float64(draws*s.Rows())
					}
				}
			}
		}
	}
	for name, share := range shares {
		// A firm's rows share one u, which leaves about 12,000 draws, and an sd of 0.0014.
		if math.Abs(share-0.025) > 0.005 || len(shares) != 6 {
			t.Errorf("%.4f of the draws lie beyond %s, one of %d ends", share, name, len(shares))
		}
	}
}
