// Command calibrate is simulation-based calibration (Talts and others 2018) of the
// Bayesian models, warm-up and all. For data simulated from the prior, the truth's
// rank among the posterior's draws is uniform. Run it from the repository's root:
//
//	go run ./bench/calibrate [-sets N] [-model NAME] [-seed N] [KEY=VALUE]...
package main

import (
	"context"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

const (
	warmup = 400
	// Ranks run from 0 to draws. Thinning makes the draws nearly independent.
	draws, thin = 49, 15
	bins        = 10
	// level is the chance that a right sampler fails, over all of a model's quantities.
	level = 0.01
)

var seed int64

func main() {
	sets := flag.Int("sets", 200, "simulated data sets for each model")
	flag.Int64Var(&seed, "seed", 1, "chooses the data sets and the chains")
	model := flag.String("model", "", "check only this model of models.toml")
	flag.Parse()
	if err := run(*sets, strings.Fields(*model), flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "calibrate:", err)
		os.Exit(1)
	}
}

func run(sets int, names, overrides []string) error {
	study, err := prepare.Load("bench/calibrate/models.toml", overrides, names)
	if err != nil {
		return err
	}
	failed := 0
	for _, model := range study.Models {
		ranks := make([][]int, sets)
		err := parallel.Each(context.Background(), runtime.GOMAXPROCS(0), sets, func(_, set int) (err error) {
			ranks[set], err = rankTruth(model, set+1)
			return err
		})
		if err != nil {
			return err
		}
		if !report(model, ranks) {
			failed++
		}
	}
	if failed > 0 {
		return fmt.Errorf("the ranks of %d models are not uniform", failed)
	}
	return nil
}

// quantities returns the parameters, with the first row's inefficiency in place of mean efficiency.
func quantities(draw []float64, latent models.Latent, firm int) []float64 {
	last := len(draw) - 1
	draw[last] = 0
	if latent.Permanent != nil {
		draw[last] += latent.Permanent[firm]
	}
	if latent.Transient != nil {
		draw[last] += latent.Transient[0]
	}
	return draw
}

func rankTruth(m *prepare.Model, set int) ([]int, error) {
	stream := sampler.Stream{Seed: seed, Name: m.Spec.Name + " data", Number: set}
	rng := rand.New(stream.Source())
	truth := m.Bayesian.DrawPrior(rng)
	sample, latent, err := m.Bayesian.Simulate(truth, rng)
	if err != nil {
		return nil, err
	}
	truth = quantities(truth, latent, sample.Firm[0])
	model, err := m.Kind.Bayesian(m.Spec, sample)
	if err != nil {
		return nil, err
	}
	stream.Name = m.Spec.Name
	chain, err := model.NewChain(sampler.Start{Stream: stream, Warmup: warmup})
	if err != nil {
		return nil, err
	}
	defer chain.Close()
	ranks, draw := make([]int, len(truth)), make([]float64, len(truth))
	for sweep := 1; sweep <= warmup+draws*thin; sweep++ {
		chain.Sweep()
		if sweep <= warmup || (sweep-warmup)%thin != 0 {
			continue
		}
		chain.Parameters(draw)
		for j, value := range quantities(draw, chain.Latent(), sample.Firm[0]) {
			if value < truth[j] {
				ranks[j]++
			}
		}
	}
	return ranks, nil
}

// report prints the least uniform quantity, and whether chance explains it.
func report(m *prepare.Model, ranks [][]int) bool {
	parameters := m.Bayesian.Parameters()
	parameters[len(parameters)-1].Name = "the first row's inefficiency"
	least, worst, tested, inside := 1.0, "", 0, 0
	for j, parameter := range parameters {
		if parameter.Fixed {
			continue
		}
		var counts [bins]int
		for _, set := range ranks {
			counts[set[j]*bins/(draws+1)]++
		}
		expected, chi2 := float64(len(ranks))/bins, 0.0
		for _, count := range counts {
			chi2 += (float64(count) - expected) * (float64(count) - expected) / expected
		}
		if p := (distuv.ChiSquared{K: bins - 1}).Survival(chi2); p <= least {
			least, worst = p, fmt.Sprint(parameter.Name, " ", counts)
		}
		tested++
		inside += len(ranks) - counts[0] - counts[bins-1]
	}
	fmt.Printf("%-10s %d data sets, %d quantities: 80%% intervals cover %.1f%%; least p %.3f (%.2f after Bonferroni), for %s\n",
		m.Spec.Name, len(ranks), tested, 100*float64(inside)/float64(tested*len(ranks)), least, min(least*float64(tested), 1), worst)
	return least*float64(tested) > level
}
