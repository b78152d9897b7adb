package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

// A run shorter than briefSeconds is timed three times.
const briefSeconds = 10

// A program is one build of bsfa.
type program struct {
	path, out string
	options
}

// measure times a run of enough draws.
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
	m.cpuSeconds, m.remark = timing.Median(times), strings.TrimSuffix(m.remark+m.agreement(p), "; ")
	return m, nil
}

// sized runs afresh with more draws each time, until they converge with the
// problem's ESS or would take too long.
func (b program) sized(ctx context.Context, p problem, flags ...string) (measurement, error) {
	draws := cmp.Or(b.draws, 5000)
	if b.growth {
		draws = cmp.Or(b.draws, 1000)
	}
	for {
		m, err := b.run(ctx, p, draws, flags...)
		if err != nil {
			return m, err
		}
		_, ess, err := m.slowest(p)
		if err != nil || ess >= p.ess && m.converged {
			return m, err
		}
		const leastGrowth = 1.2
		affordable := b.mostCPU / m.cpuSeconds
		if affordable < leastGrowth {
			m.remark = "stopped short by -most-cpu; "
			if !m.converged {
				m.remark = "NOT CONVERGED within -most-cpu, so the ESS is rough; "
			}
			return m, nil
		}
		// A small ESS is too rough to be scaled up by much.
		growth := min(max(1.1*p.ess/ess, leastGrowth), 20, affordable)
		draws = 100 * int(math.Ceil(growth*float64(draws)/100))
	}
}

// walls returns the median wall times on one thread and on two. They take turns,
// so that a change in the machine's load falls on both.
func (b program) walls(ctx context.Context, p problem, draws, chains, rounds int) (one, two float64, err error) {
	var times [2][]float64
	var before measurement
	for turn := range 2 * rounds {
		m, err := b.run(ctx, p, draws, "--set", fmt.Sprint("chains.count=", chains), "--threads", fmt.Sprint(1+turn%2))
		if err != nil {
			return 0, 0, err
		}
		if turn > 0 && !maps.Equal(m.estimates, before.estimates) {
			return 0, 0, fmt.Errorf("%s: the number of threads changed the estimates", p.name)
		}
		times[turn%2], before = append(times[turn%2], m.wallSeconds), m
	}
	return timing.Median(times[0]), timing.Median(times[1]), nil
}

// run times one whole process, in a new run folder.
func (b program) run(ctx context.Context, p problem, draws int, flags ...string) (measurement, error) {
	start := time.Now()
	cost, err := timing.Run(ctx, b.path, p.config, b.out, slices.Concat([]string{
		"--set", "data.file=" + p.data, "--set", fmt.Sprint("chains.draws=", draws), "--set", fmt.Sprint("chains.seed=", b.seed),
	}, flags)...)
	m := measurement{
		draws: draws, cpuSeconds: cost.Seconds, megabytes: cost.Megabytes, wallSeconds: time.Since(start).Seconds(), converged: err == nil,
	}
	if timing.Failed(err) {
		return m, err
	}
	m.estimates, err = readEstimates(b.out, p)
	return m, err
}

// readEstimates reads those of the problem's parameters.
func readEstimates(out string, p problem) (map[string]estimate, error) {
	rows, err := timing.Estimates(out, "m")
	if err != nil {
		return nil, err
	}
	estimates := map[string]estimate{}
	for _, row := range rows[min(1, len(rows)):] {
		number := func(column string) float64 {
			value, unread := strconv.ParseFloat(row[max(slices.Index(rows[0], column), 0)], 64)
			if unread != nil {
				err = errors.Join(err, fmt.Errorf("%s: %s has no %s", p.name, row[0], column))
			}
			return value
		}
		if _, counts := p.reference[row[0]]; counts || p.reference == nil && number("sd") != 0 {
			estimates[row[0]] = estimate{Mean: number("estimate"), MCSE: number("mcse"), ESS: number("ess_bulk")}
		}
	}
	return estimates, err
}
