package posterior_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/posterior"
)

// Fit a frontier with a slope of 0.6 to a panel in which larger firms are less efficient.
func ExampleSample() {
	const firms, years = 50, 6
	rng := rand.New(rand.NewPCG(1, 1))
	sample := &models.Sample{Outcome: models.Term{Name: "y"}, HasID: true}
	x, size := models.Term{Name: "x"}, models.Term{Name: "size"}
	for firm := range firms {
		sample.FirmIDs = append(sample.FirmIDs, fmt.Sprintf("firm %02d", firm))
		firmSize := rng.NormFloat64()
		inefficiency := math.Exp(-1.5 + 0.5*firmSize + 0.5*rng.NormFloat64())
		for range years {
			input := firmSize + rng.NormFloat64()
			sample.Firm = append(sample.Firm, firm)
			x.Values, size.Values = append(x.Values, input), append(size.Values, firmSize)
			sample.Outcome.Values = append(sample.Outcome.Values, 1+0.6*input-inefficiency+0.1*rng.NormFloat64())
		}
	}
	sample.Frontier = models.Design{models.Constant(sample.Rows()), x}
	sample.Inefficiency = models.Design{models.Constant(sample.Rows()), size}

	model, err := mundlak.New(sample, models.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := posterior.Sample(context.Background(), model, posterior.Settings{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	slope := fit.Result.Estimates[1]
	fmt.Println("converged:", fit.Result.Converged)
	fmt.Printf("%s = %.1f\n", slope.Parameter, slope.Estimate)
	// Output:
	// converged: true
	// beta[x] = 0.6
}
