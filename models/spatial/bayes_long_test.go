//go:build long

package spatial_test

import (
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/spatial"
	"github.com/bsfa-go/bsfa/priors"
)

func jointCase(name string, change func(*models.Sample, *spatial.Options, *priors.Set)) modeltest.Case {
	sample, options := scattered(8), spatial.Options{Neighbours: nearest(2)}
	set := priors.Set{
		Beta: modeltest.Normal(0.3, 0.5), LnSigmaU2: modeltest.Normal(0.3, -1, 0.3), LnSigmaV2: modeltest.Normal(0.3, -1),
		Rho: &priors.Uniform{Lower: -0.7, Upper: 0.9},
	}
	change(sample, &options, &set)
	return modeltest.Case{Name: name, Sample: sample, New: func(s *models.Sample) (models.Bayesian, error) { return newBayesian(s, options, set) }}
}

func makeEndogenous(s *models.Sample, p *priors.Set) {
	instrument := modeltest.Term("w", s.Rows(), rand.New(rand.NewPCG(7, 8)))
	instrument.Excluded, s.Frontier[1].Endogenous = true, true
	s.Endogenous, s.Exogenous = models.Design{s.Frontier[1]}, models.Design{s.Frontier[0], s.Inefficiency[1], instrument}
	p.Eta, p.Pi, p.Cov = modeltest.Normal(0.2, 0.2), modeltest.Normal(0.2, 0.6), &priors.InverseWishart{DF: 9, Diagonal: []float64{4}}
}

func TestTheJointDistributionIsKeptUnderEachOption(t *testing.T) {
	modeltest.Joint(t, []modeltest.Case{
		jointCase("the whole range of rho", func(_ *models.Sample, _ *spatial.Options, p *priors.Set) { p.Rho = nil }),
		jointCase("cost, exponential, nonnegative rho", func(s *models.Sample, o *spatial.Options, p *priors.Set) {
			s.Cost, o.Distribution, o.NonnegativeRho, p.Rho = true, "exponential", true, nil
		}),
		jointCase("truncated normal, noise terms, eigenvalue", func(s *models.Sample, o *spatial.Options, p *priors.Set) {
			s.Noise, o.Distribution, p.Mu, p.LnSigmaV2 = s.Inefficiency, "truncated-normal", modeltest.Normal(0.1, 0.2), modeltest.Normal(0.2, -1, 0.2)
			o.Neighbours.Kernel, o.Neighbours.Normalise = "exponential", "eigenvalue"
		}),
		jointCase("an endogenous variable and its lag", func(s *models.Sample, o *spatial.Options, p *priors.Set) {
			makeEndogenous(s, p)
			o.LagRegressors = []string{"x"}
		}),
		jointCase("no lag of the outcome", func(_ *models.Sample, o *spatial.Options, p *priors.Set) {
			o.NoOutcomeLag, o.LagRegressors, p.Rho = true, []string{"x"}, nil
		}),
	}, 100)
}

func TestTheJointTestFailsWithoutTheDeterminant(t *testing.T) {
	right := jointCase("no determinant", func(*models.Sample, *spatial.Options, *priors.Set) {})
	broken := right
	broken.New = func(s *models.Sample) (models.Bayesian, error) {
		model, err := right.New(s)
		if err == nil {
			spatial.DropDeterminant(model)
		}
		return model, err
	}
	failures := modeltest.JointFailures(t, broken, right, 1000)
	if t.Log(failures); failures == nil {
		t.Error("the test did not notice")
	}
}
