package maximise

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
	"github.com/bsfa-go/bsfa/models"
)

const localMaximum = "local_maximum"

// A solution is the end that a search reports.
type solution struct {
	*search
	end *End
	// ends are all that it reached, and warnings say what the others showed.
	ends     Ends
	warnings []models.Warning
	// passed describes the degenerate boundary that was higher, if any.
	passed string
}

func (s *solution) logLikelihood() float64 { return s.end.Value + s.Offset }

func (s *solution) warn(code, format string, args ...any) {
	s.warnings = append(s.warnings, models.Warning{Code: code, Message: fmt.Sprintf(format, args...)})
}

// solve explores the problem and its edges.
func (s *search) solve(given []float64) *solution {
	return s.tryEdges(s.inside(given))
}

func (s *search) inside(given []float64) *solution {
	best := &solution{search: s, ends: s.explore(given)}
	best.choose(given != nil)
	return best
}

func (s *search) tryEdges(best *solution) *solution {
	for _, edge := range s.Edges {
		if nested := *s.solveNested(edge.Problem()); nested.end.Verified() && nested.logLikelihood() > best.logLikelihood()-s.tolerance() {
			nested.warnings = append([]models.Warning{edge.Warning}, nested.warnings...)
			best = &nested
		}
	}
	return best
}

// solveNested solves a problem once. In a large sample it trusts a verified maximum to lie above its edges.
func (s *search) solveNested(problem *Problem) *solution {
	if s.nested[problem] == nil {
		other := s.sibling(problem)
		best := other.inside(nil)
		if other.isSmall() || !best.end.Verified() {
			best = other.tryEdges(best)
		}
		s.nested[problem] = best
	}
	return s.nested[problem]
}

// choose picks among the ends. isGiven says that the first began at the user's start.
func (s *solution) choose(isGiven bool) {
	best, first, lower := s.ends.Best(), s.ends[0], s.ends.Lower()
	s.end = best
	if s.penalty != nil {
		// Each climb stops with its own slack in what is imposed, so one maximum has several heights.
		const slack = 1e-3
		lower = slices.DeleteFunc(lower, func(e *End) bool { return best.Verified() && best.Value-e.Value < slack })
	}
	if isGiven && first.Status == optimise.NoStart {
		s.warn("start_ignored", "the likelihood has no finite value at the start values given (is each variance positive, "+
			"and any cov positive definite?), so bsfa's own were used")
	}
	if len(lower) == 0 {
		return
	}
	second := lower.Best()
	high, low := best.Value+s.Offset, second.Value+s.Offset
	if best.Verified() {
		s.warn(localMaximum, "the likelihood also has a lower local maximum (log likelihood %.4f against %.4f), "+
			"which other programs may report%s", low, high, s.rivalry(best, second))
		return
	}
	s.passed = s.diagnose(best).Degenerate
	switch {
	case s.passed != "":
		s.warn(localMaximum, "this is a local maximum: the log likelihood is higher (%.4f against %.4f) as %s, "+
			"so the data say little about how much is noise and how much inefficiency", high, low, s.passed)
		s.end = second
	case isGiven && first.Verified():
		s.warn(localMaximum, "this is the local maximum that the start values lead to; the log likelihood is higher "+
			"(%.4f against %.4f) where no maximum was verified", high, first.Value+s.Offset)
		s.end = first
	default:
		s.warn(localMaximum, "the likelihood has a lower local maximum (log likelihood %.4f against %.4f), which other programs "+
			"may report; to fit it, set start = %s", low, high, s.spell(second))
	}
}

// nearlyEqual is the gap in log likelihood within which the data hardly choose between two maxima.
const nearlyEqual = 3

// rivalry says what turns on the choice between two maxima, if it is a close one.
func (s *search) rivalry(best, second *End) string {
	if best.Value-second.Value > nearlyEqual {
		return ""
	}
	chosen, err := s.expected(best)
	other, otherErr := s.expected(second)
	if err != nil || otherErr != nil {
		return "" // the fit reports what failed
	}
	weights := s.plan.Sample.Weights
	return fmt.Sprintf("; it fits nearly as well, with a mean efficiency of %.3f against this fit's %.3f", stat.Mean(other, weights), stat.Mean(chosen, weights))
}

// spell writes an end as the start key takes it.
func (s *search) spell(e *End) string {
	var parts []string
	names := s.Layout.Names()
	for at, value := range s.Estimates(e.X) {
		if block, element := s.Layout.At(at); !block.Derived && !element.Held && !slices.Contains(s.Nuisance, at) {
			parts = append(parts, fmt.Sprintf("%q = %.8g", names[at], value))
		}
	}
	return "{ " + strings.Join(parts, ", ") + " }"
}

// diagnose says why a search ended with no verified maximum.
func (s *search) diagnose(e *End) Boundary {
	if e.Status == optimise.NoStart {
		return Boundary{Code: "no_start", Message: "the likelihood has no finite value at any start; " +
			"check the terms of inefficiency and of the noise for extreme values."}
	}
	// A few steps from the start, an extreme value says nothing of where the search was going.
	isEarly := e.Status == optimise.IterationLimit && e.Iterations < 30
	if s.Diagnose != nil && !isEarly {
		if boundary := s.Diagnose(e); boundary.Code != "" {
			return boundary
		}
	}
	if !isEarly && s.isEfficient(e) {
		return NoFrontier
	}
	simpler := ""
	if s.Simpler != "" {
		simpler = ", " + s.Simpler
	}
	switch {
	case e.Status == optimise.IterationLimit:
		return Boundary{Code: "iteration_limit", Message: fmt.Sprintf(
			"the search stopped at its iteration limit of %d; raise max_iterations or give start values.", e.Iterations)}
	case e.inaccurate && e.change > valueTolerance:
		return Boundary{Code: "quadrature", Message: fmt.Sprintf("%d nodes do not settle the integral over u (the last doubling moved "+
			"the log likelihood by %.2g); remove terms%s, or try another law of u.", e.Nodes, e.change, simpler)}
	}
	return Boundary{Code: "flat_likelihood", Message: fmt.Sprintf("the likelihood is flat along %s, so the data do not pin the model down; "+
		"remove terms%s, or find stronger instruments.", Loosest(s.Layout, e), simpler)}
}

// Loosest names the parameters that an end's flattest direction moves most. It takes
// theta to follow the free parameters, block by block.
func Loosest(layout models.Layout, e *End) string {
	var names, moved []string
	for _, block := range layout {
		for j, element := range block.Elements {
			switch {
			case block.Derived || element.Held:
			case block.Support == models.Covariance:
				names = append(names, block.Name)
			default:
				names = append(names, block.Parameter(j))
			}
		}
	}
	for at, share := range e.Loosest {
		if math.Abs(share) > floats.Norm(e.Loosest, math.Inf(1))/3 {
			moved = append(moved, names[at])
		}
	}
	return strings.Join(slices.Compact(moved), ", ")
}
