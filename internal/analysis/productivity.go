package analysis

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/models"
)

// Productivity is the growth of total factor productivity, in logs. Each list has
// technical_change, efficiency_change, scale_change and their sum, tfp_change.
type Productivity struct {
	// ByRow is the change from the firm's previous row, and NaN in its first.
	ByRow []Measure
	// ByPeriod is the mean change from the period before, over the firms that have
	// both. Cumulative adds those up from 0 in the first period.
	ByPeriod, Cumulative []Measure
	// ByFirm is the change for one step of time, and Mean the same over all firms.
	ByFirm, Mean []Measure
	// Notes state how the figures were made.
	Notes []string
}

var growthNames = [...]string{technicalChange, "efficiency_change", "scale_change", "tfp_change"}

// The places in growthNames.
const (
	ofTechnology = iota
	ofEfficiency
	ofScale
	ofAll
)

// Productivity returns nil for data in which no firm has two periods.
func (f *Fit) Productivity() (*Productivity, error) {
	inefficiency := f.column("inefficiency")
	if f.Sample.Period == nil || !f.Sample.IsPanel() || inefficiency == nil {
		return nil, nil
	}
	function := f.function()
	g := newGrowth(f, function)
	varies := slices.ContainsFunc(g.steps, func(s step) bool { return inefficiency[s.to] != inefficiency[s.from] })
	draws, each, err := f.jointDraws(f.rowDraws(), varies)
	if err != nil {
		return nil, err
	}
	var bySteps, byGroups [len(growthNames)]spreader
	for k := range growthNames {
		bySteps[k], byGroups[k] = f.newSpreader(len(g.steps), draws), f.newSpreader(len(g.groups), draws)
	}
	err = each(func(beta, u []float64) {
		for k, changes := range g.at(beta, u) {
			bySteps[k].add(changes)
			byGroups[k].add(g.group(changes))
		}
	})
	p := &Productivity{Notes: f.productivityNotes(function, varies)}
	periods := len(f.Sample.Periods)
	for k, changes := range g.at(f.beta(f.estimates()), inefficiency) {
		name, byRow := growthNames[k], slices.Repeat([]Interval{normalInterval(math.NaN(), math.NaN())}, f.Sample.Rows())
		for i, s := range g.steps {
			byRow[s.to] = bySteps[k].interval(i, changes[i])
		}
		all := measureOf(name, byGroups[k], g.group(changes)).Values
		p.ByRow, p.Mean = append(p.ByRow, Measure{name, byRow}), append(p.Mean, Measure{name, all[:1]})
		p.ByPeriod, p.Cumulative = append(p.ByPeriod, Measure{name, all[1:][:periods]}), append(p.Cumulative, Measure{name, all[1+periods:][:periods]})
		p.ByFirm = append(p.ByFirm, Measure{name, all[1+2*periods:]})
	}
	return p, err
}

// A step is from one of a firm's rows to its next.
type step struct{ from, to int }

// stepsOf lists each firm's steps in order of time.
func stepsOf(s *models.Sample) (steps []step) {
	for _, rows := range s.RowsByFirm() {
		slices.SortFunc(rows, func(a, b int) int { return cmp.Compare(s.Period[a], s.Period[b]) })
		for k := 1; k < len(rows); k++ {
			steps = append(steps, step{rows[k-1], rows[k]})
		}
	}
	return steps
}

// growth splits the change over each step. With F the frontier, s its Sign, and
// each derivative averaged over the step's two ends (Orea, 2002):
//
//	technical change  = s dF/dt Δt
//	efficiency change = -Δu
//	scale change      = ±(1 - 1/e) Σ e_k Δx_k
//
// where e_k is the scale elasticity of x_k and e their sum. The sign is minus where
// the x are outputs. For a translog these are exact, by the quadratic identity.
type growth struct {
	fit          *Fit
	steps        []step
	trend, scale []mover
	scaleSign    float64
	orientation  float64
	// sizes divides each of groups: the mean, the periods, their running sums, and the firms.
	sizes []float64

	changes                       [len(growthNames)][]float64
	groups, slopes, total, atFrom []float64
}

// A mover is a variable's slope in each row, and its change over each step.
type mover struct {
	slope  theory.Map
	change []float64
}

func newGrowth(f *Fit, function *theory.Function) *growth {
	s := f.Sample
	g := &growth{fit: f, steps: stepsOf(s), scaleSign: function.ScaleSign(), orientation: 1 - 2*truth(function.SavesInputs())}
	points := function.Rows(0, s.Rows())
	movers := func(variables []theory.Variable) (all []mover) {
		for _, v := range variables {
			m, values := mover{points.Derivative(v), make([]float64, len(g.steps))}, function.Values(v)
			for i, step := range g.steps {
				m.change[i] = values[step.to] - values[step.from]
			}
			all = append(all, m)
		}
		return all
	}
	g.trend, g.scale = movers(function.Trend), movers(function.Scale)
	copy(g.changes[:], lists.Zeros(len(g.changes), len(g.steps)))
	g.slopes, g.total, g.atFrom = make([]float64, s.Rows()), make([]float64, s.Rows()), make([]float64, len(g.steps))
	g.groups = make([]float64, 1+2*len(s.Periods)+s.Firms())
	spans := make([]float64, len(g.steps))
	for i, step := range g.steps {
		spans[i] = s.Periods[s.Period[step.to]].Time - s.Periods[s.Period[step.from]].Time
	}
	// The mean and a firm's figure are per unit of time, and a period's is per firm.
	g.sizes = slices.Clone(g.sum(spans))
	copy(g.sizes[1:][:len(s.Periods)], g.sum(models.Constant(len(g.steps)).Values)[1:])
	return g
}

// at returns the changes over each step, which are valid until the next call. u may be nil if it does not change.
func (g *growth) at(beta, u []float64) [len(growthNames)][]float64 {
	technical, efficiency, scale := g.changes[ofTechnology], g.changes[ofEfficiency], g.changes[ofScale]
	clear(technical)
	half := g.fit.Sample.Sign() / 2
	for _, m := range g.trend {
		m.slope.Apply(g.slopes, beta)
		for i, s := range g.steps {
			technical[i] += half * (g.slopes[s.from] + g.slopes[s.to]) * m.change[i]
		}
	}
	clear(scale)
	clear(g.atFrom)
	clear(g.total)
	for _, m := range g.scale {
		m.slope.Apply(g.slopes, beta)
		for row, slope := range g.slopes {
			g.total[row] += slope
		}
		for i, s := range g.steps {
			g.atFrom[i] += g.slopes[s.from] * m.change[i]
			scale[i] += g.slopes[s.to] * m.change[i]
		}
	}
	// With no variable of scale, every total is 0 and the change is NaN.
	for row, total := range g.total {
		g.total[row] = g.orientation * (g.scaleSign - 1/total) / 2
	}
	for i, s := range g.steps {
		scale[i] = g.total[s.from]*g.atFrom[i] + g.total[s.to]*scale[i]
		if u != nil {
			efficiency[i] = u[s.from] - u[s.to]
		}
		g.changes[ofAll][i] = technical[i] + efficiency[i] + scale[i]
	}
	return g.changes
}

// sum adds the steps' values into groups.
func (g *growth) sum(values []float64) []float64 {
	s := g.fit.Sample
	clear(g.groups)
	byPeriod, byFirm := g.groups[1:], g.groups[1+2*len(s.Periods):]
	for i, step := range g.steps {
		weighted := g.fit.weight(step.to) * values[i]
		g.groups[0] += weighted
		byFirm[s.Firm[step.to]] += values[i]
		if period := s.Period[step.to]; period == s.Period[step.from]+1 {
			byPeriod[period] += weighted
		}
	}
	return g.groups
}

// group returns the groups' means, which are valid until the next call.
func (g *growth) group(changes []float64) []float64 {
	means, periods := g.sum(changes), len(g.fit.Sample.Periods)
	for k, size := range g.sizes {
		means[k] /= size
	}
	byPeriod, running := means[1:], means[1+periods:]
	running[0] = 0
	for p := 1; p < periods; p++ {
		running[p] = running[p-1] + byPeriod[p]
	}
	return means
}

func (f *Fit) productivityNotes(function *theory.Function, varies bool) []string {
	notes := []string{"Changes are in logs, so 0.01 is about 1%, and progress is positive."}
	switch trend := theory.Names(function.Trend); {
	case trend == nil:
		notes = append(notes, "The frontier has no trend, so technical change is 0 by assumption; add one, or name it under roles.")
	case len(trend) > 3:
		notes = append(notes, "Technical change is the frontier's shift with "+trend[0]+" and the other terms of time.")
	default:
		notes = append(notes, "Technical change is the frontier's shift with "+strings.Join(trend, ", ")+".")
	}
	if !varies {
		notes = append(notes, "This model holds each firm's efficiency fixed, so efficiency change is 0 by assumption.")
	}
	if function.Scale == nil {
		notes = append(notes, "Scale change and the sum need the roles of the variables.")
	} else {
		notes = append(notes, "Scale change is from the growth of "+strings.Join(theory.Names(function.Scale), ", ")+".")
	}
	if f.Layout.Has(models.Spillover) {
		notes = append(notes, "These leave out what reaches a firm through its neighbours.")
	}
	return notes
}
