// Command sizes measures how often each test of the ML kinds rejects a true null at 5%,
// how often a 95% interval misses, and how often each warning fires on clean data.
// docs/reliability.md has the designs and the results.
//
//	go run ./bench/sizes [-sets N] [-only REGEXP] [-seed N]
package main

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/parallel"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/sampler"
)

// A size must lie between least and most, and a warning may fire at the level.
const level, least, most = 0.05, 0.03, 0.08

func main() {
	sets := flag.Int("sets", 320, "simulated data sets for each design; the slow fits take a half to an eighth of them")
	only := flag.String("only", "", "run only the designs whose heading matches this")
	seed := flag.Int64("seed", 1, "chooses the data sets")
	flag.Parse()
	if err := run(*sets, *only, *seed); err != nil {
		fmt.Fprintln(os.Stderr, "sizes:", err)
		os.Exit(1)
	}
}

func run(sets int, only string, seed int64) error {
	wanted, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	failed := 0
	for _, t := range allTrials() {
		heading := t.setup + ": " + t.null
		if !wanted.MatchString(heading) {
			continue
		}
		scores := make([]score, max(1, sets/t.thin))
		err := parallel.Each(context.Background(), runtime.GOMAXPROCS(0), len(scores), func(_, set int) error {
			result, err := t.fit(sampler.Stream{Seed: seed, Name: heading, Number: set + 1})
			if err == nil {
				scores[set] = t.score(result)
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", heading, err)
		}
		fmt.Printf("%s, %d data sets\n", heading, len(scores))
		failed += report(scores)
	}
	if failed > 0 {
		return fmt.Errorf("%d rates are out of range by more than two Monte Carlo errors", failed)
	}
	return nil
}

func (t trial) fit(stream sampler.Stream) (*models.Result, error) {
	data, spec := config.Data{ID: "id", Time: "time"}, t.spec
	if t.truth.shape == section {
		data = config.Data{}
	}
	spec.Name, spec.Seed = fmt.Sprint(stream.Name, stream.Number), stream.Seed
	model, err := prepare.ModelFromTable(t.truth.draw(rand.New(stream.Source())), data, spec)
	if err != nil {
		return nil, err
	}
	result := &models.Result{}
	if t.isFitted {
		if result, err = model.Estimator.Fit(context.Background(), 1); err != nil {
			return nil, err
		}
	}
	checks.AddNew(result, model.Findings)
	return result, nil
}

// A score says, for each test and interval that one fit printed, whether it erred, and lists the fit's warnings.
type score struct {
	erred    map[string]bool
	warnings []string
}

func (t trial) score(result *models.Result) score {
	s := score{erred: map[string]bool{}}
	for _, test := range result.Tests {
		if slices.Contains(t.tests, test.Name) && !math.IsNaN(test.P) {
			s.erred[test.Name] = test.P < level
		}
	}
	for _, e := range result.Estimates {
		if value, isKnown := t.values[e.Parameter]; isKnown && e.Lower < e.Upper {
			s.erred["interval of "+e.Parameter] = value < e.Lower || value > e.Upper
		}
	}
	for _, warning := range result.Warnings {
		if t.isClean && !slices.Contains(s.warnings, warning.Code) {
			s.warnings = append(s.warnings, warning.Code)
		}
	}
	return s
}

// doubts are the warnings that say something is wrong with the data or the model. The others describe the likelihood.
var doubts = []string{
	"spare_instruments", "few_clusters", "outliers", "missing_code", "outcome_units", "decay_as_trend", "implausible_efficiency", "discrete_endogenous",
}

// report prints the rates, and counts those that are out of range.
func report(scores []score) (failed int) {
	printed, erred, fired := map[string]float64{}, map[string]float64{}, map[string]float64{}
	for _, s := range scores {
		for name, hasErred := range s.erred {
			printed[name]++
			if hasErred {
				erred[name]++
			}
		}
		for _, code := range s.warnings {
			fired[code]++
		}
	}
	line := func(name string, count, of, low, high float64) {
		margin := func(rate float64) float64 { return 2 * math.Sqrt(rate*(1-rate)/of) }
		rate, verdict := count/of, ""
		if rate < low-margin(low) || rate > high+margin(high) {
			failed, verdict = failed+1, "  OUT OF RANGE"
		}
		fmt.Printf("  %-36s %5.1f%% of %.0f%s\n", name, 100*rate, of, verdict)
	}
	for _, name := range slices.Sorted(maps.Keys(printed)) {
		line(name, erred[name], printed[name], least, most)
	}
	for _, code := range slices.Sorted(maps.Keys(fired)) {
		limit := 1.0
		if slices.Contains(doubts, code) {
			limit = level
		}
		line("warning "+code, fired[code], float64(len(scores)), 0, limit)
	}
	return failed
}
