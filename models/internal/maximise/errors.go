package maximise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
)

// covariance returns that of theta at a verified maximum, and the kind that it
// is. Clustered errors stand in for the bootstrap's.
func (s *solution) covariance() (*mat.SymDense, SE) { return s.covarianceBy(s.plan.SE) }

func (s *solution) covarianceBy(se SE) (covariance *mat.SymDense, used SE) {
	if se == Bootstrap {
		se = Cluster
	}
	switch {
	case s.Held != nil:
		covariance, se = s.TwoStep(s.end, se)
	case se.trustsModel():
		covariance, se = inference.InverseInformation(s.end.Hessian), Hessian
	default:
		outer := inference.NewOuter(s.rows.Clusters, len(s.end.X))
		s.objective(s.end.Nodes).Scores(s.end.X, outer)
		covariance = inference.Sandwich(inference.InverseInformation(s.end.Hessian), outer.Sum())
	}
	if clusters := s.rows.Clusters.Count(); se == Cluster && s.plan.Method != GMM {
		covariance.ScaleSym(clusters/(clusters-1), covariance)
	}
	return covariance, se
}

// inUnits carries a covariance of theta to the estimates, by the delta method.
func (s *solution) inUnits(covariance *mat.SymDense) [][]float64 {
	return inference.Rows(inference.Sandwich(inference.Jacobian(s.Estimates, s.end.X), covariance))
}

// withIntervals gives each variance and correlation its interval on a scale that has no ends.
func (s *solution) withIntervals(covariance [][]float64) []models.Estimate {
	names := s.Layout.Names()
	sds := inference.SDs(covariance, len(names))
	for at, parameter := range s.plan.region.Mark(s.Layout.Parameters()) {
		if parameter.Fixed {
			sds[at] = math.NaN()
		}
	}
	estimates := inference.Estimates(names, s.values(), sds)
	for at := range estimates {
		block, _ := s.Layout.At(at)
		e := &estimates[at]
		switch reach := e.Upper - e.Estimate; {
		case block.Support == models.Correlation:
			z, reach := math.Atanh(e.Estimate), reach/(1-e.Estimate*e.Estimate)
			e.Lower, e.Upper = math.Tanh(z-reach), math.Tanh(z+reach)
		case block.Support == models.Positive || slices.Contains(s.Variances, at):
			e.Lower, e.Upper = e.Estimate*math.Exp(-reach/e.Estimate), e.Estimate*math.Exp(reach/e.Estimate)
		}
	}
	return estimates
}

func (f *Fit) setCovariance() (err error) {
	se := f.plan.SE
	if se == Bootstrap {
		err = f.bootstrap()
	} else {
		covariance, used := f.covariance()
		f.Result.Covariance, se = f.inUnits(covariance), used
	}
	f.noteErrors(se)
	f.atWalls = f.obey(f.Result.Covariance)
	if !se.trustsModel() {
		f.checkClusters()
	}
	return err
}

// bootstrap sets the covariance, and the efficiencies' sd and intervals, from refits to resampled clusters.
func (f *Fit) bootstrap() error {
	plan := inference.Bootstrap{Clusters: f.rows.Clusters, Replicates: f.plan.Replicates, Seed: f.plan.Seed, Name: f.plan.Name}
	thetas, err := plan.Run(f.ctx, f.threads, func(weights []float64) []float64 {
		rows := *f.rows
		rows.Clusters.Weights = weights
		s := &search{Problem: f.Problem, plan: f.plan, ctx: f.ctx, threads: 1, rows: &rows, parent: f.search}
		if f.Reweighted != nil {
			s.Problem = f.Reweighted(weights)
		}
		e := s.resume(f.end.X, f.end.Nodes)
		// A second start costs little beside a closed form's first, and much beside an integral's.
		if !e.Verified() && f.Nodes == 0 && f.Draws == 0 {
			e = Ends{e, s.resume(f.Starts[0], 0)}.Best()
		}
		if !e.Verified() {
			return nil
		}
		return e.X
	})
	if err != nil || !plan.Record(f.Result, thetas, f.Estimates) || f.Widen == nil {
		return err
	}
	return f.Widen(f.Result.Efficiency, f.end, thetas)
}

// noteErrors says how the standard errors were made.
func (f *Fit) noteErrors(se SE) {
	p, clusters := f.plan, f.rows.Clusters.Count()
	_, unit := p.clusterKey()
	var how string
	switch {
	case se == Bootstrap:
		how = fmt.Sprintf("from %d bootstrap samples of %.0f %s", p.Replicates, clusters, unit)
	case se == Cluster && p.Method != GMM:
		how = fmt.Sprintf("a sandwich clustered over %.0f %s, times G/(G - 1)", clusters, unit)
	case se == Cluster || se == Robust:
		how = fmt.Sprintf("a sandwich over %.0f %s", clusters, unit)
	case se == MurphyTopelHessian && p.SE == Hessian:
		how = "Murphy and Topel's, from the Hessian, since their form from the scores was not positive definite"
	case se == MurphyTopelHessian:
		how = "Murphy and Topel's, from the Hessian"
	case p.IsTwoStep():
		how = "Murphy and Topel's, from the scores"
	default:
		how = "from the inverse Hessian"
	}
	isBounded := func(b models.Block) bool { return b.Support == models.Positive || b.Support == models.Correlation }
	if f.Result.Covariance != nil {
		f.Note("Standard errors are %s.", how)
		if len(f.Variances) > 0 || slices.ContainsFunc(f.Layout, isBounded) {
			f.Note("Intervals are symmetric in the log of a variance and in Fisher's z of a correlation, and so stay within their ranges.")
		}
	}
	if p.HasFirms() && unit == "rows" {
		f.Note("The standard errors and tests take a firm's rows to be independent, so they overstate the precision if its inefficiency lasts.")
	}
	isFraction := func(weight float64) bool { return weight != math.Round(weight) }
	if !p.isSampled() && slices.ContainsFunc(p.Sample.Weights, isFraction) {
		f.Warn("fractional_weights", "some weights are not whole numbers, yet they count as copies of their rows "+
			`(%.6g rows in all), which sets the standard errors; for sampling weights set weight_type = "sampling"`, f.rows.count())
	}
}
