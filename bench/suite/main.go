// Command suite fits ordinary studies with default settings, and counts those that converge.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"regexp"
	"time"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

// The suite passes if leastShare of each half converge, and no study takes over mostSeconds of CPU time.
const leastShare, mostSeconds = 0.95, 60

type options struct {
	programs   timing.Programs
	data, half string
	only       *regexp.Regexp
	seed       int
	limit      time.Duration
}

func main() {
	o := options{only: regexp.MustCompile("")}
	flag.StringVar(&o.programs.Own, "bsfa", "", "measure this `program` in place of one built from the clone")
	flag.StringVar(&o.data, "data", os.Getenv("BSFA_DATA"), "the `folder` of the real data")
	flag.StringVar(&o.half, "half", "", "run only this half: "+halves[0]+" or "+halves[1])
	flag.Func("only", "run only the studies whose names match this `pattern`", func(pattern string) (err error) {
		o.only, err = regexp.Compile(pattern)
		return err
	})
	flag.IntVar(&o.seed, "seed", 1, "the chains' seed")
	flag.DurationVar(&o.limit, "limit", 2*time.Minute, "stop a study after this wall `time`, and count it as not converged")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, o)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "suite:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, o options) error {
	studies, err := chooseStudies(ctx, o)
	if err != nil {
		return err
	}
	folder, err := os.MkdirTemp("", "bsfa-suite")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(folder) }()
	if err := o.programs.Build(ctx, folder); err != nil {
		return err
	}
	fmt.Printf("%-42s %-8s %7s %7s %6s  %s\n", "study", "half", "CPU s", "ESS", "R-hat", "slowest parameter")
	results := map[string][]result{}
	for _, s := range studies {
		r, err := s.fit(ctx, o, folder)
		if err != nil {
			return err
		}
		fmt.Println(r)
		results[s.half] = append(results[s.half], r)
	}
	for _, half := range halves {
		err = errors.Join(err, sumUp(half, results[half]))
	}
	return err
}

// sumUp prints a half's figures, and returns an error if it does not pass.
func sumUp(half string, results []result) error {
	if len(results) == 0 {
		return nil
	}
	converged, total, slowest := 0, 0.0, results[0]
	for _, r := range results {
		if r.converged {
			converged++
		}
		if r.seconds > slowest.seconds {
			slowest = r
		}
		total += r.seconds
	}
	fmt.Printf("%s: %d of %d converged, in %.0f CPU-seconds; the slowest is %s, with %.1f\n", half, converged, len(results), total, slowest.name, slowest.seconds)
	if float64(converged) < leastShare*float64(len(results)) || slowest.seconds > mostSeconds {
		return fmt.Errorf("in the %s half, under %g%% converged or a study took over %d CPU-seconds", half, 100*leastShare, mostSeconds)
	}
	return nil
}
