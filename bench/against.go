package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

// A series is one program's runs of a problem, one for each seed.
type series []measurement

// cost returns the CPU time of an effective draw. Each parameter's ESS is summed over
// the runs before the least is taken, since the least of one run is noisy and biased low.
func (s series) cost(p problem) (float64, error) {
	total := measurement{estimates: map[string]estimate{}}
	for _, m := range s {
		total.cpuSeconds += m.cpuSeconds
		for name, e := range m.estimates {
			total.estimates[name] = estimate{ESS: total.estimates[name].ESS + e.ESS}
		}
	}
	_, ess, err := total.slowest(p)
	return total.cpuSeconds / ess, err
}

// printAgainst runs two builds of bsfa in turn, with the draws that the other one needs.
func printAgainst(ctx context.Context, own program, problems []problem) error {
	other := own
	other.path = own.programs.Other
	fmt.Printf("%-28s %8s %11s %11s  %-12s %-13s %s\n", "problem", "draws", "CPU ms/ESS", "the other's", "ratio", "by seed", "remarks")
	for _, p := range problems {
		sized, err := other.sized(ctx, p)
		if err != nil {
			return err
		}
		var ours, theirs series
		var ratios []float64
		for round := range own.seeds {
			seed := fmt.Sprint("chains.seed=", own.seed+round)
			their, err := other.run(ctx, p, sized.draws, "--set", seed)
			if err != nil {
				return err
			}
			our, err := own.run(ctx, p, sized.draws, "--set", seed)
			if err != nil {
				return err
			}
			ours, theirs = append(ours, our), append(theirs, their)
			ourCost, theirCost, err := costs(p, series{our}, series{their})
			if err != nil {
				return err
			}
			ratios = append(ratios, ourCost/theirCost)
		}
		ourCost, theirCost, err := costs(p, ours, theirs)
		if err != nil {
			return err
		}
		remark := ours[0].agreement(p)
		if slices.ContainsFunc(ours, func(m measurement) bool { return !m.converged }) {
			remark = "a run did NOT CONVERGE; " + remark
		}
		fmt.Printf("%-28s %8s %11.4f %11.4f  %-12s %.2f to %.2f  %s\n", p.name, fmt.Sprint("4x", sized.draws), 1000*ourCost, 1000*theirCost,
			timing.Ratio(ourCost/theirCost), slices.Min(ratios), slices.Max(ratios), remark)
	}
	return nil
}

func costs(p problem, ours, theirs series) (our, their float64, err error) {
	if our, err = ours.cost(p); err != nil {
		return 0, 0, err
	}
	their, err = theirs.cost(p)
	return our, their, err
}
