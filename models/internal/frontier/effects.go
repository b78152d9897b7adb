package frontier

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// addVariances gives the forms in which the literature reports two constant variances.
func (m *Model) addVariances(f *maximise.Fit, d *data) {
	s := m.sample
	// With time decay they are those of the last period.
	if !s.Inefficiency.HasConst() || len(m.determinants(s.Inefficiency)) > 0 || !isConstant(s.Noise) {
		return
	}
	at := []int{d.inefficiency.first, d.noise.first}
	values, sds := inference.Delta(func(logs []float64) []float64 {
		u, v := math.Exp(logs[0]), math.Exp(logs[1])
		return []float64{u, v, u + v, math.Sqrt(u / v), u / (u + v)}
	}, inference.Pick(f.Values, at), inference.Select(f.Result.Covariance, at))
	f.Result.Tables = append(f.Result.Tables, models.Table{
		Name: "variances", Title: "Variances: sigma_s2 is their sum, lambda is sigma_u/sigma_v, gamma is sigma_u2/sigma_s2",
		LabelName: "parameter", Labels: []string{"sigma_u2", "sigma_v2", "sigma_s2", "lambda", "gamma"},
		Columns: []models.Column{{Name: "estimate", Values: values}, {Name: "sd", Values: sds}},
	})
}

// determinants lists the variables that the terms are built from.
func (m *Model) determinants(design models.Design) []string {
	return slices.DeleteFunc(terms.New(m.sample, design).Variables(), func(name string) bool {
		return m.spec.TimeDecay && name == timeDecay
	})
}

// effects works out dE[u]/dx from the sample's own columns, where E[u] is the mean before the data.
type effects struct {
	model     *Model
	variables []string
	// terms are those of ln sigma_u^2 and then of mu.
	terms terms.Equation
}

// addMarginalEffects gives each determinant's effect on E[u], by row and on average.
func (m *Model) addMarginalEffects(f *maximise.Fit, d *data) {
	if variables, places, each := (Form{m, d}).Effects(); len(variables) > 0 {
		f.AddMarginalEffects(variables, places, each)
	}
}

// Effects returns what maximise.Fit.AddMarginalEffects takes.
func (f Form) Effects() (variables []string, places []int, each maximise.Effects) {
	s := f.model.sample
	design := slices.Concat(s.Inefficiency, s.InefficiencyMean)
	e := effects{model: f.model, variables: f.model.determinants(design), terms: terms.New(s, design)}
	return e.variables, f.data.effectPlaces(), e.each
}

// effectPlaces are those of the parameters that effects.each takes.
func (d *data) effectPlaces() []int {
	return append(lists.Range(d.inefficiency.first, d.mean.end()), lists.Range(d.shape.first, d.shape.end())...)
}

// each gives visit every variable's effects, a block of rows at a time.
func (e *effects) each(coefficients []float64, visit func(variable, first int, values []float64)) {
	s := e.model.sample
	b := &block{data: &data{distribution: e.model.spec.Distribution}}
	// The shape, if there is one, ends the coefficients.
	b.integrals.rule.Law = b.distribution.family().New()
	b.integrals.rule.Law.Set(math.Log(coefficients[len(coefficients)-1]))
	for b.first = 0; b.first < s.Rows(); b.first = b.end {
		b.end, b.used = min(b.first+blockRows, s.Rows()), 0
		byVariance, byMean := e.sensitivities(b, coefficients)
		for j, variable := range e.variables {
			values, by := b.zeroRows(), byVariance
			for at := range e.terms.Terms {
				if at == len(s.Inefficiency) {
					by = byMean
				}
				if by != nil {
					e.terms.AddSlope(values, b.first, at, variable, coefficients[at], by)
				}
			}
			visit(j, b.first, values)
		}
	}
}

// sensitivities returns the derivatives of E[u] = sigma_u E[t] by ln sigma_u^2 and by mu (Wang 2002).
func (e *effects) sensitivities(b *block, coefficients []float64) (byVariance, byMean []float64) {
	s := e.model.sample
	sigmaU := b.exp(0.5, b.index(equation{columns: s.Inefficiency.Columns()}, coefficients))
	if b.distribution != TruncatedNormal {
		mean, _ := b.prior(0)
		vec.Affine(sigmaU, mean/2, sigmaU, 0)
		return sigmaU, nil
	}
	b.k, b.priorMills = b.index(equation{columns: s.InefficiencyMean.Columns(), first: len(s.Inefficiency)}, coefficients), b.takeRows()
	switch {
	case !e.model.spec.Scaling:
		for i := range b.k {
			b.k[i] /= sigmaU[i]
		}
	case s.Inefficiency.HasConst():
		vec.Affine(b.k, math.Exp(-coefficients[0]/2), b.k, 0)
	}
	vec.LogNormalCDF(b.takeRows(), b.priorMills, b.k)
	byVariance, byMean = b.takeRows(), b.takeRows()
	for i, k := range b.k {
		mean, variance := b.prior(i)
		if !e.model.spec.Scaling {
			mean -= k * variance
		}
		byVariance[i], byMean[i] = sigmaU[i]*mean/2, variance
	}
	return byVariance, byMean
}
