package kk_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/posterior"
	"github.com/bsfa-go/bsfa/priors"
)

// Firms use more of an input when their luck is good, so it is endogenous. Its
// price is the instrument, and its true coefficient is 0.5.
func ExamplePanel() {
	const firms, periods = 200, 5
	output, input, price := models.Term{Name: "output"}, models.Term{Name: "input"}, models.Term{Name: "price", Excluded: true}
	sample, rng := &models.Sample{HasID: true}, rand.New(rand.NewPCG(1, 2))
	for firm := range firms {
		sample.FirmIDs = append(sample.FirmIDs, fmt.Sprintf("%03d", firm))
		u := 0.3 * math.Abs(rng.NormFloat64())
		for range periods {
			luck, logPrice := 0.2*rng.NormFloat64(), 0.4*rng.NormFloat64()
			used := luck - logPrice + 0.1*rng.NormFloat64()
			sample.Firm, price.Values, input.Values = append(sample.Firm, firm), append(price.Values, logPrice), append(input.Values, used)
			output.Values = append(output.Values, 1+0.5*used+luck-u)
		}
	}
	constant := models.Constant(firms * periods)
	sample.Outcome, sample.Frontier = output, models.Design{constant, input}
	sample.Endogenous, sample.Exogenous = models.Design{input}, models.Design{constant, price}

	model, err := kk.Panel(sample, kk.Options{Priors: priors.Set{MedianEfficiency: 0.8}})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := posterior.Sample(context.Background(), model, posterior.Settings{Draws: 1000, Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	result := fit.Result
	fmt.Println("converged:", result.Converged)
	fmt.Printf("%s = %.1f\n", result.Estimates[1].Parameter, result.Estimates[1].Estimate)
	fmt.Printf("%s: tail = %.3f\n", result.Tests[0].Null, result.Tests[0].P)
	// Output:
	// converged: true
	// beta[input] = 0.5
	// nothing is endogenous: tail = 0.000
}
