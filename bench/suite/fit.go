package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

// A result is how a study's fit went. ess is the least of all bulk and tail sizes, and slowest its parameter.
type result struct {
	study
	converged          bool
	seconds, ess, rhat float64
	slowest            string
}

func (r result) String() string {
	line := fmt.Sprintf("%-42s %-8s %7.1f %7.0f %6.3f  %s", r.name, r.half, r.seconds, r.ess, r.rhat, r.slowest)
	if !r.converged {
		line += "  NOT CONVERGED"
	}
	return line
}

// fit takes bsfa's own verdict, from its exit status.
func (s study) fit(ctx context.Context, o options, folder string) (result, error) {
	limited, cancel := context.WithTimeout(ctx, o.limit)
	defer cancel()
	out := filepath.Join(folder, "run")
	flags := append([]string{"--model", s.model, "--threads", "1", "--set", fmt.Sprint("chains.seed=", o.seed)}, s.files...)
	cost, err := timing.Run(limited, o.programs.Own, s.config, out, flags...)
	r := result{study: s, converged: err == nil, seconds: cost.Seconds}
	switch {
	case err != nil && errors.Is(limited.Err(), context.DeadlineExceeded):
		r.ess, r.rhat, r.slowest = math.NaN(), math.NaN(), "stopped by -limit"
		return r, nil
	case timing.Failed(err):
		return r, err
	}
	err = r.readDiagnostics(out)
	return r, err
}

func (r *result) readDiagnostics(out string) error {
	rows, err := timing.Estimates(out, r.model)
	if err != nil {
		return err
	}
	r.ess = math.Inf(1)
	for _, row := range rows[1:] {
		for j, cell := range row {
			// A held parameter has empty cells.
			switch value, err := strconv.ParseFloat(cell, 64); {
			case err != nil:
			case rows[0][j] == "rhat":
				r.rhat = max(r.rhat, value)
			case slices.Contains([]string{"ess_bulk", "ess_tail"}, rows[0][j]) && value < r.ess:
				r.ess, r.slowest = value, row[0]
			}
		}
	}
	return nil
}
