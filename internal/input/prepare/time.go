package prepare

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/formula"
)

// describeTime says what one period is, wherever a result depends on it.
func (a *assembly) describeTime(d *dataset) {
	if d.Timeline == nil {
		return
	}
	var users []string
	if a.plan.spec.TimeDecay {
		users = append(users, "time_decay is a rate per period")
	}
	if slices.ContainsFunc(a.plan.uses, func(use formula.Use) bool { return use.Lag > 0 }) {
		users = append(users, "lag() counts periods")
	}
	isNumber := func(use formula.Use) bool { return use.Column == d.Time && !use.AsText }
	if slices.ContainsFunc(a.plan.uses, isNumber) {
		if rise := d.risePerPeriod(a.Sample.Row); rise != 0 && rise != 1 {
			users = append(users, fmt.Sprintf("in a formula %s is the file's own number, which rises by %.4g in a period", d.Time, rise))
		}
	}
	if users == nil {
		return
	}
	a.Findings.Notes = append(a.Findings.Notes, fmt.Sprintf("One period is a step of %s in %s: %s.", d.Timeline.Step, d.Time, strings.Join(users, "; ")))
	if nearest, usual := a.distances(); nearest > 1 {
		a.warn("time_step", "one period is a step of %s in %s, but no firm has rows in two periods running, and most often they are %g periods apart; "+
			"if each firm's rows are meant to follow one another, as with fiscal years that end in different months, set time under [data] to a column of years or periods",
			d.Timeline.Step, d.Time, usual)
	}
}

// risePerPeriod sets the time column's numbers against its periods, in some rows numbered from 1. It is 0 for one period.
func (d *dataset) risePerPeriod(rows []int) float64 {
	period, numbers := d.Timeline.Period, d.Table.Numbers(d.Time)
	byTime := func(a, b int) int { return period[a-1] - period[b-1] }
	first, last := slices.MinFunc(rows, byTime)-1, slices.MaxFunc(rows, byTime)-1
	if period[first] == period[last] {
		return 0
	}
	return (numbers[last] - numbers[first]) / (d.Timeline.Periods[period[last]].Time - d.Timeline.Periods[period[first]].Time)
}

// distances returns the least and the commonest number of periods between a firm's rows, or zeros.
func (a *assembly) distances() (nearest, usual float64) {
	counts := map[float64]int{}
	var times []float64
	for _, rows := range a.Sample.RowsByFirm() {
		times = times[:0]
		for _, row := range rows {
			times = append(times, a.Sample.Periods[a.Sample.Period[row]].Time)
		}
		slices.Sort(times)
		for i := 1; i < len(times); i++ {
			counts[times[i]-times[i-1]]++
		}
	}
	for _, distance := range slices.Sorted(maps.Keys(counts)) {
		if nearest == 0 {
			nearest = distance
		}
		if counts[distance] > counts[usual] {
			usual = distance
		}
	}
	return nearest, usual
}
