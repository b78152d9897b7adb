package study

import (
	"fmt"
	"io"
	"testing"
	"time"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/posterior"
)

// BenchmarkStoring times a whole run on one thread, and then the same run with
// no sweeps and no summary. The second is all that storing costs:
// the folder, the draws, the latents and the checkpoints, with their syncs.
func BenchmarkStoring(b *testing.B) {
	for _, c := range []struct {
		config string
		draws  int
	}{{"rice-mundlak", 5000}, {"rice-mundlak", 50_000}, {"bench-mundlak", 5000}, {"bench-transient", 5000}} {
		b.Run(fmt.Sprint(c.config, "/", c.draws), func(b *testing.B) {
			study, err := prepare.Load(testkit.Shared(b, "peers", "configs", c.config+".toml"), []string{fmt.Sprint("chains.draws=", c.draws)}, nil)
			if err != nil {
				b.Fatal(err)
			}
			var whole, storing stopwatch
			for b.Loop() {
				options := Options{Dir: b.TempDir(), Threads: 1, Display: progress.New(io.Discard)}
				whole.time(b, func() (err error) {
					if err := Run(b.Context(), study, options, func(outcome Outcome) { err = outcome.Err }); err != nil {
						return err
					}
					return err
				})
				options.Dir = b.TempDir()
				storing.time(b, func() error { return storeAlone(b, study, options) })
			}
			b.ReportMetric(whole.cpu.Seconds()/float64(b.N), "run-cpu-s")
			b.ReportMetric(100*storing.cpu.Seconds()/whole.cpu.Seconds(), "storing-%cpu")
			b.ReportMetric(100*storing.wall.Seconds()/whole.wall.Seconds(), "storing-%wall")
		})
	}
}

type stopwatch struct{ cpu, wall time.Duration }

func (s *stopwatch) time(b *testing.B, work func() error) {
	cpu, wall := processCPU(), time.Now()
	if err := work(); err != nil {
		b.Fatal(err)
	}
	s.cpu, s.wall = s.cpu+processCPU()-cpu, s.wall+time.Since(wall)
}

func storeAlone(b *testing.B, study *prepare.Study, options Options) error {
	claims, err := claim(b.Context(), study, options)
	if err != nil {
		return err
	}
	defer releaseAll(claims)
	run := &modelRun{Options: options, claim: claims[0], model: study.Models[0]}
	for _, number := range chainNumbers(nil, run.claim.Chains.Count) {
		if err := storeChain(newChainRun(run, number, run.claim.Chains.Draws, 1)); err != nil {
			return err
		}
	}
	return nil
}

func storeChain(run *chainRun) error {
	model, chains := run.parent.model.Bayesian, run.parent.claim.Chains
	state, err := model.NewChain(run.start())
	if err != nil {
		return err
	}
	run.chain = posterior.NewChain(model, state, chains.Warmup, chains.Thin)
	defer run.close()
	if err := run.open(); err != nil {
		return err
	}
	draw, latent := make([]float64, len(model.Parameters())), state.Latent()
	run.chain.Sums.Add(latent)
	for range run.draws {
		if err := run.writer.Append(draw, latent); err != nil {
			return err
		}
	}
	return run.save()
}
