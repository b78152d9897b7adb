// Command ml times whole runs of bsfa's likelihood models, from reading the CSV
// to writing the run folder. Run it in a clone: go run ./bench/ml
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

	"github.com/bsfa-go/bsfa/bench/internal/memory"
)

const repeats = 3

func main() {
	growth := flag.Bool("growth", false, "also time 500,000, 1 million and 2 million rows")
	keep := flag.String("keep", "", "leave the data, configs and results in this `folder`")
	flag.Parse()
	if err := run(context.Background(), *growth, *keep); err != nil {
		fmt.Fprintln(os.Stderr, "bench/ml:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, growth bool, folder string) (err error) {
	if folder == "" {
		if folder, err = os.MkdirTemp("", "bsfa-bench"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	}
	program, err := filepath.Abs(filepath.Join(folder, "bsfa.exe"))
	if err != nil {
		return err
	}
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", program, "github.com/bsfa-go/bsfa/cmd/bsfa").CombinedOutput(); err != nil {
		return fmt.Errorf("building bsfa: %w\n%s", err, output)
	}
	fmt.Printf("%-8s %9s %12s %14s %8s\n", "problem", "rows", "CPU-seconds", "per 100k rows", "peak MB")
	for _, p := range problems {
		sizes := []int{p.rows}
		if growth {
			sizes = append(sizes, 500_000, 1_000_000, 2_000_000)
		}
		for _, rows := range sizes {
			seconds, megabytes, err := measure(ctx, program, folder, p, rows)
			if err != nil {
				return err
			}
			fmt.Printf("%-8s %9d %12.2f %14.3f %8.0f\n", p.name, rows, seconds, seconds*1e5/float64(rows), megabytes)
		}
	}
	return nil
}

// measure returns the median CPU time (user and system) and the largest peak memory of some runs.
func measure(ctx context.Context, program, folder string, p problem, rows int) (seconds, megabytes float64, err error) {
	base := filepath.Join(folder, p.name)
	config := fmt.Sprintf("[data]\nfile = %q\n%s", p.name+".csv", p.config)
	if err := errors.Join(p.write(base+".csv", rows), os.WriteFile(base+".toml", []byte(config), 0o600)); err != nil {
		return 0, 0, err
	}
	var times []float64
	for range repeats {
		if err := os.RemoveAll(base + "-run"); err != nil {
			return 0, 0, err
		}
		// A fit that did not converge exits with 3, and so is never timed.
		command := exec.CommandContext(ctx, program, "run", base+".toml", "--out", base+"-run")
		if output, err := command.CombinedOutput(); err != nil {
			return 0, 0, fmt.Errorf("%s: %w\n%s", command, err, output)
		}
		state := command.ProcessState
		times, megabytes = append(times, (state.UserTime()+state.SystemTime()).Seconds()), max(megabytes, memory.PeakMegabytes(state))
	}
	slices.Sort(times)
	return times[repeats/2], megabytes, nil
}
