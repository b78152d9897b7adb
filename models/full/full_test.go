package full_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/full"
	"github.com/bsfa-go/bsfa/models/internal/modeltest"
	"github.com/bsfa-go/bsfa/priors"
)

// sample has q1 in the frontier with its square, and the last q in the inefficiency equation.
func sample(rows, endogenous int) *models.Sample {
	rng := rand.New(rand.NewPCG(2, 3))
	s := modeltest.Panel(slices.Repeat([]int{1}, rows)...)
	for k := range endogenous {
		q, instrument := modeltest.Term(fmt.Sprint("q", k+1), rows, rng), modeltest.Term(fmt.Sprint("w", k+1), rows, rng)
		q.Endogenous, instrument.Excluded = true, true
		if k == 0 {
			factor := models.Factor{Parts: []models.Part{{Input: q.Name, Weight: 1}}}
			square := modeltest.Term("q1^2/2", rows, rng)
			square.Endogenous, square.Scale, square.Factors = true, 0.5, []models.Factor{factor, factor}
			s.Frontier, s.Exogenous = models.Design{s.Frontier[0], square, q}, s.Frontier[:1:1]
		}
		s.Endogenous, s.Exogenous, s.Inefficiency[1] = append(s.Endogenous, q), append(s.Exogenous, instrument), q
	}
	return s
}

func newCase(name string, options full.Options, endogenous int, cost bool) modeltest.Case {
	s := sample(8, endogenous)
	s.Cost = cost
	scale := [][]float64{{2, 0.6, -0.5, 0.4}, {0.6, 4, 0.8, -0.7}, {-0.5, 0.8, 3, 0.9}, {0.4, -0.7, 0.9, 5}}[:2+endogenous]
	for j := range scale {
		scale[j] = scale[j][:len(scale)]
	}
	options.Priors = priors.Set{
		Beta: modeltest.Normal(0.2, 0.5), Cov: &priors.InverseWishart{DF: 14, Scale: scale},
		Gamma: &priors.Normal{Mean: []float64{-0.8, 0.2}, Variance: []float64{0.2, 0.05}, Lower: []float64{-1.5, -0.2}, Upper: []float64{0, math.Inf(1)}},
	}
	if options.Power < 0 {
		// Near its bound a negative power gives a u that swamps every digit of the outcome.
		options.Priors.Gamma.Mean[0], options.Priors.Gamma.Upper[0], options.Priors.Gamma.Upper[1] = -1, -0.5, 0.3
	}
	if endogenous > 0 {
		options.Priors.Pi = modeltest.Normal(0.1, 0.3)
	}
	return modeltest.Case{
		Name: name, Sample: s, Transform: modeltest.Transform(options.Options),
		New: func(s *models.Sample) (models.Bayesian, error) { return full.New(s, options) },
	}
}

// cases has every transform under every set of restrictions.
func cases() (all []modeltest.Case) {
	for i, transform := range modeltest.Transforms() {
		for set := range 8 {
			options := full.Options{Options: transform}
			for bit, pair := range []string{"noise:u", "u:endogenous", "noise:endogenous"} {
				if set>>bit&1 == 1 {
					options.Uncorrelated = append(options.Uncorrelated, pair)
				}
			}
			name := strings.Join(append([]string{modeltest.Name(transform)}, options.Uncorrelated...), " ")
			all = append(all, newCase(name, options, 2, (i+set)%2 == 1))
		}
	}
	constant := newCase("one endogenous variable and a constant alone in z", full.Options{}, 1, false)
	constant.Sample.Inefficiency = nil
	constant.New = func(s *models.Sample) (models.Bayesian, error) {
		return full.New(s, full.Options{Options: models.Options{Priors: priors.Set{
			Beta: modeltest.Normal(0.2, 0.5), Pi: modeltest.Normal(0.1, 0.3), Gamma: modeltest.Normal(0.2, -0.8),
			Cov: &priors.InverseWishart{DF: 12, Diagonal: []float64{2, 4, 3}},
		}}})
	}
	// This prior puts the fold of u less the noise's mean at u's median, with little noise to blur it.
	folded := newCase("two modes in a row's conditional", full.Options{}, 0, false)
	folded.New = func(s *models.Sample) (models.Bayesian, error) {
		return full.New(s, full.Options{Options: models.Options{Priors: priors.Set{
			Beta: modeltest.Normal(0.01, 0.2), Gamma: modeltest.Normal(0.02, -0.8, 0.2),
			Cov: &priors.InverseWishart{DF: 14, Scale: [][]float64{{2.4, 4.8}, {4.8, 12}}},
		}}})
	}
	return append(all, constant, folded, newCase("nothing endogenous", full.Options{}, 0, false))
}

func TestEveryMoveKeepsTheJointDistribution(t *testing.T) { modeltest.Joint(t, cases(), 100) }
func TestGradient(t *testing.T)                           { modeltest.Gradient(t, cases()) }

func TestResumesAndDoesNotAllocate(t *testing.T) {
	all := cases()
	modeltest.Resumes(t, []modeltest.Case{all[0], all[8], all[28], all[len(all)-1]})
}

func TestThreadsChangeNoDraw(t *testing.T) {
	large := cases()[0]
	large.Sample = sample(8200, 2)
	modeltest.Threads(t, large)
}

// covariance reads cov from a draw of a model with two endogenous variables.
func covariance(s *models.Sample, draw []float64) *mat.SymDense {
	values, cov := draw[len(s.Frontier)+len(s.Inefficiency)+2*len(s.Exogenous):], mat.NewSymDense(4, nil)
	for a := range 4 {
		for b := a; b < 4; b++ {
			cov.SetSym(a, b, values[0])
			values = values[1:]
		}
	}
	return cov
}

// The density is built straight from equation 4.1's joint normal.
func TestLogLikelihoodMatchesQuadrature(t *testing.T) {
	for _, c := range cases()[:40] {
		var given *distmv.Normal
		last := -1
		modeltest.LogLikelihood(t, c, func(s *models.Sample, draw []float64, row int, u float64) float64 {
			if row != last {
				joint, _ := distmv.NewNormal(make([]float64, 4), covariance(s, draw), nil)
				v := []float64{s.Endogenous[0].Values[row] - s.Exogenous.Times(draw[5:])[row], s.Endogenous[1].Values[row] - s.Exogenous.Times(draw[8:])[row]}
				given, _ = joint.ConditionNormal([]int{2, 3}, v, nil)
				last = row
			}
			location, marginal := s.Inefficiency.Times(draw[3:])[row], given.MarginalNormalSingle(1, nil)
			var e, logJacobian float64
			if c.Transform.HasLambda() {
				e = c.Transform.H(u) - location
				logJacobian = (c.Transform.Power-1)*math.Log(u) - c.Transform.LogMass(location+marginal.Mu, marginal.Sigma)
			} else {
				e = c.Transform.Score(u, location, 1)
				logJacobian = c.Transform.LogDensity(u, location, 1) - distuv.UnitNormal.LogProb(e)
			}
			noise := s.Outcome.Values[row] - s.Frontier.Times(draw)[row] + s.Sign()*u
			return math.Exp(given.LogProb([]float64{noise, e}) + logJacobian)
		})
	}
}

func TestWithoutRestrictionsThePriorIsTheInverseWishart(t *testing.T) {

	c := newCase("", full.Options{}, 2, true)
	model, err := c.New(c.Sample)
	if err != nil {
		t.Fatal(err)
	}
	const draws = 20000
	rng, wishart := rand.New(rand.NewPCG(1, 1)), priors.InverseWishart{DF: model.Priors().Cov.DF, Scale: model.Priors().Cov.Scale}
	var sums, squares [4][4][2]float64
	for range draws {
		ours, direct := covariance(c.Sample, model.DrawPrior(rng)), wishart.Draw(rng)
		for a := range 4 {
			for b := range 4 {
				x, y := math.Tanh(ours.At(a, b)), math.Tanh(direct[a][b])
				for moment, gap := range []float64{x - y, x*x - y*y} {
					sums[a][b][moment] += gap
					squares[a][b][moment] += gap * gap
				}
			}
		}
	}
	for a := range 4 {
		for b := range 4 {
			for moment, sum := range sums[a][b] {
				if z := sum / math.Sqrt(squares[a][b][moment]); math.Abs(z) > 4.5 {
					t.Errorf("cov[%d:%d], moment %d: z = %.1f against Bartlett's draws", a, b, moment+1, z)
				}
			}
		}
	}
}

// The chain of regressions must zero a covariance, and not a partial correlation.
// Draws print a restricted element as 0, so the simulated errors are the evidence.
func TestRestrictedErrorsAreUncorrelated(t *testing.T) {
	for _, c := range cases()[:8] {
		c.Sample = sample(20000, 2)
		model, err := c.New(c.Sample)
		if err != nil {
			t.Fatal(err)
		}
		rng := rand.New(rand.NewPCG(4, 4))
		draw := model.DrawPrior(rng)
		s, latent, err := model.Simulate(draw, rng)
		if err != nil {
			t.Fatal(err)
		}
		errors := mat.NewDense(s.Rows(), 4, nil)
		x, z, w1, w2 := s.Frontier.Times(draw), s.Inefficiency.Times(draw[3:]), s.Exogenous.Times(draw[5:]), s.Exogenous.Times(draw[8:])
		for row, u := range latent.Transient {
			errors.SetRow(row, []float64{
				s.Outcome.Values[row] - x[row] + u, math.Log(u) - z[row], s.Endogenous[0].Values[row] - w1[row], s.Endogenous[1].Values[row] - w2[row],
			})
		}
		var got mat.SymDense
		got.SymOuterK(1/float64(s.Rows()), errors.T())
		want := covariance(s, draw)
		for a := range 4 {
			for b := range 4 {
				if se := math.Sqrt(2 * want.At(a, a) * want.At(b, b) / float64(s.Rows())); math.Abs(got.At(a, b)-want.At(a, b)) > 4.5*se {
					t.Errorf("%s: the errors' cov[%d:%d] is %.4f, and the draw's %.4f", c.Name, a, b, got.At(a, b), want.At(a, b))
				}
			}
		}
	}
}

func TestBadInputIsRefused(t *testing.T) {
	if _, err := full.New(sample(30, 2), full.Options{Uncorrelated: []string{"noise:uu"}}); err == nil || !strings.Contains(err.Error(), `did you mean "noise:u"`) {
		t.Errorf("a misspelt pair gave the error %v", err)
	}
	short := sample(30, 2)
	short.Exogenous = short.Exogenous[:2]
	if _, err := full.New(short, full.Options{}); err == nil || !strings.Contains(err.Error(), "instrument") {
		t.Errorf("too few instruments gave the error %v", err)
	}
}

func TestSimulationKeepsACentredTermCentred(t *testing.T) {
	c := cases()[0]
	centred := &c.Sample.Frontier[2]
	centred.Scale, centred.Factors = 1, []models.Factor{{Offset: -3, Parts: []models.Part{{Input: centred.Name, Weight: 1}}}}
	model, err := c.New(c.Sample)
	if err != nil {
		t.Fatal(err)
	}
	rng := rand.New(rand.NewPCG(1, 1))
	s, _, err := model.Simulate(model.DrawPrior(rng), rng)
	if err != nil {
		t.Fatal(err)
	}
	for row, q := range s.Endogenous[0].Values {
		if s.Frontier[2].Values[row] != q-3 || s.Frontier[1].Values[row] != q*q/2 {
			t.Errorf("row %d: q1 is %v, its centred term %v and half its square %v", row, q, s.Frontier[2].Values[row], s.Frontier[1].Values[row])
		}
	}
}

func TestLogPriorIsADensityOfTheFreeCovariances(t *testing.T) {
	for name, want := range map[string]func(*priors.InverseWishart, *mat.SymDense) float64{
		"": func(p *priors.InverseWishart, cov *mat.SymDense) float64 {
			rows := make([][]float64, 4)
			for a := range rows {
				rows[a] = mat.Row(nil, a, cov)
			}
			return (&priors.InverseWishart{DF: p.DF, Scale: p.Scale}).LogDensity(rows)
		},
		// Each group alone has its own margin of the inverse-Wishart.
		"noise:u u:endogenous noise:endogenous": func(p *priors.InverseWishart, cov *mat.SymDense) float64 {
			total := (&priors.InverseWishart{DF: p.DF - 2, Scale: [][]float64{p.Scale[2][2:], p.Scale[3][2:]}}).
				LogDensity([][]float64{mat.Row(nil, 2, cov)[2:], mat.Row(nil, 3, cov)[2:]})
			for a := range 2 {
				total += distuv.InverseGamma{Alpha: (p.DF - 3) / 2, Beta: p.Scale[a][a] / 2}.LogProb(cov.At(a, a))
			}
			return total
		},
	} {
		c := newCase(name, full.Options{Uncorrelated: strings.Fields(name)}, 2, true)
		model, err := c.New(c.Sample)
		if err != nil {
			t.Fatal(err)
		}
		rng := rand.New(rand.NewPCG(1, 1))
		var gaps []float64
		for range 5 {
			draw := model.DrawPrior(rng)
			parts := model.LogPrior(draw)
			gaps = append(gaps, parts[len(parts)-1].Value-want(model.Priors().Cov, covariance(c.Sample, draw)))
		}
		if constant := slices.Max(gaps)-slices.Min(gaps) < 1e-9; !constant {
			t.Errorf("uncorrelated %q: LogPrior is off by %v, which is no constant", name, gaps)
		}
	}
}
