// Package generate draws the data sets of a config's [simulation]: the rows of a
// file or of a layout, then the generated columns, then what the model explains.
package generate

import (
	"math/rand/v2"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/sampler"
)

// The columns that hold the truth. The two parts are there only in a model that has both,
// and the total only where inefficiency spreads to neighbours.
const (
	TrueInefficiency = "true_inefficiency"
	TruePermanent    = "true_inefficiency_permanent"
	TrueTransient    = "true_inefficiency_transient"
	TrueTotal        = "true_inefficiency_total"
	trueEfficiency   = "true_efficiency"
)

// A Process is a checked [simulation]. It is safe for concurrent use.
type Process struct {
	// Model draws the outcome. It is nil where the columns make all the data.
	Model *config.Model
	// Parameters holds the true values that the data depend on.
	Parameters map[string]float64
	// Notes say how the data file was read.
	Notes []string

	study   *config.Study
	truth   *truth
	layout  *layout
	columns []generator
}

// New checks the simulation by drawing its first data set.
func New(study *config.Study) (*Process, error) {
	if study.Simulation == nil {
		return nil, problem.At(study.Path, "has no [simulation] table; `bsfa example simulate-kk-1` writes a config to start from")
	}
	p := &Process{study: study}
	if err := p.setUp(); err != nil {
		return nil, study.Locate("", err)
	}
	data, err := p.drawColumns(1)
	if err != nil {
		return nil, err
	}
	known := newTruth(study.Simulation.Truth)
	if p.Model != nil {
		drawn, err := p.drawModel(data, known, 1)
		if err == nil {
			err = data.agreesWith(*p.Model, drawn)
		}
		if err == nil {
			_, err = prepare.ModelFromTable(data.Table, study.Data, *p.Model)
		}
		if err != nil {
			return nil, study.Locate(p.Model.Name, err)
		}
	}
	p.Parameters, p.truth = known.used, known
	return p, nil
}

func (p *Process) setUp() (err error) {
	simulation := p.study.Simulation
	if p.layout, err = newLayout(p.study.Data, simulation); err != nil {
		return err
	}
	p.Notes = p.layout.table.Notes
	isRandom := simulation.Model != ""
	for _, column := range simulation.Columns {
		g, err := newGenerator(column, p.layout)
		if err != nil {
			return err
		}
		p.columns, isRandom = append(p.columns, g), isRandom || column.Formula == ""
	}
	if !isRandom {
		return problem.InKey("simulation", `draws nothing; name the model that makes the data, as in model = %q`, p.study.Models[0].Name)
	}
	if simulation.Model == "" {
		return nil
	}
	var names []string
	for _, model := range p.study.Models {
		names = append(names, model.Name)
	}
	at := slices.Index(names, simulation.Model)
	if at < 0 {
		return problem.InKey("simulation.model", "the config has no model %q; %s", simulation.Model, suggest.Hint(simulation.Model, names))
	}
	p.Model = &p.study.Models[at]
	return nil
}

// Draw returns the data of a replication, counted from 1.
func (p *Process) Draw(replication int) (*table.Table, error) {
	data, err := p.drawColumns(replication)
	if err != nil {
		return nil, err
	}
	if p.Model != nil {
		if _, err := p.drawModel(data, newTruth(p.study.Simulation.Truth), replication); err != nil {
			return nil, p.study.Locate(p.Model.Name, err)
		}
	}
	return data.Table, nil
}

func (p *Process) drawColumns(replication int) (*dataset, error) {
	data := &dataset{settings: p.study.Data, Table: &table.Table{
		Path: "the simulated data", Rows: p.layout.table.Rows, Columns: slices.Clone(p.layout.table.Columns),
	}}
	for _, g := range p.columns {
		if err := g.fill(data, p.layout, p.stream("column "+g.Names[0], replication)); err != nil {
			return nil, p.study.Locate("", err)
		}
	}
	return data, nil
}

// stream gives each part of the process its own numbers, so that two designs
// share the draws of whatever they have in common.
func (p *Process) stream(part string, replication int) *rand.Rand {
	return rand.New(sampler.Stream{Seed: p.study.Simulation.Seed, Name: "simulation " + part, Number: replication}.Source())
}
