package spatial_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

// A plain is the model written out with dense matrices over all rows.
type plain struct {
	sample *models.Sample
	names  []string
	w      *mat.Dense
}

func newPlain(t *testing.T, sample *models.Sample, n config.Neighbours, result *models.Result) plain {
	weights := mustWeights(t, n, sample)
	p := plain{sample: sample, w: mat.NewDense(sample.Rows(), sample.Rows(), nil)}
	for j := range sample.Rows() {
		unit := make([]float64, sample.Rows())
		unit[j] = 1
		p.w.SetCol(j, weights.Lag(unit))
	}
	for _, e := range result.Estimates {
		p.names = append(p.names, e.Parameter)
	}
	return p
}

// get returns 0 for a parameter that the model lacks.
func (p plain) get(theta []float64, name string) float64 {
	if i := slices.Index(p.names, name); i >= 0 {
		return theta[i]
	}
	return 0
}

func (p plain) system(theta []float64) *mat.Dense {
	var a mat.Dense
	a.Scale(-p.get(theta, "rho"), p.w)
	for i := range p.sample.Rows() {
		a.Set(i, i, 1)
	}
	return &a
}

func (p plain) inverse(theta []float64) *mat.Dense {
	var s mat.Dense
	if err := s.Inverse(p.system(theta)); err != nil {
		panic(err)
	}
	return &s
}

func times(a *mat.Dense, x []float64) []float64 {
	var product mat.VecDense
	product.MulVec(a, mat.NewVecDense(len(x), x))
	return product.RawVector().Data
}

// index sums a design's terms, and any spatial lags of them, times their coefficients.
func (p plain) index(theta []float64, prefix string, design models.Design) []float64 {
	sum := make([]float64, p.sample.Rows())
	for _, term := range design {
		floats.AddScaled(sum, p.get(theta, prefix+term.Name+"]"), term.Values)
		floats.AddScaled(sum, p.get(theta, prefix+"W("+term.Name+")]"), times(p.w, term.Values))
	}
	return sum
}

// frontierLikelihood is the paper's equation 8, less its reduced forms.
func (p plain) frontierLikelihood(theta []float64) float64 {
	s := p.sample
	e := times(p.system(theta), s.Outcome.Values)
	floats.Sub(e, p.index(theta, "beta[", s.Frontier))
	for _, q := range s.Endogenous {
		eta := p.get(theta, "eta["+q.Name+"]")
		floats.AddScaled(e, -eta, q.Values)
		floats.AddScaled(e, eta, p.index(theta, "pi["+q.Name+":", s.Exogenous))
	}
	total, _ := mat.LogDet(p.system(theta))
	k := p.get(theta, "mu[const]") / math.Exp(p.get(theta, "ln_sigma_u2[const]")/2)
	v2 := math.Exp(p.get(theta, "ln_sigma_v2[const]"))
	for i, logU2 := range p.index(theta, "ln_sigma_u2[", s.Inefficiency) {
		u2, residual := math.Exp(logU2), s.Sign()*e[i]
		mu := k * math.Sqrt(u2)
		total += distuv.Normal{Mu: -mu, Sigma: math.Sqrt(u2 + v2)}.LogProb(residual)
		total += math.Log(distuv.UnitNormal.CDF((mu*v2-residual*u2)/math.Sqrt(u2*v2*(u2+v2))) / distuv.UnitNormal.CDF(k))
	}
	return total
}

// effects returns the direct and total effects of each term in turn.
func (p plain) effects(theta []float64, terms ...string) (effects []float64) {
	s, rows := p.inverse(theta), float64(p.sample.Rows())
	var sw mat.Dense
	sw.Mul(s, p.w)
	for _, term := range terms {
		beta, lagged := p.get(theta, "beta["+term+"]"), p.get(theta, "beta[W("+term+")]")
		effects = append(effects, (beta*mat.Trace(s)+lagged*mat.Trace(&sw))/rows, (beta*mat.Sum(s)+lagged*mat.Sum(&sw))/rows)
	}
	return effects
}

// The panel is unbalanced and the matrices are not symmetric. One has islands.
func TestFitsMatchTheDenseModel(t *testing.T) {
	no := false
	for name, change := range map[string]func(*config.Model){
		"lagged regressors": func(m *config.Model) { m.LagRegressors = []string{"x1", "x2"} },
		"only lagged regressors": func(m *config.Model) {
			m.LagOutcome, m.LagRegressors, m.Neighbours.Cutoff = &no, []string{"x1"}, 1.2
		},
		"truncated cost": func(m *config.Model) {
			m.Type, m.Frontier, m.Distribution = "cost", "cost ~ x1 + x2", "truncated-normal"
			m.Neighbours.Kernel, m.Neighbours.Normalise = "exponential", "eigenvalue"
		},
	} {
		t.Run(name, func(t *testing.T) {
			data, spec := simulated()
			data.Where = "time <= 3 & iv3 > -0.7"
			spec.Neighbours = &config.Neighbours{Latitude: "lat", Longitude: "lon", Nearest: 5}
			change(&spec)
			sample, result := converged(t, data, spec)
			p := newPlain(t, sample, *spec.Neighbours, result)
			var theta []float64
			for _, e := range result.Estimates {
				theta = append(theta, e.Estimate)
			}
			near(t, "loglik_frontier", statistic(t, result, "loglik_frontier"), p.frontierLikelihood(theta), 1e-7)
			if !slices.Contains(p.names, "pi[x2:W(x1)]") == slices.Contains(spec.LagRegressors, "x1") || slices.Contains(p.names, "pi[x2:W(x2)]") {
				t.Errorf("the lags of exogenous terms, and only those, are instruments: %v", p.names)
			}

			values, sds := inference.Delta(func(at []float64) []float64 { return p.effects(at, "x1", "x2") }, theta, result.Covariance)
			for i, label := range []string{"direct[x1]", "total[x1]", "direct[x2]", "total[x2]"} {
				near(t, label, cell(t, result, "spatial_effects", label, "estimate"), values[i], 1e-9)
				near(t, "sd of "+label, cell(t, result, "spatial_effects", label, "sd"), sds[i], 1e-5*sds[i])
			}
			if spec.LagOutcome != nil {
				return
			}
			s, own := p.inverse(theta), column(t, result.Efficiency, "inefficiency")
			for i, total := range times(s, own) {
				indirect := total - s.At(i, i)*own[i]
				near(t, "total", column(t, result.Efficiency, "inefficiency_total")[i], total, 1e-10)
				near(t, "indirect", column(t, result.Efficiency, "efficiency_indirect")[i], math.Exp(-indirect), 1e-10)
				near(t, "share", column(t, result.Efficiency, "share_indirect")[i], indirect/total, 1e-10)
			}
		})
	}
}
