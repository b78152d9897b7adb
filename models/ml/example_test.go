package ml_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/ml"
)

// Firms use more of an input when their luck is good, so it is endogenous. Its
// price is the instrument, and its true coefficient is 0.5.
func ExamplePooled() {
	const rows = 5000
	output, input, price := models.Term{Name: "output"}, models.Term{Name: "input"}, models.Term{Name: "price", Excluded: true}
	rng := rand.New(rand.NewPCG(1, 2))
	for i := range rows {
		luck := 0.2 * rng.NormFloat64()
		price.Values = append(price.Values, 0.4*rng.NormFloat64())
		input.Values = append(input.Values, luck-price.Values[i]+0.1*rng.NormFloat64())
		output.Values = append(output.Values, 1+0.5*input.Values[i]+luck-0.3*math.Abs(rng.NormFloat64()))
	}

	estimator, err := ml.Pooled(&models.Sample{
		Outcome:    output,
		Frontier:   models.Design{models.Constant(rows), input},
		Endogenous: models.Design{input},
		Exogenous:  models.Design{models.Constant(rows), price},
	}, ml.Options{SE: "robust"})
	if err != nil {
		log.Fatal(err)
	}
	result, err := estimator.Fit(context.Background(), 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("converged:", result.Converged)
	fmt.Printf("%s = %.1f\n", result.Estimates[1].Parameter, result.Estimates[1].Estimate)
	fmt.Printf("%s: p = %.3f\n", result.Tests[0].Null, result.Tests[0].P)
	// Output:
	// converged: true
	// beta[input] = 0.5
	// nothing is endogenous (Wald): p = 0.000
}
