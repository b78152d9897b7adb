package inference

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// A Bootstrap resamples whole clusters. Replicate b draws from the stream of
// Seed, Name and b, so the number of threads changes nothing.
type Bootstrap struct {
	Clusters   Clusters
	Replicates int
	Seed       int64
	Name       string
}

// Run calls refit with each replicate's row weights, from several goroutines.
// refit returns the estimates, or nil if it verified no maximum. Run returns
// those that are not nil, in order.
func (b Bootstrap) Run(ctx context.Context, threads int, refit func(weights []float64) []float64) ([][]float64, error) {
	estimates := make([][]float64, b.Replicates)
	err := parallel.Each(ctx, threads, b.Replicates, func(_, replicate int) error {
		source := sampler.Stream{Seed: b.Seed, Name: b.Name, Number: replicate + 1}.Source()
		estimates[replicate] = refit(b.Clusters.Resample(source))
		return nil
	})
	return slices.DeleteFunc(estimates, func(e []float64) bool { return e == nil }), err
}

// Summarise returns the covariance of the replicates that Run kept, the counts,
// and a warning if over 1 in 100 failed. The covariance is nil when most did.
func (b Bootstrap) Summarise(kept [][]float64) (*mat.SymDense, []models.Statistic, []models.Warning) {
	failed := b.Replicates - len(kept)
	statistics := []models.Statistic{
		{Name: "bootstrap_replicates", Value: float64(b.Replicates)}, {Name: "bootstrap_failed", Value: float64(failed)},
	}
	count := fmt.Sprintf("%d of %d bootstrap replicates ended on a boundary or reached no maximum", failed, b.Replicates)
	if len(kept) < max(2, failed) {
		return nil, statistics, []models.Warning{{Code: "bootstrap_failed",
			Message: count + ", so no standard errors are given; the data say too little about this model, so simplify it"}}
	}
	var warnings []models.Warning
	// Were those the furthest 1 in 100 of a normal, its sd would fall by 4%, about the Monte Carlo error of 500 replicates.
	if 100*failed > b.Replicates {
		warnings = []models.Warning{{Code: "bootstrap_failed",
			Message: count + "; they are left out, so the standard errors and intervals may be too narrow"}}
	}
	var covariance mat.SymDense
	stat.CovarianceMatrix(&covariance, mat.NewDense(len(kept), len(kept[0]), slices.Concat(kept...)), nil)
	return &covariance, statistics, warnings
}

// Record puts the summary of the replicates that Run kept in a result, after
// inUnits has turned each into the user's estimates. It reports whether they gave a covariance.
func (b Bootstrap) Record(result *models.Result, kept [][]float64, inUnits func(theta []float64) []float64) bool {
	estimates := make([][]float64, len(kept))
	for i, theta := range kept {
		estimates[i] = inUnits(theta)
	}
	covariance, statistics, warnings := b.Summarise(estimates)
	result.Covariance = Rows(covariance)
	result.Statistics = append(result.Statistics, statistics...)
	result.Warnings = append(result.Warnings, warnings...)
	return covariance != nil
}
