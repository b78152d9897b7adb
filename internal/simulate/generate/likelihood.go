package generate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/neighbours"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// A frontier is the family that models/internal/frontier fits, at its true values:
//
//	y = rho W y + x'beta + c eta'eps + w - s sigma_u t
//	q = pi'z + eps
type frontier struct {
	*drawing
	rng    *rand.Rand
	sample *models.Sample
	// weights is nil without neighbours.
	weights *neighbours.Weights
	// errors has a row of eps for each row, and is nil when nothing is endogenous.
	errors *mat.Dense
}

// likelihood draws the endogenous variables, builds the terms anew from them, and draws the outcome.
func (d *drawing) likelihood() (*models.Sample, models.Latent, error) {
	f := &frontier{drawing: d, rng: d.newRNG()}
	if err := f.setUp(); err != nil {
		return nil, models.Latent{}, err
	}
	// A dry run asks for every true value, so that one message can name all that are missing.
	f.reducedForms()
	f.ownOutcome()
	rho := 0.0
	if f.lagsOutcome() {
		rho = f.truth.value("rho")
	}
	if err := f.truth.complete(); err != nil {
		return nil, models.Latent{}, err
	}
	f.rng = d.newRNG()
	if err := f.drawEndogenous(); err != nil {
		return nil, models.Latent{}, err
	}
	outcome, u := f.ownOutcome()
	if f.lagsOutcome() {
		var err error
		if outcome, err = f.weights.Solve(rho, outcome); err != nil {
			return nil, models.Latent{}, problem.InKey(truthKey, "%v", err)
		}
	}
	err := f.data.write(f.outcome, f.sample, f.sample.Outcome.Values, outcome)
	f.sample.Outcome.Values = outcome
	return f.sample, models.Latent{Transient: u}, err
}

func (f *frontier) isSpatial() bool { return f.spec.Kind == "ml-spatial" }
func (f *frontier) isPanel() bool   { return f.spec.Kind == "ml-panel" }

func (f *frontier) lagsOutcome() bool {
	return f.isSpatial() && (f.spec.LagOutcome == nil || *f.spec.LagOutcome)
}

func (f *frontier) setUp() (err error) {
	if !f.lagsOutcome() && len(f.spec.LagRegressors) == 0 {
		f.sample, err = prepare.FromTable(f.data.Table, f.data.settings, f.spec)
		return err
	}
	if f.spec.Neighbours == nil {
		return problem.InKey("neighbours", `is missing; give a file, or coordinates such as neighbours = { coordinates = ["a"], nearest = 5 }`)
	}
	if f.sample, err = prepare.FromTable(f.data.Table, f.data.settings, f.spec, neighbours.Inputs(*f.spec.Neighbours)...); err != nil {
		return err
	}
	f.weights, err = neighbours.Build(*f.spec.Neighbours, f.sample)
	return err
}

// index is a design times its true coefficients.
func (f *frontier) index(prefix string, design models.Design) []float64 {
	return f.truth.index(prefix, design, f.sample.Rows())
}

// withLags adds the spatial lags of those terms that the model lags.
func (f *frontier) withLags(design models.Design) models.Design {
	lagged := slices.Clip(design)
	for _, term := range design {
		if slices.Contains(f.spec.LagRegressors, term.Name) {
			lagged = append(lagged, models.Term{Name: "W(" + term.Name + ")", Values: f.weights.Lag(term.Values)})
		}
	}
	return lagged
}

// reducedForms returns the means of the endogenous variables, and a root of their errors' covariance.
func (f *frontier) reducedForms() (models.Design, *mat.Dense) {
	if len(f.endogenous) == 0 {
		return nil, nil
	}
	means, exogenous := slices.Clone(f.sample.Endogenous), f.withLags(f.sample.Exogenous)
	for k, variable := range means {
		means[k].Values = f.index("pi["+variable.Name+":", exogenous)
	}
	return means, root(covariance(means.Names(), f.truth.value))
}

func (f *frontier) drawEndogenous() error {
	if len(f.endogenous) == 0 {
		return nil
	}
	drawn, errorRoot := f.reducedForms()
	if errorRoot == nil {
		return notCovariance()
	}
	before := f.sample
	f.errors = mat.NewDense(before.Rows(), len(drawn), nil)
	for row := range before.Rows() {
		addNormal(f.errors.RawRowView(row), errorRoot, f.rng)
		for k := range drawn {
			drawn[k].Values[row] += f.errors.At(row, k)
		}
	}
	err := f.writeEndogenous(before, drawn)
	if err == nil {
		f.sample, err = prepare.FromTable(f.data.Table, f.data.settings, f.spec)
	}
	if err != nil {
		return err
	}
	if !slices.Equal(f.sample.Row, before.Row) {
		return feedback("the rows used")
	}
	f.sample.Endogenous, f.sample.Exogenous = drawn, before.Exogenous
	return nil
}

// ownOutcome returns the outcome before any spillover, and the inefficiency in it.
func (f *frontier) ownOutcome() (outcome, u []float64) {
	outcome, u = f.index("beta[", f.withLags(f.sample.Frontier)), f.inefficiency()
	sigmaV, baseV := f.scale("ln_sigma_v2[", f.sample.Noise)
	eta := make([]float64, len(f.endogenous))
	for k, variable := range f.sample.Endogenous {
		eta[k] = f.truth.value("eta[" + variable.Name + "]")
	}
	for row, sd := range sigmaV {
		outcome[row] += sd*f.rng.NormFloat64() - f.sample.Sign()*u[row]
		if f.errors != nil {
			outcome[row] += sd / baseV * vec.Dot(eta, f.errors.RawRowView(row))
		}
	}
	return outcome, u
}

// scale returns each row's sd from the equation of its log variance, and the sd where the terms are 0.
func (f *frontier) scale(prefix string, design models.Design) (sd []float64, base float64) {
	sd, base = f.index(prefix, design), 1
	for row, logVariance := range sd {
		sd[row] = math.Exp(logVariance / 2)
	}
	if design.HasConst() {
		base = math.Exp(f.truth.value(prefix+models.Const+"]") / 2)
	}
	return sd, base
}

func (f *frontier) inefficiency() []float64 {
	s := f.sample
	sigmaU, baseU := f.scale("ln_sigma_u2[", s.Inefficiency)
	if f.spec.TimeDecay && len(s.Periods) > 0 {
		decay, last := f.truth.value("time_decay"), s.Periods[len(s.Periods)-1].Time
		for row, period := range s.Period {
			sigmaU[row] *= math.Exp(decay * (last - s.Periods[period].Time))
		}
	}
	mu := make([]float64, s.Rows())
	if f.spec.Distribution == "truncated-normal" {
		design := s.InefficiencyMean
		if len(design) == 0 {
			design = models.Design{models.Constant(s.Rows())}
		}
		mu = f.index("mu[", design)
	}
	scaling := f.spec.Scaling || f.isPanel() || f.isSpatial()
	u, ofFirm := make([]float64, s.Rows()), slices.Repeat([]float64{math.NaN()}, s.Firms())
	for row, firm := range s.Firm {
		switch {
		case f.isPanel() && !math.IsNaN(ofFirm[firm]):
		case f.spec.Distribution == "exponential":
			ofFirm[firm] = f.rng.ExpFloat64()
		case scaling:
			ofFirm[firm] = variate.TruncatedNormal(f.rng, mu[row]/baseU, 1, 0, math.Inf(1))
		default:
			ofFirm[firm] = variate.TruncatedNormal(f.rng, mu[row]/sigmaU[row], 1, 0, math.Inf(1))
		}
		u[row] = sigmaU[row] * ofFirm[firm]
	}
	return u
}
