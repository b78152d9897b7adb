package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// An industry makes y from a and b, or uses y to make them. Where the frontier is
// homogeneous, y has a partner r. All are logs.
type industry struct {
	spec config.Model
	// direction is 1 where y is made, and -1 where it is used.
	direction float64
	// outcome returns the column y, given the frontier plus the errors, the partner, and the price w.
	outcome func(g, r, w float64) (y, partner float64)
}

const shape = "translog(a, b, t, centre = true)"

func industries() []industry {
	scale, pair := []string{"a", "b"}, []string{"y", "r"}
	mix := func(g, r, _ float64) (float64, float64) { return g - 0.4*r, g + 0.6*r }
	return []industry{
		{config.Model{Frontier: "y ~ " + shape, Roles: config.Roles{Inputs: scale}}, 1, func(g, r, _ float64) (float64, float64) { return g, r }},
		{config.Model{Type: "cost", Frontier: "y ~ " + shape + " + translog(prices = c(r), numeraire = w)", Roles: config.Roles{Outputs: scale}}, -1,
			func(g, r, w float64) (float64, float64) { return g + 0.4*r + 0.6*w, r }},
		{config.Model{Type: "input-distance", Frontier: "~ y + r + " + shape, Roles: config.Roles{Inputs: pair, Outputs: scale, Trend: "t"}}, -1, mix},
		{config.Model{Type: "output-distance", Frontier: "~ y + r + " + shape, Roles: config.Roles{Outputs: pair, Inputs: scale[:1], Size: scale[1:]}}, 1, mix},
	}
}

func (in industry) frontier(a, b, t float64) float64 {
	return 0.5*a + 0.25*b + 0.03*a*a - 0.02*a*b + in.direction*(0.02*t+0.002*t*t+0.01*a*t)
}

// A history is a panel, with each row's true growth since the firm's row before.
type history struct {
	sample *models.Sample
	spec   config.Model
	u      []float64
	growth [len(growthNames)][]float64
}

// simulate has firms that grow and become more efficient. The first skips its second period.
// The true growth is from its definition, as y's less that of a and b weighted by their shares.
func (in industry) simulate(rng *rand.Rand, firms, periods int, noise float64) history {
	type point struct{ a, b, t, u float64 }
	const h = 1e-5
	shareOfA := func(p point) float64 {
		ea, eb := in.frontier(p.a+h, p.b, p.t)-in.frontier(p.a-h, p.b, p.t), in.frontier(p.a, p.b+h, p.t)-in.frontier(p.a, p.b-h, p.t)
		return ea / (ea + eb)
	}
	s, names, columns := history{spec: in.spec}, []string{"firm", "t", "a", "b", "y", "r", "w"}, make([][]float64, 7)
	for firm := range firms {
		size, old := rng.NormFloat64(), point{t: math.NaN()}
		for period := range periods {
			if firm == 0 && period == 1 {
				continue
			}
			t := float64(period)
			now := point{size + 0.1*t + 0.3*rng.NormFloat64(), size + 0.5*rng.NormFloat64(), t, 0.4 * math.Exp(-0.15*t) * math.Abs(rng.NormFloat64())}
			r, w := 0.5*rng.NormFloat64(), 0.3*rng.NormFloat64()
			y, partner := in.outcome(in.frontier(now.a, now.b, t)-in.direction*now.u+noise*rng.NormFloat64(), r, w)
			for j, value := range []float64{float64(firm), t, now.a, now.b, y, partner, w} {
				columns[j] = append(columns[j], value)
			}
			shift := func(p point) float64 { return in.frontier(p.a, p.b, now.t) - in.frontier(p.a, p.b, old.t) }
			share, efficiency := (shareOfA(old)+shareOfA(now))/2, old.u-now.u+0*old.t
			technical := in.direction * (shift(old) + shift(now)) / 2
			all := efficiency + in.direction*(in.frontier(now.a, now.b, now.t)-in.frontier(old.a, old.b, old.t)-share*(now.a-old.a)-(1-share)*(now.b-old.b))
			for k, change := range []float64{technical, efficiency, all - technical - efficiency, all} {
				s.growth[k] = append(s.growth[k], change)
			}
			s.u, old = append(s.u, now.u), now
		}
	}
	data := &table.Table{Rows: len(s.u)}
	for j, name := range names {
		data.Columns = append(data.Columns, table.Column{Name: name, Numbers: columns[j]})
	}
	s.spec.Kind, s.spec.Inefficiency = "ml-pooled", "~ t"
	s.sample = must(prepare.FromTable(data, config.Data{ID: "firm", Time: "t"}, s.spec))
	return s
}

// mean is the true change for one period, over the rows that are chosen.
func (s history) mean(part int, chosen func(row int) bool) float64 {
	var sum, time float64
	for row, change := range s.growth[part] {
		if !math.IsNaN(change) && chosen(row) {
			sum, time = sum+change, time+float64(s.sample.Period[row]-s.sample.Period[row-1])
		}
	}
	return sum / time
}

func (s history) inPeriod(period int) func(int) bool {
	return func(row int) bool { return s.sample.Period[row] == period && s.sample.Period[row-1] == period-1 }
}

func everyRow(int) bool { return true }

// exact returns the fit at the truth, which least squares finds in data with no noise once u is put back.
func (s history) exact() *Fit {
	outcome := append([]float64(nil), s.sample.Outcome.Values...)
	for row, u := range s.u {
		outcome[row] += s.sample.Sign() * u
	}
	fit := leastSquaresOf(s.sample, outcome)
	fit.Result.Efficiency = []models.Column{{Name: "inefficiency", Values: s.u}}
	return fit
}

func TestGrowthAtTheTruthIsItsDefinition(t *testing.T) {
	for _, in := range industries() {
		s := in.simulate(newRand(), 12, 4, 0)
		p := must(s.exact().Productivity())
		for k, name := range growthNames {
			name = in.spec.Type + " " + name
			for row, want := range s.growth[k] {
				if got := p.ByRow[k].Values[row].Estimate; math.IsNaN(got) != math.IsNaN(want) || math.Abs(got-want) > 1e-8 {
					t.Fatalf("%s in row %d is %v, want %v", name, row, got, want)
				}
			}
			checkNear(t, name, p.Mean[k].Values[0].Estimate, s.mean(k, everyRow), 1e-8)
			checkNear(t, name+" of the firm with a gap", p.ByFirm[k].Values[0].Estimate, s.mean(k, func(row int) bool { return row < 3 }), 1e-8)
			checkNear(t, name+" in a period", p.ByPeriod[k].Values[2].Estimate, s.mean(k, s.inPeriod(2)), 1e-8)
			checkNear(t, name+" so far", p.Cumulative[k].Values[2].Estimate, s.mean(k, s.inPeriod(1))+s.mean(k, s.inPeriod(2)), 1e-8)
		}
	}
}

// In these draws a faster frontier is made up for by falling efficiency, as in a real posterior.
func TestGrowthPairsEachFrontierWithItsOwnInefficiency(t *testing.T) {
	s := industries()[0].simulate(newRand(), 6, 4, 0)
	fit, source, rng := s.exact(), memory{}, newRand()
	for range 2500 {
		draw, latent, faster := fit.estimates(), models.Latent{}, 0.01*rng.NormFloat64()
		draw[3] += faster
		for row, u := range s.u {
			latent.Transient = append(latent.Transient, u+faster*float64(s.sample.Period[row]))
		}
		source.draws, source.latents = append(source.draws, draw), append(source.latents, latent)
	}
	fit.Draws = source
	p := must(fit.Productivity())
	for _, figures := range [][]Measure{p.Mean, p.ByRow} {
		last := len(figures[0].Values) - 1
		checkNear(t, "the sd of efficiency change", figures[ofEfficiency].Values[last].SD, 0.01, 0.001)
		checkNear(t, "the width of the sum", figures[ofAll].Values[last].Upper-figures[ofAll].Values[last].Lower, 0, 1e-10)
	}
}

func TestGrowthIsRecoveredFromAFit(t *testing.T) {
	for _, in := range industries() {
		s := in.simulate(newRand(), 150, 5, 0.06)
		fit, model := estimated(t, s.spec, s.sample)
		if err := fit.Approximate(model); err != nil {
			t.Fatal(err)
		}
		fit.approximation.parameters = fit.approximation.parameters[:100]
		for k, figure := range must(fit.Productivity()).Mean {
			if got, want := figure.Values[0], s.mean(k, everyRow); !(math.Abs(got.Estimate-want) < 3*got.SD && 4*got.SD < math.Abs(want)) {
				t.Errorf("%s %s is %+v, want %v", in.spec.Type, figure.Name, got, want)
			}
		}
	}
}
