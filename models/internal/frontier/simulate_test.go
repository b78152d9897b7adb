package frontier

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"pgregory.net/rapid"

	"github.com/bsfa-go/bsfa/models"
)

// drawModel draws any shape of model that the package fits, on data of no particular law.
func drawModel(t *rapid.T) (*Model, *data) {
	return drawModelWith(t, []int{40, 300}, []Distribution{HalfNormal, Exponential, TruncatedNormal}, "normal")
}

// withFixedEffects gives them to a drawn model that can take them.
func withFixedEffects(t *rapid.T) (*Model, *data) {
	m, d := drawModel(t)
	spec := m.spec
	spec.FirmEffects = models.FixedEffects
	fixed, err := New(m.sample, spec)
	if err != nil || spec.Lag != nil {
		return m, d
	}
	if d, err = fixed.newData(); err != nil {
		t.Fatal(err)
	}
	return fixed, d
}

// drawAnyModel draws fixed effects, and the laws with no closed form, too.
func drawAnyModel(t *rapid.T) (*Model, *data) {
	if rapid.Bool().Draw(t, "closed") {
		return withFixedEffects(t)
	}
	all := []Distribution{"gamma", "weibull", "lognormal", "rayleigh", HalfNormal, Exponential, TruncatedNormal}
	return drawModelWith(t, []int{40}, all, rapid.SampledFrom([]string{"student-t", "normal"}).Draw(t, "noise"))
}

func drawModelWith(t *rapid.T, sizes []int, distributions []Distribution, noise string) (*Model, *data) {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 1))
	rows := rapid.SampledFrom(sizes).Draw(t, "rows")
	terms := func(prefix string, count int) (design models.Design) {
		for j := range count {
			term := models.Term{Name: fmt.Sprint(prefix, j), Values: make([]float64, rows), Excluded: prefix == "w"}
			for i := range term.Values {
				term.Values[i] = 0.4 + rng.NormFloat64()
			}
			design = append(design, term)
		}
		return design
	}
	equation := func(name string) models.Design {
		design := terms(name, rapid.IntRange(0, 2).Draw(t, name))
		if len(design) > 0 && rapid.IntRange(0, 3).Draw(t, name+" constant") == 0 {
			return design
		}
		return slices.Insert(design, 0, models.Constant(rows))
	}
	s := &models.Sample{
		Cost: rapid.Bool().Draw(t, "cost"), Outcome: terms("y", 1)[0], HasID: true,
		Frontier: equation("x"), Inefficiency: equation("u"), Noise: equation("v"),
		Periods: []models.Period{{Time: 0}, {Time: 1}, {Time: 3}},
	}
	if s.Endogenous = terms("q", rapid.IntRange(0, 2).Draw(t, "endogenous")); s.Endogenous != nil {
		s.Exogenous = slices.Insert(terms("w", 2), 0, models.Constant(rows))
		s.Frontier = append(s.Frontier, s.Endogenous[0])
	}
	firms, isWeighted := rows/4, rapid.Bool().Draw(t, "weighted")
	for row := range rows {
		firm := min(row, rng.IntN(firms))
		if row < firms {
			firm, s.FirmIDs = row, append(s.FirmIDs, fmt.Sprint(row))
		}
		s.Firm, s.Period = append(s.Firm, firm), append(s.Period, rng.IntN(3))
		if isWeighted {
			s.Weights = append(s.Weights, 0.5+float64(firm%3))
		}
	}

	spec := Spec{
		Distribution: rapid.SampledFrom(distributions).Draw(t, "distribution"), NoiseDistribution: noise, AnyLaw: true,
		Panel: rapid.Bool().Draw(t, "panel"), Scaling: rapid.Bool().Draw(t, "scaling"),
	}
	spec.TimeDecay = spec.Panel && rapid.Bool().Draw(t, "decay")
	if spec.Distribution == TruncatedNormal && !spec.Panel && !spec.Scaling {
		s.InefficiencyMean = equation("m")
	}
	if rapid.IntRange(0, 3).Draw(t, "lag") == 0 {
		spec.Lag = &Lag{Values: terms("lag", 1)[0].Values, Lower: -2, Upper: 1, LogDeterminant: func(rho float64) (_, _, _ float64) {
			return 9 * math.Log(1-rho), -9 / (1 - rho), -9 / (1 - rho) / (1 - rho)
		}}
	}
	m, err := New(s, spec)
	if err != nil {
		t.Fatal(err)
	}
	d, err := m.newData()
	if err != nil {
		t.Fatal(err)
	}
	return m, d
}

// drawTheta draws a point near the start, at times with sigma_u or k far enough down to reach the tail formulas.
func drawTheta(t *rapid.T, d *data) []float64 {
	rng := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "point"), 2))
	theta := d.starts()[0]
	for at := range theta {
		theta[at] += 0.5 * (rng.Float64() - 0.5)
	}
	if rapid.IntRange(0, 3).Draw(t, "tail") == 0 {
		if d.distribution == TruncatedNormal {
			theta[d.mean.first] -= 10
		} else if d.inefficiency.hasConst {
			theta[d.inefficiency.first] -= 5
		}
	}
	return theta
}
