package components_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/components"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/priors"
)

// A shape is one choice of the model's keys.
type shape struct {
	name string
	components.Spec
	cost, noisy bool
	// endogenous counts variables of the frontier. The first is a determinant too.
	endogenous int
}

// shapes lists first the few that the quick tests take.
var shapes = []shape{
	{name: "four components, endogenous, noise", endogenous: 1, noisy: true},
	{name: "no effects, exponential, cost", Spec: components.Spec{FirmEffects: "none", Distribution: "exponential"}, cost: true},
	{name: "fixed, endogenous", Spec: components.Spec{FirmEffects: "fixed"}, endogenous: 2},
	{name: "true random, exponential", Spec: components.Spec{NoPermanent: true, Distribution: "exponential"}},
	{name: "no transient, cost", Spec: components.Spec{NoTransient: true}, cost: true, endogenous: 2},
	{name: "fixed, noise", Spec: components.Spec{FirmEffects: "fixed"}, noisy: true},
}

// sample is a panel of firms with those numbers of rows, whose outcome is a placeholder.
func (s shape) sample(lengths ...int) *models.Sample {
	sample, rng := modeltest.Panel(lengths...), rand.New(rand.NewPCG(5, 6))
	sample.Cost, sample.Transient = s.cost, slices.Clone(sample.Frontier)
	if s.FirmEffects != models.FixedEffects {
		sample.Permanent = sample.Inefficiency
	}
	if s.noisy {
		sample.Noise = models.Design{sample.Frontier[0], modeltest.Term("n", sample.Rows(), rng)}
		for row := range sample.Noise[1].Values {
			sample.Noise[1].Values[row]++
		}
	}
	for k := range s.endogenous {
		q, instrument := modeltest.Term(fmt.Sprint("q", k), sample.Rows(), rng), modeltest.Term(fmt.Sprint("w", k), sample.Rows(), rng)
		q.Endogenous, instrument.Excluded = true, true
		if k == 0 {
			sample.Exogenous, sample.Transient[1] = slices.Clone(sample.Frontier), q
		}
		sample.Frontier, sample.Endogenous, sample.Exogenous = append(sample.Frontier, q), append(sample.Endogenous, q), append(sample.Exogenous, instrument)
	}
	return sample
}

// properPriors owe nothing to the data.
func properPriors() priors.Set {
	return priors.Set{
		Beta: modeltest.Normal(0.3, 0.5), LnSigmaPermanent2: modeltest.Normal(0.4, -1, 0.2), LnSigmaTransient2: modeltest.Normal(0.3, -1, 0.1),
		LnSigmaFirm2: modeltest.Normal(0.5, -2), LnSigmaV2: modeltest.Normal(0.3, -1),
		Eta: modeltest.Normal(0.3, 0.2), Pi: modeltest.Normal(0.2, 0.2), Cov: &priors.InverseWishart{DF: 8, Diagonal: []float64{4}},
	}
}

func (s shape) jointCase(set priors.Set, nodes int) modeltest.Case {
	return modeltest.Case{Name: s.name, Sample: s.sample(4, 1, 5, 2, 3, 4), New: func(sample *models.Sample) (models.Bayesian, error) {
		return components.NewWithNodes(sample, components.Options{Spec: s.Spec, Priors: set}, nodes)
	}}
}

func cases(shapes []shape, nodes int) (all []modeltest.Case) {
	for _, s := range shapes {
		all = append(all, s.jointCase(properPriors(), nodes))
	}
	return all
}

func quickShapes() []shape {
	if testkit.Effort == 1 {
		return shapes[:2]
	}
	return shapes
}

// With two nodes the sums are far from the integrals, and the chain must be exact all the same.
func TestEveryMoveKeepsTheJointDistribution(t *testing.T) {
	modeltest.Joint(t, cases(quickShapes(), 2), 100)
}

func TestTheJointTestCatchesAWrongPrior(t *testing.T) {
	wrong := properPriors()
	wrong.LnSigmaFirm2 = modeltest.Normal(0.5, -0.5)
	failures := modeltest.JointFailures(t, shapes[3].jointCase(wrong, 2), shapes[3].jointCase(properPriors(), 2), 100)
	if !slices.ContainsFunc(failures, func(failure string) bool { return strings.Contains(failure, "changes the joint") }) {
		t.Errorf("a wrong prior for the effects gave the failures %q", failures)
	}
}

func TestGradient(t *testing.T) { modeltest.Gradient(t, cases(shapes, 400)) }

func TestResumesAndDoesNotAllocate(t *testing.T) { modeltest.Resumes(t, cases(quickShapes(), 0)) }
