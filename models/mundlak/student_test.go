package mundlak_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/priors"
)

// studentCases are under log, Box-Cox and half-normal, and a cost frontier.
func studentCases(dfShape float64) []modeltest.Case {
	all := modeltest.PanelCases(func(s *models.Sample, options models.Options) (models.Bayesian, error) {
		options.NoiseDistribution, options.Priors.NoiseDF = "student-t", &priors.Gamma{Shape: dfShape, Rate: 1.5}
		return mundlak.New(s, options)
	}, nil)
	return []modeltest.Case{all[0], all[1], all[4], all[5]}
}

func TestStudentMovesKeepTheJointDistribution(t *testing.T) { modeltest.Joint(t, studentCases(6), 250) }

func TestTheJointTestCatchesAWrongNoiseDF(t *testing.T) {
	failures := modeltest.JointFailures(t, studentCases(10)[0], studentCases(6)[0], 250)
	if !slices.ContainsFunc(failures, func(failure string) bool { return strings.HasPrefix(failure, "noise_df changes") }) {
		t.Errorf("a wrong shape for noise_df gave the failures %q", failures)
	}
}

func TestStudentGradient(t *testing.T) { modeltest.Gradient(t, studentCases(6)) }
func TestStudentResumes(t *testing.T)  { modeltest.Resumes(t, studentCases(6)[:2]) }

func TestStudentThreadsChangeNoDraw(t *testing.T) {
	large := studentCases(6)[0]
	large.Sample = modeltest.Panel(slices.Repeat([]int{30, 40}, 130)...)
	modeltest.Threads(t, large)
}

func TestStudentLogLikelihood(t *testing.T) {
	c := studentCases(6)[0]
	modeltest.LogLikelihood(t, c, func(s *models.Sample, draw []float64, firm int, u float64) float64 {
		rest, rows := draw[len(s.Frontier):], s.RowsByFirm()[firm]
		noise, frontier := distuv.StudentsT{Sigma: 1 / math.Sqrt(rest[2]), Nu: rest[4]}, s.Frontier.Times(draw)
		logDensity := c.Transform.LogDensity(u, s.Inefficiency.Times(rest)[rows[0]], rest[3])
		for _, row := range rows {
			logDensity += noise.LogProb(s.Outcome.Values[row] - frontier[row] + u)
		}
		return math.Exp(logDensity)
	})
}
