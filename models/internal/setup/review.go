package setup

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
)

// HeldDown warns when a gamma prior that looks vague holds its parameter down, as
// the usual ones do where there is almost no noise or transient inefficiency. The
// posterior mean's derivative by the rate is minus the variance, so dropping the
// rate would move it by about rate times sd, in sds.
func HeldDown(name string, draws []float64, p priors.Gamma, remedy string) []models.Warning {
	shift := p.Rate * stat.StdDev(draws, nil)
	if matters := shift > 0.5; !matters || p.Shape > 1 {
		return nil
	}
	return []models.Warning{{Code: "vague_prior", Message: fmt.Sprintf(
		"the prior holds %s down by about %.1f posterior sds or more, so it is not vague on the scale of these data. Lower %s, and see what changes",
		name, shift, remedy)}}
}

// Means returns the posterior means of the first so many parameters.
func Means(draws func(parameter int) ([]float64, error), count int) ([]float64, error) {
	means := make([]float64, count)
	for at := range means {
		values, err := draws(at)
		if err != nil {
			return nil, err
		}
		means[at] = vec.Sum(values) / float64(len(values))
	}
	return means, nil
}
