//go:build unix

// Command spatial measures whole fits of the spatial frontier on simulated firms. It builds
// bsfa, and prints the CPU time and peak memory of each `bsfa run`.
//
//	go run ./bench/spatial [-dir FOLDER] [-against BSFA] [CASE]...
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

func main() {
	dir := flag.String("dir", "", "keep the data, configs and run folders here")
	write := flag.Bool("write", false, "only write each case's data and config into -dir")
	var programs timing.Programs
	programs.AddFlags()
	flag.Parse()
	if err := run(context.Background(), programs, *dir, *write, flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "bench/spatial:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, programs timing.Programs, dir string, onlyWrite bool, names []string) (err error) {
	chosen, err := choose(names)
	if err != nil {
		return err
	}
	if dir == "" {
		if dir, err = os.MkdirTemp("", "bsfa-spatial-"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	}
	if err := os.MkdirAll(dir, 0o750); err != nil {
		return err
	}
	if onlyWrite {
		for _, d := range chosen {
			err = errors.Join(err, d.write(dir))
		}
		return err
	}
	if err := programs.Build(ctx, dir); err != nil {
		return err
	}
	fmt.Printf("%-14s %8s %12s %8s  rho (true value %g)\n", "case", "firms", "CPU-seconds", "peak MB", trueRho)
	for _, d := range chosen {
		if err := measure(ctx, programs, d, dir); err != nil {
			return err
		}
	}
	return nil
}

func choose(names []string) ([]design, error) {
	if len(names) == 0 {
		return designs[:benchmarks], nil
	}
	var chosen []design
	for _, name := range names {
		i := slices.IndexFunc(designs, func(d design) bool { return d.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no case %q; see bench/spatial/design.go", name)
		}
		chosen = append(chosen, designs[i])
	}
	return chosen, nil
}

func measure(ctx context.Context, programs timing.Programs, d design, dir string) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	// A child's peak memory counts its parent's, so this process must stay small.
	if output, err := exec.CommandContext(ctx, self, "-write", "-dir", dir, d.name).CombinedOutput(); err != nil {
		return fmt.Errorf("writing %s: %w\n%s", d.name, err, output)
	}
	base, rounds := filepath.Join(dir, d.name), 1
	if programs.Other != "" {
		rounds = 3
	}
	cost, remark, err := programs.Repeat(ctx, rounds, base+".toml", base+"-run", "--threads", "1")
	if err != nil {
		return err
	}
	rho, err := readRho(base + "-run")
	fmt.Printf("%-14s %8d %12.1f %8.0f  %s  %s\n", d.name, d.firms, cost.Seconds, cost.Megabytes, rho, remark)
	return err
}

func readRho(out string) (string, error) {
	records, err := timing.Estimates(out, "spatial")
	for _, record := range records {
		if record[0] == "rho" {
			return fmt.Sprintf("%.6s (sd %.6s)", record[1], record[2]), nil
		}
	}
	return "", errors.Join(err, fmt.Errorf("%s has no rho", out))
}
