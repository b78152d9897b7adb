package analysis

import (
	"iter"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// TechnologyByRow returns the columns of technology.csv, some rows at a time and in
// their order. Each figure is at the point estimates, and its bounds are from the draws.
func (f *Fit) TechnologyByRow() (iter.Seq[[]models.Column], error) {
	draws, err := f.betaDraws(f.rowDraws())
	function, estimate := f.function(), f.beta(f.estimates())
	return func(yield func([]models.Column) bool) {
		for from := 0; from < f.Sample.Rows(); from += pieceRows {
			points := function.Rows(from, min(from+pieceRows, f.Sample.Rows()))
			var columns []models.Column
			values, intervals := make([]float64, points.Count), make([]Interval, points.Count)
			for _, s := range f.slopesOf(function) {
				derivative, spread := points.Derivative(s.by), f.newSpreader(points.Count, len(draws))
				for _, beta := range draws {
					derivative.Apply(values, beta)
					spread.add(values)
				}
				derivative.Apply(values, estimate)
				for row, value := range values {
					intervals[row] = s.figure(spread.interval(row, value))
				}
				columns = append(columns, Measure{s.name, intervals}.Columns()...)
			}
			if !yield(append(columns, newJudge(function, points).verdicts(estimate, draws)...)) {
				return
			}
		}
	}, err
}

// rowDraws is how many draws the intervals of each row rest on.
func (f *Fit) rowDraws() int { return min(max(4_000_000/f.Sample.Rows(), 100), 1000) }

// verdicts returns monotone and curved, which are 1 or 0, and NaN where theory asks nothing.
func (j *judge) verdicts(estimate []float64, draws [][]float64) (columns []models.Column) {
	chances := j.chances(draws)
	j.check(estimate)
	for k, name := range []string{"monotone", "curved"} {
		holds, chance := j.holds[len(j.conditions)+k], chances[len(j.conditions)+k]
		asked := slices.ContainsFunc(j.conditions, func(c Condition) bool { return c.Curvature == (k == 1) })
		intervals := make([]Interval, j.count)
		for row := range intervals {
			if !asked {
				holds[row], chance[row] = math.NaN(), math.NaN()
			}
			intervals[row] = Interval{Estimate: holds[row], Lower: truth(chance[row] > 0.975), Upper: truth(chance[row] >= 0.025)}
			if math.IsNaN(chance[row]) {
				intervals[row] = normalInterval(holds[row], math.NaN())
			}
		}
		columns = append(append(columns, Measure{name, intervals}.Columns()...), models.Column{Name: name + "_probability", Values: chance})
	}
	return columns
}
