package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"time"
)

const (
	// defaultDraws is bsfa's own default, where the search for enough draws starts.
	defaultDraws = 5000
	// A run shorter than briefSeconds is timed three times.
	briefSeconds       = 10
	statusNotConverged = 3
)

// A program is bsfa, built from this clone.
type program struct {
	path, out string
	seed      int
}

func build(ctx context.Context, root, scratch string, seed int) (program, error) {
	p := program{path: filepath.Join(scratch, "bsfa.exe"), out: filepath.Join(scratch, "run"), seed: seed}
	if output, err := exec.CommandContext(ctx, "go", "build", "-C", root, "-o", p.path, "./cmd/bsfa").CombinedOutput(); err != nil {
		return p, fmt.Errorf("building bsfa: %w\n%s", err, output)
	}
	return p, nil
}

// measure times a run that converges with the problem's ESS.
func (b program) measure(ctx context.Context, p problem, flags ...string) (measurement, error) {
	m, err := b.sized(ctx, p, flags...)
	if err != nil {
		return m, err
	}
	times := []float64{m.cpuSeconds}
	for m.cpuSeconds < briefSeconds && len(times) < 3 {
		again, err := b.run(ctx, p, m.draws, flags...)
		if err != nil {
			return m, err
		}
		times = append(times, again.cpuSeconds)
	}
	m.cpuSeconds, m.remark = median(times), m.agreement(p)
	return m, nil
}

// sized runs afresh with more draws each time, until there are enough.
func (b program) sized(ctx context.Context, p problem, flags ...string) (measurement, error) {
	draws := defaultDraws
	for range 6 {
		m, err := b.run(ctx, p, draws, flags...)
		if err != nil {
			return m, err
		}
		_, ess, err := m.slowest(p)
		if err != nil || ess >= p.ess && m.converged {
			return m, err
		}
		// A small ESS is too rough to be scaled up by much.
		growth := min(max(1.1*p.ess/ess, 1.2), 20)
		draws = 1000 * int(math.Ceil(growth*float64(draws)/1000))
	}
	return measurement{}, fmt.Errorf("%s: bsfa did not converge with an ESS of %.0f in six ever longer runs", p.name, p.ess)
}

// run times one whole process, in a new run folder.
func (b program) run(ctx context.Context, p problem, draws int, flags ...string) (measurement, error) {
	if err := os.RemoveAll(b.out); err != nil {
		return measurement{}, err
	}
	command := exec.CommandContext(ctx, b.path, slices.Concat([]string{
		"run", p.config, "--out", b.out, "--set", "data.file=" + p.data,
		"--set", fmt.Sprint("chains.draws=", draws), "--set", fmt.Sprint("chains.seed=", b.seed),
	}, flags)...)
	start := time.Now()
	output, err := command.CombinedOutput()
	m := measurement{draws: draws, wallSeconds: time.Since(start).Seconds(), converged: err == nil}
	if err != nil && command.ProcessState.ExitCode() != statusNotConverged {
		return m, fmt.Errorf("%s: %w\n%s", command, err, output)
	}
	m.cpuSeconds = (command.ProcessState.UserTime() + command.ProcessState.SystemTime()).Seconds()
	m.estimates, err = readEstimates(filepath.Join(b.out, "m", "estimates.csv"), p)
	return m, err
}

// readEstimates reads those of the problem's parameters.
func readEstimates(path string, p problem) (map[string]estimate, error) {
	text, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	rows, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
	if err != nil {
		return nil, err
	}
	estimates := map[string]estimate{}
	for _, row := range rows {
		number := func(column string) float64 {
			value, unread := strconv.ParseFloat(row[max(slices.Index(rows[0], column), 0)], 64)
			if unread != nil {
				err = errors.Join(err, fmt.Errorf("%s: %s has no %s", p.name, row[0], column))
			}
			return value
		}
		if _, counts := p.reference[row[0]]; counts {
			estimates[row[0]] = estimate{Mean: number("estimate"), MCSE: number("mcse"), ESS: number("ess_bulk")}
		}
	}
	return estimates, err
}
