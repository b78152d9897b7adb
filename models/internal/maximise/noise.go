package maximise

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/inference"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/internal/blocks"
)

// addTotalNoise gives the noise before the reduced forms' errors are taken out of it. The
// intervals are normal in the log of the variance and in atanh of a correlation, so they stay in range.
func (f *Fit) addTotalNoise() {
	total, exists := blocks.NewTotalNoise(f.Layout)
	if !exists {
		return
	}
	support := func(figure int) models.Support {
		if figure < blocks.FirstCorrelation {
			return models.Positive
		}
		return models.Correlation
	}
	coordinates, sds := inference.Delta(func(parameters []float64) []float64 {
		figures := total.At(parameters)
		for j, figure := range figures {
			figures[j] = blocks.Coordinate(support(j), figure)
		}
		return figures
	}, inference.Pick(f.Values, total.Places), inference.Select(f.Result.Covariance, total.Places))
	estimates := inference.Estimates(total.Names, coordinates, sds)
	for j := range estimates {
		e := &estimates[j]
		at := blocks.Map(support(j), e.Estimate)
		e.Estimate, e.SD = at.Value, at.Slope*e.SD
		e.Lower, e.Upper = blocks.Map(support(j), e.Lower).Value, blocks.Map(support(j), e.Upper).Value
		if j < blocks.FirstCorrelation {
			e.Z, e.P = math.NaN(), math.NaN()
		}
	}
	f.Result.Tables = append(f.Result.Tables, inference.Table(models.TotalNoise, total.Title, "parameter", estimates))
	if total.Note != "" {
		f.Note("%s", total.Note)
	}
}
