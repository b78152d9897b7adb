package transient_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/transient"
	"github.com/bsfa-go/bsfa/priors"
)

func cases() []modeltest.Case {
	return modeltest.PanelCases(transient.New, &priors.Gamma{Shape: 8, Rate: 3})
}

// withLongFirm adds a case whose weights are emptied into logarithms on the way.
func withLongFirm() []modeltest.Case {
	long := cases()[0]
	long.Name, long.Sample = "a long firm", modeltest.Panel(2, 60, 25)
	return append(cases(), long)
}

func TestEveryMoveKeepsTheJointDistribution(t *testing.T) { modeltest.Joint(t, cases(), 300) }
func TestResumesAndDoesNotAllocate(t *testing.T)          { modeltest.Resumes(t, cases()) }

func TestGradient(t *testing.T) {
	blocks := cases()[0]
	blocks.Name, blocks.Sample = "several blocks", modeltest.Panel(slices.Repeat([]int{1, 3, 2}, 50)...)
	modeltest.Gradient(t, append(withLongFirm(), blocks))
}

func TestThreadsChangeNoDraw(t *testing.T) {
	large := cases()[0]
	large.Sample = modeltest.Panel(slices.Repeat([]int{9, 2, 5}, 800)...)
	modeltest.Threads(t, large)
}

func TestLogLikelihoodMatchesQuadrature(t *testing.T) {
	for _, c := range withLongFirm() {
		modeltest.LogLikelihood(t, c, func(s *models.Sample, draw []float64, firm int, u float64) float64 {
			rest := draw[len(s.Frontier):]
			sigma, delta := 1/math.Sqrt(rest[2]), rest[len(rest)-2]
			rows, frontier := s.RowsByFirm()[firm], s.Frontier.Times(draw)
			logDensity := c.Transform.LogDensity(u, s.Inefficiency.Times(rest)[rows[0]], rest[3])
			for _, row := range rows {
				// The normal-exponential density of Aigner, Lovell and Schmidt (1977).
				e := s.Sign()*(s.Outcome.Values[row]-frontier[row]) + u
				logDensity += math.Log(delta) + delta*e + delta*delta*sigma*sigma/2 + special.LogNormalCDF(-e/sigma-delta*sigma)
			}
			return math.Exp(logDensity)
		})
	}
}

func TestACrossSectionIsRefused(t *testing.T) {
	_, err := transient.New(modeltest.Panel(1, 1, 1, 1, 1), models.Options{})
	if err == nil || !strings.Contains(err.Error(), "needs a panel") {
		t.Errorf("got the error %v", err)
	}
}
