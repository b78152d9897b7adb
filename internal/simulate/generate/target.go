package generate

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// A target is something that the model explains, such as log(cost/price). The
// data gets the value of its first column that makes it what was drawn.
type target struct {
	key, text, column string
}

// newTarget gives the column stand-in values, so that the model's terms can be
// built before it is drawn. A value that a data file lacks stays missing.
func (d *dataset) newTarget(key, text string, rng *rand.Rand) (target, error) {
	names := header(d.Table)
	parsed, err := formula.ParseFrontier(text+" ~ 1", func(name string) (string, error) {
		if at, err := table.Find(d.Path, names, name); err == nil {
			return names[at], nil
		}
		return name, nil
	})
	if err != nil {
		return target{}, problem.InKey(key, "%v", err)
	}
	t := target{key, strings.TrimSpace(text), parsed.OutcomeUses()[0].Column}
	old, values := d.Numbers(t.column), make([]float64, d.Rows)
	for row := range values {
		values[row] = 0.1 + 0.8*rng.Float64()
		if old != nil && math.IsNaN(old[row]) {
			values[row] = math.NaN()
		}
	}
	d.set(t.column, values)
	return t, nil
}

// write takes the target from the values that it now has in the sample's rows
// to those wanted. The other rows are left missing.
func (d *dataset) write(t target, sample *models.Sample, now, wanted []float64) error {
	values := wanted
	if t.text != t.column || !slices.Equal(now, gather(d.Numbers(t.column), sample.Row)) {
		var err error
		if values, err = d.solve(t, sample.Row, now, wanted); err != nil {
			return err
		}
	}
	if slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x - x) }) {
		return problem.InKey(truthKey, "these values take %s beyond the range of numbers; check their scale", t.column)
	}
	d.set(t.column, d.spread(sample.Row, values))
	return nil
}

// solve halves the column twice, which shows whether the target is linear in it or in its log.
func (d *dataset) solve(t target, rows []int, now, wanted []float64) ([]float64, error) {
	values := gather(d.Numbers(t.column), rows)
	var at [3][]float64
	for step := range at {
		all, err := d.evaluate(t.key, t.text)
		if err != nil {
			return nil, err
		}
		at[step] = gather(all, rows)
		halved := slices.Clone(d.Numbers(t.column))
		for row := range halved {
			halved[row] /= 2
		}
		d.set(t.column, halved)
	}
	for i := range values {
		first, second, move := at[0][i]-at[1][i], at[1][i]-at[2][i], wanted[i]-now[i]
		switch {
		case math.Abs(first/second-1) < 1e-6:
			values[i] *= math.Exp2(move / first)
		case math.Abs(first/second-2) < 1e-6:
			values[i] *= 1 + move/first/2
		default:
			return nil, problem.InKey(t.key, "%s cannot be simulated, since it is linear neither in its first column, %s, nor in that column's log; "+
				"give it a plain name in the model that draws the data", t.text, t.column)
		}
	}
	return values, nil
}

// gather returns the values at some rows, numbered from 1.
func gather(column []float64, rows []int) []float64 {
	values := make([]float64, len(rows))
	for i, row := range rows {
		values[i] = column[row-1]
	}
	return values
}
