package bayes

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

func (m *Model) setRegion() (err error) {
	var beta *priors.NormalDensity
	for _, p := range m.priors {
		if p.block.Role == models.Frontier && p.normal != nil {
			beta = p.normal.NormalDensity
		}
	}
	m.region, err = region.New(m.layout, m.Sample(), beta)
	if m.region == nil {
		return err
	}
	if !m.newShear(m.problem.Target(m.set)).isSound() {
		return problem.InKey("impose", "this model's chains cannot hold beta to conditions or bounds; remove them, or fit it by maximum likelihood")
	}
	return nil
}

// A shear makes the part of beta that a region holds affine in a chain's position y.
//
// A Target's beta is slopes theta[:size] + b(the rest of theta), where b may add E[u] to the
// constant, or take rho's part from each term. The shear takes the least step in theta[:size] that
// undoes b. That keeps volume, and is no step at all where b is constant.
type shear struct {
	inner  Target
	region *region.Region
	// held has the places of those elements among the parameters. They are origin + slopes y[:size].
	held         []int
	origin       []float64
	slopes, undo [][]float64
	// bySlopes has the slopes of every element of beta.
	bySlopes [][]float64

	theta, gaps, byBeta, by []float64
}

func (m *Model) newShear(inner Target) *shear {
	r, size := m.region, m.size()-1
	s := &shear{inner: inner, region: r, theta: make([]float64, inner.Dimension), byBeta: make([]float64, r.Size), by: make([]float64, size)}
	at := func(element int) []float64 {
		parameters := make([]float64, size)
		clear(s.theta)
		if element >= 0 {
			s.theta[element] = 1
		}
		inner.Parameters(parameters, s.theta)
		return parameters[r.First:][:r.Size]
	}
	s.origin, s.bySlopes = at(-1), make([][]float64, r.Size)
	for j := range r.Size {
		for element, value := range at(j) {
			s.bySlopes[element] = append(s.bySlopes[element], value-s.origin[element])
		}
	}
	for element, row := range s.bySlopes {
		if r.Holds(element) {
			s.held, s.slopes = append(s.held, element), append(s.slopes, row)
		}
	}
	s.gaps = make([]float64, len(s.held))
	if len(s.held) == 0 {
		return s
	}
	// The terms' units may make the matrix look ill conditioned. isSound tries the solution.
	var undo mat.Dense
	ones := slices.Repeat([]float64{1}, len(s.held))
	_ = undo.Solve(mat.NewDense(len(s.held), r.Size, slices.Concat(s.slopes...)), mat.NewDiagDense(len(ones), ones))
	for k := range s.held {
		s.undo = append(s.undo, mat.Col(nil, k, &undo))
	}
	return s
}

// setGaps finds how far the parameters are from affine at a position, and reports whether that is more than rounding.
func (s *shear) setGaps(parameters, y []float64, rounding float64) (matter bool) {
	for k, element := range s.held {
		value := parameters[s.region.First+element]
		s.gaps[k] = value - s.origin[element] - vec.Dot(s.slopes[k], y)
		matter = matter || !(math.Abs(s.gaps[k]) <= rounding*(math.Abs(value)+floats.Norm(s.slopes[k], 1)))
	}
	return matter
}

func (s *shear) step(theta []float64, sign float64) {
	for k, gap := range s.gaps {
		vec.AddScaled(theta[:s.region.Size], sign*gap, s.undo[k])
	}
}

func (s *shear) parameters(dst, y []float64) (logJacobian float64) {
	copy(s.theta, y)
	logJacobian = s.inner.Parameters(dst, s.theta)
	if s.setGaps(dst, y, 1e-14) {
		s.step(s.theta, -1)
		logJacobian = s.inner.Parameters(dst, s.theta)
	}
	s.region.Tidy(dst)
	return logJacobian
}

// isSound tries the form that the shear takes beta to have.
func (s *shear) isSound() bool {
	y, parameters := make([]float64, len(s.theta)), make([]float64, len(s.by))
	for j := range y {
		y[j] = 0.3 * math.Sin(float64(1+j))
	}
	copy(s.theta, y)
	s.inner.Parameters(parameters, s.theta)
	s.setGaps(parameters, y, 0)
	s.step(s.theta, -1)
	s.inner.Parameters(parameters, s.theta)
	return !s.setGaps(parameters, y, 1e-8)
}

// pull adds the step's own slope by the rest of theta, which is -undo times that of the held elements.
func (s *shear) pull(gradient, by, _ []float64) {
	r := s.region
	copy(s.byBeta, gradient)
	for element, row := range s.bySlopes {
		vec.AddScaled(s.byBeta, by[r.First+element], row)
	}
	copy(s.by, by)
	for k, element := range s.held {
		s.by[r.First+element] -= vec.Dot(s.undo[k], s.byBeta)
	}
	s.inner.Pull(gradient, s.by, s.theta)
	copy(gradient, s.byBeta)
}

// confine returns a target in sheared coordinates, and the region in those.
// Of the target's own steps it has only those of an Auxiliary, since the others would not keep to the region.
func (m *Model) confine(inner Target) (Target, *sampler.Region) {
	s, outer := m.newShear(inner), inner
	outer.Parameters, outer.Gibbs, outer.Proposals = s.parameters, nil, nil
	if inner.Auxiliary != nil {
		parameters := make([]float64, len(s.by))
		outer.Gibbs = append(outer.Gibbs, func(rng *rand.Rand, y []float64) {
			s.parameters(parameters, y)
			for _, step := range inner.Gibbs {
				step(rng, s.theta)
			}
		})
	}
	outer.LogLikelihood = func(_, gradient []float64) float64 { return inner.LogLikelihood(s.theta, gradient) }
	outer.Theta = func(parameters []float64) []float64 {
		y := inner.Theta(parameters)
		s.setGaps(parameters, y, 0)
		s.step(y, 1)
		return y
	}
	if inner.Pull != nil {
		outer.Pull = s.pull
	}
	if inner.Complete != nil {
		outer.Complete = func(rng *rand.Rand, _, parameters []float64) { inner.Complete(rng, s.theta, parameters) }
	}
	if inner.Latent != nil {
		outer.Latent = func(rng *rand.Rand, _, parameters []float64) models.Latent {
			return inner.Latent(rng, s.theta, parameters)
		}
	}
	return outer, m.region.ForChain(func(beta, y []float64) {
		for element, row := range s.bySlopes {
			beta[element] = s.origin[element] + vec.Dot(row, y)
		}
	})
}
