package study

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/run/progress"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/priors"
	"github.com/bsfa-go/bsfa/sampler"
)

// scratch is in memory where it can be, since these tests sync thousands of files.
func scratch(t *testing.T) string {
	dir, err := os.MkdirTemp("/dev/shm", "bsfa-") //nolint:usetesting // t.TempDir is on the disk.
	if err != nil {
		return t.TempDir()
	}
	t.Cleanup(func() { check(t, os.RemoveAll(dir)) })
	return dir
}

// A toy is two autoregressions, with latents of both sorts. It lets a test stop
// or break a run at an exact sweep.
type toy struct {
	models.Bayesian
	sample *models.Sample
	// sweeps counts over all chains, and onSweep is told each count.
	sweeps  atomic.Int64
	onSweep func(sweeps int64)
	// restartedAt holds the draw that ChainAt was last given for each chain.
	restartedAt sync.Map
}

func (m *toy) Sample() *models.Sample         { return m.sample }
func (m *toy) Priors() priors.Set             { return priors.Set{Lambda: &priors.Uniform{Lower: 0.1, Upper: 2}} }
func (m *toy) Parameters() []models.Parameter { return m.Layout().Parameters() }
func (m *toy) Layout() models.Layout {
	free := make([]models.Element, 1)
	return models.Layout{{Name: "quick", Elements: free}, {Name: "slow", Elements: free}, {Name: "held", Elements: []models.Element{{Held: true, Value: 1}}}}
}

func (m *toy) Review(func(int) ([]float64, error)) (models.Findings, error) {
	return models.Findings{}, nil
}

func (m *toy) NewChain(start sampler.Start) (models.Chain, error) {
	source := start.Stream.Source()
	return &toyChain{model: m, source: source, rng: rand.New(source), state: make([]float64, 2+m.sample.Firms()+m.sample.Rows())}, nil
}

func (m *toy) ChainAt(start sampler.Start, draw []float64) (models.Chain, error) {
	chain, err := m.NewChain(start)
	copy(chain.(*toyChain).state, draw[:2])
	m.restartedAt.Store(start.Stream.Number, slices.Clone(draw))
	return chain, err
}

type toyChain struct {
	model  *toy
	source *rand.PCG
	rng    *rand.Rand
	state  []float64
}

func (c *toyChain) Sweep() {
	c.state[0], c.state[1] = c.rng.NormFloat64(), 0.8*c.state[1]+c.rng.NormFloat64()
	for i := 2; i < len(c.state); i++ {
		c.state[i] = 0.5*c.state[i] + 0.1*c.rng.ExpFloat64()
	}
	if sweeps := c.model.sweeps.Add(1); c.model.onSweep != nil {
		c.model.onSweep(sweeps)
	}
}

func (c *toyChain) Parameters(dst []float64) { dst[0], dst[1], dst[2] = c.state[0], c.state[1], 1 }
func (c *toyChain) Close()                   {}
func (c *toyChain) Latent() models.Latent {
	firms := c.model.sample.Firms()
	return models.Latent{Permanent: c.state[2 : 2+firms], Transient: c.state[2+firms:]}
}

func (c *toyChain) MarshalBinary() ([]byte, error) {
	data, err := binary.Append(nil, binary.LittleEndian, c.state)
	if err != nil {
		return nil, err
	}
	return c.source.AppendBinary(data)
}

func (c *toyChain) UnmarshalBinary(data []byte) error {
	used, err := binary.Decode(data, binary.LittleEndian, c.state)
	return errors.Join(err, c.source.UnmarshalBinary(data[used:]))
}

// A toyEstimator returns a fixed result, after calling before.
type toyEstimator struct {
	fits   int
	before func() error
}

func (e *toyEstimator) Fit(context.Context, int) (*models.Result, error) {
	if e.fits++; e.before != nil {
		if err := e.before(); err != nil {
			return nil, err
		}
	}
	return &models.Result{
		Converged:  true,
		Estimates:  []models.Estimate{{Parameter: "beta[x]", Estimate: 0.5, SD: 0.1, P: math.NaN()}},
		Covariance: [][]float64{{0.01}},
		Efficiency: []models.Column{{Name: "efficiency", Values: []float64{0.9, 0.8, 0.7}}},
		Findings: models.Findings{
			Tables:   []models.Table{{Name: "effects", LabelName: "term", Labels: []string{"z"}, Columns: []models.Column{{Name: "mean", Values: []float64{2}}}}},
			Warnings: []models.Warning{{Code: "skew", Message: "found twice"}},
		},
	}, nil
}

// A bench is a study of one toy and one toyEstimator, with a folder to run it in.
type bench struct {
	t         *testing.T
	study     *prepare.Study
	options   Options
	toy       *toy
	estimator *toyEstimator
	log       bytes.Buffer
}

func newBench(t *testing.T, chains config.Chains) *bench {
	sample := &models.Sample{
		Outcome:  models.Term{Name: "y", Values: []float64{1, 2, 3}},
		Frontier: models.Design{models.Constant(3)},
		Firm:     []int{1, 0, 1}, FirmIDs: []string{"007", "=b"}, HasID: true, Row: []int{1, 2, 4},
	}
	b := &bench{t: t, toy: &toy{sample: sample}, estimator: &toyEstimator{}}
	chains.Thin, chains.Seed = max(chains.Thin, 1), 1
	b.study = &prepare.Study{Config: &config.Study{Path: "toy.toml", Chains: chains}, Models: []*prepare.Model{
		{Spec: config.Model{Name: "m", Kind: "toy", Frontier: "y ~ 1"}, Sample: sample, Bayesian: b.toy, Description: b.toy},
		{Spec: config.Model{Name: "ml", Kind: "toy-ml", Frontier: "y ~ 1"}, Sample: sample, Estimator: b.estimator, Description: b.toy,
			Findings: models.Findings{Warnings: []models.Warning{{Code: "skew", Message: "found twice"}, {Code: "weak", Message: "found before"}}}},
	}}
	for _, model := range b.study.Models {
		b.study.Config.Models = append(b.study.Config.Models, model.Spec)
	}
	b.options = Options{Dir: filepath.Join(scratch(t), "out"), Version: "test", Threads: 2, Display: progress.New(&b.log), PartNumbers: 900}
	return b
}

func (b *bench) chains() *config.Chains { return &b.study.Config.Chains }

// try runs the study, and returns each model's outcome.
func (b *bench) try(ctx context.Context) (outcomes []Outcome, err error) {
	b.toy.sweeps.Store(0)
	err = Run(ctx, b.study, b.options, func(outcome Outcome) { outcomes = append(outcomes, outcome) })
	return outcomes, err
}

// finish runs the study to its end, and returns the sweeps that it took.
func (b *bench) finish() int {
	b.t.Helper()
	outcomes, err := b.try(b.t.Context())
	for _, outcome := range outcomes {
		err = errors.Join(err, outcome.Err)
	}
	if err != nil {
		b.t.Fatal(err)
	}
	return int(b.toy.sweeps.Load())
}

// tryUntil stops the run as a signal would, after so many sweeps.
func (b *bench) tryUntil(sweeps int) ([]Outcome, error) {
	ctx, cancel := context.WithCancel(b.t.Context())
	defer cancel()
	b.toy.onSweep = func(done int64) {
		if done == int64(sweeps) {
			cancel()
		}
	}
	defer func() { b.toy.onSweep = nil }()
	return b.try(ctx)
}

// stopAfter returns the sweeps that were made, which other chains may take a little past the stop.
func (b *bench) stopAfter(sweeps int) int {
	b.t.Helper()
	outcomes, err := b.tryUntil(sweeps)
	if err != nil || !errors.Is(outcomes[0].Err, ErrStopped) {
		b.t.Fatalf("the run did not stop: %v, %+v", err, outcomes)
	}
	return int(b.toy.sweeps.Load())
}

func (b *bench) path(elements ...string) string {
	return filepath.Join(b.options.Dir, filepath.Join(elements...))
}

var cpuSeconds = regexp.MustCompile(`"cpu_seconds": \S+`)

// files returns the folder's contents, but for locks and for the CPU time, which
// checkpoints also hold.
func (b *bench) files() map[string]string {
	b.t.Helper()
	files := map[string]string{}
	err := fs.WalkDir(os.DirFS(b.options.Dir), ".", func(path string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() || strings.HasSuffix(path, ".lock") {
			return err
		}
		data, err := os.ReadFile(b.path(path))
		if strings.Contains(path, "/checkpoints/") {
			data = nil
		} else if strings.HasSuffix(path, "fit.json") {
			data = cpuSeconds.ReplaceAll(data, nil)
		}
		files[path] = string(data)
		return err
	})
	if err != nil {
		b.t.Fatal(err)
	}
	return files
}

func (b *bench) expectFiles(want map[string]string, when string) {
	b.t.Helper()
	got := b.files()
	var faults []string
	for path, data := range want {
		if found, there := got[path]; !there || found != data {
			faults = append(faults, fmt.Sprintf("%s differs or is missing", path))
		}
	}
	for path := range got {
		if _, wanted := want[path]; !wanted {
			faults = append(faults, path+" is extra")
		}
	}
	if faults != nil {
		b.t.Fatalf("%s: %s", when, strings.Join(faults, "; "))
	}
}

func (b *bench) expectLog(text string) {
	b.t.Helper()
	if !strings.Contains(b.log.String(), text) {
		b.t.Errorf("the log lacks %q:\n%s", text, &b.log)
	}
}

// unbroken returns the files of a run that nothing disturbed.
func unbroken(t *testing.T, chains config.Chains) map[string]string {
	t.Helper()
	b := newBench(t, chains)
	b.finish()
	return b.files()
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
