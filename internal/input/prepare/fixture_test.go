package prepare

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

var panel = config.Data{ID: "firm", Time: "year"}

// randomTable has firms of five years each, and positive, unrelated columns.
func randomTable(firms int, names ...string) *table.Table {
	rng := rand.New(rand.NewPCG(3, 4))
	t := &table.Table{Rows: 5 * firms}
	ids, years := make([]string, t.Rows), make([]string, t.Rows)
	for row := range t.Rows {
		ids[row], years[row] = strconv.Itoa(row/5), strconv.Itoa(2001+row%5)
	}
	t.Columns = []table.Column{{Name: "firm", Text: ids}, {Name: "year", Text: years}}
	for _, name := range names {
		values := make([]float64, t.Rows)
		for row := range values {
			values[row] = math.Exp(rng.NormFloat64())
		}
		t.Columns = append(t.Columns, table.Column{Name: name, Numbers: values})
	}
	return t
}

func randomModel(spec config.Model) (*Model, error) {
	file, err := inMemory(randomTable(20, "y", "K", "L", "z", "w", "w1", "w2", "w3", "w10"), panel)
	if err != nil {
		return nil, err
	}
	return modelOf(file, spec, nil)
}

// csvModel reads a CSV file, whose lines are given apart by spaces.
func csvModel(t *testing.T, lines string, data config.Data, spec config.Model, inputs ...string) (*Model, error) {
	t.Helper()
	data.File = filepath.Join(t.TempDir(), "farms.csv")
	if err := os.WriteFile(data.File, []byte(strings.Join(strings.Fields(lines), "\n")+"\n"), 0o600); err != nil {
		t.Fatal(err)
	}
	file, err := openFile(data)
	if err != nil {
		return nil, err
	}
	return modelOf(file, spec, inputs)
}

func wantFault(t *testing.T, err error, part string) {
	t.Helper()
	if !problem.IsInput(err) || !strings.Contains(err.Error(), part) {
		t.Errorf("got %v, want a fault in the input with %q", err, part)
	}
}

func warningCodes(model *Model) string {
	var codes []string
	for _, warning := range model.Findings.Warnings {
		codes = append(codes, warning.Code)
	}
	return strings.Join(slices.Compact(codes), " ")
}
