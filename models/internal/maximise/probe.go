package maximise

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

// A Probe is a way to a boundary. A search from the middle seldom finds one whose
// likelihood is higher, since a valley lies between. So theta[Pinned] is moved from
// Start by each of the Steps in turn, the rest are fitted, and it is let go only if
// every fit comes near the maximum. With no Steps the climb is free from the Start.
type Probe struct {
	Start  []float64
	Pinned int
	Steps  []float64
}

const (
	// Faint is the gain in log likelihood, over no inefficiency, below which there are often several maxima.
	Faint = 10
	// pinnedIterations is enough to tell which way a boundary lies.
	pinnedIterations = 40
)

// probe returns the ends above a verified maximum that the probes lead to.
func (s *search) probe(maximum *End) Ends {
	if s.Probes == nil || !maximum.Verified() {
		return nil
	}
	gain := maximum.Value + s.Offset - s.fitEfficient().logLikelihood()
	if !s.isSmall() && gain >= Faint {
		return nil
	}
	var starts [][]float64
	for _, probe := range s.Probes(maximum, gain) {
		if start := s.follow(probe, maximum); start != nil {
			starts = append(starts, start)
		}
	}
	// A boundary that turns out lower says nothing of the fit.
	return slices.DeleteFunc(s.climbAll(starts, len(starts)), func(e *End) bool { return !e.Above(maximum.Point) })
}

// follow returns where a probe leads, or nil once it falls too far below the maximum
// to pass it: a frontier laid on the outermost rows gains about 1 for each row that it touches.
func (s *search) follow(probe Probe, maximum *End) []float64 {
	theta, reach := slices.Clone(probe.Start), 3+len(s.Ties)
	for _, block := range s.Layout {
		if block.Role == models.Frontier || block.Role == models.Spillover {
			reach += len(block.Elements)
		}
	}
	for _, step := range probe.Steps {
		theta[probe.Pinned] += step
		point := s.maximise(pinned{s.objective(s.Nodes), probe.Pinned, s.rows.count()}, theta, pinnedIterations, nil)
		if !(point.Value > maximum.Value-float64(reach)) {
			return nil
		}
		theta = point.X
	}
	return theta
}

// fitEfficient returns the fit with no inefficiency.
func (s *search) fitEfficient() *solution {
	if s.efficient == nil {
		other := s.sibling(s.Efficient())
		s.efficient = &solution{search: other, end: other.climbAll(other.Starts[:1], 1)[0]}
	}
	return s.efficient
}

// pinned is an objective that is at its maximum in one parameter, wherever that is.
type pinned struct {
	optimise.Objective
	at        int
	curvature float64
}

func (p pinned) Evaluate(x, gradient []float64, hessian *mat.SymDense) float64 {
	value := p.Objective.Evaluate(x, gradient, hessian)
	if gradient != nil {
		gradient[p.at] = 0
		for j := range gradient {
			hessian.SetSym(p.at, j, 0)
		}
		hessian.SetSym(p.at, p.at, -p.curvature)
	}
	return value
}
