package full

import (
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

const (
	// A quantile converges more slowly than a mean. These give it to about 1e-5, and to
	// 1e-4 in the bootstrap's mixture, whose own Monte Carlo error is larger.
	intervalNodes, mixtureNodes = 768, 192
	// heldPoints bounds what a worker keeps of its rows' distributions.
	heldPoints = 1 << 20
)

// predict returns the columns of efficiency.csv, for an even mixture of each row's law of u at the thetas.
func (f fitter) predict(r rule, thetas ...[]float64) ([]models.Column, error) {
	columns := maximise.NewColumns(f.rows(), f.sample.Cost)
	forms, former := make([]form, len(thetas)), newFormer(f.data)
	for j, theta := range thetas {
		forms[j] = former.form(theta[f.phiAt:])
	}
	rows := min(max(heldPoints/(len(thetas)*r.points), 1), grid.BlockSize)
	spans := slices.Collect(span{0, f.rows()}.cut(rows))
	integrators, mixtures := make([]*integrator, max(1, f.threads)), make([][]mixture, max(1, f.threads))
	return columns, parallel.Each(f.ctx, f.threads, len(spans), func(worker, job int) error {
		if integrators[worker] == nil {
			integrators[worker], mixtures[worker] = newIntegrator(f.data, r), make([]mixture, rows)
		}
		g, laws := integrators[worker], mixtures[worker][:spans[job].to-spans[job].from]
		for j, theta := range thetas {
			g.load(spans[job], theta, forms[j])
			for i := range laws {
				g.row(i)
				laws[i].set(j, g.points, f.unit)
			}
		}
		for i, law := range laws {
			for j, value := range law.summary(f.unit)[:len(columns)] {
				columns[j].Values[f.arranged.Order[g.from+i]] = value
			}
		}
		return nil
	})
}

// A mixture is an even mix of laws of one row's u.
type mixture []law

// A law is a distribution of u: its moments in the user's units, and the cdf of
// its internal logarithm with its slope, at the points that have any weight.
type law struct {
	efficiency, variance, u, reciprocal float64
	logU, cdf, density                  []float64
}

// set makes the points the mixture's law number j, adding it if need be.
func (m *mixture) set(j int, p points, unit float64) {
	if j == len(*m) {
		*m = append(*m, law{})
	}
	l := &(*m)[j]
	*l = law{logU: l.logU[:0], cdf: l.cdf[:0], density: l.density[:0]}
	below, last := 0.0, len(p.u)-1
	for k, weight := range p.weight {
		before, after := max(k-1, 0), min(k+1, last)
		if max(p.weight[before], weight, p.weight[after]) < negligible {
			continue
		}
		// The points are evenly spaced in some smooth function of u, so this is Euler and Maclaurin's sum.
		l.logU = append(l.logU, p.logU[k])
		l.cdf = append(l.cdf, below+weight/2-(p.weight[after]-p.weight[before])/24)
		l.density = append(l.density, weight*float64(after-before)/max(p.logU[after]-p.logU[before], 1e-300))
		if weight < negligible {
			continue
		}
		// Welford's update, since a narrow law's variance would cancel.
		efficiency := math.Exp(-unit * p.u[k])
		below += weight
		step := efficiency - l.efficiency
		l.efficiency += step * weight / below
		l.variance += weight * step * (efficiency - l.efficiency)
		l.u += weight * unit * p.u[k]
		l.reciprocal += weight / efficiency
	}
}

// below interpolates the cdf by Hermite's cubic.
func (l *law) below(logU float64) float64 {
	k, _ := slices.BinarySearch(l.logU, logU)
	if k == 0 {
		return 0
	} else if k == len(l.logU) {
		return 1
	}
	width, rise := l.logU[k]-l.logU[k-1], l.cdf[k]-l.cdf[k-1]
	t := (logU - l.logU[k-1]) / width
	return l.cdf[k-1] + t*(rise+(1-t)*((1-t)*(width*l.density[k-1]-rise)-t*(width*l.density[k]-rise)))
}

// quantile returns that of the internal u, by bisection.
func (m mixture) quantile(p float64) float64 {
	low, high := -50.0, 50.0
	for high-low > 1e-9 {
		middle, below := (low+high)/2, 0.0
		for j := range m {
			below += m[j].below(middle)
		}
		if below < p*float64(len(m)) {
			low = middle
		} else {
			high = middle
		}
	}
	return math.Exp(low)
}

// summary returns the row's line of efficiency.csv.
func (m mixture) summary(unit float64) []float64 {
	var mean law
	share := 1 / float64(len(m))
	for _, l := range m {
		mean.efficiency += share * l.efficiency
		mean.u += share * l.u
		mean.reciprocal += share * l.reciprocal
	}
	for _, l := range m {
		mean.variance += share * (l.variance + (l.efficiency-mean.efficiency)*(l.efficiency-mean.efficiency))
	}
	return []float64{
		maximise.EfficiencyAt: min(mean.efficiency, 1), maximise.SDAt: math.Sqrt(max(mean.variance, 0)),
		maximise.LowerAt: math.Exp(-unit * m.quantile(0.975)), maximise.UpperAt: math.Exp(-unit * m.quantile(0.025)),
		maximise.InefficiencyAt: mean.u, maximise.JLMSAt: math.Exp(-mean.u), maximise.ReciprocalAt: min(1/mean.reciprocal, 1),
	}
}
