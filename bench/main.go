// Command bench prints bsfa's speed beside Stan's, measured in one run. See README.md.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"path/filepath"
	"runtime"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

type options struct {
	programs                                  timing.Programs
	data, peers                               string
	noStan, reuseStan, paper, scaling, growth bool
	ess, mostCPU                              float64
	draws, stanDraws, firms, seed, seeds      int
}

func main() {
	var o options
	flag.StringVar(&o.data, "data", os.Getenv("BSFA_DATA"), "the `folder` of the real data, which is not shipped (default $BSFA_DATA)")
	flag.StringVar(&o.peers, "peers", cmp.Or(os.Getenv("BSFA_PEERS"), defaultPeers()), "the conda environment's `folder`, for Stan; or set $BSFA_PEERS")
	flag.BoolVar(&o.noStan, "no-stan", false, "skip Stan")
	flag.BoolVar(&o.reuseStan, "reuse-stan", false, "take Stan's figures from its last run of the same problem, if there was one")
	o.programs.AddFlags()
	flag.IntVar(&o.seeds, "seeds", 5, "the seeds that each program runs under -against")
	flag.BoolVar(&o.paper, "paper", false, `also measure sampler = "paper"`)
	flag.BoolVar(&o.scaling, "scaling", false, "measure only the wall time of two chains on two threads against one")
	flag.BoolVar(&o.growth, "growth", false, "measure only how the cost grows with ten times the firms")
	flag.IntVar(&o.firms, "firms", 2000, "the firms in the smaller panel of -growth")
	flag.IntVar(&o.draws, "draws", 0, "the draws in each chain that bsfa starts with (default 5000, and 1000 with -growth)")
	flag.Float64Var(&o.mostCPU, "most-cpu", 120, "the CPU `seconds` beyond which a run of bsfa is not lengthened")
	flag.Float64Var(&o.ess, "ess", 0, "the least bulk ESS that bsfa must reach (default 2000, and 10000 on rice)")
	flag.IntVar(&o.stanDraws, "stan-draws", 4000, "Stan's draws in each of its four chains")
	flag.IntVar(&o.seed, "seed", 1, "the seed of both programs")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "Usage: go run ./bench [FLAG]... PROBLEM...\nA problem is the name of a file in bench/configs, such as rice-mundlak.")
		flag.PrintDefaults()
	}
	// Flags may follow the problems too.
	var names []string
	for flag.Parse(); flag.NArg() > 0; _ = flag.CommandLine.Parse(flag.Args()[1:]) {
		names = append(names, flag.Arg(0))
	}
	if len(names) == 0 || o.seeds < 1 {
		flag.Usage()
		os.Exit(2)
	}
	if err := run(names, o); err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func run(names []string, o options) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	root, err := moduleRoot(ctx)
	if err != nil {
		return err
	}
	problems := make([]problem, len(names))
	for i, name := range names {
		if problems[i], err = loadProblem(root, name, o); err != nil {
			return err
		}
		if problems[i].reference != nil && o.peers == "" && !o.noStan && !o.scaling && !o.growth && o.programs.Other == "" {
			return errors.New("give the conda environment that has Stan with -peers (bench/README.md says how to make it), or skip Stan with -no-stan")
		}
	}

	scratch, err := os.MkdirTemp("", "bsfa-bench-")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(scratch)) }()
	if err := o.programs.Build(ctx, scratch); err != nil {
		return err
	}
	bsfa := program{path: o.programs.Own, out: filepath.Join(scratch, "run"), options: o}
	fmt.Printf("%s/%s, %d CPUs, %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	if o.programs.Other != "" {
		return printAgainst(ctx, bsfa, problems)
	}
	if o.growth {
		return printGrowth(ctx, bsfa, problems, o.firms)
	}
	if o.scaling {
		return printScaling(ctx, bsfa, problems)
	}
	return printSpeeds(ctx, bsfa, stan{root: root, options: o}, problems, o)
}
