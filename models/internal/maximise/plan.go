package maximise

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/inference/region"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/models"
)

// A Method says how the reduced forms are fitted.
type Method string

// The methods. GMM has the estimates of TwoStep, and errors of its own.
const (
	Joint   Method = "joint"
	TwoStep Method = "two-step"
	GMM     Method = "gmm"
)

// SE is a kind of standard error.
type SE string

// The kinds of standard error. After two steps, Hessian means Murphy and
// Topel's, and MurphyTopelHessian their form that uses no scores.
const (
	Hessian            SE = "hessian"
	MurphyTopelHessian SE = "murphy-topel-hessian"
	Robust             SE = "robust"
	Cluster            SE = "cluster"
	Bootstrap          SE = "bootstrap"
)

// trustsModel reports whether the errors, like a likelihood ratio, take the model to be right.
func (se SE) trustsModel() bool { return se == Hessian || se == MurphyTopelHessian }

// A WeightType says what a sample's weights count.
type WeightType string

// The types of weight.
const (
	Frequency WeightType = "frequency"
	Sampling  WeightType = "sampling"
)

const defaultReplicates = 500

// Options are the config keys that every model shares. A zero field takes its default.
type Options struct {
	Method     Method
	SE         SE
	WeightType WeightType
	// Replicates, Seed and Name are the bootstrap's.
	Replicates int
	Seed       int64
	Name       string

	Restrictions  []string
	Start         map[string]float64
	MaxIterations int
}

// A Plan is checked Options, with their defaults filled in, for one sample.
type Plan struct {
	Options
	// Sample is a copy of the caller's, in which sampling weights have a mean of 1.
	Sample *models.Sample

	unit       models.Unit
	names      []string
	hypotheses []restriction.Hypothesis
	region     *region.Region
}

// NewPlan checks the sample and the options of a likelihood that is a product over that unit.
func NewPlan(sample *models.Sample, unit models.Unit, options Options) (*Plan, error) {
	own := *sample
	if len(own.Endogenous) == 0 {
		own.Exogenous = nil
	}
	p := &Plan{Options: options, Sample: &own, unit: unit}
	if err := p.resolve(); err != nil {
		return nil, err
	}
	if own.Rows() == 0 || len(own.Frontier) == 0 {
		return nil, problem.InKey("frontier", "needs an outcome and at least one term")
	}
	if err := own.ValidateRows(); err != nil {
		return nil, err
	}
	return p, cmp.Or(p.checkWeights(), p.checkClusters())
}

// Choose gives an empty value the first of its choices, and refuses one that is not among them.
func Choose[T ~string](key string, value *T, choices ...T) error {
	*value = cmp.Or(*value, choices[0])
	if slices.Contains(choices, *value) {
		return nil
	}
	names := make([]string, len(choices))
	for i, choice := range choices {
		names[i] = string(choice)
	}
	return problem.InKey(key, "%q is not known; %s", *value, suggest.Hint(string(*value), names))
}

func (p *Plan) resolve() error {
	if p.SE == "" && p.Sample.Cluster != nil {
		p.SE = Cluster
	}
	if err := cmp.Or(
		Choose("method", &p.Method, Joint, TwoStep, GMM),
		Choose("se", &p.SE, Hessian, MurphyTopelHessian, Robust, Cluster, Bootstrap),
		Choose("weight_type", &p.WeightType, Frequency, Sampling),
	); err != nil {
		return err
	}
	p.Replicates = cmp.Or(p.Replicates, defaultReplicates)
	switch {
	case p.Replicates < 20 || p.Replicates > 100_000:
		return problem.InKey("replicates", "%d is out of range; use from 20 to 100000, such as %d", p.Replicates, defaultReplicates)
	case p.MaxIterations < 0:
		return problem.InKey("max_iterations", "%d is negative; use 1 or more", p.MaxIterations)
	case p.SE == MurphyTopelHessian && p.Method == Joint:
		return problem.InKey("se", `%q corrects a two-step fit; set method = "two-step", or use "hessian"`, p.SE)
	case p.SE.trustsModel() && p.Method == GMM:
		p.SE = Cluster
	case p.SE.trustsModel() && p.isSampled():
		p.SE = Robust
	}
	return nil
}

// IsTwoStep reports whether the reduced forms are fitted first.
func (p *Plan) IsTwoStep() bool { return p.Method != Joint && len(p.Sample.Endogenous) > 0 }

// Bind gives the plan its model, and checks the options that name parameters.
// The sample is the plan's own, with whatever equations the model has filled in.
func (p *Plan) Bind(sample *models.Sample, layout models.Layout) (err error) {
	p.Sample, p.names = sample, layout.Names()
	free, reduced := 0, 0
	for at := range p.names {
		if block, element := layout.At(at); !block.Derived && !element.Held {
			free++
			if block.Role == models.ReducedForm {
				reduced++
			}
		}
	}
	if sample.Rows() <= free-reduced {
		return problem.InKey("frontier", "%d rows are too few for %d parameters; use more rows or fewer terms", sample.Rows(), free)
	}
	if p.region, err = region.New(layout, sample, nil); err != nil {
		return err
	}
	p.hypotheses, err = restriction.ParseAll(p.Restrictions, layout, sample)
	return cmp.Or(err, p.checkStart(layout))
}

func (p *Plan) checkStart(layout models.Layout) error {
	for _, name := range slices.Sorted(maps.Keys(p.Start)) {
		at := slices.Index(p.names, name)
		if at < 0 {
			return problem.InKey("start", "the model has no parameter %s; %s", name, suggest.Hint(name, p.names))
		}
		switch block, element := layout.At(at); {
		case block.Derived && block.Support == models.Correlation:
			return problem.InKey("start", "%s follows from the covariances; give cov[%s] instead", name, element.Label)
		case block.Derived || element.Held:
			return problem.InKey("start", "%s is not searched for; leave it out", name)
		case math.IsNaN(p.Start[name] - p.Start[name]):
			return problem.InKey("start", "%s is %v; give a finite number", name, p.Start[name])
		}
	}
	return nil
}

// givenStart puts the user's values in place of those of the first start, or returns nil if there are none.
func (p *Plan) givenStart(model *Problem) []float64 {
	if len(p.Start) == 0 {
		return nil
	}
	estimates := model.Estimates(model.Starts[0])
	for name, value := range p.Start {
		estimates[slices.Index(p.names, name)] = value
	}
	return model.Theta(estimates)
}
