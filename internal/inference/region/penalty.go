package region

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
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

// forces returns the eigenvalues and eigenvectors of L - stiffness M.
func (p *Penalty) forces(t *term, features []float64) (values []float64, vectors [][]float64) {
	n, m := t.shape.n, t.shape.matrix(features)
	for i, multiplier := range t.multiplier {
		if i%(n+1) == 0 && t.number >= 0 {
			m[i] -= p.clearance * t.scale
		}
		m[i] = multiplier - p.stiffness*m[i]/t.scale
	}
	return eigensystem(m, n)
}

func eigensystem(m []float64, n int) (values []float64, vectors [][]float64) {
	if n == 1 {
		return []float64{m[0]}, [][]float64{{1}}
	}
	var eigen mat.EigenSym
	var axes mat.Dense
	if math.IsNaN(floats.Sum(m)) || !eigen.Factorize(mat.NewSymDense(n, m), true) {
		return []float64{math.NaN()}, [][]float64{make([]float64, n)}
	}
	eigen.VectorsTo(&axes)
	for j := range n {
		vectors = append(vectors, mat.Col(nil, j, &axes))
	}
	return eigen.Values(nil), vectors
}

func (t *term) pushes(force float64) bool { return !(force <= 0) || t.number < 0 }

// update moves the multipliers, and returns the furthest that any went, over the stiffness.
func (p *Penalty) update(beta []float64) (moved float64) {
	for _, t := range p.terms {
		next := make([]float64, len(t.multiplier))
		values, vectors := p.forces(t, t.features(beta))
		for k, v := range vectors {
			for i := 0; t.pushes(values[k]) && i < len(v); i++ {
				floats.AddScaled(next[i*len(v):][:len(v)], values[k]*v[i], v)
			}
		}
		// A wall whose scale is large must still be met to within what theory's checks forgive.
		moved, t.multiplier = max(moved, floats.Distance(next, t.multiplier, 2)/p.stiffness*max(1, min(t.scale, 100))), next
	}
	return moved
}

// penalise returns the penalty, and takes its derivatives from those given, unless they are nil.
func (p *Penalty) penalise(x, gradient []float64, hessian *mat.SymDense) (penalty float64) {
	beta, size := p.beta(x), p.region.Size
	byBeta, bends := make([]float64, size), mat.NewSymDense(size, nil)
	for _, t := range p.terms {
		if p.withoutWalls && t.number >= 0 {
			continue
		}
		features := t.features(beta)
		values, vectors := p.forces(t, features)
		for k, force := range values {
			if !t.pushes(force) {
				continue
			}
			penalty += force * force / (2 * p.stiffness)
			if gradient != nil {
				p.addDerivatives(byBeta, bends, t, features, values, vectors, k)
			}
		}
	}
	if gradient == nil {
		return penalty
	}
	for _, j := range p.curved {
		slope, bend := p.differences(x, j, 1e-4)
		p.jacobian.SetCol(j, slope)
		hessian.SetSym(j, j, hessian.At(j, j)-floats.Dot(byBeta, bend))
	}
	var byX mat.VecDense
	var product mat.Dense
	byX.MulVec(p.jacobian.T(), mat.NewVecDense(size, byBeta))
	product.Product(p.jacobian.T(), bends, p.jacobian)
	for i := range x {
		gradient[i] -= byX.AtVec(i)
		for j := i; j < len(x); j++ {
			hessian.SetSym(i, j, hessian.At(i, j)-product.At(i, j))
		}
	}
	return penalty
}

// addDerivatives adds those by beta that come from force k. The second has three parts: the force's own
// change, the turning of its eigenvector towards each other (Daleckii and Krein), and the bend of M in the slopes.
func (p *Penalty) addDerivatives(gradient []float64, hessian *mat.SymDense, t *term, features, forces []float64, vectors [][]float64, k int) {
	byFeatures := make([]float64, len(features))
	slope := func(features, v []float64) []float64 {
		t.shape.pull(byFeatures, features, v)
		byBeta := make([]float64, len(gradient))
		for f, row := range t.rows {
			vec.AddScaled(byBeta, byFeatures[f]/t.scale, row)
		}
		return byBeta
	}
	vector := func(x []float64) mat.Vector { return mat.NewVecDense(len(x), x) }
	force, v := forces[k], vectors[k]
	own := slope(features, v)
	floats.AddScaled(gradient, -force, own)
	hessian.SymRankOne(hessian, p.hardening*p.stiffness, vector(own))
	if t.curvature == nil {
		return
	}
	for l, other := range vectors {
		if l == k {
			continue
		}
		// This is twice the slope of v'M other.
		cross := slope(features, floats.AddTo(make([]float64, len(v)), v, other))
		floats.Sub(cross, own)
		floats.Sub(cross, slope(features, other))
		weight := 1.0
		if forces[l] <= 0 {
			weight = 2 * force / (force - p.hardening*forces[l])
		}
		hessian.SymRankOne(hessian, p.hardening*p.stiffness*weight/4, vector(cross))
	}
	// M is linear in H, so the bend of v'Mv is found by moving the slopes alone.
	const step = 1e-5
	moved, up := slices.Clone(features), make([]float64, len(features))
	for f := range t.shape.n {
		moved[f] = features[f] + step
		t.shape.pull(up, moved, v)
		moved[f] = features[f] - step
		t.shape.pull(byFeatures, moved, v)
		moved[f] = features[f]
		change := make([]float64, len(gradient))
		for other, row := range t.rows {
			share := (up[other] - byFeatures[other]) / (2 * step)
			if other < t.shape.n {
				share /= 2
			}
			vec.AddScaled(change, share, row)
		}
		hessian.RankTwo(hessian, -force/t.scale, vector(t.rows[f]), vector(change))
	}
}
