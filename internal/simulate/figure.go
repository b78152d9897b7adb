package simulate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/diagnostics"
)

// A Figure is an average over Count replications, with its Monte Carlo standard
// error. NaN stands for what cannot be found.
type Figure struct {
	Value, Error float64
	Count        int
}

// known returns a copy without the values that a fit did not give.
func known(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

func meanOf(values []float64) Figure {
	values = known(values)
	if len(values) == 0 {
		return Figure{Value: math.NaN(), Error: math.NaN()}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return Figure{mean, sd / math.Sqrt(float64(len(values))), len(values)}
}

// rootMeanSquare has its error by the delta method, which assumes no normality.
func rootMeanSquare(values []float64, centre float64) Figure {
	squares := make([]float64, len(values))
	for i, value := range values {
		squares[i] = (value - centre) * (value - centre)
	}
	f := meanOf(squares)
	f.Value = math.Sqrt(f.Value)
	if f.Value > 0 {
		f.Error /= 2 * f.Value
	}
	return f
}

func sdOf(values []float64) Figure {
	f := rootMeanSquare(values, meanOf(values).Value)
	unbias := math.Sqrt(float64(f.Count) / float64(f.Count-1))
	return Figure{f.Value * unbias, f.Error * unbias, f.Count}
}

func medianOf(values []float64) float64 {
	values = known(values)
	if len(values) == 0 {
		return math.NaN()
	}
	return diagnostics.Quantiles(values, 0.5)[0]
}
