package sampler

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const (
	// A mode is worth jumping to if its log mass is within mostLoss of the best,
	// and it lies leastDistance sds or more from each other one.
	mostLoss, leastDistance = 6, 3
	// Jumps go on after warm-up if there were this many for each of its sweeps.
	leastJumpRate = 0.01
)

// A basin is the normal that fits a mode, with the log determinant of its root.
type basin struct {
	metric
	logVolume float64
}

// basinsOf returns those of the modes that are worth jumping between, or nil if there are not two.
func (h *hamiltonian) basinsOf(modes []mode) (basins []basin) {
	slices.SortStableFunc(modes, func(a, b mode) int { return cmp.Compare(b.logMass, a.logMass) })
	for _, m := range modes {
		if !(m.logMass > modes[0].logMass-mostLoss) {
			break
		}
		if _, squares := h.nearest(basins, &m.at); squares > leastDistance*leastDistance {
			basins = append(basins, basin{m.metric, m.logMass - m.at.logDensity})
		}
	}
	if len(basins) < 2 {
		return nil
	}
	return basins
}

// nearest returns the basin in which a point has the least squared standard scores, and those.
func (h *hamiltonian) nearest(basins []basin, at *point) (which int, least float64) {
	least = math.Inf(1)
	for k := range basins {
		basins[k].standardise(h.next.z, nil, at, h.work)
		if squares := vec.Dot(h.next.z, h.next.z); squares < least {
			which, least = k, squares
		}
	}
	return which, least
}

// jump proposes the point that has the same standard scores in another basin as the current one has
// in its nearest. It counts only if the same rule would lead back, and is accepted with the chance
// min(1, ratio of the densities times that of the volumes), which it returns (Tjelmeland and Hegstad 2001).
func (h *hamiltonian) jump(current *point, basins []basin) float64 {
	from, _ := h.nearest(basins, current)
	to := (from + 1 + h.rng.IntN(len(basins)-1)) % len(basins)
	basins[from].standardise(h.at.z, nil, current, h.work)
	basins[to].restore(h.proposal.x, h.at.z)
	if back, _ := h.nearest(basins, &h.proposal); back != to {
		return 0
	}
	if h.proposal.logDensity = h.target.Evaluate(h.proposal.x, h.proposal.gradient, true); !h.proposal.finite() {
		return 0
	}
	chance := math.Exp(min(h.proposal.logDensity+basins[to].logVolume-current.logDensity-basins[from].logVolume, 0))
	if h.rng.Float64() < chance {
		h.accept(current)
	}
	return chance
}
