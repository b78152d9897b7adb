package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

const years = 8

// A design holds what differs between the simulated panels.
type design struct {
	noiseSD float64
	// meanTransient is 1/delta, or 0.
	meanTransient float64
}

// designs follow testdata/data/SIMULATED.md.
var designs = map[string]design{
	"bench-mundlak":   {noiseSD: 0.2},
	"bench-transient": {noiseSD: 0.15, meanTransient: 0.2},
}

// write simulates a panel. Its inputs share a firm effect, with about the
// variances that those of the shipped files have.
func (d design) write(path string, firms int) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	out, rng := bufio.NewWriter(file), rand.New(rand.NewPCG(1, 1))
	fmt.Fprintln(out, "firm,year,y,x1,x2,x3,x4")
	for firm := range firms {
		var inputs [years][4]float64
		var means [4]float64
		effect := rng.NormFloat64()
		for year := range inputs {
			for j, loading := range [...]float64{0.7, 0.56, 0.42, 0.28} {
				inputs[year][j] = loading*effect + 0.35*rng.NormFloat64()
				means[j] += inputs[year][j] / years
			}
		}
		u := math.Exp(-1.5 - 0.4*means[0] + 0.3*means[1] + 0.7*rng.NormFloat64())
		for year, x := range inputs {
			y := 1 + 0.4*x[0] + 0.3*x[1] + 0.2*x[2] + 0.1*x[3] - u - d.meanTransient*rng.ExpFloat64() + d.noiseSD*rng.NormFloat64()
			fmt.Fprintf(out, "%d,%d,%.5f,%.5f,%.5f,%.5f,%.5f\n", firm+1, year+1, y, x[0], x[1], x[2], x[3])
		}
	}
	return errors.Join(out.Flush(), file.Close())
}

// printGrowth measures each design at that many firms and at ten times as many,
// and then one chain of the larger on one thread and on two.
func printGrowth(ctx context.Context, bsfa program, problems []problem, firms int) error {
	for _, p := range problems {
		if _, known := designs[p.name]; !known {
			return fmt.Errorf("-growth takes bench-mundlak and bench-transient, and not %s", p.name)
		}
	}
	fmt.Printf("%-16s %7s %8s %8s %7s %11s %6s %8s  %s\n", "problem", "firms", "draws", "CPU s", "ESS", "CPU ms/ESS", "ratio", "peak MB", "remarks")
	for _, p := range problems {
		p.data, p.reference = filepath.Join(filepath.Dir(bsfa.out), "panel.csv"), nil
		var m measurement
		var costs []float64
		for _, size := range []int{firms, 10 * firms} {
			err := designs[p.name].write(p.data, size)
			if err != nil {
				return err
			}
			if m, err = bsfa.measure(ctx, p); err != nil {
				return err
			}
			_, ess, err := m.slowest(p)
			if err != nil {
				return err
			}
			cost := 1000 * m.cpuSeconds / ess
			costs = append(costs, cost)
			fmt.Printf("%-16s %7d %8s %8.2f %7.0f %11.3f %6.1f %8.0f  %s\n",
				p.name, size, fmt.Sprint("4x", m.draws), m.cpuSeconds, ess, cost, cost/costs[0], m.megabytes, m.remark)
		}
		one, two, err := bsfa.walls(ctx, p, m.draws, 1, 1)
		if err != nil {
			return err
		}
		fmt.Printf("%-16s %7d one chain, wall time: %.2f s on 1 thread, %.2f s on 2, ratio %.2f\n", p.name, 10*firms, one, two, two/one)
	}
	return nil
}
