package ml_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/ml"
)

// A classic is a frontier with nothing endogenous, to be simulated. Together they
// cover the families of testdata/reference/ml, whose data is not shipped.
type classic struct {
	ml.Options
	panel, cost bool
	// Whether the variance of u, the variance of the noise and the mean of u have a determinant.
	inefficiency, noise, mean bool
}

// simulate draws an unbalanced panel with gaps, and returns the true parameters too.
func (c classic) simulate(firms int, seed uint64) (m plainModel, truth []float64) {
	const periods = 4
	rng := rand.New(rand.NewPCG(seed, 1))
	s := &models.Sample{Cost: c.cost, HasID: true}
	for period := range periods {
		s.Periods = append(s.Periods, models.Period{Label: fmt.Sprint(period), Time: float64(period)})
	}
	x, z, w := models.Term{Name: "x"}, models.Term{Name: "z"}, models.Term{Name: "w"}
	for firm := range firms {
		s.FirmIDs = append(s.FirmIDs, fmt.Sprintf("%03d", firm))
		for _, period := range rng.Perm(periods)[:1+firm%periods] {
			s.Firm, s.Period = append(s.Firm, firm), append(s.Period, period)
			x.Values, z.Values, w.Values = append(x.Values, rng.NormFloat64()), append(z.Values, rng.NormFloat64()), append(w.Values, rng.NormFloat64())
		}
	}
	s.Outcome = models.Term{Name: "y", Values: make([]float64, len(s.Firm))}
	equation := func(moves bool, term models.Term, constant, slope float64) models.Design {
		if truth = append(truth, constant); !moves {
			return models.Design{models.Constant(s.Rows())}
		}
		truth = append(truth, slope)
		return models.Design{models.Constant(s.Rows()), term}
	}
	s.Frontier, s.Inefficiency, s.Noise = equation(true, x, 1, 0.5), equation(c.inefficiency, z, -1.6, 0.6), equation(c.noise, w, -3.2, 0.5)
	if c.Distribution == "truncated-normal" {
		s.InefficiencyMean = equation(c.mean, z, 0.2, 0.3)
	}
	if c.TimeDecay {
		truth = append(truth, 0.1)
	}

	m = plainModel{Sample: s, distribution: c.Distribution, decays: c.TimeDecay, units: s.RowsByFirm()}
	if !c.panel {
		m.units = slices.Collect(slices.Chunk(slices.Concat(m.units...), 1))
	}
	for unit, indices := range m.units {
		rows, t := m.unit(truth, unit), -1.0
		if c.Distribution == "exponential" {
			t = rng.ExpFloat64()
		}
		for t < 0 {
			t = rows[0].centre + rng.NormFloat64()
		}
		for i, r := range rows {
			// While y is 0, the residual is minus the frontier.
			s.Outcome.Values[indices[i]] = -r.residual + r.sigmaV*rng.NormFloat64() - s.Sign()*r.scale*t
		}
	}
	return m, truth
}

func (c classic) fit(t *testing.T, sample *models.Sample) outcome {
	t.Helper()
	model := ml.Pooled
	if c.panel {
		model = ml.Panel
	}
	estimator, err := model(sample, c.Options)
	if err != nil {
		t.Fatal(err)
	}
	result, err := estimator.Fit(t.Context(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return outcome{result, t}
}

// The tolerances are those of TestReferences.
func TestClassicFrontiersMatchThePlainModel(t *testing.T) {
	exponential, truncated := ml.Options{Distribution: "exponential"}, ml.Options{Distribution: "truncated-normal"}
	for name, c := range map[string]classic{
		"half-normal":                   {},
		"exponential":                   {Options: exponential},
		"exponential cost":              {Options: exponential, cost: true},
		"truncated normal":              {Options: truncated},
		"cost with determinants":        {cost: true, inefficiency: true},
		"both variances move":           {inefficiency: true, noise: true},
		"Battese-Coelli 1995":           {Options: truncated, mean: true},
		"Pitt-Lee":                      {panel: true},
		"Pitt-Lee cost":                 {panel: true, cost: true},
		"Battese-Coelli 1992":           {Options: ml.Options{TimeDecay: true}, panel: true},
		"Battese-Coelli 1992 truncated": {Options: ml.Options{TimeDecay: true, Distribution: "truncated-normal"}, panel: true},
	} {
		t.Run(name, func(t *testing.T) {
			firms := 40
			if c.Distribution == "truncated-normal" {
				// With fewer rows its likelihood is often highest at a boundary.
				firms = 100
			}
			m, truth := c.simulate(firms, 1)
			o := c.fit(t, m.Sample)
			if !o.Converged || len(o.Estimates) != len(truth) {
				t.Fatalf("%d estimates, want %d; warnings %v", len(o.Estimates), len(truth), o.Warnings)
			}
			theta := m.maximise(t, truth)
			covariance := m.covariance(t, theta)
			near(t, "loglik", o.statistic("loglik"), m.loglik(theta), 1e-5)
			m.checkEstimates(t, "hessian", o, theta, covariance)
			m.checkEfficiencies(t, o, theta)
			switch {
			case c.inefficiency:
				m.checkMarginalEffects(t, o, theta, covariance, m.Inefficiency[1])
			case c.mean:
				m.checkMarginalEffects(t, o, theta, covariance, m.InefficiencyMean[1])
			default:
				m.checkVariances(t, o, theta, covariance)
			}

			scores := m.scores(theta)
			c.SE = "robust"
			m.checkEstimates(t, c.SE, c.fit(t, m.Sample), theta, sandwich(covariance, scores, 1))
			byFirm := mat.NewDense(firms, len(theta), nil)
			for unit, rows := range m.units {
				for j, score := range scores.RawRowView(unit) {
					byFirm.RawRowView(m.Firm[rows[0]])[j] += score
				}
			}
			c.SE = "cluster"
			m.checkEstimates(t, c.SE, c.fit(t, m.Sample), theta, sandwich(covariance, byFirm, float64(firms)/float64(firms-1)))
		})
	}
}

func sandwich(bread, scores *mat.Dense, factor float64) *mat.Dense {
	var product mat.Dense
	product.Product(bread, scores.T(), scores, bread)
	product.Scale(factor, &product)
	return &product
}

func (m plainModel) checkEstimates(t *testing.T, se string, o outcome, theta []float64, covariance mat.Matrix) {
	for j, name := range m.names() {
		sd := math.Sqrt(covariance.At(j, j))
		near(t, name, o.estimate(name).Estimate, theta[j], 1e-3*sd)
		near(t, "the "+se+" error of "+name, o.estimate(name).SD, sd, 1e-3*sd)
	}
}

func (m plainModel) checkEfficiencies(t *testing.T, o outcome, theta []float64) {
	for unit, indices := range m.units {
		rows := m.unit(theta, unit)
		f, end := m.density(rows[0], rows...)
		total := integralTo(end, f)
		for i, row := range indices {
			scale := rows[i].scale
			mean := func(g func(u float64) float64) float64 {
				return integralTo(end, func(t float64) float64 { return g(scale*t) * f(t) }) / total
			}
			u, efficiency := mean(func(u float64) float64 { return u }), mean(func(u float64) float64 { return math.Exp(-u) })
			want := map[string]float64{
				"efficiency": efficiency, "inefficiency": u, "efficiency_jlms": math.Exp(-u),
				"sd": math.Sqrt(mean(func(u float64) float64 { return math.Exp(-2 * u) }) - efficiency*efficiency),
			}
			if m.Cost {
				want["efficiency_reciprocal"] = 1 / mean(math.Exp)
			}
			for name, value := range want {
				near(t, name, o.column(name)[row], value, 1e-5)
			}
			for name, share := range map[string]float64{"lower": 0.975, "upper": 0.025} {
				near(t, "the probability above "+name, integralTo(-math.Log(o.column(name)[row])/scale, f)/total, share, 1e-5)
			}
			if t.Failed() {
				return
			}
		}
	}
}

func (m plainModel) checkMarginalEffects(t *testing.T, o outcome, theta []float64, covariance mat.Matrix, term models.Term) {
	slopes := func(theta []float64) (slopes []float64) {
		for row := range m.Rows() {
			slopes = append(slopes, m.slopeOfInefficiency(theta, row, term))
		}
		return slopes
	}
	for row, want := range slopes(theta) {
		near(t, "a marginal effect", o.column("marginal_effect[" + term.Name + "]")[row], want, 1e-5)
	}
	want, wantSD := deltaMethod(func(theta []float64) float64 { return stat.Mean(slopes(theta), nil) }, theta, covariance)
	got, sd := o.line("marginal_effects", term.Name)
	near(t, "the mean effect", got, want, 1e-5)
	near(t, "the error of the mean effect", sd, wantSD, 1e-3*wantSD)
}

func (m plainModel) checkVariances(t *testing.T, o outcome, theta []float64, covariance mat.Matrix) {
	for name, f := range map[string]func(u2, v2 float64) float64{
		"sigma_u2": func(u2, _ float64) float64 { return u2 },
		"sigma_v2": func(_, v2 float64) float64 { return v2 },
		"sigma_s2": func(u2, v2 float64) float64 { return u2 + v2 },
		"lambda":   func(u2, v2 float64) float64 { return math.Sqrt(u2 / v2) },
		"gamma":    func(u2, v2 float64) float64 { return u2 / (u2 + v2) },
	} {
		want, wantSD := deltaMethod(func(theta []float64) float64 {
			return f(math.Exp(theta[m.index("ln_sigma_u2[const]")]), math.Exp(theta[m.index("ln_sigma_v2[const]")]))
		}, theta, covariance)
		got, sd := o.line("variances", name)
		near(t, name, got, want, 1e-3*wantSD)
		near(t, "the error of "+name, sd, wantSD, 1e-3*wantSD)
	}
}

func TestTheWrongTypeEndsAtTheLikelihoodOfLeastSquares(t *testing.T) {
	m, truth := classic{}.simulate(60, 1)
	x, y, n := m.Frontier[1].Values, m.Outcome.Values, float64(m.Rows())
	correlation := stat.Correlation(x, y, nil)
	leastSquares := -n / 2 * (1 + math.Log(2*math.Pi*stat.PopVariance(y, nil)*(1-correlation*correlation)))
	near(t, "the likelihood ratio", classic{}.fit(t, m.Sample).test("no_inefficiency").Statistic, 2*(m.loglik(m.maximise(t, truth))-leastSquares), 1e-5)

	m.Cost = true
	o := classic{}.fit(t, m.Sample)
	wantStop(t, o, "no_inefficiency", "type")
	near(t, "loglik", o.statistic("loglik"), leastSquares, 1e-5)
	near(t, "p of no inefficiency", o.test("no_inefficiency").P, 1, 0)
}

// The exponential has the longest tail of all truncated normals, and this u has a longer one.
func TestALongTailEndsAtTheLikelihoodOfTheExponential(t *testing.T) {
	m, truth := classic{Options: ml.Options{Distribution: "exponential"}}.simulate(60, 1)
	for row := 0; row < m.Rows(); row += 30 {
		m.Outcome.Values[row] -= 2
	}
	o := classic{Options: ml.Options{Distribution: "truncated-normal"}}.fit(t, m.Sample)
	wantStop(t, o, "mu_runaway", `distribution = "exponential"`)
	// The search stops at a finite mu, so a little below the limit.
	if gap := m.loglik(m.maximise(t, truth)) - o.statistic("loglik"); !(gap > 0 && gap < 0.01) {
		t.Errorf("the log likelihood is %g below the exponential's", gap)
	}
}

func TestConstantReturnsIsTheWaldTestOfThePlainModel(t *testing.T) {
	c := classic{Options: ml.Options{Restrictions: []string{"constant-returns(x)"}}}
	m, truth := c.simulate(60, 1)
	theta, slope := m.maximise(t, truth), m.index("beta[x]")
	want := (theta[slope] - 1) * (theta[slope] - 1) / m.covariance(t, theta).At(slope, slope)
	near(t, "chi2", c.fit(t, m.Sample).test("restriction[1]").Statistic, want, 1e-3*want)
}

// This sample has two maxima, as many small ones do when z moves both the mean and the
// variance of u. A climb from the truth ends on the lower one.
func TestOfTwoMaximaTheHigherIsReportedAndTheLowerNamed(t *testing.T) {
	c := classic{Options: ml.Options{Distribution: "truncated-normal"}, inefficiency: true, mean: true}
	m, start := c.simulate(40, 18)
	lower := m.loglik(m.maximise(t, start))
	start[m.index("ln_sigma_u2[z]")], start[m.index("mu[z]")] = -1, 0.5
	o := c.fit(t, m.Sample)
	near(t, "loglik", o.statistic("loglik"), m.loglik(m.maximise(t, start)), 1e-5)
	if message := o.warning("local_maximum"); o.statistic("loglik") < lower+1 || !strings.Contains(message, fmt.Sprintf("%.4f", lower)) {
		t.Errorf("the lower maximum is %.4f, and the warning is %q", lower, message)
	}
}
