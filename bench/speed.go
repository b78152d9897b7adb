package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
)

// mostErrors is how many joint Monte Carlo errors a mean may lie from the reference's.
const mostErrors = 4.5

// A measurement is one program's run on one problem.
type measurement struct {
	// draws is the number in each chain.
	draws                   int
	cpuSeconds, wallSeconds float64
	megabytes               float64
	estimates               map[string]estimate
	converged               bool
	// reused marks figures that were saved by an earlier run.
	reused bool
	// remark qualifies the figures.
	remark string
}

// slowest returns the least bulk ESS among a problem's parameters.
func (m measurement) slowest(p problem) (name string, ess float64, err error) {
	counted := p.reference
	if counted == nil {
		counted = m.estimates
	}
	ess = math.Inf(1)
	for _, parameter := range slices.Sorted(maps.Keys(counted)) {
		own := m.estimates[parameter].ESS
		if !(own > 0) {
			return "", 0, fmt.Errorf("%s: no bulk ESS for %s", p.name, parameter)
		}
		if own < ess {
			name, ess = parameter, own
		}
	}
	return name, ess, nil
}

// agreement says how far the means are from the reference's, since speed counts
// only for the same posterior.
func (m measurement) agreement(p problem) string {
	if p.reference == nil {
		return ""
	}
	var worst float64
	for parameter, want := range p.reference {
		got := m.estimates[parameter]
		worst = max(worst, math.Abs(got.Mean-want.Mean)/math.Hypot(got.MCSE, want.MCSE))
	}
	if worst <= mostErrors {
		return fmt.Sprintf("means within %.1f MC errors of the reference", worst)
	}
	return fmt.Sprintf("ANOTHER POSTERIOR: a mean is %.1f MC errors from the reference", worst)
}

func printSpeeds(ctx context.Context, bsfa program, peer stan, problems []problem, o options) error {
	const layout = "%-28s %-11s %8v %8s %8s %10s %7s  %-26s %s\n"
	fmt.Printf(layout, "problem", "program", "draws", "CPU s", "ESS", "ESS/CPU s", "/ Stan", "slowest", "remarks")
	for _, p := range problems {
		var stanSpeed float64
		var caveat string
		type entrant struct {
			name    string
			measure func() (measurement, error)
		}
		var entrants []entrant
		if !o.noStan && p.reference != nil {
			entrants = append(entrants, entrant{"Stan", func() (measurement, error) { return peer.measure(ctx, p) }})
		}
		entrants = append(entrants, entrant{"bsfa", func() (measurement, error) { return bsfa.measure(ctx, p) }})
		if o.paper {
			entrants = append(entrants, entrant{"bsfa paper", func() (measurement, error) {
				return bsfa.measure(ctx, p, "--set", "models.m.sampler=paper")
			}})
		}
		for _, e := range entrants {
			m, err := e.measure()
			if err != nil {
				return err
			}
			slowest, ess, err := m.slowest(p)
			if err != nil {
				return err
			}
			speed, ratio := ess/m.cpuSeconds, ""
			if e.name == "Stan" {
				stanSpeed = speed
				if m.reused {
					caveat = "; the ratio is not from one run"
				}
			} else if stanSpeed > 0 {
				ratio, m.remark = fmt.Sprintf("%.3g", speed/stanSpeed), m.remark+caveat
			}
			fmt.Printf(layout, p.name, e.name, fmt.Sprint("4x", m.draws), fmt.Sprintf("%.2f", m.cpuSeconds), fmt.Sprintf("%.0f", ess),
				fmt.Sprintf("%.1f", speed), ratio, slowest, m.remark)
		}
	}
	return nil
}

func printScaling(ctx context.Context, bsfa program, problems []problem) error {
	fmt.Printf("%-28s %9s %9s %10s %6s\n", "problem", "draws", "1 thread", "2 threads", "ratio")
	for _, p := range problems {
		sized, err := bsfa.sized(ctx, p, "--set", "chains.count=2")
		if err != nil {
			return err
		}
		one, two, err := bsfa.walls(ctx, p, sized.draws, 2, 5)
		if err != nil {
			return err
		}
		fmt.Printf("%-28s %9s %8.2fs %9.2fs %6.2f\n", p.name, fmt.Sprint("2x", sized.draws), one, two, two/one)
	}
	return nil
}
