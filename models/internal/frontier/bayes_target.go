package frontier

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/basis"
	"github.com/bsfa-go/bsfa/models/internal/bayes"
	"github.com/bsfa-go/bsfa/priors"
)

// sampled is what a model's chains share.
type sampled struct {
	*data
	printed *printed
	starts  [][]float64
	// unmixing takes the internal errors to the reduced forms' own.
	unmixing *mat.Dense
	// tiles is nil where the fused pass does not apply.
	tiles  *tiles
	ridges []ridge
}

func newSampled(d *data) *sampled {
	s := &sampled{data: d, starts: d.starts(), tiles: newTiles(d)}
	if d.endogenous() > 0 {
		// Its rows differ in size as the variables' units do, which is no sign of trouble.
		s.unmixing = mat.NewDense(d.endogenous(), d.endogenous(), nil)
		_ = s.unmixing.Inverse(d.mixing())
		s.ridges = s.findRidges()
	}
	s.printed = newPrinted(d, s.sparseBlocks())
	return s
}

// A pass goes over the rows for one chain.
type pass interface {
	// logLikelihood is that of the frontier given the reduced forms' errors.
	// It writes its gradient by the coefficients, unless that is nil.
	logLikelihood(coefficients, gradient []float64) float64
	// drawInefficiency writes a draw given the data, in the sample's order and units.
	drawInefficiency(rng *rand.Rand, coefficients, u []float64)
}

// A target is one chain's likelihood, with Omega integrated out.
type target struct {
	*sampled
	coordinates coordinates
	pass        pass
	omega       *bayes.Covariance

	theta, estimates, coefficients, u []float64
	effects                           []float64
	// shifts are theta's, in the reduced forms' own errors.
	shifts                                        [][]float64
	byCoefficients, byEstimates, byPosition, work []float64
}

func (s *sampled) newTarget(inUse priors.Set) bayes.Target {
	size := s.precisionAt()
	list := func(length int) []float64 { return make([]float64, length) }
	var effects []float64
	if s.isFixed {
		effects = list(len(s.means.outcome))
	}
	t := &target{
		sampled: s, coordinates: coordinates{data: s.data}, pass: &blockPass{newBlock(s.data), s.spans(), effects}, effects: effects,
		theta: list(size), estimates: list(size), coefficients: list(s.exogenous.end()), u: list(s.rows()),
		byCoefficients: list(s.exogenous.end()), byEstimates: list(size), byPosition: list(size), work: list(size),
	}
	if s.tiles != nil {
		t.pass = newFusedPass(s.tiles, t.pass)
	}
	if s.lag != nil {
		t.coordinates.interval = &Lag{Lower: inUse.Rho.Lower, Upper: inUse.Rho.Upper}
	}
	result := bayes.Target{
		Dimension: size, LogLikelihood: t.logLikelihood, Parameters: t.parameters, Theta: t.position, Initial: t.disperse,
		Pull: t.pull, Latent: t.latent, Crowds: s.crowds(),
	}
	if s.endogenous() > 0 {
		t.omega, t.shifts = bayes.NewCovariance(inUse.Cov, s.count), basis.Square(max(s.endogenous(), len(s.exogenous.columns)))[:s.endogenous()]
		result.Integrated, result.Complete = []string{"cov"}, t.drawOmega
	}
	for _, r := range s.ridges {
		result.Proposals = append(result.Proposals, slices.Repeat([]proposal{r.newProposal()}, ridgeProposals)...)
	}
	return result
}

func (t *target) parameters(dst, x []float64) (logJacobian float64) {
	logJacobian = t.coordinates.toTheta(t.theta, x) + t.printed.estimates(t.estimates, t.theta, t.work)
	t.setCoefficients(t.coefficients, t.theta)
	copy(dst, t.estimates)
	return logJacobian
}

func (t *target) pull(gradient, by, x []float64) {
	copy(t.byEstimates, by)
	t.printed.pull(t.byPosition, t.byEstimates, t.theta, t.estimates, t.work)
	t.coordinates.pull(t.byPosition, x)
	if floats.Add(gradient, t.byPosition); t.lag != nil {
		gradient[t.rhoAt()] += t.coordinates.rhoBend / t.coordinates.rhoSlope
	}
}

func (t *target) position(parameters []float64) []float64 {
	return t.fromSearch(t.internal(parameters[:t.size()]))
}

// fromSearch returns the position of one of the search's thetas.
func (t *target) fromSearch(theta []float64) []float64 {
	x := slices.Clone(theta[:len(t.theta)])
	if t.lag != nil {
		x[t.rhoAt()], _, _ = t.lag.rho(x[t.rhoAt()])
	}
	t.coordinates.fromTheta(x)
	return x
}

// disperse moves one of the search's starts by about three standard errors.
func (t *target) disperse(rng *rand.Rand, x []float64) {
	for j, centre := range t.fromSearch(t.starts[rng.IntN(len(t.starts))]) {
		sd := 3 / math.Sqrt(t.count)
		if j >= t.inefficiency.first && j < t.tail.end() {
			sd = 0.3
		}
		x[j] = centre + sd*rng.NormFloat64()
	}
}

func (t *target) logLikelihood(x, gradient []float64) float64 {
	var by []float64
	if gradient != nil {
		by = t.byCoefficients
	}
	value := t.pass.logLikelihood(t.coefficients, by)
	if t.omega != nil {
		t.setSquares()
		value += t.omega.LogIntegral()
	}
	logDeterminant, byRho := 0.0, 0.0
	if t.lag != nil {
		logDeterminant, byRho, _ = t.lag.LogDeterminant(t.theta[t.rhoAt()])
	}
	if gradient != nil {
		copy(gradient, by[:t.own()])
		gradient[t.rhoAt()] += byRho
		t.addReducedGradient(gradient, t.exogenous.of(by))
		t.coordinates.pull(gradient, x)
	}
	return value + logDeterminant
}

func (d *data) shiftsOf(theta []float64, k int) []float64 {
	return theta[d.shiftAt(k, 0):d.shiftAt(k+1, 0)]
}

// setSquares finds the errors' sums of products with no pass over the rows. The columns
// are orthonormal, so the internal errors' are count (I + shifts shifts').
func (t *target) setSquares() {
	for k := range t.shifts {
		own, unmixing := t.shifts[k][:len(t.exogenous.columns)], t.unmixing.RawRowView(k)
		clear(own)
		for l, weight := range unmixing[:k+1] {
			floats.AddScaled(own, weight, t.shiftsOf(t.theta, l))
		}
		for l := range k + 1 {
			product := t.count * (floats.Dot(unmixing, t.unmixing.RawRowView(l)) + floats.Dot(t.shifts[k], t.shifts[l]))
			t.omega.Squares[k][l], t.omega.Squares[l][k] = product, product
		}
	}
}

// addReducedGradient takes the frontier's gradient by the exogenous columns' coefficients, -shifts'eta.
func (t *target) addReducedGradient(gradient, byExogenous []float64) {
	for k, eta := range t.residuals.of(t.theta) {
		gradient[t.residuals.first+k] -= floats.Dot(byExogenous, t.shiftsOf(t.theta, k))
		byShifts := floats.ScaleTo(t.shiftsOf(gradient, k), -eta, byExogenous)
		for l, shifts := range t.shifts {
			weight := 0.0
			for j, slope := range t.omega.Slopes[l] {
				weight += slope * t.unmixing.At(j, k)
			}
			floats.AddScaled(byShifts, 2*t.count*weight, shifts[:len(byShifts)])
		}
	}
}

func (t *target) drawOmega(rng *rand.Rand, _, parameters []float64) {
	t.setSquares()
	t.omega.Draw(rng, parameters[t.precisionAt():])
}

func (t *target) latent(rng *rand.Rand, _, _ []float64) models.Latent {
	t.pass.drawInefficiency(rng, t.coefficients, t.u)
	if t.isFixed {
		t.means.addTo(t.effects, t.estimates)
	}
	return models.Latent{Transient: t.u, FirmEffect: t.effects}
}
