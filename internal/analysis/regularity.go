package analysis

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
)

// A Condition is one thing that theory asks of the frontier.
type Condition struct {
	// Text is such as "rising in log(K)" or "concave in prices".
	Text      string
	Curvature bool
	// Fails is the share of rows where it fails at the point estimates. Rejected is
	// the share where it holds in under 2.5% of the draws, and NaN without draws.
	Fails, Rejected float64
}

// Regularity says how far the frontier obeys theory.
type Regularity struct {
	// Conditions is empty where no role is known.
	Conditions []Condition
	// NotMonotone and NotCurved are the shares of rows that fail any condition of
	// that kind at the point estimates, and NaN where there is none.
	NotMonotone, NotCurved float64
	// Guessed is true where some roles were inferred from names.
	Guessed bool
}

// pieceRows is how many rows are differentiated at a time, so that their figures stay in the cache.
const pieceRows = 512

// Regularity checks every row at the point estimates, and up to 2,000 in the draws.
func (f *Fit) Regularity() (*Regularity, error) {
	function, estimate := f.function(), f.beta(f.estimates())
	if floats.HasNaN(estimate) {
		return &Regularity{NotMonotone: math.NaN(), NotCurved: math.NaN()}, nil
	}
	some := newJudge(function, function.Spaced(2000))
	r := &Regularity{Conditions: some.conditions}
	r.Guessed = function.Guessed && slices.ContainsFunc(function.Scale, func(v theory.Variable) bool { return v.Sign != 0 })
	fails, total := make([]float64, len(some.holds)), 0.0
	for from := 0; from < f.Sample.Rows(); from += pieceRows {
		j := newJudge(function, function.Rows(from, min(from+pieceRows, f.Sample.Rows())))
		j.check(estimate)
		for row := range j.count {
			weight := f.weight(from + row)
			total += weight
			for k, holds := range j.holds {
				fails[k] += weight * (1 - holds[row])
			}
		}
	}
	r.NotMonotone, r.NotCurved = math.NaN(), math.NaN()
	if some.signed != nil {
		r.NotMonotone = fails[len(r.Conditions)] / total
	}
	if function.Curvatures != nil {
		r.NotCurved = fails[len(r.Conditions)+1] / total
	}
	draws, err := f.betaDraws(400)
	chances := some.chances(draws)
	for k := range r.Conditions {
		var rejected, all float64
		for row, chance := range chances[k] {
			weight := f.weight(terms.SpacedRow(row, some.count, f.Sample.Rows()))
			rejected, all = rejected+weight*truth(chance < 0.025), all+weight
		}
		r.Conditions[k].Fails, r.Conditions[k].Rejected = fails[k]/total, rejected/all
		if draws == nil {
			r.Conditions[k].Rejected = math.NaN()
		}
	}
	return r, err
}

func (f *Fit) weight(row int) float64 {
	if f.Sample.Weights == nil {
		return 1
	}
	return f.Sample.Weights[row]
}

func truth(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// A judge checks theory's conditions at some points.
type judge struct {
	count      int
	conditions []Condition
	// holds has 1 or 0 at each point for each condition, then for all of monotonicity, then all of curvature.
	holds [][]float64

	signed     []theory.Variable
	slopes     []theory.Map
	curvatures []theory.Curvature
	// derivatives has each curvature's slopes and then its second derivatives, and values is room for them.
	derivatives [][]theory.Map
	values      [][]float64
}

func newJudge(function *theory.Function, points *theory.Points) *judge {
	j := &judge{count: points.Count, curvatures: function.Curvatures}
	for _, v := range function.Variables {
		if v.Sign == 0 {
			continue
		}
		text := "rising in "
		if v.Sign < 0 {
			text = "falling in "
		}
		j.signed, j.slopes = append(j.signed, v), append(j.slopes, points.Derivative(v))
		j.conditions = append(j.conditions, Condition{Text: text + v.Name})
	}
	most := 0
	for _, c := range j.curvatures {
		all := slices.Concat(c.Derivatives(points))
		j.derivatives, most = append(j.derivatives, all), max(most, len(all))
		j.conditions = append(j.conditions, Condition{Text: c.String(), Curvature: true})
	}
	j.holds, j.values = lists.Zeros(len(j.conditions)+2, j.count), lists.Zeros(most, j.count)
	return j
}

// check fills holds.
func (j *judge) check(beta []float64) {
	monotone, curved := j.holds[len(j.conditions)], j.holds[len(j.conditions)+1]
	for row := range monotone {
		monotone[row], curved[row] = 1, 1
	}
	for k, v := range j.signed {
		holds := j.holds[k]
		j.slopes[k].Apply(holds, beta)
		for row, slope := range holds {
			holds[row] = truth(v.Sign*slope >= -theory.Tolerance)
			monotone[row] *= holds[row]
		}
	}
	for k, c := range j.curvatures {
		holds, maps, n := j.holds[len(j.signed)+k], j.derivatives[k], len(c.Variables)
		for m, derivative := range maps {
			derivative.Apply(j.values[m], beta)
		}
		at, work := make([]float64, len(maps)), make([]float64, n)
		for row := range holds {
			for m := range at {
				at[m] = j.values[m][row]
			}
			holds[row] = truth(c.Holds(at[n:], at[:n], work))
			curved[row] *= holds[row]
		}
	}
}

// chances returns the mean of holds over the draws, which is NaN if there are none.
func (j *judge) chances(draws [][]float64) [][]float64 {
	chances := lists.Zeros(len(j.holds), j.count)
	for _, beta := range draws {
		j.check(beta)
		for k, holds := range j.holds {
			for row, held := range holds {
				chances[k][row] += held
			}
		}
	}
	for _, column := range chances {
		for row := range column {
			column[row] /= float64(len(draws))
		}
	}
	return chances
}

// betaDraws returns up to most from the posterior, or from an ML fit's approximation. It is nil without either.
func (f *Fit) betaDraws(most int) (betas [][]float64, err error) {
	var draws [][]float64
	switch {
	case f.approximation != nil:
		draws = f.approximation.parameters[:min(most, len(f.approximation.parameters))]
	case f.Draws != nil:
		draws, err = f.Draws.Spaced(most)
	}
	for _, draw := range draws {
		betas = append(betas, f.beta(draw))
	}
	return betas, err
}
