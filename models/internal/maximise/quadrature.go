package maximise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/numeric/optimise"
)

const (
	mostNodes = 1536
	// A doubling of the nodes changes nothing if it moves the log likelihood by this
	// much for each thousand rows, and the estimates by this much of a standard error.
	valueTolerance, estimateTolerance = 1e-5, 1e-3
)

func (s *search) tolerance() float64 { return valueTolerance * max(1, s.rows.count()/1000) }

// challenge climbs by quadrature from a start, and spends no more nodes on an end
// that is known. It gives up on a climb that, after many more steps than a maximum
// takes, is still creeping along a ridge far below a verified end.
func (s *search) challenge(start []float64, ends Ends) *End {
	const steps, gap = 30, 25
	e := s.climb(s.Nodes, start, 0, min(steps, s.limit()))
	isHopeless := e.Status == optimise.IterationLimit &&
		slices.ContainsFunc(ends, func(other *End) bool { return other.Verified() && other.Value > e.Value+gap })
	if e.Status == optimise.IterationLimit && !isHopeless && e.Iterations < s.limit() {
		e = s.climb(e.Nodes, e.X, e.Iterations, s.limit())
	}
	if known := slices.IndexFunc(ends, func(other *End) bool { return other.Verified() && distance(other, e) < 0.05 }); known >= 0 {
		return ends[known]
	}
	if isHopeless {
		return e
	}
	return s.refine(e)
}

// refine doubles an end's nodes, and climbs on, until they make no difference.
func (s *search) refine(coarse *End) *End {
	for tolerance := s.tolerance(); coarse.Nodes > 0 && coarse.Status != optimise.NoStart; {
		nodes := 2 * coarse.Nodes
		if nodes > mostNodes {
			coarse.inaccurate = true
			break
		}
		value := s.objective(nodes).Evaluate(coarse.X, nil, nil)
		change := math.Abs(value - coarse.Value)
		// A search can stall for want of nodes even where the value is right to the tolerance.
		isFinal := coarse.Status == optimise.Boundary && change < 1000*tolerance || coarse.Status == optimise.Flat && change < tolerance/1e4
		if coarse.Status == optimise.IterationLimit || isFinal {
			coarse.Nodes, coarse.Value, coarse.change = nodes, value, change
			break
		}
		fine := s.climb(nodes, coarse.X, coarse.Iterations, s.limit())
		fine.change = change
		if fine.Verified() && change < tolerance && distance(fine, coarse) < estimateTolerance {
			return fine
		}
		coarse = fine
	}
	return coarse
}

// distance returns the most standard errors by which any estimate differs between a maximum and another end.
func distance(maximum, other *End) float64 {
	free := maximum.Hessian.SymmetricDim()
	step := mat.NewVecDense(free, floats.SubTo(make([]float64, free), maximum.X[:free], other.X[:free]))
	return math.Sqrt(max(0, -mat.Inner(step, maximum.Hessian, step)))
}

// simulate climbs the simulated likelihood, if that was asked for. Where
// quadrature finds no maximum, one by simulation would be an artefact.
func (exact *solution) simulate() *solution {
	if exact.Simulated == nil || !exact.end.Verified() {
		return exact
	}
	s := exact.sibling(exact.Simulated)
	return &solution{search: s, end: s.climb(0, exact.end.X, 0, s.limit())}
}

// Simulation error matters beyond these: in standard errors, in the log likelihood, and in a row's efficiency.
const simulationShift, simulationLoss, simulationEfficiency = 0.1, 0.5, 0.01

// checkSimulation measures the simulation's error against the fit by quadrature.
func (f *Fit) checkSimulation(exact *solution) error {
	expected, err := exact.expected(exact.end)
	if err != nil {
		return err
	}
	moved := 0.0
	sds := inference.SDs(exact.inUnits(inference.InverseInformation(exact.end.Hessian)), len(f.Values))
	for j, value := range exact.Estimates(exact.end.X) {
		moved = max(moved, math.Abs(value-f.Values[j])/sds[j])
	}
	loss := math.Abs(f.end.Value - exact.end.Value)
	efficiency := floats.Distance(expected, f.Result.Efficiency[EfficiencyAt].Values, math.Inf(1))
	f.record("simulation_draws", float64(exact.Draws))
	f.record("simulation_error", moved)
	gaps := fmt.Sprintf("by up to %.2g standard errors in an estimate, %.2g in the log likelihood and %.2g in a row's efficiency", moved, loss, efficiency)
	f.Note("The likelihood is simulated with %d quasi-random draws for each row. The fit differs from that by quadrature %s.", exact.Draws, gaps)
	if !f.Result.Converged || !(moved < simulationShift && loss < simulationLoss && efficiency < simulationEfficiency) {
		f.Warn("simulation_error", "%d draws are too few: the fit differs from the maximum that quadrature verifies %s; "+
			"raise simulation_draws, or remove the key", exact.Draws, gaps)
	}
	return nil
}
