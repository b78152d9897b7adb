package region

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
)

const (
	// Stiffness is for each row, and a wall is scaled so that one row's information about it is near 1.
	softest, rigid, stiffest = 1e2, 1e6, 1e8
	mostRounds               = 60
	// A search that does not converge is given up after this many rounds that meet no new wall.
	mostFailures = 6
)

// A Penalty maximises over a region by the method of multipliers (Nocedal and Wright 2006, chapter 17),
// from any start. For each wall that it has met, with the matrix M and the multiplier L, it takes
//
//	|positive part of (L - stiffness M)|^2 / (2 stiffness)
//
// from the objective, and after each climb makes that positive part the new L. An equality
// keeps both parts. It serves one goroutine, and each search starts from the walls of the last.
type Penalty struct {
	// Steepest is the 1-norm of the objective's own Hessian, where the last search ended.
	Steepest float64

	region  *Region
	checker *checker
	beta    func(x []float64) []float64
	// jacobian is beta's by x, whose columns are constant but for the curved ones.
	jacobian *mat.Dense
	curved   []int
	terms    []*term

	// clearance is asked of every wall that has been met, and tolerance is how far a multiplier may still move.
	clearance, tolerance float64
	isMet                bool
	// hardening multiplies the stiffness in the Hessian alone.
	stiffness, hardening, count float64
	objective                   optimise.Objective
	// withoutWalls leaves all but the equalities out.
	withoutWalls bool
}

type term struct {
	wall
	shape *shape
	// number is -1 for an equality.
	number     int
	scale      float64
	multiplier []float64
}

// NewPenalty takes the map from a search's coordinates to beta, which must be a sum of functions of one each.
func (r *Region) NewPenalty(beta func(x []float64) []float64, dimension int) *Penalty {
	p := &Penalty{region: r, checker: r.newChecker(), beta: beta, jacobian: mat.NewDense(r.Size, dimension, nil), tolerance: 1e-8}
	x := make([]float64, dimension)
	for j := range x {
		slope, bend := p.differences(x, j, 1)
		near, _ := p.differences(x, j, 0.25)
		p.jacobian.SetCol(j, slope)
		if floats.Norm(bend, 2)+floats.Distance(slope, near, 2) > 1e-7*floats.Norm(slope, 2) {
			p.curved = append(p.curved, j)
		}
	}
	for _, l := range r.equalities {
		p.add(l.wall(), -1)
	}
	for number := range r.inequalities {
		p.add(r.wall(number), number)
	}
	return p
}

// Like returns a penalty for another search, which starts from this one's walls and multipliers.
func (p *Penalty) Like(beta func(x []float64) []float64, dimension int) *Penalty {
	other := p.region.NewPenalty(beta, dimension)
	other.terms, other.isMet = nil, p.isMet
	for _, t := range p.terms {
		other.terms = append(other.terms, &term{t.wall, t.newShape(), t.number, t.scale, slices.Clone(t.multiplier)})
	}
	return other
}

// differences returns beta's first and second derivatives by one coordinate.
func (p *Penalty) differences(x []float64, j int, step float64) (slope, bend []float64) {
	moved := slices.Clone(x)
	moved[j] = x[j] + step
	up := p.beta(moved)
	moved[j] = x[j] - step
	down, here := p.beta(moved), p.beta(x)
	for k := range up {
		slope, bend = append(slope, (up[k]-down[k])/(2*step)), append(bend, (up[k]-2*here[k]+down[k])/(step*step))
	}
	return slope, bend
}

func (p *Penalty) add(w wall, number int) {
	t := &term{wall: w, shape: w.newShape(), number: number, scale: 1e-100}
	for _, row := range w.rows {
		t.scale = max(t.scale, floats.Norm(p.region.leastSquares.pull(row), 2))
	}
	t.multiplier = make([]float64, t.shape.n*t.shape.n)
	p.terms = append(p.terms, t)
}

// Maximise is optimise.Maximise over the region. The point's value is the objective's own.
// Its Hessian is the Lagrangian's, made rigid across every wall that binds.
func (p *Penalty) Maximise(ctx context.Context, objective optimise.Objective, start []float64, settings optimise.Settings) (point *optimise.Point, err error) {
	p.objective, p.count, p.stiffness, p.hardening = objective, settings.Count, softest*settings.Count, 1
	for i := 0; !p.isMet && i < len(p.terms); i++ {
		clear(p.terms[i].multiplier)
	}
	p.isMet = false
	from, iterations, last := start, 0, math.Inf(1)
	for round, failures := 0, 0; round < mostRounds && failures < mostFailures && !p.isMet; round++ {
		point, err = optimise.Maximise(ctx, p, from, settings)
		if err != nil || point.Status == optimise.NoStart {
			return point, err
		}
		from, iterations = point.X, max(iterations, point.Iterations)
		beta := p.beta(point.X)
		moved, isNew := p.update(beta), p.meet(beta)
		switch p.isMet = !isNew && moved < p.tolerance; {
		case isNew && point.Status == optimise.Boundary:
			from = start // the walls may bar the way that it went
		case isNew:
		case point.Status != optimise.Converged:
			failures++
			fallthrough
		case moved > last/30:
			p.stiffness = min(30*p.stiffness, stiffest*p.count)
		}
		last = moved
	}
	point.Iterations = iterations
	if !p.isMet && point.Status == optimise.Converged {
		point.Status = optimise.IterationLimit
	}
	// What little a wall is still broken by must not count in its force.
	p.stiffness, p.hardening = softest*p.count, rigid/softest
	point.Value = objective.Evaluate(point.X, point.Gradient, point.Hessian)
	p.Steepest = mat.Norm(point.Hessian, 1)
	p.penalise(point.X, point.Gradient, point.Hessian)
	return point, nil
}

// Released follows Maximise. It returns the Hessian of an objective at x, made rigid across the equalities alone.
func (p *Penalty) Released(objective optimise.Objective, x []float64) *mat.SymDense {
	gradient, hessian := make([]float64, len(x)), mat.NewSymDense(len(x), nil)
	objective.Evaluate(x, gradient, hessian)
	p.withoutWalls = true
	p.penalise(x, gradient, hessian)
	p.withoutWalls = false
	return hessian
}

// Evaluate implements optimise.Objective.
func (p *Penalty) Evaluate(x, gradient []float64, hessian *mat.SymDense) float64 {
	return p.objective.Evaluate(x, gradient, hessian) - p.penalise(x, gradient, hessian)
}

// meet adds a wall of each condition that beta breaks by more than any already met, and reports whether there was one.
func (p *Penalty) meet(beta []float64) (isNew bool) {
	const enough, mostTried = 1e-9, 30
	r := p.region
	for i := range r.conditions {
		// A wall that has been met is a little broken until the end, and so are all just like it.
		limit := 0.0
		for _, t := range p.terms {
			if t.number >= len(r.inequalities) && (t.number-len(r.inequalities))%len(r.conditions) == i {
				limit = min(limit, t.leastEigenvalue(beta))
			}
		}
		near := p.checker.near(i, beta)
		for _, number := range near[:min(len(near), mostTried)] {
			if w := r.wall(number); w.leastEigenvalue(beta) < limit-enough {
				p.add(w, number)
				isNew = true
				break
			}
		}
	}
	return isNew
}
