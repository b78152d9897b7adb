package maximise

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
)

// IsSmall reports whether every start is tried as a matter of course. It then costs
// little, and small samples are where a likelihood has several maxima.
func IsSmall(rows, parameters int) bool { return rows <= 5000 && parameters <= 150 }

// An End is where the climb from one start ended. Its X is the whole of theta.
type End struct {
	*optimise.Point
	Nodes int
	// change is how far the last doubling of the nodes moved the log likelihood.
	change float64
	// inaccurate marks an end at which even mostNodes were too few.
	inaccurate bool
	spurious   bool
}

// Verified reports whether the end is a maximum.
func (e *End) Verified() bool { return e.Status == optimise.Converged && !e.inaccurate }

// Ends are those of several climbs.
type Ends []*End

// Best returns the highest that is not spurious. Of those that agree, it prefers the first that converged.
func (ends Ends) Best() *End {
	best := ends[0]
	for _, e := range ends[1:] {
		if e.spurious != best.spurious {
			if best.spurious {
				best = e
			}
		} else if e.Above(best.Point) || !best.Above(e.Point) && e.Status == optimise.Converged && best.Status != optimise.Converged {
			best = e
		}
	}
	return best
}

// Lower returns the verified maxima that lie below the best end.
func (ends Ends) Lower() Ends {
	best := ends.Best()
	return slices.DeleteFunc(slices.Clone(ends), func(e *End) bool { return !e.Verified() || !best.Above(e.Point) })
}

// Reached counts the ends at the height of one. Climbs to one boundary stop a little apart.
func (ends Ends) Reached(end *End) (count int) {
	const apart = 0.1
	for _, e := range ends {
		if end.Verified() && !e.Above(end.Point) && !end.Above(e.Point) || !end.Verified() && !e.Verified() && math.Abs(e.Value-end.Value) < apart {
			count++
		}
	}
	return count
}

// A search maximises one Problem. Once ctx is done every climb ends at once with
// no value, so only Plan.Fit need look at its error.
type search struct {
	*Problem
	plan    *Plan
	ctx     context.Context
	threads int
	rows    *Rows
	// objectives keeps the workspaces of each number of nodes that has been used.
	objectives map[int]Objective
	// efficient is the fit with no inefficiency, once it has been needed.
	efficient *solution
	// nested keeps the fits of edges, which siblings share.
	nested map[*Problem]*solution
	// penalty holds the search to what is imposed, and begins as that of its parent.
	penalty *region.Penalty
	parent  *search
}

// sibling returns the search of another problem on the same rows.
func (s *search) sibling(other *Problem) *search {
	return &search{Problem: other, plan: s.plan, ctx: s.ctx, threads: s.threads, rows: cmp.Or(other.Rows, s.rows), nested: s.nested, parent: s}
}

func (s *search) objective(nodes int) Objective {
	switch {
	case s.objectives[nodes] != nil:
		return s.objectives[nodes]
	case s.objectives == nil:
		s.objectives = map[int]Objective{}
	}
	if s.Objective != nil {
		s.objectives[nodes] = s.Objective(nodes)
	} else {
		s.objectives[nodes] = s.newSum(nodes)
	}
	return s.objectives[nodes]
}

func (s *search) limit() int { return cmp.Or(s.plan.MaxIterations, optimise.DefaultIterations) }

func (s *search) isSmall() bool { return IsSmall(s.rows.Clusters.Rows, len(s.Starts[0])) }

// maximise runs the optimiser over all of theta but Held.
func (s *search) maximise(objective optimise.Objective, start []float64, iterations int, atBoundary func([]float64) bool) *optimise.Point {
	free, settings := start[:len(start)-len(s.Held)], optimise.Settings{MaxIterations: iterations, Count: s.rows.count(), AtBoundary: atBoundary}
	point, err := s.optimiser(len(free))(s.ctx, optimise.Hold(objective, s.Held), free, settings)
	if err != nil {
		return &optimise.Point{X: start, Value: math.Inf(-1)}
	}
	point.X = append(point.X, s.Held...)
	return point
}

// climb maximises on that many nodes, with the iterations from spent up to limit.
func (s *search) climb(nodes int, start []float64, spent, limit int) *End {
	objective, iterations := s.objective(nodes), max(1, limit-spent)
	units, isDifferenced := objective.(*sum)
	if isDifferenced {
		near := s.maximise(&secant{sum: units}, start, iterations, s.AtBoundary)
		start, spent = near.X, spent+near.Iterations
	}
	point := s.maximise(objective, start, iterations, s.AtBoundary)
	if (isDifferenced || nodes > 0) && point.Status == optimise.Converged && s.isFlat(point) {
		point.Status = optimise.Flat
	}
	point.Iterations += spent
	return &End{Point: point, Nodes: nodes}
}

// climbAll climbs from each start in turn. Once it has tried atLeast of them, it
// stops as soon as the best end is a verified maximum.
func (s *search) climbAll(starts [][]float64, atLeast int) (ends Ends) {
	for _, start := range starts {
		if s.Nodes == 0 {
			ends = append(ends, s.settle(s.climb(0, start, 0, s.limit())))
		} else {
			ends = append(ends, s.challenge(start, ends))
		}
		if len(ends) >= atLeast && ends.Best().Verified() {
			break
		}
	}
	return ends
}

// settle marks an end that is spurious, and gives it its labels.
func (s *search) settle(e *End) *End {
	if e.Status == optimise.NoStart {
		return e
	}
	if s.Relabel != nil {
		if theta := s.Relabel(e.X); !slices.Equal(theta, e.X) {
			// The step is for the derivatives under the new labels.
			moved := s.maximise(s.objective(e.Nodes), theta, 1, nil)
			if moved.Status != optimise.NoStart {
				moved.Status, moved.Iterations = e.Status, e.Iterations
			}
			e.Point = moved
		}
	}
	e.spurious = s.Spurious != nil && !e.Verified() && s.Spurious(e)
	return e
}

// resume climbs from a start that lies close to a maximum, which another search verified on that many nodes.
func (s *search) resume(start []float64, nodes int) *End {
	return s.refine(s.climb(nodes/2, start, 0, s.limit()))
}

// explore climbs from the start given, if any, then from the model's own, and then from its boundaries.
func (s *search) explore(given []float64) Ends {
	from := func(starts [][]float64, atLeast int) Ends {
		if s.isSmall() {
			atLeast = len(starts)
		}
		return s.climbAll(starts, atLeast)
	}
	starts, atLeast := s.Starts, max(1, s.AtLeast)
	if given != nil {
		starts, atLeast = append([][]float64{given}, starts...), atLeast+1
	}
	ends := from(starts, atLeast)
	if s.MoreStarts != nil {
		ends = append(ends, from(s.MoreStarts(ends))...)
	}
	return append(ends, s.probe(ends.Best())...)
}
