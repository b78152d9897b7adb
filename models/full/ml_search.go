package full

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
)

const (
	// A search starts with firstNodes, and doubles them until that changes nothing.
	firstNodes, mostNodes = 48, 1536
	// Nothing means this much of the log likelihood for each thousand rows, and of a standard error.
	valueTolerance, estimateTolerance = 1e-5, 1e-3
	// smallSample is the most rows for which every start is tried as a matter of course.
	smallSample = 5000
)

// A search maximises one variant of a model.
type search struct {
	*data
	ctx                    context.Context
	threads, maxIterations int
	// objectives keeps the workspaces of each rule that has been used.
	objectives map[rule]*objective
}

func (m *mlModel) newSearch(ctx context.Context, d *data, threads int) *search {
	return &search{d, ctx, threads, cmp.Or(m.options.MaxIterations, optimise.DefaultIterations), map[rule]*objective{}}
}

func (s *search) objective(r rule) *objective {
	if s.objectives[r] == nil {
		s.objectives[r] = newObjective(s.ctx, s.data, r, s.threads)
	}
	return s.objectives[r]
}

// An end is where the climb from one start ended.
type end struct {
	*optimise.Point
	rule rule
	// change is how far the last doubling of the nodes moved the log likelihood.
	change float64
	// inaccurate marks an end at which even mostNodes were too few.
	inaccurate bool
}

func (e *end) verified() bool { return e.Status == optimise.Converged && !e.inaccurate }

// climb maximises under one rule, after that many iterations under others.
func (s *search) climb(r rule, start []float64, spent int) (*end, error) {
	point, err := optimise.Maximise(s.ctx, s.objective(r), start, optimise.Settings{
		MaxIterations: max(1, s.maxIterations-spent), Count: s.count(),
		AtBoundary: func(theta []float64) bool { return s.boundary(theta, stopping) != "" },
	})
	if err != nil {
		return nil, err
	}
	point.Iterations += spent
	return &end{Point: point, rule: r}, s.ctx.Err()
}

// refine doubles an end's nodes, and climbs on, until they make no difference.
func (s *search) refine(coarse *end) (*end, error) {
	tolerance := valueTolerance * max(1, s.count()/1000)
	for ; coarse.Status != optimise.NoStart; coarse.inaccurate = false {
		finer := quadrature(2 * coarse.rule.points)
		if finer.points > mostNodes {
			coarse.inaccurate = true
			break
		}
		value := s.objective(finer).Evaluate(coarse.X, nil, nil)
		change := math.Abs(value - coarse.Value)
		// A search can stall for want of nodes even where the value is right to the tolerance.
		isFinal := coarse.Status == optimise.Boundary && change < 1000*tolerance || coarse.Status == optimise.Flat && change < tolerance/1e4
		if coarse.Status == optimise.IterationLimit || isFinal {
			coarse.rule, coarse.Value, coarse.change = finer, value, change
			break
		}
		fine, err := s.climb(finer, coarse.X, coarse.Iterations)
		if err != nil {
			return nil, err
		}
		fine.change = change
		if fine.verified() && change < tolerance && distance(fine.Hessian, fine.X, coarse.X) < estimateTolerance {
			return fine, nil
		}
		coarse = fine
	}
	return coarse, s.ctx.Err()
}

// distance returns the most standard errors by which any estimate differs between two points.
func distance(hessian mat.Symmetric, a, b []float64) float64 {
	step := mat.NewVecDense(len(a), floats.SubTo(make([]float64, len(a)), a, b))
	return math.Sqrt(max(0, -mat.Inner(step, hessian, step)))
}

// explore climbs by quadrature from each start. In a large sample it stops once
// it has tried atLeast of them and the best is a verified maximum.
func (s *search) explore(starts [][]float64, atLeast int) (ends []*end, err error) {
	for _, start := range starts {
		e, isHopeless, err := s.challenge(start, ends)
		if err != nil {
			return nil, err
		}
		known := slices.IndexFunc(ends, func(other *end) bool { return other.verified() && distance(other.Hessian, other.X, e.X) < 0.05 })
		if known >= 0 {
			e = ends[known]
		} else if !isHopeless {
			if e, err = s.refine(e); err != nil {
				return nil, err
			}
		}
		if ends = append(ends, e); s.rows() > smallSample && len(ends) >= atLeast && highest(ends).verified() {
			break
		}
	}
	return ends, nil
}

// challenge climbs from a start. It gives up on one that, after many more steps
// than a maximum takes, is still creeping along a ridge far below a verified end.
func (s *search) challenge(start []float64, ends []*end) (e *end, isHopeless bool, err error) {
	const steps, gap = 30, 25
	brief := *s
	brief.maxIterations = min(steps, s.maxIterations)
	if e, err = brief.climb(quadrature(firstNodes), start, 0); err != nil || e.Status != optimise.IterationLimit {
		return e, false, err
	}
	isHopeless = slices.ContainsFunc(ends, func(other *end) bool { return other.verified() && other.Value > e.Value+gap })
	if !isHopeless && e.Iterations < s.maxIterations {
		e, err = s.climb(e.rule, e.X, e.Iterations)
	}
	return e, isHopeless, err
}

// highest is optimise.Best for ends.
func highest(ends []*end) *end {
	points := make([]*optimise.Point, len(ends))
	for i, e := range ends {
		points[i] = e.Point
	}
	return ends[slices.Index(points, optimise.Best(points))]
}
