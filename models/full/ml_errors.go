package full

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
)

// fewClusters is the number below which a sandwich is known to be too narrow.
const fewClusters = 30

// covariance returns that of the estimates at a verified maximum. Clustered errors stand in for the bootstrap's.
func (s *search) covariance(e *end, se string) [][]float64 {
	covariance := inference.InverseInformation(e.Hessian)
	if covariance != nil && se != hessianSE {
		covariance = inference.Sandwich(covariance, s.objective(e.rule).outer(e.X))
		if clusters := s.clusters.Count(); se != robustSE {
			covariance.ScaleSym(clusters/(clusters-1), covariance)
		}
	}
	return s.inUnits(e.X, covariance)
}

// inUnits carries a covariance of theta to the estimates, by the delta method.
func (d *data) inUnits(theta []float64, covariance *mat.SymDense) [][]float64 {
	if covariance == nil {
		return nil
	}
	return inference.Rows(inference.Sandwich(inference.Jacobian(d.estimates, theta), covariance))
}

func (f *fit) setCovariance() error {
	se, clusters := f.model.options.SE, f.clusters.Count()
	_, unit := f.model.clusterKey()
	if se != bootstrapSE {
		f.result.Covariance = f.covariance(f.end, se)
	} else if err := f.bootstrap(); err != nil {
		return err
	}
	if f.result.Covariance == nil {
		return nil
	}
	switch se {
	case hessianSE:
		f.note("Standard errors are from the inverse Hessian.")
	case robustSE:
		f.note("Standard errors are a sandwich over %.0f rows.", clusters)
	case clusterSE:
		f.note("Standard errors are a sandwich clustered over %.0f %s, times G/(G - 1).", clusters, unit)
	default:
		f.note("Standard errors are from %d bootstrap samples of %.0f %s.", f.model.options.Replicates, clusters, unit)
	}
	f.note("Intervals are symmetric in the log of a variance and in Fisher's z of a correlation, and so stay within their ranges.")
	if se != hessianSE && clusters < fewClusters {
		f.warn("few_clusters", "the standard errors rest on only %.0f %s, so they are likely to be too small, "+
			"and a joint test of as many restrictions cannot be made", clusters, unit)
	}
	return nil
}

// bootstrap sets the covariance, and the efficiencies' sd and intervals, from refits to resampled clusters.
func (f *fit) bootstrap() error {
	o, r := f.model.options, f.end.rule
	plan := inference.Bootstrap{Clusters: f.clusters, Replicates: o.Replicates, Seed: o.Seed, Name: o.Name}
	if !r.simulated {
		r = quadrature(r.points / 2)
	}
	thetas, err := plan.Run(f.ctx, f.threads, func(weights []float64) ([]float64, error) {
		s := f.model.newSearch(f.ctx, f.withWeights(weights), 1)
		e, err := s.climb(r, f.end.X, 0)
		if err == nil && !r.simulated {
			e, err = s.refine(e)
		}
		if err != nil || !e.verified() {
			return nil, err
		}
		return e.X, nil
	})
	if err != nil {
		return err
	}
	if !plan.Record(f.result, thetas, f.estimates) {
		return nil
	}
	mixed, err := f.predict(f.end.rule.atLeast(mixtureNodes), thetas...)
	if err == nil {
		copy(f.result.Efficiency[sdAt:upperAt+1], mixed[sdAt:])
	}
	return err
}

// withIntervals gives each variance and correlation its interval on a scale that has no ends.
func (d *data) withIntervals(values []float64, covariance [][]float64) []models.Estimate {
	estimates := inference.Estimates(d.names(), values, inference.SDs(covariance, len(values)))
	covariances, _ := freePairs(d.structure)
	for j := range estimates[d.phiAt:] {
		e := &estimates[d.phiAt+j]
		switch reach := e.Upper - e.Estimate; {
		case j >= len(covariances):
			z, reach := math.Atanh(e.Estimate), reach/(1-e.Estimate*e.Estimate)
			e.Lower, e.Upper = math.Tanh(z-reach), math.Tanh(z+reach)
		case covariances[j].a == covariances[j].b:
			e.Lower, e.Upper = e.Estimate*math.Exp(-reach/e.Estimate), e.Estimate*math.Exp(reach/e.Estimate)
		}
	}
	return estimates
}
