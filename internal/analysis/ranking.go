package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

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
	l.Unit = "row"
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
		if l.copies != nil {
			unit.values = append(unit.values, l.copies[point])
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
// difference. Both are NaN unless the scores are Comparable.
func CompareLOO(a, b *LOO) (difference, se float64) {
	if !a.Comparable(b) {
		return math.NaN(), math.NaN()
	}
	if a.copies != nil {
		others := make([]float64, len(a.Points))
		for k, unit := range a.scored {
			others[unit.point] = b.Points[b.scored[k].point].ELPD
		}
		return a.total(func(i int) float64 { return a.Points[i].ELPD - others[i] })
	}
	inOrder := func(l *LOO) []diagnostics.Point {
		points := make([]diagnostics.Point, len(l.scored))
		for k, unit := range l.scored {
			points[k] = l.Points[unit.point]
		}
		return points
	}
	return diagnostics.CompareLOO(inOrder(a), inOrder(b))
}

// Comparable reports whether two scores predict the same values, a like unit at a time.
// Names may differ where values do not, as in log(C/P) and log(C) - log(P).
func (l *LOO) Comparable(other *LOO) bool {
	same := func(x, y float64) bool { return math.Abs(x-y) <= 1e-10*(1+math.Abs(x)) }
	return l.Unit == other.Unit && slices.EqualFunc(l.scored, other.scored, func(x, y scoredUnit) bool {
		return l.Labels[x.point] == other.Labels[y.point] && slices.Equal(x.periods, y.periods) && slices.EqualFunc(x.values, y.values, same)
	})
}
