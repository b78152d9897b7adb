package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A fit is a metric fitted to a window of warm-up draws.
type fit struct {
	metric metric
	// misfit is the mean square of what the posterior's gradient adds to the
	// normal's, in standard coordinates. It is zero for a normal posterior.
	misfit float64
	// worstMisfit is the largest part of it that is in one coordinate.
	worstMisfit float64
	// excess is the largest ratio of a coordinate's sd in the draws to its sd
	// under the normal. Any posterior but a normal one is wider than its fit.
	excess float64
}

// nearlyNormal reports whether trajectories of a set length will do. It is strict, since
// warm-up may have seen little of a long shelf, such as a variance near zero gives.
func (f fit) nearlyNormal() bool {
	return f.excess < 1.5 && f.worstMisfit < 0.1 && len(f.metric.warps) == 0
}

// fitWindow returns the best metric for the points.
func fitWindow(last metric, points []point, walled []bool) fit {
	heads, lastTail := each(points, func(p point) point { return p.head(len(last.mean)) }), last.tail
	last.tail = tail{}
	best := fitHead(last, heads, walled)
	best.metric.tail = fitTail(lastTail, points)
	return best
}

// fitHead adds warps while they help.
func fitHead(last metric, points []point, walled []bool) fit {
	const layers, leastPoints = 4, 100
	last.warps = nil
	// unwarped holds the points as they are before the warps so far.
	unwarped, draws := each(points, func(p point) point { return p.clone() }), newCloud(len(last.mean), len(points))
	draws.set(&last, unwarped)
	best := fitNormal(last, draws, walled != nil)
	for layer := 0; layer < layers && len(best.metric.warps) == layer && len(points) >= leastPoints; layer++ {
		if layer > 0 {
			for i := range unwarped {
				best.metric.warps[layer-1].undo(&unwarped[i], draws.work.growths)
			}
		}
		// A warp has to do clearly better, since it is judged on the draws that it was fitted to.
		earlier, toBeat := slices.Clip(best.metric.warps), 0.93*best.misfit-0.15
		for _, w := range append(likelyLean(&best.metric, unwarped, walled), likelyWarps(unwarped, 2)...) {
			w.spare(walled)
			last.warps = []warp{w}
			draws.set(&last, unwarped)
			if warped := fitNormal(last, draws, walled != nil); warped.misfit < toBeat {
				warped.metric.warps = append(earlier, w)
				best, toBeat = warped, warped.misfit
			}
		}
	}
	return best
}

// fitNormal finds the normal whose gradients best match those seen. Its covariance
// S solves S cov(gradients) S = cov(draws). For a normal posterior that is exact,
// however few and however correlated the draws. They are in m's standard coordinates.
//
// Walls do not change that normal. But where they squeeze the draws into a sliver of it, a
// trajectory would bounce thousands of times, so it is narrowed until their variance is leastVariance.
func fitNormal(m metric, draws *cloud, hasWalls bool) fit {
	const leastVariance = 0.1
	d := len(m.mean)
	mean, ofDraws := shrunkMoments(draws.zs)
	meanSlope, ofSlopes := shrunkMoments(draws.slopes)
	if hasWalls {
		squeeze := powers(ofDraws)(-1)
		squeeze.Scale(leastVariance*leastVariance, squeeze)
		ofSlopes.Add(ofSlopes, squeeze)
	}
	power := powers(ofSlopes)
	root, inverseRoot := power(0.5), power(-0.5)
	var inner, covariance mat.Dense
	inner.Product(root, ofDraws, root)
	covariance.Product(inverseRoot, powers(&inner)(0.5), inverseRoot)

	result := fit{metric: m}
	for j := range d {
		mean[j] += vec.Dot(covariance.RawRowView(j), meanSlope)
		row := mat.NewVecDense(d, m.root[j*d:j*d+d])
		result.excess = max(result.excess, math.Sqrt(mat.Inner(row, ofDraws, row)/mat.Inner(row, &covariance, row)))
	}
	power = powers(&covariance)
	if !result.metric.reshape(mean, power) {
		return fit{metric: m, misfit: math.Inf(1), excess: 1}
	}
	// In the new standard coordinates, a normal posterior has slope = -z.
	root, inverseRoot = power(0.5), power(-0.5)
	gaps := draws.spare
	for j := range d {
		vec.Combine(gaps, draws.zs, inverseRoot.RawRowView(j))
		vec.Affine(gaps, 1, gaps, -vec.Dot(mean, inverseRoot.RawRowView(j)))
		vec.AddColumns(gaps, 1, root.RawRowView(j), draws.slopes, 0)
		misfit := vec.Dot(gaps, gaps) / float64(len(gaps))
		result.misfit, result.worstMisfit = result.misfit+misfit, max(result.worstMisfit, misfit)
	}
	return result
}
