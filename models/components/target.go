package components

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
	"github.com/bsfa-go/bsfa/priors"
)

// A target is one chain's likelihood. Its theta ends before C, since Omega is integrated over its prior.
type target struct {
	*coordinates
	sample  *models.Sample
	guesses []guess
	worker  *worker
	// grids are the chain's own, and proposed are those that it might move to.
	grids, proposed grids
	covariance      *bayes.Covariance

	// These belong to the theta last given to setParameters.
	coefficients, parameters []float64
	bend                     bend

	// held are the coefficients of the worker's integrals.
	held, pulled, current []float64
	latent                models.Latent
	// means are the firms' of the outcome and then the frontier's terms, which fixed effects took out.
	means [][]float64
}

func (m *model) newTarget(x *coordinates, guesses []guess, inUse priors.Set, heldNodes int) bayes.Target {
	size, s, nodes := x.rootAt(0, 0), m.sample, cmp.Or(heldNodes, startingNodes)
	t := &target{
		coordinates: x, sample: s, guesses: guesses, worker: newWorker(x.data), grids: newGrids(nodes, s.Firms()), proposed: newGrids(nodes, s.Firms()),
		coefficients: make([]float64, size), pulled: make([]float64, size), current: make([]float64, chainLanes), latent: newLatent(s, x.parts()),
	}
	if m.isFixed() {
		for _, term := range append(models.Design{s.Outcome}, s.Frontier...) {
			t.means = append(t.means, terms.FirmMeans(s, term.Values))
		}
	}
	whole := bayes.Target{
		Dimension: size, LogLikelihood: t.logLikelihood, Parameters: t.setParameters, Pull: t.addPull, Initial: t.disperse,
		Theta:     func(parameters []float64) []float64 { return x.toTheta(x.fromParameters(parameters))[:size] },
		Auxiliary: t.grids.state, Restored: t.restore, Gibbs: []func(*rand.Rand, []float64){t.shiftGrids}, Latent: t.drawLatent,
	}
	if heldNodes == 0 {
		whole.Scatter = t.scatter
	}
	x.eachSparse(func(columns *regress.Sparse, first int) {
		whole.Crowds = basis.AppendCrowd(whole.Crowds, columns, first)
	})
	if x.endogenousCount() > 0 {
		t.covariance = bayes.NewCovariance(inUse.Cov, x.changes)
		whole.Integrated, whole.Complete = []string{"cov"}, t.drawCovariance
	}
	return whole
}

func (t *target) setParameters(dst, theta []float64) float64 {
	t.bend, t.parameters = t.toCoefficients(t.coefficients, theta), dst
	return t.toParameters(dst, t.coefficients)
}

func (t *target) addPull(gradient, by, _ []float64) {
	t.pull(t.pulled, by, t.parameters, t.coefficients)
	t.bend.pull(t.pulled)
	vec.AddScaled(gradient, 1, t.pulled)
}

// integrate has nothing to do where the worker holds that batch at these coefficients, as a lone one often is.
func (t *target) integrate(batch int) {
	if t.worker.batch == &t.batches[batch] && slices.Equal(t.held, t.coefficients) {
		return
	}
	t.worker.load(batch, t.coefficients)
	t.worker.integrateOn(t.grids, batch*chainLanes)
	t.held = append(t.held[:0], t.coefficients...)
}

func (t *target) forget() { t.held = t.held[:0] }

func (t *target) lay(nodes int) {
	t.grids.lay(nodes)
	t.proposed.lay(nodes)
	t.forget()
}

func (t *target) restore() bool {
	nodes := t.grids.state[t.grids.firms]
	isValid := nodes >= 1 && nodes < nodeLimit
	if isValid {
		t.lay(int(nodes))
	}
	return isValid
}

func (t *target) scatter(rng *rand.Rand, nodes int) {
	variate.Uniforms(rng, t.grids.state[:t.grids.firms])
	t.lay(nodes)
}

func (t *target) logLikelihood(_, gradient []float64) (sum float64) {
	clear(gradient)
	w := t.worker
	for batch := range t.batches {
		t.integrate(batch)
		sum += vec.Sum(w.logLikelihood)
		if gradient != nil {
			used := w.used
			w.addScores(tally{total: gradient}, t.coefficients)
			w.used = used
		}
	}
	if gradient != nil {
		t.eachSparse(func(columns *regress.Sparse, first int) { columns.PullPlain(gradient[first:]) })
	}
	if t.covariance != nil {
		sum += t.addReducedForms(gradient)
	}
	if gradient != nil {
		t.bend.pull(gradient)
	}
	return sum
}

func (t *target) setSquares() {
	for k, row := range t.covariance.Squares {
		for l := range row {
			row[l] = t.squares(k, l, t.coefficients) * t.errorUnits[k] * t.errorUnits[l]
		}
	}
}

// addReducedForms returns their log density, and adds its gradient unless that is nil.
func (t *target) addReducedForms(gradient []float64) float64 {
	t.setSquares()
	logDensity := t.covariance.LogIntegral()
	for k := 0; gradient != nil && k < len(t.errorUnits); k++ {
		for l, slope := range t.covariance.Slopes[k] {
			vec.AddScaled(t.form(k).of(gradient), 2*t.count*slope*t.errorUnits[k]*t.errorUnits[l], t.form(l).of(t.coefficients))
		}
	}
	return logDensity
}

func (t *target) drawCovariance(rng *rand.Rand, theta, parameters []float64) {
	t.toCoefficients(t.coefficients, theta)
	t.setSquares()
	t.covariance.Draw(rng, parameters[t.at.cov:t.at.end])
}

// disperse starts from either guess, some three standard errors off in the slopes, and with any split.
func (t *target) disperse(rng *rand.Rand, theta []float64) {
	g := t.guesses[rng.IntN(len(t.guesses))]
	g.share = 0.1 + 0.8*rng.Float64()
	copy(theta, t.start(g))
	for j := range theta {
		sd := 3 / math.Sqrt(t.count)
		if t.frontier.end() <= j && j < t.endogenous.first {
			sd = 0.3
		}
		theta[j] += sd * rng.NormFloat64()
	}
}

// shiftGrids proposes a fresh uniform offset for each firm, which it accepts with the ratio of the two sums.
func (t *target) shiftGrids(rng *rand.Rand, theta []float64) {
	t.toCoefficients(t.coefficients, theta)
	w := t.worker
	for batch := range t.batches {
		first := batch * chainLanes
		t.integrate(batch)
		copy(t.current, w.logLikelihood)
		for i := range w.firms {
			t.proposed.set(first+i, rng.Float64())
		}
		t.forget()
		w.integrateOn(t.proposed, first)
		for i, value := range w.logLikelihood {
			if value-t.current[i] > -rng.ExpFloat64() {
				t.grids.take(first+i, t.proposed)
			}
		}
	}
}

// drawLatent picks each firm's level among its nodes, and draws the parts given it.
func (t *target) drawLatent(rng *rand.Rand, theta, parameters []float64) models.Latent {
	t.toCoefficients(t.coefficients, theta)
	w := t.worker
	for batch := range t.batches {
		t.integrate(batch)
		used, deltas := w.used, w.pick(rng)
		for i, firm := range w.firms {
			setFirm(rng, t.latent, firm, w.centre[i]+deltas[i], w.ofFirms.given(i), t.sample.Sign())
		}
		if t.latent.Transient != nil {
			w.drawTransient(rng, t.latent.Transient, deltas)
		}
		w.used = used
	}
	if t.isFixed {
		vec.AddScaled(t.latent.FirmEffect, 1, t.means[0])
		for j, means := range t.means[1:] {
			vec.AddScaled(t.latent.FirmEffect, -parameters[j], means)
		}
	}
	return t.latent
}

// drawTransient uses that Phi's argument is the mean of a row's cut over its sd, which is steepness a^2.
func (w *worker) drawTransient(rng *rand.Rand, dst, deltas []float64) {
	f, order := &w.ofRows, w.order[w.first:]
	scores, sds := w.product(f.slope, w.byRow(deltas)), w.product(f.steepness, f.variance)
	vec.AddScaled(scores, 1, f.base)
	for i, z := range scores {
		// Most scores are high enough for a plain normal to land above the cut.
		t := -1.0
		if z > 0 {
			t = z + rng.NormFloat64()
		}
		if t < 0 {
			t = variate.TruncatedNormal(rng, z, 1, 0, math.Inf(1))
		}
		dst[order[i]] = sds[i] * t
	}
}
