package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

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
	best := fitNormal(last, nil, points, walled != nil)
	d := len(last.mean)
	work, unwarped := newScratch(d), make([]point, len(points))
	for layer := 0; layer < layers && len(best.metric.warps) == layer && len(points) >= leastPoints; layer++ {
		for i := range points {
			best.metric.unwarp(&points[i], work)
			unwarped[i] = work.clone()
		}
		// A warp has to do clearly better, since it is judged on the draws that it was fitted to.
		earlier, toBeat := slices.Clip(best.metric.warps), 0.93*best.misfit-0.15
		for _, w := range append(likelyLean(&best.metric, unwarped, walled), likelyWarps(unwarped, 2)...) {
			w.spare(walled)
			if warped := fitNormal(last, append(earlier, w), points, walled != nil); warped.misfit < toBeat {
				best, toBeat = warped, warped.misfit
			}
		}
	}
	return best
}

// fitNormal finds the normal whose gradients best match those seen. Its covariance
// S solves S cov(gradients) S = cov(draws). For a normal posterior that is exact,
// however few and however correlated the draws.
//
// Walls do not change that normal. But where they squeeze the draws into a sliver of it, a
// trajectory would bounce thousands of times, so it is narrowed until their variance is leastVariance.
func fitNormal(last metric, warps []warp, points []point, hasWalls bool) fit {
	const leastVariance = 0.1
	d := len(last.mean)
	m := last
	m.warps = warps
	zs, slopes := mat.NewDense(len(points), d, nil), mat.NewDense(len(points), d, nil)
	work := newScratch(d)
	for i := range points {
		m.standardise(zs.RawRowView(i), slopes.RawRowView(i), &points[i], work)
	}
	mean, ofDraws := shrunkMoments(zs)
	meanSlope, ofSlopes := shrunkMoments(slopes)
	if hasWalls {
		squeeze := power(ofDraws, -1)
		squeeze.Scale(leastVariance*leastVariance, squeeze)
		ofSlopes.Add(ofSlopes, squeeze)
	}
	root, inverseRoot := power(ofSlopes, 0.5), power(ofSlopes, -0.5)
	var inner, covariance mat.Dense
	inner.Product(root, ofDraws, root)
	covariance.Product(inverseRoot, power(&inner, 0.5), inverseRoot)

	result := fit{metric: m}
	for j := range d {
		mean[j] += vec.Dot(covariance.RawRowView(j), meanSlope)
		row := mat.NewVecDense(d, m.root[j*d:j*d+d])
		result.excess = max(result.excess, math.Sqrt(mat.Inner(row, ofDraws, row)/mat.Inner(row, &covariance, row)))
	}
	if !result.metric.reshape(mean, &covariance) {
		return fit{metric: last, misfit: math.Inf(1), excess: 1}
	}
	// In the new standard coordinates, a normal posterior has slope = -z.
	z, slope, squares := make([]float64, d), make([]float64, d), make([]float64, d)
	for i := range points {
		result.metric.standardise(z, slope, &points[i], work)
		vec.AddScaled(z, 1, slope)
		result.misfit += vec.Dot(z, z) / float64(len(points))
		vec.AddProduct(squares, z, z)
	}
	result.worstMisfit = slices.Max(squares) / float64(len(points))
	return result
}

// shrunkMoments returns the rows' mean, and their covariance shrunk towards the
// identity, which is the last metric's guess.
func shrunkMoments(rows *mat.Dense) ([]float64, *mat.Dense) {
	const priorDraws = 5
	n, d := rows.Dims()
	columns, mean := mat.DenseCopyOf(rows.T()), make([]float64, d)
	covariance := mat.NewDense(d, d, nil)
	for j := range d {
		column := columns.RawRowView(j)
		mean[j] = stat.Mean(column, nil)
		vec.Affine(column, 1, column, -mean[j])
		for k := range j + 1 {
			value := vec.Dot(column, columns.RawRowView(k))
			if j == k {
				value += priorDraws
			}
			covariance.Set(j, k, value/float64(n+priorDraws))
			covariance.Set(k, j, value/float64(n+priorDraws))
		}
	}
	return mean, covariance
}
