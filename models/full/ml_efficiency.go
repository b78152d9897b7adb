package full

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/grid"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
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
	integrators, mixtures := make([]*integrator, max(1, f.threads)), make([][]quadrature.Mixture, max(1, f.threads))
	return columns, parallel.Each(f.ctx, f.threads, len(spans), func(worker, job int) error {
		if integrators[worker] == nil {
			integrators[worker], mixtures[worker] = newIntegrator(f.data, r), make([]quadrature.Mixture, rows)
		}
		g, laws := integrators[worker], mixtures[worker][:spans[job].to-spans[job].from]
		for j, theta := range thetas {
			g.load(spans[job], theta, forms[j])
			for i := range laws {
				g.row(i)
				laws[i].Set(j, quadrature.Nodes{LogT: g.logU, T: g.u, Weight: g.weight}, f.unit)
			}
		}
		for i, law := range laws {
			summary := law.Summary()
			for j, value := range summary[:len(columns)] {
				columns[j].Values[f.arranged.Order[g.from+i]] = value
			}
		}
		return nil
	})
}
