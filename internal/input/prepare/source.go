package prepare

import (
	"cmp"
	"errors"
	"io/fs"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/input/formula"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// A source is data of which only the header has been read.
type source struct {
	path    string
	header  []string
	columns func(table.Request) (*table.Table, error)

	// id and time are spelt as in the header. where is nil to keep every row.
	id, time  string
	where     *formula.Condition
	whereText string
	// borrowed counts rows at the table's end that are not the file's, and serve only lags and the timeline.
	borrowed int
}

func openFile(settings config.Data) (*source, error) {
	if settings.File == "" {
		return nil, problem.InKey("data.file", `is not given; add file = "mydata.csv" under [data], or pass --set data.file=mydata.csv`)
	}
	if _, err := os.Stat(settings.File); errors.Is(err, fs.ErrNotExist) {
		return nil, problem.InKey("data.file", "there is no file %s; a path in a config starts at the config's folder, "+
			"and one given by --set data.file=PATH at the working folder", settings.File)
	}
	header, err := table.Header(settings.File, settings.Options)
	if err != nil {
		return nil, err
	}
	s := &source{path: settings.File, header: header, columns: func(request table.Request) (*table.Table, error) {
		return table.Read(settings.File, settings.Options, request)
	}}
	return s, s.parse(settings)
}

func inMemory(t *table.Table, settings config.Data) (*source, error) {
	s := &source{path: cmp.Or(t.Path, "the data")}
	for _, column := range t.Columns {
		if !slices.Contains(s.header, column.Name) {
			s.header = append(s.header, column.Name)
		}
	}
	s.columns = func(request table.Request) (*table.Table, error) {
		for _, name := range request.Numbers {
			if t.Numbers(name) == nil {
				return nil, problem.At(s.path, "the column %s holds text, where numbers are needed", name)
			}
		}
		extended := &table.Table{Path: s.path, Header: s.header, Columns: slices.Clone(t.Columns), Rows: t.Rows}
		for _, name := range request.Labels {
			if t.Text(name) == nil {
				extended.Columns = append(extended.Columns, table.Column{Name: name, Text: spelt(t.Numbers(name))})
			}
		}
		return extended, nil
	}
	return s, s.parse(settings)
}

func spelt(numbers []float64) []string {
	text := make([]string, len(numbers))
	for row, number := range numbers {
		if !math.IsNaN(number) {
			text[row] = strconv.FormatFloat(number, 'f', -1, 64)
		}
	}
	return text
}

// column resolves a name, so that npk and NPK are known to be one variable.
func (s *source) column(name string) (string, error) {
	if name == "" {
		return "", errors.New("a column's name is empty")
	}
	i, err := table.Find(s.path, s.header, name)
	if err != nil {
		return "", err
	}
	return s.header[i], nil
}

func (s *source) parse(settings config.Data) (err error) {
	if s.id, err = optionalColumn("data.id", settings.ID, s.column); err != nil {
		return err
	}
	if s.time, err = optionalColumn("data.time", settings.Time, s.column); err != nil {
		return err
	}
	if s.id != "" && s.id == s.time {
		return problem.InKey("data.time", "names %s, which is the id too; a cross-section has no time", s.time)
	}
	s.whereText = strings.TrimSpace(settings.Where)
	if s.whereText != "" {
		s.where, err = formula.ParseCondition(s.whereText, s.column)
	}
	return inKey("data.where", err)
}

// read takes, in one pass, only the columns that some plan uses.
func (s *source) read(plans []*plan) (*dataset, error) {
	all := &plan{}
	all.use(formula.Use{Column: s.id, AsText: true}, formula.Use{Column: s.time, AsText: true})
	if s.where != nil {
		all.use(s.where.Uses()...)
	}
	for _, p := range plans {
		all.use(p.uses...)
	}
	var request table.Request
	for _, use := range all.uses {
		names := &request.Numbers
		if use.AsText {
			names = &request.Labels
		}
		if !slices.Contains(*names, use.Column) {
			*names = append(*names, use.Column)
		}
	}
	lagged := slices.ContainsFunc(all.uses, func(use formula.Use) bool { return use.Lag > 0 })
	if lagged && (s.id == "" || s.time == "") {
		return nil, problem.InKey("data", "lag() looks up the same firm in an earlier period, so it needs both id and time here")
	}
	t, err := s.columns(request)
	if err != nil {
		return nil, err
	}
	return newDataset(s, t, lagged)
}
