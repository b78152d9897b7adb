package full

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/inference/checks"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/models"
)

// MLOptions are those of ml.FullOptions.
type MLOptions struct {
	Transform       string
	Power           float64
	Uncorrelated    []string
	SimulationDraws int

	SE         string
	Replicates int
	Seed       int64
	Name       string

	Restrictions  []string
	Start         map[string]float64
	MaxIterations int
}

// The kinds of standard error.
const (
	hessianSE   = "hessian"
	robustSE    = "robust"
	clusterSE   = "cluster"
	bootstrapSE = "bootstrap"
)

type mlModel struct {
	description
	options    MLOptions
	hypotheses []restriction.Hypothesis
}

// NewML checks the options against the sample, and fits nothing.
func NewML(sample *models.Sample, options MLOptions) (models.Estimator, error) {
	if err := sample.Validate(); err != nil {
		return nil, err
	}
	if len(sample.Frontier) == 0 {
		return nil, problem.InKey("frontier", "needs an outcome and at least one term")
	}
	h, err := transform.Parse(options.Transform, options.Power)
	if err != nil {
		return nil, err
	}
	m := &mlModel{options: options}
	if m.description, err = describe(sample, h, options.Uncorrelated); err != nil {
		return nil, err
	}
	own := m.sample
	if err := cmp.Or(m.checkOptions(), m.checkErrors(), m.checkStart()); err != nil {
		return nil, err
	}
	if size := len(own.Frontier) + len(own.Inefficiency) + m.structure.Size; own.Rows() <= size {
		return nil, problem.InKey("frontier", "%d rows are too few for %d parameters; use more rows or fewer terms", own.Rows(), size)
	}
	if _, err := checks.Identify(m.sample); err != nil {
		return nil, err
	}
	if m.hypotheses, err = restriction.ParseAll(options.Restrictions, m.Layout(), m.sample); err != nil {
		return nil, err
	}
	return m, nil
}

func (m *mlModel) checkOptions() error {
	o := &m.options
	o.Replicates = cmp.Or(o.Replicates, 500)
	switch {
	case m.sample.Weights != nil:
		return problem.InKey("weights", "ml-full takes no weights; remove the key")
	case o.Replicates < 20 || o.Replicates > 100_000:
		return problem.InKey("replicates", "%d is out of range; use from 20 to 100000, such as 500", o.Replicates)
	case o.SimulationDraws != 0 && (o.SimulationDraws < 10 || o.SimulationDraws > 100_000):
		return problem.InKey("simulation_draws", "%d is out of range; use from 10 to 100000, or remove the key for quadrature", o.SimulationDraws)
	case o.MaxIterations < 0:
		return problem.InKey("max_iterations", "%d is negative; use 1 or more", o.MaxIterations)
	}
	return nil
}

func (m *mlModel) checkErrors() error {
	s, se := m.sample, &m.options.SE
	if *se == "" && s.Cluster != nil {
		*se = clusterSE
	}
	choices := []string{hessianSE, robustSE, clusterSE, bootstrapSE}
	if *se = cmp.Or(*se, hessianSE); !slices.Contains(choices, *se) {
		return problem.InKey("se", "ml-full has no %q errors; choose one of %s", *se, strings.Join(choices, ", "))
	}
	switch key, _ := m.clusterKey(); {
	case s.Cluster != nil && (len(s.Cluster) != s.Rows() || slices.Min(s.Cluster) < 0):
		return problem.At("Sample.Cluster", "needs one index in range for each of the %d rows", s.Rows())
	case key == nil && *se == clusterSE:
		return problem.InKey("se", `"cluster" needs something to cluster by; set id in [data] or cluster = "COLUMN", or use "robust"`)
	case len(key) > 0 && slices.Min(key) == slices.Max(key):
		return problem.InKey("se", `every row is in one cluster, and clustered errors need many; use "robust"`)
	}
	return nil
}

// clusterKey gives each row's cluster, or nil when each row is one, and what they are called.
func (m *mlModel) clusterKey() (key []int, unit string) {
	switch s := m.sample; {
	case m.options.SE != clusterSE && m.options.SE != bootstrapSE:
	case s.Cluster != nil:
		return s.Cluster, "clusters"
	case s.HasID || s.IsPanel():
		return s.Firm, "firms"
	}
	return nil, "rows"
}

func (m *mlModel) checkStart() error {
	names := m.Layout().Names()
	for _, name := range slices.Sorted(maps.Keys(m.options.Start)) {
		switch value := m.options.Start[name]; {
		case !slices.Contains(names, name):
			return problem.InKey("start", "the model has no parameter %s; %s", name, suggest.Hint(name, names))
		case strings.HasPrefix(name, "cor["):
			return problem.InKey("start", "%s follows from the covariances; give cov%s instead", name, name[len("cor"):])
		case math.IsNaN(value - value):
			return problem.InKey("start", "%s is %v; give a finite number", name, value)
		}
	}
	return nil
}
