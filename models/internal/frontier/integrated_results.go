package frontier

import (
	"context"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/internal/base/lists"
	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// This file is what is said of a model that integrated.go evaluates.

// integratedProblem replaces the parts of a problem that rest on a closed form.
func (f fitter) integratedProblem(p *maximise.Problem, o *objective) {
	p.OneScale = p.OneScale && !o.distribution.hasShape()
	p.Efficiency = func(at *maximise.End) ([]models.Column, error) { return o.summarise(f.ctx, f.threads, at.X) }
	p.Expected = func(at *maximise.End) ([]float64, error) {
		efficiency := make([]float64, o.rows())
		o.eachSpan(at.X, func(b *block) { b.storeMeans(efficiency, nil) })
		return efficiency, nil
	}
	p.Widen = func(columns []models.Column, _ *maximise.End, thetas [][]float64) error {
		mixed, err := o.summarise(f.ctx, f.threads, thetas...)
		copy(columns[maximise.SDAt:maximise.UpperAt+1], mixed[maximise.SDAt:])
		return err
	}
	p.Describe = func(fit *maximise.Fit) {
		o.checkExtremes(fit)
		f.addMarginalEffects(fit, o.data)
		if o.distribution.hasShape() {
			places := append(lists.Range(o.inefficiency.first, o.inefficiency.end()), o.shape.first)
			quadrature.NoteLevel(fit, f.sample, places, f.meanInefficiency)
		}
		if o.isStudent() {
			quadrature.AddDiscounted(fit.Result, f.sample, f.NoiseWeights(o.estimates(fit.End.X)))
		}
	}
}

// meanInefficiency returns each row's E[u] before the data, from ln_sigma_u2 and then shape.
func (m *Model) meanInefficiency(estimates []float64) []float64 {
	law, u := m.spec.Distribution.family().New(), m.sample.Inefficiency.Times(estimates)
	law.Set(math.Log(estimates[len(estimates)-1]))
	mean, _ := law.Moments()
	vec.Affine(u, 0.5, u, math.Log(mean))
	vec.Exp(u, u)
	return u
}

// summarise returns the columns of efficiency.csv, for an even mixture of each row's law of u at the thetas.
func (d *data) summarise(ctx context.Context, threads int, thetas ...[]float64) ([]models.Column, error) {
	columns, coefficients := maximise.NewColumns(d.rows(), d.scale < 0), make([][]float64, len(thetas))
	for j, theta := range thetas {
		coefficients[j] = d.coefficients(theta)
	}
	// A worker holds the laws of a span's rows at every theta, so many thetas make for short spans.
	spans := d.spansOf(max(1, blockRows/len(thetas)))
	blocks, mixtures := make([]*block, max(1, threads)), make([][]quadrature.Mixture, max(1, threads))
	return columns, parallel.Each(ctx, threads, len(spans), func(worker, job int) error {
		if blocks[worker] == nil {
			blocks[worker] = newBlock(d)
			blocks[worker].integrals.rule.Finer = 1
		}
		b, rows := blocks[worker], spans[job].end-spans[job].first
		for len(mixtures[worker]) < rows {
			mixtures[worker] = append(mixtures[worker], nil)
		}
		for j := range thetas {
			b.load(spans[job], coefficients[j])
			b.eachRow(func(row int, nodes quadrature.Nodes) {
				mixtures[worker][row].Set(j, nodes, math.Abs(d.scale)*b.sigmaU[row])
			})
		}
		for row, mixture := range mixtures[worker][:rows] {
			summary := mixture.Summary()
			for j, column := range columns {
				column.Values[d.sampleRow(b.first+row)] = summary[j]
			}
		}
		return nil
	})
}

// eachRow visits the span's rows with their groups' nodes.
func (b *block) eachRow(visit func(row int, nodes quadrature.Nodes)) {
	for g, nodes := range b.integrate().nodes {
		for row, end := b.group(g); row < end; row++ {
			visit(row, nodes)
		}
	}
}

// storeMeans writes E[exp(-u)], and E[u] unless that is nil.
func (b *block) storeMeans(efficiency, inefficiency []float64) {
	b.eachRow(func(row int, nodes quadrature.Nodes) {
		at := b.sampleRow(b.first + row)
		expected, mean := b.integrals.rule.Means(nodes, math.Abs(b.scale)*b.sigmaU[row])
		efficiency[at] = expected
		if inefficiency != nil {
			inefficiency[at] = mean
		}
	})
}

// NoiseWeights returns the weight that the noise's law gives each row, for a model with no closed form.
func (m *Model) NoiseWeights(parameters []float64) []float64 {
	weights := make([]float64, m.sample.Rows())
	m.bind(m.sample, nil).each(parameters, func(b *block) {
		all := quadrature.Group{Residual: b.integrals.standard, Slope: b.integrals.slope}
		b.eachRow(func(row int, nodes quadrature.Nodes) {
			weights[b.sampleRow(b.first+row)] = b.integrals.rule.Influence(all, row, nodes)
		})
	})
	return weights
}

// integratedGiven is the law of inefficiency given the data.
type integratedGiven struct {
	likelihood
	parameters []float64
}

func (g integratedGiven) Means() (efficiency, inefficiency []float64) {
	efficiency, inefficiency = make([]float64, g.data.rows()), make([]float64, g.data.rows())
	g.each(g.parameters, func(b *block) { b.storeMeans(efficiency, inefficiency) })
	return efficiency, inefficiency
}

func (g integratedGiven) Draw(rng *rand.Rand) models.Latent {
	u := make([]float64, g.data.rows())
	g.each(g.parameters, func(b *block) { b.store(u, b.product(1, b.byRow(b.drawT(rng)), b.sigmaU)) })
	return models.Latent{Transient: u}
}

// lawLimits say how near a boundary of shape or noise_df counts as on it. The first two
// bound the mean of t in its sds.
type lawLimits struct{ least, most, df float64 }

var (
	// stopping ends a search that has gone further than any estimate could.
	stopping = lawLimits{0.01, 15, quadrature.MostDF}
	// naming explains a search that has ended with no maximum.
	naming = lawLimits{0.05, 6, quadrature.NormalDF}
)

// lawBoundary returns the boundary of shape or noise_df that theta lies on, if any.
func (d *data) lawBoundary(theta []float64, limits lawLimits) maximise.Boundary {
	const code = "shape_runaway"
	for _, logShape := range d.shape.of(theta) {
		law := d.distribution.family().New()
		law.Set(logShape)
		switch mean, variance := law.Moments(); {
		case mean > limits.most*math.Sqrt(variance):
			return maximise.Boundary{Code: code, Message: "shape runs to the limit at which u lies far from 0 in every row, so its level cannot be " +
				`told from the frontier's; the residuals are skewed too little or the wrong way, so check that type is right, or set distribution = "half-normal".`}
		case mean < limits.least*math.Sqrt(variance):
			return maximise.Boundary{Code: code, Message: "shape runs to the limit at which u is 0 in all but a few rows; " +
				`look for outliers, and try noise_distribution = "student-t" or distribution = "exponential".`}
		}
	}
	if d.isStudent() && theta[d.tail.first] > math.Log(limits.df) {
		return quadrature.NoOutliers
	}
	return maximise.Boundary{}
}
