package checks

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/models"
)

// missingCodes are what surveys write for no answer.
var missingCodes = []float64{
	-9, -99, -999, -9999, -99999, -999999, -9.9, -9.99, -99.9, -99.99, -999.9, -999.99, -88, -888, -8888, -77, -777, -7777, -98, -998, -9998,
	99, 999, 9999, 99999, 999999, 9999999, 99999999, 999999999, 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99, 888, 8888, 998, 9998,
}

// Column warns of a column of the file, in the rows used, whose least or greatest
// value stands so far from the rest that it is likely a missing code or a slip.
func Column(sample *models.Sample, name string, values []float64) (warnings []models.Warning) {
	for _, side := range []float64{-1, 1} {
		end := endOf(values, side)
		if len(end.rows) == 0 || end.rest == 0 {
			continue
		}
		numbers := fileRows(sample, end.rows)
		where := labels.Numbered(numbers, len(numbers))
		code := slices.IndexFunc(missingCodes, func(code float64) bool { return float32(code) == float32(end.value) })
		switch {
		case code >= 0 && end.looksCoded():
			spelt := strconv.FormatFloat(missingCodes[code], 'f', -1, 64)
			warnings = append(warnings, warn("missing_code", "%s is %s in %s, and otherwise between %.4g and %.4g, so that looks like a code for a missing value, "+
				"yet it is used as a number. If it is a code, put missing = [%q] under [data]", name, spelt, where, end.least, end.most, spelt))
		case end.gap > wildGap*end.rest && len(values) >= 30 && len(end.rows) <= 1+len(values)/50:
			warnings = append(warnings, warn("outliers", "%s is %.6g in %s, and otherwise between %.4g and %.4g, so the fit may rest on that value alone. "+
				"Look for a slip of units or typing there; %s", name, end.value, where, end.least, end.most, leaveOut(numbers)))
		}
	}
	return warnings
}

// wildGap is a gap, in ranges of the other values, that even the sizes of firms seldom leave.
const wildGap = 20

// An end is a column's least or greatest value, with the rows that hold it.
type end struct {
	value float64
	rows  []int
	// least and most bound the other values, rest is their range, and gap their distance from value.
	least, most, rest, gap float64
}

func endOf(values []float64, side float64) end {
	e := end{value: floats.Max(values), least: math.Inf(1), most: math.Inf(-1)}
	if side < 0 {
		e.value = floats.Min(values)
	}
	for row, x := range values {
		switch {
		case x == e.value:
			e.rows = append(e.rows, row)
		case !math.IsNaN(x):
			e.least, e.most = min(e.least, x), max(e.most, x)
		}
	}
	if e.least <= e.most {
		e.rest, e.gap = e.most-e.least, max(e.least-e.value, e.value-e.most)
	}
	return e
}

// looksCoded asks for a negative value in a column that has no other, or a wide gap.
func (e end) looksCoded() bool {
	return e.value < 0 && e.least >= 0 || e.gap > e.rest/2 && e.gap > 0.3*math.Abs(e.value)
}

// discreteEndogenous warns of endogenous variables whose reduced forms cannot have normal errors.
func discreteEndogenous(sample *models.Sample) (warnings []models.Warning) {
	const fewValues, pile = 5, 0.2
	for _, variable := range sample.Endogenous {
		var shape string
		if count := distinct(variable.Values, fewValues+1); count <= fewValues {
			shape = "takes only " + strconv.Itoa(count) + " values"
		} else {
			for _, side := range []float64{-1, 1} {
				end := endOf(variable.Values, side)
				if share := float64(len(end.rows)) / float64(sample.Rows()); share > pile && len(end.rows) > 10 {
					shape = "is " + strconv.FormatFloat(end.value, 'g', 4, 64) + " in " + strconv.Itoa(int(100*share)) + "% of the rows"
				}
			}
		}
		if shape != "" {
			warnings = append(warnings, warn("discrete_endogenous", "%s %s, so its reduced form's error cannot be normal, as the model takes it to be. "+
				"The frontier's slopes are still close to those of two-stage least squares, but the correlations and the level of efficiency may be far out. "+
				"Compare a fit with endogenous = [], and do not report the correlations", variable.Name, shape))
		}
	}
	return warnings
}

// distinct counts the different values, up to most.
func distinct(values []float64, most int) int {
	var seen []float64
	for _, x := range values {
		if len(seen) == most {
			break
		}
		if !slices.Contains(seen, x) {
			seen = append(seen, x)
		}
	}
	return len(seen)
}
