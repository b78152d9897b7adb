package full

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// With a positive tilt, u less the noise's mean first falls and then rises with u's error, so
// that a low and a high u can both explain a row. Where that fold is deep, a row's conditional has
// two modes, and a pass takes more nodes. Their number follows from the parameters alone, so the
// sum over them still averages to the integral, and the easy part of a posterior stays cheap.

// extraNodes returns how many a pass at t.at adds to the plan's.
func (t *marginal) extraNodes() int {
	if t.closed || t.at.tilt.Value <= 0 {
		return 0
	}
	// A typical row is tried, and one on either side, each as far out as the sample is likely to reach.
	const aside = 1.5
	reach := -special.NormalQuantile(0.25 / float64(t.chain.model.sample.Rows()))
	depth := t.foldDepth(t.at.location, reach)
	if t.at.locationSD > 0.1*t.at.lambda.Value && reach > aside {
		for _, side := range [...]float64{-aside, aside} {
			depth = max(depth, t.foldDepth(t.at.location+side*t.at.locationSD, math.Sqrt(reach*reach-aside*aside)))
		}
	}
	switch {
	case depth > 5:
		return 25
	case depth > 1.2:
		return 15
	}
	return 0
}

// foldDepth returns the height of the fold's lower side, in sds of the noise, within reach sds of u's error.
func (t *marginal) foldDepth(location, reach float64) float64 {
	h, lambda := t.chain.model.transform, t.at.lambda.Value
	var heights [5]float64
	for k := range heights {
		score := reach * float64(k-2) / 2
		if h.HasLambda() {
			u := h.Quantile(score, location, lambda)
			heights[k] = u - t.at.tilt.Value*h.H(u)
		} else {
			heights[k] = h.Quantile(lambda*score, location, 1) - t.at.tilt.Value*lambda*score
		}
	}
	return (min(heights[0], heights[4]) - min(heights[1], heights[2], heights[3])) / t.at.sigma.Value
}
