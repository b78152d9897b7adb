package mundlak_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/priors"
)

func cases() []modeltest.Case { return modeltest.PanelCases(mundlak.New, nil) }

func TestEveryMoveKeepsTheJointDistribution(t *testing.T) {
	crossSection := cases()[0]
	crossSection.Name, crossSection.Sample = "cross-section", modeltest.Panel(1, 1, 1, 1, 1, 1, 1)
	modeltest.Joint(t, append(cases(), crossSection), 400)
}

func TestTheJointTestCatchesAWrongConditional(t *testing.T) {
	right := cases()[0]
	model, err := right.New(right.Sample)
	if err != nil {
		t.Fatal(err)
	}
	wrongPriors := model.Priors()
	wrongPriors.NoisePrecision = &priors.Gamma{Shape: 11, Rate: 1}
	wrong := right
	wrong.New = func(s *models.Sample) (models.Bayesian, error) {
		return mundlak.New(s, models.Options{Priors: wrongPriors})
	}
	failures := modeltest.JointFailures(t, wrong, right, 300)
	if len(failures) == 0 || !strings.HasPrefix(failures[0], "noise_precision changes") {
		t.Errorf("a wrong shape for noise_precision gave the failures %q", failures)
	}
}

func TestGradient(t *testing.T)                  { modeltest.Gradient(t, cases()) }
func TestResumesAndDoesNotAllocate(t *testing.T) { modeltest.Resumes(t, cases()) }

func TestThreadsChangeNoDraw(t *testing.T) {
	large := cases()[0]
	large.Sample = modeltest.Panel(slices.Repeat([]int{1, 2}, 6200)...)
	modeltest.Threads(t, large)
}

func TestLogLikelihoodMatchesQuadrature(t *testing.T) {
	for _, c := range cases() {
		modeltest.LogLikelihood(t, c, func(s *models.Sample, draw []float64, firm int, u float64) float64 {
			rest := draw[len(s.Frontier):]
			noise, frontier := distuv.Normal{Sigma: 1 / math.Sqrt(rest[2])}, s.Frontier.Times(draw)
			rows := s.RowsByFirm()[firm]
			logDensity := c.Transform.LogDensity(u, s.Inefficiency.Times(rest)[rows[0]], rest[3])
			for _, row := range rows {
				logDensity += noise.LogProb(s.Outcome.Values[row] - frontier[row] + s.Sign()*u)
			}
			return math.Exp(logDensity)
		})
	}
}

func TestBadInputIsRefused(t *testing.T) {
	for want, spoil := range map[string]func(*models.Sample, *models.Options){
		"use its firm mean, mean(x)": func(s *models.Sample, _ *models.Options) { s.Inefficiency = s.Frontier },
		"x is a combination":         func(s *models.Sample, _ *models.Options) { s.Frontier = append(s.Frontier, s.Frontier[1]) },
		"x has 2 values":             func(s *models.Sample, _ *models.Options) { s.Frontier[1].Values = []float64{1, 2} },
		"y is NaN in row 4":          func(s *models.Sample, _ *models.Options) { s.Outcome.Values[3] = math.NaN() },
		"Sample.Firm":                func(s *models.Sample, _ *models.Options) { s.Firm[0] = 9 },
		"firm idle has no rows":      func(s *models.Sample, _ *models.Options) { s.FirmIDs = append(s.FirmIDs, "idle") },
		"take no weights":            func(s *models.Sample, _ *models.Options) { s.Weights = s.Frontier[0].Values },
		`no sampler "nuts"`:          func(_ *models.Sample, o *models.Options) { o.Sampler = "nuts" },
		"the paper's sweep cannot hold beta": func(_ *models.Sample, o *models.Options) {
			o.Sampler = "paper"
			o.Priors.Beta = &priors.Normal{Mean: []float64{0}, Variance: []float64{1}, Lower: []float64{0}}
		},
	} {
		sample, options := modeltest.Panel(3, 3, 3), models.Options{}
		spoil(sample, &options)
		if _, err := mundlak.New(sample, options); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
