package frontier

// This file is Wang and Ho's (2010) model: the panel frontier with a fixed effect a for each
// firm, integrated out under a flat prior. With W the sum of a firm's 1/sigma_v^2, and bars for
// means with those weights, a given t and the data is N(bar(e) + bar(sigma_u) t, 1/W). What is left
// for t is the usual likelihood of e - bar(e) and sigma_u - bar(sigma_u), times sqrt(2 pi T/W).

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// FirmEffects implements models.Heterogeneous.
func (m *Model) FirmEffects() models.FirmEffects { return m.spec.FirmEffects }

func (s Spec) isFixed() bool { return s.FirmEffects == models.FixedEffects }

// absorb takes from the sample what fixed effects absorb.
func (m *Model) absorb() (err error) {
	s := m.sample
	switch {
	case m.spec.FirmEffects == models.RandomEffects:
		return problem.InKey("firm_effects", `%s has fixed effects or none; for random ones use %s`, m.kind("panel"), m.kind("components"))
	case !m.spec.isFixed():
		return nil
	case !m.spec.Panel:
		return problem.InKey("firm_effects", "fixed effects need a panel model; use %s or %s", m.kind("panel"), m.kind("components"))
	case !m.spec.Distribution.isClosed() || m.spec.isStudent():
		return problem.InKey("firm_effects", "fixed effects need normal noise, and a half-normal, exponential or truncated-normal distribution; choose those")
	case !slices.ContainsFunc(s.Inefficiency, func(term models.Term) bool { return terms.FirstChange(s, term) >= 0 }):
		return problem.InKey("inefficiency", "no term changes within a firm, so the fixed effects absorb all inefficiency; "+
			"add a term that does, set time_decay = true, or use %s, in which each row has its own", m.kind("components"))
	}
	m.sample, err = checks.Absorb(s)
	return err
}

// within is by group what fixed effects take out of a span.
type within struct {
	// residual and sigmaU are the weighted means, and sd is a's given t.
	residual, sigmaU, sd []float64
}

// centre takes the weighted means out of the residuals and of exposure.
func (b *block) centre() {
	variance := b.exp(-1, b.log(b.byGroup(b.precision)))
	less := func(column []float64) (deviations, means []float64) {
		means = b.product(1, b.byGroup(b.product(1, column, b.precision)), variance)
		deviations = b.byRow(means)
		floats.SubTo(deviations, column, deviations)
		return deviations, means
	}
	b.residual, b.within.residual = less(b.residual)
	b.exposure, b.within.sigmaU = less(b.sigmaU)
	b.within.sd = b.exp(0.5, b.log(variance))
}

func (b *block) log(x []float64) []float64 {
	logs := b.take(len(x))
	vec.Log(logs, x)
	return logs
}

// addEffectWidths makes each group's density that of T - 1 orthonormal contrasts.
func (b *block) addEffectWidths(values []float64) {
	widths := b.take(len(values))
	for g, sd := range b.within.sd {
		first, end := b.group(g)
		widths[g] = 2 * math.Pi * float64(end-first) * sd * sd
	}
	vec.AddScaled(values, 0.5, b.log(widths))
}

// addEffectFactors adds what a's spread gives the derivatives. The noise gains sd f3, so the
// scores gain three more uncorrelated factors: f3, f1 f3 and (f3^2 - 1)/sqrt 2. mean and sd are t's.
func (b *block) addEffectFactors(mean, sd []float64) {
	l, spread := &b.local, b.byRow(b.within.sd)
	thirdF, thirdU, thirdV, crossU, crossV, squareV := b.takeRows(), b.takeRows(), b.takeRows(), b.takeRows(), b.takeRows(), b.takeRows()
	for i, omega := range spread {
		pull := b.precision[i] * omega
		l.score[logSigmaV2][i] += pull * omega / 2
		l.curvature[logSigmaV2][logSigmaV2][i] -= pull * omega / 2
		thirdF[i], thirdU[i], thirdV[i] = pull, -pull*b.sigmaU[i]*mean[i]/2, l.score[fitted][i]*omega
		crossU[i], crossV[i], squareV[i] = -pull*b.sigmaU[i]*sd[i]/2, pull*b.exposure[i]*sd[i], pull*omega/math.Sqrt2
	}
	l.loadings[2], l.loadings[3], l.loadings[4] = [indices][]float64{thirdF, thirdU, thirdV}, [indices][]float64{nil, crossU, crossV}, [indices][]float64{nil, nil, squareV}
}

// firmMeans are those of the outcome and the frontier's terms, which the data lack.
type firmMeans struct {
	firm    []int
	outcome []float64
	terms   [][]float64
}

func newFirmMeans(s *models.Sample) *firmMeans {
	means := &firmMeans{firm: s.Firm, outcome: terms.FirmMeans(s, s.Outcome.Values)}
	for _, term := range s.Frontier {
		means.terms = append(means.terms, terms.FirmMeans(s, term.Values))
	}
	return means
}

// addTo completes the effects that storeEffects wrote.
func (m *firmMeans) addTo(effects, beta []float64) {
	vec.AddScaled(effects, 1, m.outcome)
	for j, means := range m.terms {
		vec.AddScaled(effects, -beta[j], means)
	}
}

// storeEffects writes each firm's, given its t: a draw, or without rng the mean.
func (b *block) storeEffects(effects, t []float64, rng *rand.Rand) {
	for g, mean := range b.within.residual {
		if mean += b.within.sigmaU[g] * t[g]; rng != nil {
			mean += b.within.sd[g] * rng.NormFloat64()
		}
		effects[b.means.firm[b.sampleRow(b.span.groups[g])]] = b.scale * mean
	}
}

// An effectLaw is a firm's effect given its t: N(level + slope t, sd^2).
type effectLaw struct{ level, slope, sd float64 }

// storeEffectLaws is for a block of a sample's own terms, which keep their means.
func (b *block) storeEffectLaws(laws []effectLaw, firm []int) {
	for g, mean := range b.within.residual {
		laws[firm[b.sampleRow(b.span.groups[g])]] = effectLaw{b.scale * mean, b.scale * b.within.sigmaU[g], b.within.sd[g]}
	}
}

// drawEffects takes t by row.
func drawEffects(rng *rand.Rand, laws []effectLaw, firm []int, t []float64) []float64 {
	if laws == nil {
		return nil
	}
	effects := make([]float64, len(laws))
	for row, i := range firm {
		effects[i] = t[row]
	}
	for i, law := range laws {
		effects[i] = law.level + law.slope*effects[i] + law.sd*rng.NormFloat64()
	}
	return effects
}

func (o *objective) effectColumn(theta []float64) models.Column {
	effects := make([]float64, len(o.means.outcome))
	o.eachSpan(theta, func(b *block) {
		mean, _, _, _ := b.factors()
		b.storeEffects(effects, mean, nil)
	})
	o.means.addTo(effects, o.estimates(theta))
	return models.Column{Name: "firm_effect", Values: inference.Pick(effects, o.means.firm)}
}

// keepMeans gives each firm of a drawn sample the effect under which its mean residual is that of the model's own.
func (m *Model) keepMeans(drawn *models.Sample, beta []float64) {
	effects, own := make([]float64, drawn.Firms()), make([]float64, drawn.Firms())
	newFirmMeans(m.sample).addTo(effects, beta)
	newFirmMeans(drawn).addTo(own, beta)
	for row, firm := range drawn.Firm {
		drawn.Outcome.Values[row] += effects[firm] - own[firm]
	}
}

// bothWays gives a start each sign of each of sigma_u's first few slopes. With none, u cannot be seen.
func (d *data) bothWays(start []float64) (starts [][]float64) {
	const slope, most = 0.7, 5
	varying := d.inefficiency.varying()
	for j := range min(len(varying.columns), most) {
		for _, sign := range []float64{1, -1} {
			tilted := slices.Clone(start)
			tilted[varying.first+j] += sign * slope
			d.raise(tilted, d.inefficiency, 2)
			starts = append(starts, tilted)
		}
	}
	return starts
}

const (
	randomSlope = "random_slope"
	// ridgeSD is the sd of ln sigma_u^2, at the means of its terms, at which its interval leaves sigma_u open by a factor of 4.
	ridgeSD     = 0.7
	ridgeRemedy = "Only the curvature of u in its terms shows its level, since the fixed effects take the rest. " +
		`Read the slopes' signs alone, and for efficiencies use %s with firm_effects = "fixed"`
)

// isOnRidge reports whether the slopes of ln sigma_u^2 are below that size, with u still to be seen.
func (o *objective) isOnRidge(theta []float64, size float64) bool {
	return o.isFixed && o.inefficiency.hasConst && o.total.mostRatio > 1e-3 && floats.Norm(o.inefficiency.varying().of(theta), 2) < size
}

func (m *Model) ridge() maximise.Boundary {
	return maximise.Boundary{Code: randomSlope, Message: fmt.Sprintf("the slopes of ln_sigma_u2 run to 0 as its constant runs to infinity, "+
		"where u is only a slope that differs between firms, and the efficiencies mean nothing. "+ridgeRemedy+".", m.kind("components"))}
}

// nearRidge warns when the level of ln sigma_u^2 has that sd.
func (m *Model) nearRidge(sd float64) []models.Warning {
	if !(sd > ridgeSD) {
		return nil
	}
	return []models.Warning{{Code: randomSlope, Message: fmt.Sprintf("the data leave the size of inefficiency open by a factor of %.3g from end to end "+
		"of its interval: a larger u with smaller slopes fits about as well, so the level of efficiency means little. "+ridgeRemedy,
		math.Exp(min(2*sd, 100)), m.kind("components"))}}
}

// termMeans are those of ln sigma_u^2's terms.
func (m *Model) termMeans() (means []float64) {
	for _, term := range m.sample.Inefficiency {
		means = append(means, stat.Mean(term.Values, m.sample.Weights))
	}
	return means
}

func (m *Model) checkRidge(f *maximise.Fit, d *data) {
	means, places := m.termMeans(), lists.Range(d.inefficiency.first, d.inefficiency.end())
	_, sds := inference.Delta(func(own []float64) []float64 { return []float64{floats.Dot(own, means)} },
		inference.Pick(f.Values, places), inference.Select(f.Result.Covariance, places))
	f.Result.Warnings = append(f.Result.Warnings, m.nearRidge(sds[0])...)
}

func (m *Model) reviewRidge(draws func(parameter int) ([]float64, error)) (models.Findings, error) {
	var level []float64
	for j, mean := range m.termMeans() {
		values, err := draws(len(m.sample.Frontier) + j)
		if err != nil {
			return models.Findings{}, err
		}
		if level == nil {
			level = make([]float64, len(values))
		}
		floats.AddScaled(level, mean, values)
	}
	return models.Findings{Warnings: m.nearRidge(stat.StdDev(level, nil))}, nil
}
