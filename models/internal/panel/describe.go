package panel

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/variate"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/determinants"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// A description is the model apart from how it is fitted.
type description struct {
	// Firms lists the sample's firms with the longest first. Chains number their
	// units in that order, and Rows holds each unit's rows.
	Firms []int
	Rows  [][]int
	// Counts is each unit's number of rows.
	Counts []float64

	sample             *models.Sample
	transform          transform.Transform
	transient, student bool
	layout             layout
}

// describe checks the model keys against a valid sample.
func describe(sample *models.Sample, options models.Options, transient bool) (d description, err error) {
	d = description{sample: sample, transient: transient}
	if d.transform, err = transform.Parse(options.Transform, options.Power); err != nil {
		return d, err
	}
	if d.student, err = quadrature.IsStudent(options.NoiseDistribution); err != nil {
		return d, err
	}
	if d.student && transient {
		return d, problem.InKey("noise_distribution", "with transient inefficiency the noise is normal; remove the key, or fit mundlak or ml-mundlak")
	}
	d.orderFirms()
	d.layOut()
	return d, checkLasting(sample)
}

func (d *description) orderFirms() {
	byFirm := d.sample.RowsByFirm()
	for firm := range byFirm {
		d.Firms = append(d.Firms, firm)
	}
	slices.SortStableFunc(d.Firms, func(a, b int) int { return len(byFirm[b]) - len(byFirm[a]) })
	for _, firm := range d.Firms {
		d.Rows, d.Counts = append(d.Rows, byFirm[firm]), append(d.Counts, float64(len(byFirm[firm])))
	}
}

// checkLasting refuses a term of inefficiency that changes within a firm.
func checkLasting(sample *models.Sample) error {
	byFirm := sample.RowsByFirm()
	for _, term := range sample.Inefficiency {
		for firm, rows := range byFirm {
			for _, row := range rows {
				if value := term.Values[rows[0]]; math.Abs(term.Values[row]-value) > 1e-12*math.Abs(value) {
					return problem.InKey("inefficiency",
						"%s changes within firm %s, but permanent inefficiency has one value for each firm; use its firm mean, mean(%[1]s)",
						term.Name, sample.FirmIDs[firm])
				}
			}
		}
	}
	return nil
}

// firmColumns reduces a design to the first of each list of rows.
func firmColumns(design models.Design, firms [][]int) [][]float64 {
	columns := make([][]float64, len(design))
	for j, term := range design {
		for _, rows := range firms {
			columns[j] = append(columns[j], term.Values[rows[0]])
		}
	}
	return columns
}

// Sample returns the data.
func (d *description) Sample() *models.Sample { return d.sample }

// lambda is 1 under a transform without it.
func (d *description) lambda(parameters []float64) float64 {
	if d.layout.lambda < 0 {
		return 1
	}
	return parameters[d.layout.lambda]
}

// Components lists permanent inefficiency, and transient where the model has it.
func (d *description) Components() []models.Component {
	permanent := determinants.Component(d.transform, models.ByFirm, func(parameters []float64) (_, _ float64) { return d.lambda(parameters), 0 })
	if !d.transient {
		return []models.Component{permanent}
	}
	permanent.Name = "permanent"
	return []models.Component{permanent, {
		Name: "transient", Unit: models.ByRow, Law: "exponential",
		Efficiency: func(parameters []float64) func(float64) float64 {
			delta := parameters[d.layout.delta]
			return func(float64) float64 { return delta / (1 + delta) }
		},
	}}
}

// drawPermanent draws each firm's u before any outcome is seen.
func (d *description) drawPermanent(rng *rand.Rand, parameters []float64) []float64 {
	locations, u := determinants.Design(d.sample).Times(parameters[d.layout.gamma:]), make([]float64, len(d.Firms))
	for unit, firm := range d.Firms {
		u[firm] = d.transform.Quantile(rng.NormFloat64(), locations[d.Rows[unit][0]], d.lambda(parameters))
	}
	return u
}

// Simulate draws outcomes from equation 2.1 or 3.1.
func (d *description) Simulate(parameters []float64, rng *rand.Rand) (*models.Sample, models.Latent, error) {
	at, sample := d.layout, *d.sample
	latent := models.Latent{Permanent: d.drawPermanent(rng, parameters)}
	outcome := sample.Frontier.Times(parameters)
	for row, firm := range sample.Firm {
		inefficiency, precision := latent.Permanent[firm], parameters[at.noisePrecision]
		if d.transient {
			latent.Transient = append(latent.Transient, rng.ExpFloat64()/parameters[at.delta])
			inefficiency += latent.Transient[row]
		}
		if d.student {
			precision *= variate.Gamma(rng, parameters[at.noiseDF]/2, parameters[at.noiseDF]/2)
		}
		outcome[row] += rng.NormFloat64()/math.Sqrt(precision) - sample.Sign()*inefficiency
	}
	sample.Outcome.Values = outcome
	return &sample, latent, nil
}

// Likelihood integrates u out by quadrature. The chains' grid is its fast twin.
func (d *description) Likelihood(sample *models.Sample) (models.Likelihood, error) {
	own := *d.sample
	own.Inefficiency = determinants.Design(d.sample)
	sample, err := terms.Conform(&own, sample)
	if err != nil {
		return nil, err
	}
	return d.bind(sample), checkLasting(sample)
}
