package analysis

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/store"
	"github.com/bsfa-go/bsfa/models"
)

var _ Draws = (*store.Draws)(nil)

func newRand() *rand.Rand { return rand.New(rand.NewPCG(5, 6)) }

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v within %v", what, got, want, tolerance)
	}
}

// memory holds whole draws, chain after chain.
type memory struct {
	draws   [][]float64
	latents []models.Latent
}

func (m memory) Column(parameter int) ([]float64, error) {
	column := make([]float64, len(m.draws))
	for s, draw := range m.draws {
		column[s] = draw[parameter]
	}
	return column, nil
}

func (m memory) Spaced(most int) ([][]float64, error) {
	spaced := make([][]float64, min(most, len(m.draws)))
	for s := range spaced {
		spaced[s] = m.draws[s*len(m.draws)/len(spaced)]
	}
	return spaced, nil
}

func (m memory) LatentDraws() int { return len(m.latents) }

func (m memory) EachLatent(visit func(int, models.Latent) error) error {
	for s, latent := range m.latents {
		if err := visit(s, latent); err != nil {
			return err
		}
	}
	return nil
}

// named is a Bayesian model of which only the parameters' names and the sample are known.
type named struct {
	models.Bayesian
	sample *models.Sample
	names  []string
}

func (n named) Sample() *models.Sample { return n.sample }

func (n named) Parameters() []models.Parameter {
	var parameters []models.Parameter
	for _, name := range n.names {
		parameters = append(parameters, models.Parameter{Name: name})
	}
	return parameters
}

func (n named) Layout() models.Layout        { return layoutOf(n.sample, n.names) }
func (named) Components() []models.Component { return nil }

func familyNames(family string, design models.Design) []string {
	var names []string
	for _, term := range design {
		names = append(names, family+"["+term.Name+"]")
	}
	return names
}

// layoutOf takes beta for the frontier's coefficients, and the rest for inefficiency's.
func layoutOf(sample *models.Sample, names []string) (layout models.Layout) {
	for _, name := range names {
		family, label, _ := strings.Cut(strings.TrimSuffix(name, "]"), "[")
		if len(layout) == 0 || layout[len(layout)-1].Name != family {
			layout = append(layout, models.Block{Name: family, Role: models.Inefficiency})
		}
		block, design := &layout[len(layout)-1], sample.Inefficiency
		if family == "beta" {
			block.Role, design = models.Frontier, sample.Frontier
		}
		block.Elements = append(block.Elements, models.Element{Label: label})
		if j := slices.Index(design.Names(), label); j >= 0 {
			block.Terms = append(block.Terms, design[j])
		}
	}
	return layout
}

// fromDraws returns a Bayesian fit, and an ML one with the same means and covariance.
func fromDraws(sample *models.Sample, names []string, draws [][]float64) (bayesian, ml *Fit) {
	source, result := memory{draws: draws}, &models.Result{}
	for j, name := range names {
		column, row := must(source.Column(j)), make([]float64, len(names))
		for k := range row {
			row[k] = stat.Covariance(column, must(source.Column(k)), nil)
		}
		result.Estimates = append(result.Estimates, models.Estimate{Parameter: name, Estimate: stat.Mean(column, nil)})
		result.Covariance = append(result.Covariance, row)
	}
	ml = &Fit{Sample: sample, Layout: layoutOf(sample, names), Result: result}
	return &Fit{Sample: sample, Layout: ml.Layout, Result: result, Model: named{sample: sample, names: names}, Draws: source, Chains: 1}, ml
}

// normalDraws returns correlated draws about some means.
func normalDraws(count int, sd float64, means ...float64) [][]float64 {
	rng, draws := newRand(), make([][]float64, count)
	for s := range draws {
		shared := rng.NormFloat64()
		for _, mean := range means {
			draws[s] = append(draws[s], mean+sd*(0.6*shared+0.8*rng.NormFloat64()))
		}
	}
	return draws
}

// panelData writes a production panel in which each firm's inputs lie about its own size.
func panelData(t *testing.T, firms, periods int) config.Data {
	t.Helper()
	rng, lines := newRand(), []string{"firm,year,Y,K,L,M,region"}
	for firm := range firms {
		size := 0.6 * rng.NormFloat64()
		u := math.Exp(-1.5 - 0.5*size + 0.6*rng.NormFloat64())
		for year := range periods {
			k, l, m := 2+size+0.5*rng.NormFloat64(), 1+size+0.5*rng.NormFloat64(), rng.NormFloat64()
			y := 1 + 0.4*k + 0.5*l - u + 0.15*rng.NormFloat64()
			lines = append(lines, fmt.Sprintf("%d,%d,%v,%v,%v,%v,%d", firm+1, 2001+year, math.Exp(y), math.Exp(k), math.Exp(l), math.Exp(m), firm%3))
		}
	}
	data := config.Data{File: filepath.Join(t.TempDir(), "panel.csv"), ID: "firm", Time: "year"}
	if err := os.WriteFile(data.File, []byte(strings.Join(lines, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	return data
}

func panelSample(t *testing.T, spec config.Model) *models.Sample {
	t.Helper()
	return must(prepare.Sample(panelData(t, 30, 3), spec))
}
