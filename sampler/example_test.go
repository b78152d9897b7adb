package sampler_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/bsfa-go/bsfa/sampler"
)

// A Poisson regression of counts on a dose, ln E[count] = x[0] + x[1] dose, with flat priors.
func ExampleNewChain() {
	counts := []float64{21, 26, 38, 47, 69, 88}
	logDensity := func(x, gradient []float64) (sum float64) {
		clear(gradient)
		for dose, count := range counts {
			logMean := x[0] + x[1]*float64(dose)
			mean := math.Exp(logMean)
			sum += count*logMean - mean
			if gradient != nil {
				gradient[0] += count - mean
				gradient[1] += (count - mean) * float64(dose)
			}
		}
		return sum
	}
	start := sampler.Start{Stream: sampler.Stream{Seed: 1}, Warmup: 500}
	chain, err := sampler.NewChain(start, sampler.Problem{Dimension: 2, LogDensity: logDensity})
	if err != nil {
		log.Fatal(err)
	}
	for chain.WarmingUp() {
		chain.Sweep()
	}
	const draws = 4000
	x, slope := make([]float64, 2), 0.0
	for range draws {
		chain.Sweep()
		chain.Parameters(x)
		slope += x[1] / draws
	}
	fmt.Printf("each dose adds %.1f to the log of the mean\n", slope)
	// Output: each dose adds 0.3 to the log of the mean
}

// Two standard normals with the correlation 0.6, each drawn given the other.
func ExampleNewChain_gibbs() {
	chain, err := sampler.NewChain(sampler.Start{}, sampler.Problem{Dimension: 2, Gibbs: []func(*rand.Rand, []float64){
		func(rng *rand.Rand, x []float64) { x[0] = 0.6*x[1] + 0.8*rng.NormFloat64() },
		func(rng *rand.Rand, x []float64) { x[1] = 0.6*x[0] + 0.8*rng.NormFloat64() },
	}})
	if err != nil {
		log.Fatal(err)
	}
	const draws = 40000
	x, product := make([]float64, 2), 0.0
	for range draws {
		chain.Sweep()
		chain.Parameters(x)
		product += x[0] * x[1] / draws
	}
	fmt.Printf("%.1f\n", product)
	// Output: 0.6
}
