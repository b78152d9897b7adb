// Package timing times whole runs of bsfa, alone or in turn with another build of it.
package timing

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

// mostSlowdown is the ratio of costs beyond which a program is called slower.
const mostSlowdown = 1.1

// Programs holds the paths of the bsfa to measure, and of any other to set beside it.
type Programs struct{ Own, Other string }

// AddFlags lets the command line choose them.
func (p *Programs) AddFlags() {
	flag.StringVar(&p.Own, "bsfa", "", "measure this `program` in place of one built from the clone")
	flag.StringVar(&p.Other, "against", "", "run this other bsfa `program` in turn with it, and print the ratio of their costs")
}

// Build builds the clone's bsfa into a folder, unless a program was given.
func (p *Programs) Build(ctx context.Context, folder string) (err error) {
	if p.Own != "" {
		return nil
	}
	if p.Own, err = filepath.Abs(filepath.Join(folder, "bsfa.exe")); err != nil {
		return err
	}
	if output, err := exec.CommandContext(ctx, "go", "build", "-o", p.Own, "github.com/bsfa-go/bsfa/cmd/bsfa").CombinedOutput(); err != nil {
		return fmt.Errorf("building bsfa: %w\n%s", err, output)
	}
	return nil
}

// A Cost is the CPU time (user and system) and the peak memory of a process.
type Cost struct{ Seconds, Megabytes float64 }

// Run times `bsfa run` into the folder out, which it empties first so that nothing
// is resumed. A run that did not converge gives its cost and an *exec.ExitError.
func Run(ctx context.Context, program, config, out string, flags ...string) (Cost, error) {
	if err := os.RemoveAll(out); err != nil {
		return Cost{}, err
	}
	command := exec.CommandContext(ctx, program, slices.Concat([]string{"run", config, "--out", out}, flags)...)
	output, err := command.CombinedOutput()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", command, err, output)
	}
	state := command.ProcessState
	if state == nil {
		return Cost{}, err
	}
	return Cost{(state.UserTime() + state.SystemTime()).Seconds(), peakMegabytes(state)}, err
}

// Failed reports whether an error of Run is any other than that the fit did not converge.
func Failed(err error) bool {
	const statusNotConverged = 3
	var exit *exec.ExitError
	return err != nil && (!errors.As(err, &exit) || exit.ExitCode() != statusNotConverged)
}

// Estimates returns the records of a model's estimates.csv in the folder out, with the header.
func Estimates(out, model string) ([][]string, error) {
	text, err := os.ReadFile(filepath.Join(out, model, "estimates.csv"))
	if err != nil {
		return nil, err
	}
	return csv.NewReader(bytes.NewReader(text)).ReadAll()
}

// Repeat returns the median time and the largest memory of an odd number of runs,
// and a remark on how they compare with the other program's. The two take turns,
// so that a change in the machine's load falls on both. Own's results stay in out.
func (p Programs) Repeat(ctx context.Context, rounds int, config, out string, flags ...string) (own Cost, remark string, err error) {
	var times, others []float64
	for range rounds {
		if p.Other != "" {
			cost, err := Run(ctx, p.Other, config, out, flags...)
			if err != nil {
				return own, "", err
			}
			others = append(others, cost.Seconds)
		}
		cost, err := Run(ctx, p.Own, config, out, flags...)
		if err != nil {
			return own, "", err
		}
		times, own.Megabytes = append(times, cost.Seconds), max(own.Megabytes, cost.Megabytes)
	}
	own.Seconds = Median(times)
	if p.Other != "" {
		remark = fmt.Sprintf("the other takes %.2f s: ratio %s", Median(others), Ratio(own.Seconds/Median(others)))
	}
	return own, remark, nil
}

// Ratio writes one program's cost over the other's, and marks a slowdown of over a tenth.
func Ratio(ratio float64) string {
	if ratio <= mostSlowdown {
		return fmt.Sprintf("%.2f", ratio)
	}
	return fmt.Sprintf("%.2f SLOWER", ratio)
}

// Median takes an odd number of values.
func Median(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
