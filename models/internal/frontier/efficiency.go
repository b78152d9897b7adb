package frontier

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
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
		move *= power
		if z[i] < farTail && moved[i] < farTail {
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

// predict returns the columns of efficiency.csv for the loaded span. Conditional has their formulas one row at a time.
func (b *block) predict() [maximise.ReciprocalAt + 1][]float64 {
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
	columns := [maximise.ReciprocalAt + 1][]float64{
		maximise.EfficiencyAt:   b.exp(1, b.logExpectations(1)),
		maximise.SDAt:           b.exp(1, b.logExpectations(2)),
		maximise.LowerAt:        b.exp(-1, b.product(1, spread, b.byRow(high))),
		maximise.UpperAt:        b.exp(-1, b.product(1, spread, b.byRow(low))),
		maximise.InefficiencyAt: u,
		maximise.JLMSAt:         b.exp(-1, u),
	}
	for i, mean := range columns[maximise.EfficiencyAt] {
		columns[maximise.SDAt][i] = math.Sqrt(max(0, columns[maximise.SDAt][i]-mean*mean))
	}
	if b.scale < 0 {
		columns[maximise.ReciprocalAt] = b.exp(-1, b.logExpectations(-1))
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
	columns := maximise.NewColumns(o.rows(), o.scale < 0)
	o.eachSpan(theta, func(b *block) {
		predictions := b.predict()
		for j, column := range columns {
			b.store(column.Values, predictions[j])
		}
	})
	if o.isFixed {
		columns = append(columns, o.effectColumn(theta))
	}
	return columns
}

// expectedEfficiency is the first column of efficiency alone.
func (o *objective) expectedEfficiency(theta []float64) []float64 {
	column := make([]float64, o.rows())
	o.eachSpan(theta, func(b *block) { b.store(column, b.exp(1, b.logExpectations(1))) })
	return column
}
