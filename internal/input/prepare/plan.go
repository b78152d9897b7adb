package prepare

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/kinds"
)

// A plan is a model's formulas, parsed against the file's header.
type plan struct {
	spec config.Model
	// equations has the frontier first, and only those that the model has.
	equations                          []equation
	endogenous, instruments, exogenous []*formula.Formula
	casts                              []cast
	// endogenousRatios has the variables of a distance function whose ratios are endogenous.
	endogenousRatios []*cast
	// These name columns as the file spells them.
	weights, cluster string
	inputs           []string
	// uses is every value that a row must have.
	uses []formula.Use
	// inputNames are the inputs as the kind asked for them.
	inputNames []string
}

type equation struct {
	key string
	*formula.Formula
}

func planOfKind(spec config.Model, columns formula.Columns) (*plan, error) {
	kind, _ := kinds.Find(spec.Kind)
	var inputs []string
	if kind.Inputs != nil {
		inputs = kind.Inputs(spec)
	}
	return newPlan(spec, kind.Schema(), inputs, columns)
}

func newPlan(spec config.Model, schema config.Schema, inputs []string, columns formula.Columns) (*plan, error) {
	p := &plan{spec: spec, inputNames: inputs}
	if err := p.parseEquations(schema, columns); err != nil {
		return nil, err
	}
	if err := p.parseRoles(columns); err != nil {
		return nil, err
	}
	// The instruments count even when nothing is endogenous, so that the naive fit has the same rows.
	for _, list := range []struct {
		key    string
		texts  []string
		parse  func(string, formula.Columns) (*formula.Formula, error)
		parsed *[]*formula.Formula
	}{
		{"endogenous", spec.Endogenous, formula.ParseVariable, &p.endogenous},
		{"instruments", spec.Instruments, formula.ParseTerms, &p.instruments},
		{"exogenous", spec.Exogenous, formula.ParseTerms, &p.exogenous},
	} {
		for _, text := range list.texts {
			parsed, err := list.parse(text, columns)
			if err != nil {
				return nil, inKey(list.key, err)
			}
			*list.parsed = append(*list.parsed, parsed)
			p.use(parsed.Uses()...)
		}
	}
	if err := p.planDistance(); err != nil {
		return nil, err
	}
	return p, p.findColumns(columns)
}

func (p *plan) parseEquations(schema config.Schema, columns formula.Columns) error {
	parseFrontier := formula.ParseFrontier
	if p.homogeneousRole() != "" {
		parseFrontier = formula.ParseDistance
	}
	for _, e := range []struct {
		key, text string
		parse     func(string, formula.Columns) (*formula.Formula, error)
		required  bool
	}{
		{"frontier", p.spec.Frontier, parseFrontier, true},
		{"inefficiency", p.spec.Inefficiency, formula.ParseEquation, schema.Takes("inefficiency")},
		{"inefficiency_mean", p.spec.InefficiencyMean, formula.ParseEquation, false},
		{"noise", p.spec.Noise, formula.ParseEquation, schema.Takes("noise")},
		{"permanent", unlessNone(p.spec.Permanent), formula.ParseEquation, false},
		{"transient", unlessNone(p.spec.Transient), formula.ParseEquation, false},
		{"membership", p.spec.Membership, formula.ParseEquation, false},
	} {
		if strings.TrimSpace(e.text) == "" {
			if !e.required {
				continue
			}
			e.text = "~ 1"
		}
		parsed, err := e.parse(e.text, columns)
		if err != nil {
			return inKey(e.key, err)
		}
		p.equations = append(p.equations, equation{e.key, parsed})
		p.use(parsed.Uses()...)
	}
	return nil
}

func unlessNone(text string) string {
	if text == config.None {
		return ""
	}
	return text
}

func (p *plan) findColumns(columns formula.Columns) (err error) {
	if p.weights, err = optionalColumn("weights", p.spec.Weights, columns); err != nil {
		return err
	}
	if p.cluster, err = optionalColumn("cluster", p.spec.Cluster, columns); err != nil {
		return err
	}
	p.use(formula.Use{Column: p.weights}, formula.Use{Column: p.cluster, AsText: true})
	for _, name := range p.inputNames {
		column, err := columns(name)
		if err != nil {
			return inKey("", err)
		}
		p.inputs = append(p.inputs, column)
		p.use(formula.Use{Column: column})
	}
	return nil
}

func (p *plan) use(uses ...formula.Use) {
	for _, use := range uses {
		if use.Column != "" && !slices.Contains(p.uses, use) {
			p.uses = append(p.uses, use)
		}
	}
}

func optionalColumn(key, name string, columns formula.Columns) (string, error) {
	if name == "" {
		return "", nil
	}
	column, err := columns(name)
	return column, inKey(key, err)
}

// inKey blames a key for a fault in a formula or in a column's name.
func inKey(key string, err error) error {
	if err == nil {
		return nil
	}
	return problem.InKey(key, "%v", err)
}
