package frontier

import (
	"context"
	"math"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// widenIntervals mixes each row's law of u over the replicates' parameters.
func (d *data) widenIntervals(ctx context.Context, threads int, columns []models.Column, thetas [][]float64) error {
	coefficients := make([][]float64, len(thetas))
	for i, theta := range thetas {
		coefficients[i] = d.coefficients(theta)
	}
	spans, buffers := d.spans(), make([][]mixture, max(1, threads))
	return parallel.Each(ctx, threads, len(spans), func(worker, job int) error {
		b, rows := newBlock(d), spans[job].end-spans[job].first
		for len(buffers[worker]) < rows {
			buffers[worker] = append(buffers[worker], newMixture(len(thetas)))
		}
		first, second := make([]float64, rows), make([]float64, rows)
		for replicate := range thetas {
			b.load(spans[job], coefficients[replicate])
			vec.AddScaled(first, 1/float64(len(thetas)), b.exp(1, b.logExpectations(1)))
			vec.AddScaled(second, 1/float64(len(thetas)), b.exp(1, b.logExpectations(2)))
			z, logCDF := b.byRow(b.z), b.byRow(b.logCDF)
			for i, spread := range b.spread() {
				buffers[worker][i].set(replicate, z[i], logCDF[i], spread)
			}
		}
		scratch := newMixture(len(thetas))
		for i, m := range buffers[worker][:rows] {
			row := d.sampleRow(b.first + i)
			columns[maximise.SDAt].Values[row] = math.Sqrt(max(0, second[i]-first[i]*first[i]))
			lower, upper := &columns[maximise.LowerAt].Values[row], &columns[maximise.UpperAt].Values[row]
			*lower = math.Exp(-m.quantile(aboveHigh, -math.Log(*lower), scratch))
			*upper = math.Exp(-m.quantile(aboveLow, -math.Log(*upper), scratch))
		}
		return nil
	})
}

// A mixture is an even mix of normals cut below at 0: N(z, 1)/rate for each.
type mixture struct{ z, logCDF, rate []float64 }

func newMixture(size int) mixture {
	return mixture{make([]float64, size), make([]float64, size), make([]float64, size)}
}

func (m mixture) set(i int, z, logCDF, spread float64) {
	if z < exponentialBelow {
		// Any such law is an exponential, and this one has the same mean with less cancellation.
		spread, z, logCDF = spread*exponentialBelow/z, exponentialBelow, special.LogNormalCDF(exponentialBelow)
	}
	m.z[i], m.logCDF[i], m.rate[i] = z, logCDF, 1/max(spread, 1e-100)
}

// setWeighted gives a law that share of the mixture, in place of an even one.
func (m mixture) setWeighted(i int, law Conditional, share float64) {
	z := law.M / law.D
	m.set(i, z, special.LogNormalCDF(z), law.SigmaU*law.D)
	m.logCDF[i] -= math.Log(max(share, 1e-300) * float64(len(m.z)))
}

// quantile returns the point with that probability above it, by Newton's method inside a bracket.
func (m mixture) quantile(above, guess float64, scratch mixture) float64 {
	points, tails, hazards := scratch.z, scratch.logCDF, scratch.rate
	low, high, u := 0.0, math.Inf(1), min(max(guess, 1e-12), 700)
	for range 200 {
		vec.Affine(points, -u, m.rate, 0)
		vec.AddScaled(points, 1, m.z)
		vec.LogNormalCDF(tails, hazards, points)
		vec.AddScaled(tails, -1, m.logCDF)
		vec.Exp(tails, tails)
		vec.Mul(hazards, hazards, m.rate)
		excess := vec.Sum(tails) - above*float64(len(tails))
		if excess > 0 {
			low = u
		} else {
			high = u
		}
		next := u + excess/vec.Dot(tails, hazards)
		if math.Abs(next-u) < 1e-8*u || high-low < 1e-13 {
			return u
		}
		u = next
		if !(u > low && u < min(high, 4*low+1)) {
			u = min((low+high)/2, 2*low+0.1)
		}
	}
	return u
}
