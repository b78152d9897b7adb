package components

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference/results"
	"github.com/bsfa-go/bsfa/models"
)

// A share is a variance, and the rest of the whole that it is a part of.
type share struct {
	label          string
	variance, rest float64
}

// A split divides the variance over rows of the outcome about the frontier, or with fixed
// effects about each firm's own. Inefficiency's includes what its determinants explain,
// and the noise's what the reduced forms' errors do.
type split struct {
	*model
	designs [partCount]models.Design
}

func (m *model) newSplit() split { return split{m, m.designs(m.sample)} }

// scaleMoments returns the mean and variance over rows of a part's scale.
func (m split) scaleMoments(design models.Design, coefficients []float64) (mean, variance float64) {
	if len(design) == 1 && design.HasConst() {
		return math.Exp(coefficients[0] / 2), 0
	}
	return stat.PopMeanVariance(scalesOf(design, coefficients), m.sample.Weights)
}

func (m split) shares(parameters []float64) (shares []share) {
	at := m.places()
	mean, variance := m.law.moments()
	var variances [partCount]float64
	for p, design := range m.designs {
		if !at.has(part(p), parameters) {
			continue
		}
		centre, spread := m.scaleMoments(design, at.of(part(p), parameters))
		variances[p] = centre*centre + spread
		if part(p) <= transient {
			variances[p] = variance*variances[p] + mean*mean*spread
		}
	}
	explained, eta := 0.0, parameters[at.eta:at.pi]
	for k := range eta {
		for l := range eta {
			explained += eta[k] * eta[l] * at.covariance(parameters, k, l)
		}
	}
	variances[noise] *= 1 + explained/math.Pow(m.noiseAtZero(parameters), 2)

	total := variances[effect] + variances[permanent] + variances[transient] + variances[noise]
	for _, p := range []part{effect, permanent, transient, noise} {
		if len(m.designs[p]) > 0 {
			shares = append(shares, share{partKeys[p], variances[p], total - variances[p]})
		}
	}
	if len(m.designs[effect]) > 0 && len(m.designs[permanent]) > 0 {
		shares = append(shares, share{models.LastingShare, variances[permanent], variances[effect]})
	}
	return shares
}

type shareSummary struct {
	label                         string
	variance, share, lower, upper float64
}

func shareTable(summaries []shareSummary) models.Table {
	table := results.NewTable(models.VarianceShares, "Shares of the variance about the frontier, with 95% intervals", "part",
		"variance", "share", "lower", "upper")
	for _, s := range summaries {
		results.AddRow(&table, s.label, s.variance, s.share, s.lower, s.upper)
	}
	return table
}
