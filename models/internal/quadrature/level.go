package quadrature

import (
	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/maximise"
)

// NoteLevel gives the error of the mean of u under a law with a shape, which can move its mass away
// from 0 while the frontier follows. byRow returns each row's E[u] from the estimates at those places.
func NoteLevel(f *maximise.Fit, sample *models.Sample, places []int, byRow func(estimates []float64) []float64) {
	if f.Result.Covariance == nil {
		return
	}
	mean, sd := inference.Delta(func(estimates []float64) []float64 { return []float64{stat.Mean(byRow(estimates), sample.Weights)} },
		inference.Pick(f.Values, places), inference.Select(f.Result.Covariance, places))
	if sd[0] > checks.LoosestLevel {
		f.Warn("loose_level", "the mean of u is %.3g with a standard error of %.2g, since this law's shape trades off against the frontier's level. "+
			"All the efficiencies could be much higher or lower together, and their ranks far less so; compare a law with no shape, such as the half-normal",
			mean[0], sd[0])
	} else {
		f.Note("The mean of u is %.3g with a standard error of %.2g, by which all the efficiencies move together.", mean[0], sd[0])
	}
}
