package quadrature

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// A pairing has each law beside its log density as another source gives it.
type pairing struct {
	name         string
	rule         *Rule
	shape, tail  float64
	ofT, ofNoise func(float64) float64
}

func (p pairing) set(shape, tail float64) {
	p.rule.Law.Set(shape)
	p.rule.Noise.Set(tail)
}

func pairings() (all []pairing) {
	named := func(name string, shape float64, ofT func(float64) float64) pairing {
		return pairing{name: fmt.Sprintf("%s %.2f", name, shape), rule: &Rule{Law: laws.Find(name).New()}, shape: shape, ofT: ofT}
	}
	list := []pairing{
		named("half-normal", 0, func(t float64) float64 { return math.Ln2 + special.LogNormalPDF(t) }),
		named("exponential", 0, distuv.Exponential{Rate: 1}.LogProb),
		named("rayleigh", 0, distuv.Weibull{K: 2, Lambda: math.Sqrt2}.LogProb),
	}
	for _, shape := range []float64{0.3, 2.5} {
		list = append(list,
			named("gamma", math.Log(shape), distuv.Gamma{Alpha: shape, Beta: 1}.LogProb),
			named("weibull", math.Log(2*shape), distuv.Weibull{K: 2 * shape, Lambda: 1}.LogProb),
			named("lognormal", math.Log(shape/2), distuv.LogNormal{Sigma: shape / 2}.LogProb),
			named("truncated-normal", 4*shape-5, func(t float64) float64 {
				return special.LogNormalPDF(t-4*shape+5) - special.LogNormalCDF(4*shape-5)
			}))
		h := transform.Transform{Kind: transform.BoxCox, Power: (shape - 1.2) / 2}
		list = append(list, pairing{name: h.String(), rule: &Rule{Law: &laws.BoxCox{Transform: h, Location: -0.5}}, shape: math.Log(0.6),
			ofT: func(t float64) float64 { return h.LogDensity(t, -0.5, 0.6) }})
	}
	for _, p := range list {
		with := func(name string, noise laws.Noise, tail float64, ofNoise func(float64) float64) {
			all = append(all, pairing{p.name + ", " + name, &Rule{Law: p.rule.Law, Noise: noise}, p.shape, math.Log(tail), p.ofT, ofNoise})
		}
		with("normal", laws.Normal(), 1, special.LogNormalPDF)
		with("t(2)", laws.Student(), 2, distuv.StudentsT{Sigma: 1, Nu: 2}.LogProb)
		with("t(150)", laws.Student(), 150, distuv.StudentsT{Sigma: 1, Nu: 150}.LogProb)
		with("skewed", laws.Skewed(), 0.4, func(z float64) float64 { return math.Log(0.4) + 0.4*z + 0.08 + special.LogNormalCDF(-z-0.4) })
	}
	return all
}

func TestLawsHaveTheirDensitiesAndMoments(t *testing.T) {
	for _, p := range pairings() {
		p.set(p.shape, p.tail)
		for _, x := range []float64{0.01, 0.7, 3} {
			got := []float64{0}
			p.rule.Law.LogDensity(got, []float64{math.Log(x)}, []float64{x})
			p.rule.Noise.AddLogDensity(got, []float64{2 - 3*x})
			if want := p.ofT(x) + math.Log(x) + p.ofNoise(2-3*x); !(math.Abs(got[0]-want) < 1e-10*(1+math.Abs(want))) {
				t.Errorf("%s at %g: %.12g, want %.12g", p.name, x, got[0], want)
			}
		}
		if law, isBoxCox := p.rule.Law.(*laws.BoxCox); isBoxCox && law.Transform.Power < 0 {
			continue // its mean is infinite
		}
		// A row with no slope leaves the law as it is.
		_, n := p.rule.Integrate(Group{[]float64{0}, []float64{0}})
		mean, variance := p.rule.Law.Moments()
		rng, drawn := rand.New(rand.NewPCG(1, 2)), 0.0
		for range 1000 {
			drawn += p.rule.Law.Draw(rng) / 1000
		}
		if got := vec.Dot(n.Weight, n.T); !(math.Abs(got/mean-1) < 1e-5 && math.Abs(drawn-mean) < 4*math.Sqrt(variance/1000)) {
			t.Errorf("%s: the mean is %g, that of the nodes %g and that of draws %g", p.name, mean, got, drawn)
		}
	}
}

// hardGroups have sharp peaks, far tails, no signal, outliers, and two clusters of rows.
func hardGroups() (groups []Group) {
	for _, slope := range []float64{0.02, 1, 6, 60} {
		for _, residual := range []float64{30, 2, -0.5 * slope, -4*slope - 3, -12*slope - 20} {
			groups = append(groups, Group{[]float64{residual}, []float64{slope}})
		}
	}
	return append(groups,
		Group{[]float64{-2, -1, -3.5, 0, 40, -90}, []float64{2, 2, 3, 1, 2, 2}},
		Group{[]float64{-20, -21, -19.5, -200, -201, -199, -200.5}, slices.Repeat([]float64{100}, 7)})
}

// evenSum is the trapezoid rule on a fine, even grid of ln t.
func evenSum(r *Rule, g Group) float64 {
	h := r.trial.LogT[:0]
	var widths []float64
	const step = 1.0 / 2048
	for x := -11.0; x < 14; x += step {
		// Far to the left the integrand is smooth, so the step may grow.
		h, widths = append(h, x-math.Exp(-x-6)), append(widths, step*(1+math.Exp(-x-6)))
	}
	r.trial.LogT = h
	logs := r.logIntegrand(g)
	peak := slices.Max(logs)
	vec.Affine(logs, 1, logs, -peak)
	vec.Raise(logs, slices.Repeat([]float64{-200}, len(logs)))
	vec.Exp(logs, logs)
	return peak + math.Log(vec.Dot(logs, widths))
}

func TestHardIntegralsAgreeWithAnEvenGrid(t *testing.T) {
	for i, p := range pairings() {
		p.set(p.shape, p.tail)
		for j, g := range hardGroups() {
			if testkit.Effort == 1 && (i+j)%7 != 0 {
				continue
			}
			got, _ := p.rule.Integrate(g)
			if want := evenSum(p.rule, g); !(math.Abs(got-want) < 2e-8) {
				t.Errorf("%s, %v: %.12g, want %.12g", p.name, g, got, want)
			}
		}
	}
}

func TestDerivativesAgreeWithDifferences(t *testing.T) {
	const step, law = 1e-4, Variables
	for _, p := range pairings() {
		at := func(x [Variables + 1]float64) (value float64, score [Variables + 1]float64, hessian [Variables + 1][Variables + 1]float64) {
			p.set(p.shape+x[law], p.tail+x[ByNoise])
			sigmaV := math.Exp(x[ByLogSigmaV])
			g := Group{[]float64{(x[ByResidual] - 1.5) / sigmaV}, []float64{2 * math.Exp(x[ByLogSigmaU]) / sigmaV}}
			value, n := p.rule.Integrate(g)
			var own []float64
			score[law], hessian[law][law], own = p.rule.DifferentiateLaw(n)
			row := p.rule.Differentiate(g, 0, n, true)
			copy(score[:], row.Score[:])
			score[ByResidual] /= sigmaV
			deviations := append(row.Deviations[:], own)
			for i := range deviations {
				for j := range i + 1 {
					if i < law {
						hessian[i][j] = row.Curvature[i][j]
					}
					for k, weight := range n.Weight {
						hessian[i][j] += weight * deviations[i][k] * deviations[j][k]
					}
				}
			}
			return value - x[ByLogSigmaV], score, hessian
		}
		_, score, hessian := at([Variables + 1]float64{})
		for j := range score {
			var up, down [Variables + 1]float64
			up[j], down[j] = step, -step
			above, scoreAbove, _ := at(up)
			below, scoreBelow, _ := at(down)
			if want := (above - below) / (2 * step); !(math.Abs(score[j]-want) < 1e-6*(1+math.Abs(want))) {
				t.Errorf("%s: score %d is %g, want %g", p.name, j, score[j], want)
			}
			for i := j; i < len(score); i++ {
				if want := (scoreAbove[i] - scoreBelow[i]) / (2 * step); !(math.Abs(hessian[i][j]-want) < 1e-5*(1+math.Abs(want))) {
					t.Errorf("%s: Hessian %d, %d is %g, want %g", p.name, i, j, hessian[i][j], want)
				}
			}
		}
	}
}

// Under the half-normal and normal noise, t given a row is a normal cut at 0.
func TestIntervalsAndDrawsFollowTheClosedForm(t *testing.T) {
	r, g := &Rule{Law: laws.Find("half-normal").New(), Noise: laws.Normal(), Finer: 1}, Group{[]float64{-1}, []float64{2}}
	mean, sd := 0.4, math.Sqrt(0.2)
	above := func(t float64) float64 { return special.NormalCDF((mean-t)/sd) / special.NormalCDF(mean/sd) }
	var m Mixture
	_, n := r.Integrate(g)
	m.Set(0, n, 1)
	s := m.Summary()
	if low, high := above(-math.Log(s[maximise.UpperAt])), above(-math.Log(s[maximise.LowerAt])); math.Abs(low-0.975)+math.Abs(high-0.025) > 2e-5 {
		t.Errorf("the interval's ends have %g and %g above them", low, high)
	}
	const draws = 4000
	rng, uniforms := rand.New(rand.NewPCG(3, 4)), make([]float64, draws)
	for i := range uniforms {
		uniforms[i] = above(r.Draw(rng, g))
	}
	slices.Sort(uniforms)
	for i, u := range uniforms {
		if math.Abs(u-(float64(i)+0.5)/draws) > 1.95/math.Sqrt(draws) {
			t.Fatalf("draw %d of %d has %g above it", i, draws, u)
		}
	}
}

func BenchmarkRow(b *testing.B) {
	for _, p := range pairings()[:16] {
		b.Run(p.name, func(b *testing.B) {
			p.set(p.shape, p.tail)
			g, nodes := Group{[]float64{0}, []float64{3}}, 0
			for i := 0; b.Loop(); i++ {
				p.rule.Reset()
				g.Residual[0] = 2 - float64(i%10)
				_, n := p.rule.Integrate(g)
				p.rule.Differentiate(g, 0, n, false)
				nodes += len(n.T)
			}
			b.ReportMetric(float64(nodes)/float64(b.N), "nodes")
		})
	}
}
