// Command ml times whole runs of bsfa's likelihood models, from reading the CSV
// to writing the run folder. Run it in a clone: go run ./bench/ml
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/bsfa-go/bsfa/bench/internal/timing"
)

const repeats = 3

func main() {
	growth := flag.Bool("growth", false, "also time 500,000, 1 million and 2 million rows")
	keep := flag.String("keep", "", "leave the data, configs and results in this `folder`")
	only := flag.String("only", "", "time only the problems whose `name` starts with this; components is slow, and runs only when named")
	var programs timing.Programs
	programs.AddFlags()
	flag.Parse()
	if err := run(context.Background(), programs, *growth, *only, *keep); err != nil {
		fmt.Fprintln(os.Stderr, "bench/ml:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, programs timing.Programs, growth bool, only, folder string) (err error) {
	if folder == "" {
		if folder, err = os.MkdirTemp("", "bsfa-bench"); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	}
	if err := programs.Build(ctx, folder); err != nil {
		return err
	}
	fmt.Printf("%-8s %9s %12s %14s %8s\n", "problem", "rows", "CPU-seconds", "per 100k rows", "peak MB")
	for _, p := range problems {
		if !strings.HasPrefix(p.name, only) || only == "" && p.isSlow {
			continue
		}
		sizes := []int{p.rows}
		if growth {
			sizes = append(sizes, 500_000, 1_000_000, 2_000_000)
		}
		for _, rows := range sizes {
			if err := measure(ctx, programs, folder, p, rows); err != nil {
				return err
			}
		}
	}
	return nil
}

func measure(ctx context.Context, programs timing.Programs, folder string, p problem, rows int) error {
	base := filepath.Join(folder, p.name)
	config := fmt.Sprintf("[data]\nfile = %q\n%s", p.name+".csv", p.config)
	if err := errors.Join(p.write(base+".csv", rows), os.WriteFile(base+".toml", []byte(config), 0o600)); err != nil {
		return err
	}
	cost, remark, err := programs.Repeat(ctx, repeats, base+".toml", base+"-run")
	if err != nil {
		return err
	}
	fmt.Printf("%-8s %9d %12.2f %14.3f %8.0f  %s\n", p.name, rows, cost.Seconds, cost.Seconds*1e5/float64(rows), cost.Megabytes, remark)
	return nil
}
