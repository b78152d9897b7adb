package sampler

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A trajectory is doubled at most this many times.
const mostDoublings = 10

// A step of more than widestStep radians could pass over a U-turn.
const widestStep = 1.0

// tree is the workspace of a trajectory that is doubled until it turns back.
type tree struct {
	// ends are the earliest and the latest phase.
	ends [2]*phase
	// starts[k] is the first phase of the current run of 2^(k+1) steps.
	starts [mostDoublings]*phase
	// chosen is the draw among all phases so far, and candidate that among the newest half.
	chosen, candidate *phase
	// Of so many steps, the chances of acceptance add up to accepted.
	steps, accepted float64
}

func newTree(d int) *tree {
	t := &tree{ends: [2]*phase{newPhase(d), newPhase(d)}, chosen: newPhase(d), candidate: newPhase(d)}
	for k := range t.starts {
		t.starts[k] = newPhase(d)
	}
	return t
}

// moveToUTurn is Hoffman and Gelman's (2014) No-U-Turn sampler, on the steps of move. It
// doubles a trajectory, forwards or backwards at random, until its ends draw together, and
// picks a phase by the weights exp(-energy), favouring the newest half (Betancourt 2017).
// It returns the steps' mean chance of acceptance, counted as in move.
func (h *hamiltonian) moveToUTurn(current *point, m *metric, angle float64) float64 {
	t, startEnergy := h.tree, h.begin(current, m)
	t.ends[0].set(h.at)
	t.ends[1].set(h.at)
	t.steps, t.accepted = 0, 0
	weight, moved := 1.0, false
	for doubling := range mostDoublings {
		side := h.rng.IntN(2)
		h.at.set(t.ends[side])
		added := h.extend(m, float64(2*side-1)*angle, 1<<doubling, startEnergy)
		if added == 0 {
			break
		}
		t.ends[side].set(h.at)
		if h.rng.Float64()*weight < added {
			t.chosen, t.candidate, moved = t.candidate, t.chosen, true
		}
		weight += added
		if turned(t.ends[0], t.ends[1], 1) {
			break
		}
	}
	if moved {
		h.evaluate(t.chosen, m, true)
		h.accept(current)
	}
	return t.accepted / t.steps
}

// extend takes so many steps from h.at, draws the candidate among them, and returns their
// total weight. That is zero if a step failed or any aligned run of them turned back, since
// a trajectory begun among them would then have stopped short of this one's start.
func (h *hamiltonian) extend(m *metric, angle float64, steps int, startEnergy float64) (total float64) {
	t := h.tree
	for step := range steps {
		t.steps++
		whole := h.advance(h.next, h.at, m, angle, 1, false)
		if !whole && !h.divide(m, angle) {
			return 0
		}
		h.at, h.next = h.next, h.at
		weight := math.Exp(startEnergy - h.at.energy)
		if whole {
			t.accepted += min(weight, 1)
		}
		total += weight
		if h.rng.Float64()*total < weight {
			t.candidate.set(h.at)
		}
		for k, run := 0, 2; run <= steps; k, run = k+1, 2*run {
			if step%run == 0 {
				t.starts[k].set(h.at)
			} else if step%run == run-1 && turned(t.starts[k], h.at, angle) {
				return 0
			}
		}
	}
	return total
}

// turned reports whether either phase is moving towards the other. The second is the
// later one if direction is positive.
func turned(first, second *phase, direction float64) bool {
	closing := func(momentum []float64) bool {
		return direction*(vec.Dot(second.z, momentum)-vec.Dot(first.z, momentum)) < 0
	}
	return closing(first.momentum) || closing(second.momentum)
}
