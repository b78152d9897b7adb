package config

import (
	"cmp"
	"reflect"
	"slices"
	"strings"
)

// Simulation is the [simulation] table.
type Simulation struct {
	// Model names the model that draws the outcome. Without one, Columns make all the data.
	Model string `json:"model,omitempty"`
	// Truth gives true values by parameter name.
	Truth map[string]float64 `json:"truth,omitempty"`
	// Firms and Periods lay out the rows where there is no data file.
	Firms   int         `json:"firms,omitempty"   max:"10000000" min:"1"`
	Periods int         `json:"periods,omitempty" max:"100000"   min:"1"`
	Columns []Generated `json:"columns,omitempty"`

	Replications int   `json:"replications" max:"1000000" min:"1"`
	Seed         int64 `json:"seed"         min:"0"`
	// Level is that of the tests.
	Level float64 `json:"level" max:"0.5" min:"0.0001"`
	// Include says which fits are in the means.
	Include string `choices:"all,converged" json:"include"`
}

var defaultSimulation = Simulation{Replications: 200, Seed: 1, Level: 0.05, Include: "all"}

// Generated is one key of [simulation.columns]: a formula, or columns that are drawn together.
type Generated struct {
	// Key is as written, and Names are its parts between commas.
	Key     string   `json:"-"                 toml:"-"`
	Names   []string `json:"names"             toml:"-"`
	Formula string   `json:"formula,omitempty" toml:"-"`

	Distribution string `choices:"normal,uniform"  json:"distribution,omitempty"`
	Per          string `choices:"row,firm,period" json:"per,omitempty"`
	// A list of one number stands for every column, and so does a matrix of one.
	Mean           []float64   `json:"mean,omitempty"`
	SD             []float64   `json:"sd,omitempty"          min:"0"`
	Variance       []float64   `json:"variance,omitempty"    min:"0"`
	Correlation    [][]float64 `json:"correlation,omitempty" max:"1" min:"-1"`
	Autoregression [][]float64 `json:"autoregression,omitempty"`
	Lower          []float64   `json:"lower,omitempty"`
	Upper          []float64   `json:"upper,omitempty"`
}

func decodeSimulation(table *entry, simulation *Simulation) error {
	*simulation = defaultSimulation
	return decodeTable(table, reflect.ValueOf(simulation).Elem())
}

// decodeColumns keeps the file's order, since a formula reads the columns above it.
func decodeColumns(table *entry, columns *[]Generated) error {
	if !table.isTable() {
		return table.mismatch("a table")
	}
	var taken []string
	for _, child := range table.children {
		column := Generated{Key: child.name, Formula: strings.TrimSpace(child.text())}
		for name := range strings.SplitSeq(child.name, ",") {
			name = strings.TrimSpace(name)
			if name == "" || slices.Contains(taken, name) {
				return child.fault("the name %q is empty or used twice; give each column its own", name)
			}
			column.Names, taken = append(column.Names, name), append(taken, name)
		}
		if child.isTable() {
			if err := decodeDrawn(child, &column); err != nil {
				return err
			}
		} else if column.Formula == "" {
			return child.mismatch(`a formula such as "2*x + e", or a table such as { mean = 0, sd = 1 }`)
		} else if len(column.Names) > 1 {
			return child.fault("a formula makes one column; give each its own line")
		}
		*columns = append(*columns, column)
	}
	return nil
}

func decodeDrawn(table *entry, column *Generated) error {
	if err := cmp.Or(decodeTable(table, reflect.ValueOf(column).Elem()), refuseRivals(table)); err != nil {
		return err
	}
	for _, child := range table.children {
		switch uniform := column.Distribution == "uniform"; child.name {
		case "distribution", "per":
		case "lower", "upper":
			if !uniform {
				return child.fault(`is only for distribution = "uniform"`)
			}
		default:
			if uniform {
				return child.fault("is only for the normal distribution; a uniform takes lower and upper")
			}
		}
	}
	return nil
}
