package frontier

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// exponentialK and normalK make the truncated normal all but an exponential, and all but a normal.
const exponentialK, normalK = -8, 4

// noiseShares are the steps by which the noise's share of the variance is taken towards 0.
// The log likelihood falls short of its limit by about the rows times the root of the share.
var noiseShares = []float64{1e-2, 3e-4, 1e-5, 1e-7, 1e-9, 1e-11}

func (d *data) isSmall() bool { return maximise.IsSmall(d.rows(), d.size()) }

// probes is the Probes of a maximise.Problem.
func (d *data) probes(_ *maximise.End, gain float64) (probes []maximise.Probe) {
	if gain < 0 {
		probes = append(probes, maximise.Probe{Start: d.startsAt(guess{1e-4, 0})[0]})
	}
	if d.distribution == TruncatedNormal && d.mean.hasConst {
		for _, start := range d.startsAt(guess{0.3, exponentialK}, guess{0.6, normalK}) {
			probes = append(probes, maximise.Probe{Start: start, Pinned: d.mean.first, Steps: []float64{0}})
		}
	}
	// A firm's rows share one u, so they show some noise whatever the frontier.
	if d.groups == nil && d.noise.hasConst {
		probes = append(probes, d.silenceNoise(0))
		if d.distribution == TruncatedNormal {
			probes = append(probes, d.silenceNoise(2))
		}
	}
	if gain < maximise.Faint && d.isSmall() {
		probes = append(probes, d.tilts()...)
	}
	return probes
}

// silenceNoise shrinks the noise step by step, as an interior point method would.
func (d *data) silenceNoise(k float64) maximise.Probe {
	steps := make([]float64, len(noiseShares))
	if d.isIntegrated() {
		steps = steps[:4] // beyond these, a quadrature's Hessian is lost in cancellation
	}
	for step := 1; step < len(steps); step++ {
		steps[step] = math.Log(noiseShares[step] / noiseShares[step-1])
	}
	return maximise.Probe{Start: d.startsAt(guess{1 - noiseShares[0], k})[0], Pinned: d.noise.first, Steps: steps}
}

// tilts give the inefficiency to the rows at either end of each of its variance's first few terms.
func (d *data) tilts() (probes []maximise.Probe) {
	const slope, most = 4, 5
	terms := d.inefficiency.varying()
	start := d.startsAt(guess{0.5, 0})[0]
	for j, column := range terms.columns[:min(len(terms.columns), most)] {
		for _, end := range []float64{slices.Min(column), slices.Max(column)} {
			tilted := slices.Clone(start)
			tilted[terms.first+j] = math.Copysign(slope, end)
			d.raise(tilted, d.inefficiency, -slope*math.Abs(end))
			probes = append(probes, maximise.Probe{Start: tilted})
		}
	}
	return probes
}
