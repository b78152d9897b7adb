package analysis

import (
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

func ofFirm3(t *testing.T, figures []Measure, name string) Interval {
	t.Helper()
	at := slices.IndexFunc(figures, func(f Measure) bool { return f.Name == name })
	if at < 0 {
		t.Fatalf("there is no %s", name)
	}
	return figures[at].Values[3]
}

func TestStandingsAgainstKeepingEveryDraw(t *testing.T) {
	components := []models.Component{{Name: "permanent", Unit: models.ByFirm}, {Name: "transient", Unit: models.ByRow}}
	for _, spec := range []config.Model{
		{Frontier: "log(Y) ~ log(K)"}, {Type: "cost", Frontier: "log(Y) ~ translog(log(K), prices = c(log(L)), numeraire = log(M))"},
	} {
		// Firm 3 has the rows 9 to 11.
		fit, source, rng := latentFit(30, 90, 0), memory{}, newRand()
		fit.Sample = panelSample(t, spec)
		efficiency, y := fit.Result.Efficiency[0].Values, input(fit.Sample, "log(Y)")
		potential := func(row int, efficiency float64) float64 {
			if fit.Sample.Cost {
				return math.Exp(y[row]) - math.Exp(y[row])*efficiency
			}
			return math.Exp(y[row])/efficiency - math.Exp(y[row])
		}
		want := map[string][]float64{}
		for range 200 {
			latent := models.Latent{Permanent: make([]float64, 30), Transient: make([]float64, 90)}
			var e [90]float64
			for row := range e {
				latent.Permanent[row/3] = 0.02*math.Abs(float64(row/3-7)) + 0.01*float64(len(source.latents)%5)
				latent.Transient[row] = 0.02 * rng.ExpFloat64()
				e[row] = math.Exp(-latent.Permanent[row/3] - latent.Transient[row])
				efficiency[row] += e[row] / 200
			}
			source.latents = append(source.latents, latent)
			for name, value := range map[string]float64{
				"efficiency_permanent": math.Exp(-latent.Permanent[3]), "efficiency_transient": (e[9] + e[10] + e[11]) / 3 * math.Exp(latent.Permanent[3]),
				"efficiency_last": e[11], "efficiency_relative": (e[9] + e[10] + e[11]) / (e[21] + e[22] + e[23]),
				"potential": potential(11, e[11]), "potential_total": potential(9, e[9]) + potential(10, e[10]) + potential(11, e[11]),
			} {
				want[name] = append(want[name], value)
			}
		}
		fit.Draws = source
		s := must(fit.Standings(components))
		checkInterval(t, s.ByPeriod[1].Interval, must(fit.MeanEfficiency(fit.Sample.Period, 3))[1].Interval)
		for name, draws := range want {
			got, all := ofFirm3(t, slices.Concat(s.Efficiencies, s.Potentials), name), summarise(draws)
			// The estimates of a ratio are at the mean efficiency.
			checkNear(t, name, got.Estimate, all.Estimate, 0.05*all.SD)
			checkNear(t, name+"'s lower bound", got.Lower, all.Lower, 1e-9)
			checkNear(t, name+"'s upper bound", got.Upper, all.Upper, 1e-9)
		}
	}
}

func TestNoPotentialIsGivenForAnOutcomeThatMayBeNoLog(t *testing.T) {
	fit := latentFit(30, 90, 5)
	for _, frontier := range []string{"Y ~ K", "-log(L) ~ log(Y) + log(K/L)"} {
		fit.Sample = panelSample(t, config.Model{Frontier: frontier})
		if potentials := must(fit.Standings(nil)).Potentials; len(potentials) > 0 {
			t.Errorf("%s has a %s", frontier, potentials[0].Name)
		}
	}
}

func TestEachRowsReturnsAgainstKeepingEveryDraw(t *testing.T) {
	// The rows span two pieces.
	sample := must(prepare.Sample(panelData(t, 200, 3), config.Model{
		Type: "cost", Frontier: "log(Y) ~ translog(log(K), log(L))", Roles: config.Roles{Outputs: []string{"log(K)"}, Size: []string{"log(L)"}},
	}))
	draws := normalDraws(200, 0.02, 1, 0.1, 0.5, 0.1, 0.02, -0.1)
	fit, _ := fromDraws(sample, familyNames("beta", sample.Frontier), draws)
	columns := map[string][]float64{}
	for piece := range must(fit.TechnologyByRow()) {
		for _, column := range piece {
			columns[column.Name] = append(columns[column.Name], column.Values...)
		}
	}
	k, l, seen := input(sample, "log(K)"), input(sample, "log(L)"), map[float64]bool{}
	for row := range k {
		var output, both []float64
		rising := 0.0
		for _, b := range draws {
			output = append(output, b[1]+b[3]*k[row]+b[5]*l[row])
			both = append(both, output[len(output)-1]+b[2]+b[4]*l[row]+b[5]*k[row])
			rising += share(output[len(output)-1] > 0) / 200
		}
		elasticity, sum := summarise(output), summarise(both)
		for name, want := range map[string]float64{
			"elasticity[log(K)]_upper": elasticity.Upper, "returns_to_density": 1 / elasticity.Estimate, "returns_to_scale_lower": 1 / sum.Upper,
			"monotone": share(elasticity.Estimate > 0), "monotone_probability": rising,
		} {
			if name == "returns_to_scale_lower" && sum.Lower <= 0 && math.IsNaN(columns[name][row]) {
				// The reciprocal of an interval that holds zero has no bounds.
				continue
			}
			checkNear(t, name, columns[name][row], want, 1e-9*(1+want*want))
		}
		if seen[columns["monotone"][row]] = true; !math.IsNaN(columns["curved"][row]) {
			t.Fatal("curvature is judged with no prices")
		}
	}
	if len(seen) != 2 {
		t.Errorf("monotone takes the values %v", seen)
	}
}

func TestTheRowsCheckedInTheDrawsAreOfEveryPeriod(t *testing.T) {
	var byPeriod [5]float64
	for i := range 2000 {
		byPeriod[terms.SpacedRow(i, 2000, 200_000)%5]++
	}
	checkNear(t, "the fewest rows of a period", slices.Min(byPeriod[:]), 400, 20)
}

func TestMomentsGiveANormalInterval(t *testing.T) {
	m := &moments{sums: []float64{0}, squares: []float64{0}}
	for _, x := range []float64{1e9 + 1, 1e9 + 2, 1e9 + 3} {
		m.add([]float64{x})
	}
	checkInterval(t, m.interval(0, 5), normalInterval(5, 1))
}
