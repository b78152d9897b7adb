package maximise

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// unaffected is the share of its standard error that an estimate must keep, when the binding
// inequalities are taken for equations, for it to have one. It is then given the larger.
const unaffected = 0.9

// optimiser returns one that keeps to what is imposed, over so many elements of theta.
func (s *search) optimiser(free int) func(context.Context, optimise.Objective, []float64, optimise.Settings) (*optimise.Point, error) {
	beta := func(x []float64) []float64 { return s.beta(slices.Concat(x, s.Held)) }
	switch {
	case s.plan.region == nil:
		return optimise.Maximise
	case s.penalty != nil:
	case s.parent != nil && s.parent.penalty != nil:
		s.penalty = s.parent.penalty.Like(beta, free)
	default:
		s.penalty = s.plan.region.NewPenalty(beta, free)
	}
	return s.penalty.Maximise
}

// beta returns the frontier's coefficients. A problem that is only a likelihood has its parent's:
// theta is then the parent's after any added columns, or else begins as the parent's does.
func (s *search) beta(theta []float64) []float64 {
	size := s.plan.region.Size
	if s.Estimates != nil {
		return s.Estimates(theta)[s.Layout.Start(s.Layout.Find(models.Frontier)):][:size]
	}
	whole := s.parent.Starts[0]
	if added := len(theta) - len(whole); added >= 0 {
		return s.parent.beta(theta[added:])
	}
	return s.parent.beta(slices.Concat(theta[:size], whole[size:]))
}

// steepest is the size of the likelihood's own Hessian at the end of the last climb.
func (s *search) steepest(p *optimise.Point) float64 {
	if s.penalty != nil {
		return s.penalty.Steepest
	}
	return mat.Norm(p.Hessian, 1)
}

func (s *solution) values() []float64 { return s.plan.region.Tidy(s.Estimates(s.end.X)) }

// obey makes a covariance respect the equalities. Where an inequality binds, the estimates that
// it moves are not normal, and a bootstrap fails too (Andrews 1999, 2000): it blanks those, and names them.
func (s *solution) obey(covariance [][]float64) (invalid []string) {
	r := s.plan.region
	if r == nil || covariance == nil {
		return nil
	}
	r.Flatten(covariance)
	if r.Binding(s.values()) == nil {
		return nil
	}
	free := s.end.X[:len(s.end.X)-len(s.Held)]
	jacobian := inference.Jacobian(func(x []float64) []float64 { return s.Estimates(slices.Concat(x, s.Held)) }, free)
	sds := func(hessian *mat.SymDense) []float64 {
		var covariance [][]float64
		if inverse := inference.InverseInformation(hessian); inverse != nil {
			covariance = inference.Rows(inference.Sandwich(jacobian, inverse))
		}
		return inference.SDs(covariance, len(s.Layout.Names()))
	}
	held, released := sds(s.end.Hessian), sds(s.penalty.Released(optimise.Hold(s.objective(s.end.Nodes), s.Held), free))
	for at, parameter := range r.Mark(s.Layout.Parameters()) {
		if parameter.Fixed || held[at] == 0 {
			continue
		}
		factor := max(released[at]/held[at], 1)
		if !(factor <= 1/unaffected) {
			factor, invalid = math.NaN(), append(invalid, parameter.Name)
		}
		for j := range covariance {
			covariance[at][j] *= factor
			covariance[j][at] *= factor
		}
	}
	return invalid
}

// describeImposed says what binds, and what it cost against the fit that is left free.
func (f *Fit) describeImposed(exact *solution, model *Problem) {
	r, imposed := f.plan.region, f.plan.Sample.Imposed
	binding := r.Binding(f.Values)
	f.Note("%s", r.Describe())
	switch {
	case !f.Result.Converged:
		return
	case binding != nil:
		without := "No standard error is changed much by that"
		if f.atWalls != nil {
			without = fmt.Sprintf("An estimate on a boundary is not normal, so there is no standard error, interval or test for %s, "+
				"nor for what is derived from them", someOf(f.atWalls))
		}
		f.Warn("binding_constraints", "the maximum lies on the boundary of what is imposed: %s. %s, and the likelihood ratios are only "+
			"approximate. A Bayesian kind gives intervals that allow for the constraints", strings.Join(binding, "; "), without)
	case r.HasWalls():
		f.Note("No inequality binds at the maximum.")
	}
	free := exact
	if binding != nil || r.Equalities() > 0 {
		plan := *f.plan
		plan.region = nil
		s := &search{Problem: model, plan: &plan, ctx: f.ctx, threads: f.threads, rows: f.rows, nested: map[*Problem]*solution{}}
		free = s.solve(nil)
	}
	if !free.end.Verified() || exact.end.Above(free.end.Point) && exact.Offset == free.Offset {
		f.Note("The fit with nothing imposed has no verified maximum above this one, so the cost of imposing is not given.")
		return
	}
	loss := max(free.logLikelihood()-exact.logLikelihood(), 0)
	f.record("loglik_free", f.logLikelihood()+loss)
	f.Note("Imposing lowers the log likelihood by %.2f.", loss)
	if !f.plan.SE.trustsModel() || f.Held != nil {
		return
	}
	null := "what is imposed is true: " + strings.Join(imposed.Conditions, ", ") + " (likelihood ratio"
	if r.HasWalls() {
		// The truth is one point of the region, so the ratio is at most that against a point.
		null += "; p is an upper bound"
	}
	f.test(inference.LikelihoodRatio("imposed", null+")", loss, 0, r.Dimension()))
}
