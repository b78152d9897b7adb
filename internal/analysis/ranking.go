package analysis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/models"
)

// A scoredUnit is one point's data, in a form that the order of the file's
// rows does not change.
type scoredUnit struct {
	point   int
	periods []string
	// values has each row's outcome and endogenous variables, in order of time.
	values []float64
}

func (l *LOO) findUnreliable() {
	for i, point := range l.Points {
		if !(point.K <= l.KLimit) {
			l.Unreliable = append(l.Unreliable, i)
		}
	}
	slices.SortStableFunc(l.Unreliable, func(a, b int) int { return cmp.Compare(l.Points[b].K, l.Points[a].K) })
}

// describe names the points, and records what was predicted of each.
func (l *LOO) describe(sample *models.Sample, byFirm bool) {
	endogenous := slices.SortedFunc(slices.Values(sample.Endogenous), func(a, b models.Term) int { return cmp.Compare(a.Name, b.Name) })
	outcomes := append(models.Design{sample.Outcome}, endogenous...)
	l.Outcomes, l.Unit = outcomes.Names(), "row"
	if len(l.Points) < sample.Rows() {
		l.Unit = "firm"
	}
	rowsByFirm := sample.RowsByFirm()
	for point := range l.Points {
		unit, rows := scoredUnit{point: point}, []int{point}
		if byFirm {
			rows = rowsByFirm[point]
		}
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(periodOf(sample, a), periodOf(sample, b)) })
		for _, row := range rows {
			unit.periods = append(unit.periods, periodOf(sample, row))
			for _, outcome := range outcomes {
				unit.values = append(unit.values, outcome.Values[row])
			}
		}
		label := sample.FirmIDs[sample.Firm[rows[0]]]
		switch {
		case l.Unit == "firm" || (sample.HasID && !sample.IsPanel()):
		case sample.HasID && sample.Period != nil:
			label += " in " + unit.periods[0]
		default:
			label = fmt.Sprint(sample.Row[rows[0]])
		}
		l.Labels, l.scored = append(l.Labels, label), append(l.scored, unit)
	}
	slices.SortFunc(l.scored, func(a, b scoredUnit) int { return cmp.Compare(l.Labels[a.point], l.Labels[b.point]) })
}

func periodOf(sample *models.Sample, row int) string {
	if sample.Period == nil {
		return ""
	}
	return sample.Periods[sample.Period[row]].Label
}

// CompareLOO returns a's ELPD less b's, with the standard error of that paired
// difference. Its error says why two scores cannot be compared, worded to follow "because".
func CompareLOO(a, b *LOO) (difference, se float64, err error) {
	if err := incomparable(a, b); err != nil {
		return math.NaN(), math.NaN(), err
	}
	inOrder := func(l *LOO) []diagnostics.Point {
		points := make([]diagnostics.Point, len(l.scored))
		for k, unit := range l.scored {
			points[k] = l.Points[unit.point]
		}
		return points
	}
	difference, se = diagnostics.CompareLOO(inOrder(a), inOrder(b))
	return difference, se, nil
}

func incomparable(a, b *LOO) error {
	outcomes := fmt.Errorf("one predicts %s and the other %s", strings.Join(a.Outcomes, " with "), strings.Join(b.Outcomes, " with "))
	if slices.Equal(a.Outcomes, b.Outcomes) {
		outcomes = fmt.Errorf("their data have different values of %s", strings.Join(a.Outcomes, " or "))
	}
	rows := errors.New("they were fitted to different rows")
	switch {
	case len(a.Outcomes) != len(b.Outcomes):
		return outcomes
	case a.Unit != b.Unit:
		return fmt.Errorf("one leaves out a %s at a time and the other a %s", a.Unit, b.Unit)
	case len(a.Points) != len(b.Points):
		return rows
	}
	for k, x := range a.scored {
		if y := b.scored[k]; a.Labels[x.point] != b.Labels[y.point] || !slices.Equal(x.periods, y.periods) {
			return rows
		}
	}
	// Names may differ where values do not, as in log(C/P) and log(C) - log(P).
	same := func(x, y float64) bool { return math.Abs(x-y) <= 1e-10*(1+math.Abs(x)) }
	for k, x := range a.scored {
		if !slices.EqualFunc(x.values, b.scored[k].values, same) {
			return outcomes
		}
	}
	return nil
}

// A Standing is one score's ELPD less the best of its League, with the standard error.
type Standing struct {
	// Index is the score's among those given to RankLOO.
	Index          int
	Difference, SE float64
}

// A League is scores that can be compared, best first.
type League struct {
	Standings []Standing
	// Apart says why these are not ranked with the first League, where it is nil.
	Apart error
}

// RankLOO sorts scores into leagues, in order of their first members.
func RankLOO(scores []*LOO) []League {
	var leagues []League
	for i, score := range scores {
		k := slices.IndexFunc(leagues, func(l League) bool { return incomparable(scores[l.Standings[0].Index], score) == nil })
		if k < 0 {
			k, leagues = len(leagues), append(leagues, League{})
			if k > 0 {
				leagues[k].Apart = incomparable(scores[0], score)
			}
		}
		leagues[k].Standings = append(leagues[k].Standings, Standing{Index: i})
	}
	for _, league := range leagues {
		standings := league.Standings
		slices.SortStableFunc(standings, func(a, b Standing) int { return cmp.Compare(scores[b.Index].ELPD, scores[a.Index].ELPD) })
		for k := range standings {
			standings[k].Difference, standings[k].SE, _ = CompareLOO(scores[standings[k].Index], scores[standings[0].Index])
		}
	}
	return leagues
}
