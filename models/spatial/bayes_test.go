package spatial_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/models/spatial"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/priors"
)

// scattered is a panel of firms in a square, over two periods, of which the first firm misses one.
func scattered(firms int) *models.Sample {
	lengths := slices.Repeat([]int{2}, firms)
	lengths[0] = 1
	s, rng, seen := modeltest.Panel(lengths...), rand.New(rand.NewPCG(5, 6)), map[int]int{}
	s.Periods = []models.Period{{Label: "1", Time: 1}, {Label: "2", Time: 2}}
	for _, firm := range s.Firm {
		s.Period = append(s.Period, seen[firm])
		seen[firm]++
	}
	for _, name := range []string{"east", "north"} {
		s.Inputs = append(s.Inputs, models.Input{Name: name, Values: modeltest.Term(name, s.Rows(), rng).Values})
	}
	return s
}

func nearest(count int) *spatial.Neighbours {
	return &spatial.Neighbours{Coordinates: []string{"east", "north"}, Nearest: count}
}

func newBayesian(sample *models.Sample, options spatial.Options, given priors.Set) (models.Bayesian, error) {
	model, err := spatial.New(sample, options)
	if err != nil {
		return nil, err
	}
	return model.Bayesian(given)
}

// drawnAt returns data with two frontier terms, simulated at that rho.
func drawnAt(t *testing.T, firms int, rho float64) *models.Sample {
	t.Helper()
	model, err := spatial.New(scattered(firms), spatial.Options{Neighbours: nearest(4)})
	if err != nil {
		t.Fatal(err)
	}
	sample, _, err := model.Simulate([]float64{1, 0.5, rho, -1.5, 0.5, -3}, rand.New(rand.NewPCG(1, 2)))
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

func sampled(t *testing.T, sample *models.Sample, options spatial.Options, given priors.Set, draws int) (models.Bayesian, *posterior.Fit) {
	t.Helper()
	options.Neighbours = nearest(4)
	model, err := newBayesian(sample, options, given)
	if err != nil {
		t.Fatal(err)
	}
	fit, err := posterior.Sample(t.Context(), model, posterior.Settings{Chains: 2, Warmup: 300, Draws: draws, LatentThin: 3, Seed: 1})
	if err != nil {
		t.Fatal(err)
	}
	return model, fit
}

// wholeMatrix is W over all periods.
func wholeMatrix(s *models.Sample) *mat.Dense {
	w := mat.NewDense(s.Rows(), s.Rows(), nil)
	for j := range s.Rows() {
		unit := make([]float64, s.Rows())
		unit[j] = 1
		w.SetCol(j, s.Links.W.Lag(unit))
	}
	return w
}

func inverseAt(t *testing.T, w *mat.Dense, rho float64) *mat.Dense {
	t.Helper()
	var s mat.Dense
	s.Scale(-rho, w)
	for i := range w.RawMatrix().Rows {
		s.Set(i, i, 1)
	}
	if err := s.Inverse(&s); err != nil {
		t.Fatal(err)
	}
	return &s
}

// On so few rows the posterior of rho is wide, and takes many stretches of nodes.
func TestThePosteriorsOfSpilloversAreThoseOfDenseInverses(t *testing.T) {
	const draws = 200
	model, fit := sampled(t, drawnAt(t, 14, 0.7), spatial.Options{LagRegressors: []string{"x"}}, priors.Set{}, draws)
	w, rows := wholeMatrix(model.Sample()), model.Sample().Rows()
	effects, byRow := map[string][]float64{}, map[string][][]float64{}
	for _, part := range []string{"total", "direct", "indirect"} {
		byRow[part] = make([][]float64, rows)
	}
	latent := 0
	for chain := range 2 {
		for i := range draws {
			beta, theta, s := fit.Draws[1][chain][i], fit.Draws[2][chain][i], inverseAt(t, w, fit.Draws[3][chain][i])
			var lagged mat.Dense
			lagged.Mul(s, w)
			direct, total := (beta*s.Trace()+theta*lagged.Trace())/float64(rows), (beta*mat.Sum(s)+theta*mat.Sum(&lagged))/float64(rows)
			for part, value := range map[string]float64{"direct": direct, "total": total, "indirect": total - direct} {
				effects[part] = append(effects[part], value)
			}
			if (i+1)%3 != 0 {
				continue
			}
			for row := range rows {
				direct, total := s.At(row, row)*fit.Transient[row][latent], 0.0
				for other := range rows {
					total += s.At(row, other) * fit.Transient[other][latent]
				}
				for part, u := range map[string]float64{"direct": direct, "total": total, "indirect": total - direct} {
					byRow[part][row] = append(byRow[part][row], math.Exp(-u))
				}
			}
			latent++
		}
	}
	for part, values := range effects {
		label := part + "[x]"
		near(t, label, cell(t, fit.Result, "spatial_effects", label, "estimate"), stat.Mean(values, nil), 1e-5)
		near(t, label+"'s upper end", cell(t, fit.Result, "spatial_effects", label, "upper"), diagnostics.Quantiles(values, 0.975)[0], 1e-4)
		name := "efficiency_" + part
		near(t, "mean "+name, cell(t, fit.Result, "spatial_means", name, "estimate"), stat.Mean(slices.Concat(byRow[part]...), nil), 1e-5)
		for row, values := range byRow[part] {
			near(t, name, column(t, fit.Result.Efficiency, name)[row], stat.Mean(values, nil), 1e-5)
			near(t, name+"_lower", column(t, fit.Result.Efficiency, name+"_lower")[row], diagnostics.Quantiles(values, 0.025)[0], 1e-5)
		}
	}
	near(t, "the determinant's error", statistic(t, fit.Result, "log_determinant_error"), 0, 1e-7)
}

func TestTheTwinsAgreeOnALargeSample(t *testing.T) {
	sample := drawnAt(t, 500*testkit.Effort, 0.4)
	_, fit := sampled(t, sample, spatial.Options{}, priors.Set{}, 3000)
	model, err := spatial.New(sample, spatial.Options{Neighbours: nearest(4)})
	if err != nil {
		t.Fatal(err)
	}
	ml, err := model.Fit(t.Context(), 1)
	if err != nil || !ml.Converged || !fit.Result.Converged {
		t.Fatal(err, ml.Warnings, fit.Result.Warnings)
	}
	for _, want := range ml.Estimates {
		got := estimate(t, fit.Result, want.Parameter)
		near(t, want.Parameter, got.Estimate, want.Estimate, 0.35*want.SD)
		near(t, want.Parameter+"'s sd", got.SD, want.SD, 0.15*want.SD)
	}
	sd := cell(t, ml, "spatial_effects", "indirect[x]", "sd")
	near(t, "the indirect effect", cell(t, fit.Result, "spatial_effects", "indirect[x]", "estimate"), cell(t, ml, "spatial_effects", "indirect[x]", "estimate"), 0.35*sd)
	near(t, "its sd", cell(t, fit.Result, "spatial_effects", "indirect[x]", "sd"), sd, 0.15*sd)
}

func TestThePriorOfRhoKeepsToWhatIsAllowed(t *testing.T) {
	sample := drawnAt(t, 40, -0.5)
	for _, c := range []struct {
		nonnegative  bool
		lower, upper float64
		want         string
	}{{false, -0.5, 1.01, "can only lie between"}, {false, -9, 1, "can only lie between"}, {true, -0.1, 0.5, "nonnegative_rho"}} {
		_, err := newBayesian(sample, spatial.Options{Neighbours: nearest(4), NonnegativeRho: c.nonnegative}, priors.Set{Rho: &priors.Uniform{Lower: c.lower, Upper: c.upper}})
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	model, fit := sampled(t, sample, spatial.Options{NonnegativeRho: true}, priors.Set{Rho: &priors.Uniform{Lower: 0, Upper: 0.8}}, 300)
	if got := *model.(models.Widener).Widened("rho", 2).Rho; got != (priors.Uniform{Lower: 0, Upper: 1}) {
		t.Errorf("the widened prior is %v", got)
	}
	if message := warning(t, fit.Result, "prior_bound"); !strings.Contains(message, "nonnegative_rho") {
		t.Error(message)
	}
}
