package frontier

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// The places of the columns of efficiency.csv. Conditional has their formulas one row at a time.
const (
	efficiencyAt = iota
	sdAt
	lowerAt
	upperAt
	inefficiencyAt
	jlmsAt
	reciprocalAt
)

// The chances that u lies above the ends of its 95% interval.
const aboveHigh, aboveLow = 0.025, 0.975

// spread returns, by row, the sd of u before its truncation, in the user's units.
func (b *block) spread() []float64 { return b.product(math.Abs(b.scale), b.sigmaU, b.byRow(b.d)) }

// logExpectations is Conditional.LogExpectation for the loaded span.
func (b *block) logExpectations(power float64) []float64 {
	spread, z, logCDF, mills := b.spread(), b.byRow(b.z), b.byRow(b.logCDF), b.byRow(b.mills)
	moved, logs, movedMills := b.takeRows(), b.takeRows(), b.takeRows()
	vec.Affine(moved, -power, spread, 0)
	vec.AddScaled(moved, 1, z)
	vec.LogNormalCDF(logs, movedMills, moved)
	for i, move := range spread {
		if move *= power; z[i] < farTail && moved[i] < farTail {
			logs[i] = math.Log(mills[i] / movedMills[i])
		} else {
			logs[i] -= logCDF[i] + move*(z[i]-move/2)
		}
		// Rounding must not carry an efficiency past 1.
		if logs[i]*power > 0 {
			logs[i] = 0
		}
	}
	return logs
}

// predict returns the columns of efficiency.csv for the loaded span.
func (b *block) predict() [reciprocalAt + 1][]float64 {
	mean, high, low := b.take(len(b.z)), b.take(len(b.z)), b.take(len(b.z))
	for g, z := range b.z {
		mean[g] = cutNormal(z, b.mills[g]).mean
	}
	logHigh, logLow := math.Log(aboveHigh), math.Log(aboveLow)
	for g, z := range b.z {
		high[g], low[g] = cutQuantile(z, b.logCDF[g], logHigh), cutQuantile(z, b.logCDF[g], logLow)
	}
	spread := b.spread()
	u := b.product(1, spread, b.byRow(mean))
	columns := [reciprocalAt + 1][]float64{
		efficiencyAt:   b.exp(1, b.logExpectations(1)),
		sdAt:           b.exp(1, b.logExpectations(2)),
		lowerAt:        b.exp(-1, b.product(1, spread, b.byRow(high))),
		upperAt:        b.exp(-1, b.product(1, spread, b.byRow(low))),
		inefficiencyAt: u,
		jlmsAt:         b.exp(-1, u),
	}
	for i, mean := range columns[efficiencyAt] {
		columns[sdAt][i] = math.Sqrt(max(0, columns[sdAt][i]-mean*mean))
	}
	if b.scale < 0 {
		columns[reciprocalAt] = b.exp(-1, b.logExpectations(-1))
	}
	return columns
}

// store puts a span's values in a column that is in the sample's order.
func (b *block) store(column, values []float64) {
	for i, value := range values {
		column[b.sampleRow(b.first+i)] = value
	}
}

func (o *objective) efficiency(theta []float64) []models.Column {
	names := []string{"efficiency", "sd", "lower", "upper", "inefficiency", "efficiency_jlms"}
	if o.scale < 0 {
		names = append(names, "efficiency_reciprocal")
	}
	columns := make([]models.Column, len(names))
	for j, name := range names {
		columns[j] = models.Column{Name: name, Values: make([]float64, o.rows())}
	}
	o.eachSpan(theta, func(b *block) {
		predictions := b.predict()
		for j, column := range columns {
			b.store(column.Values, predictions[j])
		}
	})
	return columns
}

// expectedEfficiency is the first column of efficiency alone.
func (o *objective) expectedEfficiency(theta []float64) []float64 {
	column := make([]float64, o.rows())
	o.eachSpan(theta, func(b *block) { b.store(column, b.exp(1, b.logExpectations(1))) })
	return column
}
