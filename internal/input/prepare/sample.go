package prepare

import (
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// Sample reads the data file and makes one model's sample, whatever its kind.
// An inefficiency or noise equation that is not given is a constant, and inputs
// names further columns for Sample.Inputs. It leaves out the checks of
// checks.Sample.
func Sample(data config.Data, spec config.Model, inputs ...string) (*models.Sample, error) {
	file, err := openFile(data)
	if err != nil {
		return nil, err
	}
	return sampleOf(file, spec, inputs)
}

// FromTable is Sample for a table in memory, whose arrays the sample may share.
// A column of numbers serves as an id, a time or a factor too.
func FromTable(t *table.Table, data config.Data, spec config.Model, inputs ...string) (*models.Sample, error) {
	file, err := inMemory(t, data)
	if err != nil {
		return nil, err
	}
	return sampleOf(file, spec, inputs)
}

// ModelFromTable is Load for one model and a table in memory.
func ModelFromTable(t *table.Table, data config.Data, spec config.Model) (*Model, error) {
	file, err := inMemory(t, data)
	if err != nil {
		return nil, err
	}
	p, err := planOfKind(spec, file.column)
	if err != nil {
		return nil, err
	}
	read, err := file.read([]*plan{p})
	if err != nil {
		return nil, err
	}
	model, err := read.model(p)
	if err != nil {
		return nil, err
	}
	return model, model.build()
}

func sampleOf(file *source, spec config.Model, inputs []string) (*models.Sample, error) {
	model, err := modelOf(file, spec, inputs)
	if err != nil {
		return nil, err
	}
	return model.Sample, nil
}

func modelOf(file *source, spec config.Model, inputs []string) (*Model, error) {
	p, err := newPlan(spec, config.Schema{Keys: []string{"inefficiency", "noise"}}, inputs, file.column)
	if err != nil {
		return nil, err
	}
	data, err := file.read([]*plan{p})
	if err != nil {
		return nil, err
	}
	return data.model(p)
}
