package generate

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"slices"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/memory"
	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

const maxRows = 20_000_000

// A layout is what all replications share: the rows, and any columns of a file.
type layout struct {
	table *table.Table
	// firm and period count from 0, and are -1 in a row that lacks one.
	firm, period   []int
	firms, periods int
}

func newLayout(data config.Data, simulation *config.Simulation) (*layout, error) {
	periods := cmp.Or(simulation.Periods, 1)
	switch {
	case data.File != "" && simulation.Firms+simulation.Periods > 0:
		return nil, problem.InKey("simulation", "the rows are those of data.file; remove either the file, or firms and periods")
	case data.File != "":
		return layoutOfFile(data)
	case simulation.Firms == 0:
		return nil, problem.InKey("simulation", "has no rows; give firms = 500 here, or a file of exogenous variables under [data]")
	case periods > 1 && (data.ID == "" || data.Time == ""):
		return nil, problem.InKey("simulation.periods", `a panel needs names for two columns; add id = "firm" and time = "period" under [data]`)
	case int64(simulation.Firms)*int64(periods) > maxRows:
		return nil, problem.InKey("simulation.firms", "firms times periods is over the limit of 20 million rows")
	}
	if need, limit := bytesOf(simulation.Firms*periods, simulation.Columns), memory.Limit(); need > limit {
		return nil, problem.InKey("simulation.firms", "one data set needs about %.3g GB of memory, and this process may use %.3g GB; give fewer firms or periods", need/1e9, limit/1e9)
	}
	l := &layout{table: &table.Table{Rows: simulation.Firms * periods}, firms: simulation.Firms, periods: periods}
	for row := range l.table.Rows {
		l.firm, l.period = append(l.firm, row/periods), append(l.period, row%periods)
	}
	l.addIndex(data.ID, l.firm)
	l.addIndex(data.Time, l.period)
	return l, nil
}

// bytesOf is about what drawing a data set takes, at a measured 32 bytes a cell.
// A model adds some four columns to those that are listed.
func bytesOf(rows int, listed []config.Generated) float64 {
	columns := 4
	for _, generated := range listed {
		columns += len(generated.Names)
	}
	return 32 * float64(columns) * float64(rows)
}

// addIndex adds an id or a time, both as labels and as numbers, for a trend.
func (l *layout) addIndex(name string, index []int) {
	if name == "" {
		return
	}
	text, numbers := make([]string, len(index)), make([]float64, len(index))
	for row, i := range index {
		text[row], numbers[row] = strconv.Itoa(i+1), float64(i+1)
	}
	l.table.Columns = append(l.table.Columns, table.Column{Name: name, Text: text}, table.Column{Name: name, Numbers: numbers})
}

func layoutOfFile(data config.Data) (*layout, error) {
	if _, err := os.Stat(data.File); errors.Is(err, fs.ErrNotExist) {
		return nil, problem.InKey("data.file", "there is no file %s; to simulate without one, remove this key and give firms under [simulation]", data.File)
	}
	header, err := table.Header(data.File, data.Options)
	if err != nil {
		return nil, err
	}
	request := table.Request{Either: header}
	for _, key := range []struct {
		name   string
		column *string
	}{{"data.id", &data.ID}, {"data.time", &data.Time}} {
		if *key.column == "" {
			continue
		}
		at, err := table.Find(data.File, header, *key.column)
		if err != nil {
			return nil, problem.InKey(key.name, "%v", err)
		}
		*key.column, request.Labels = header[at], append(request.Labels, header[at])
	}
	t, err := table.Read(data.File, data.Options, request)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(t.Columns, func(a, b table.Column) int { return slices.Index(header, a.Name) - slices.Index(header, b.Name) })

	l := &layout{table: t, firm: make([]int, t.Rows), period: make([]int, t.Rows), firms: t.Rows, periods: 1}
	for row := range l.firm {
		l.firm[row] = row
	}
	var firms []int
	if data.ID != "" {
		ids, firm := labels.Index(t.Text(data.ID))
		l.firm, l.firms, firms = firm, len(ids), firm
	}
	if data.Time != "" {
		timeline, err := table.Periods(data.File, data.Time, t.Text(data.Time), firms)
		if err != nil {
			return nil, err
		}
		l.period, l.periods = timeline.Period, len(timeline.Periods)
	}
	return l, nil
}
