package neighbours

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/input/table"
)

// The headers of an edge list, as igraph, networkx, spdep, PySAL and Matrix write them.
var (
	endNames    = [][2]string{{"from", "to"}, {"source", "target"}, {"origin", "destination"}, {"focal", "neighbor"}, {"id", "neighbour"}, {"id", "neighbor"}, {"i", "j"}}
	weightNames = []string{"weight", "weights", "value", "w", "x", "distance"}
	timeNames   = []string{"time", "year", "period"}
)

const shape = "a square matrix has the ids in its header and its first column, and an edge list has the columns from, to and weight; for a matrix without ids, " + byPosition

// edgeColumns holds the headers that an edge list uses. The last two may be empty.
type edgeColumns struct{ from, to, weight, time string }

// readTable reads a square matrix or an edge list, in any format that data can have.
func (l *listing) readTable(units string, firms int) error {
	header, err := table.Header(l.path, l.options)
	if err != nil {
		// A header that is all numeric ids looks like a row of data.
		l.options.HeaderRow = new(1)
		var again error
		header, again = table.Header(l.path, l.options)
		if again != nil {
			return withoutDataKeys(err)
		}
	}
	columns, isEdges := findEdgeColumns(header)
	switch {
	case l.format == formatMatrix || l.format == "" && !isEdges:
		l.format = formatMatrix
		if units == unitsPositions {
			return l.readOrderedMatrix(header, firms)
		}
		return l.readMatrix(header)
	case !isEdges:
		return problem.At(l.path, "an edge list needs the columns from and to, and may have weight and time; its header is %s", quoted(header))
	}
	l.format = formatEdges
	if strings.EqualFold(columns.from, "id") {
		l.idName = columns.from
	}
	return l.readEdges(header, columns)
}

func (l *listing) readColumns(request table.Request) (*table.Table, error) {
	t, err := table.Read(l.path, l.options, request)
	var ambiguous *table.ColumnError
	if errors.As(err, &ambiguous) {
		return nil, problem.At(l.path, "the header has %q more than once; %s", ambiguous.Name, shape)
	}
	if input := new(problem.Input); l.format == formatMatrix && errors.As(err, &input) {
		// Text among the weights is most often a column of ids or remarks out of place.
		if cause, _, isText := strings.Cut(input.Message, ", which is not a number; correct it"); isText {
			return nil, problem.At(input.Place, "%s, which is not a number; a matrix has only weights, after any ids in its first column", cause)
		}
	}
	if err != nil {
		return nil, withoutDataKeys(err)
	}
	for _, note := range t.Remarks() {
		// Weights have no units, so such a row is a link with a fault in it.
		if where, what, skipped := strings.Cut(note, " is skipped as units, such as "); skipped {
			return nil, problem.At(l.path, "%s has %s, where a number should be; correct it", where, what)
		}
		note, _ = beforeDataKeys(note)
		l.notes = append(l.notes, note)
	}
	return t, nil
}

// beforeDataKeys cuts off advice to set a key of [data], which has no effect on a weights file.
func beforeDataKeys(message string) (kept string, cut bool) {
	advice := strings.Index(message, "[data]")
	if end := strings.LastIndex(message[:max(advice, 0)], "; "); end >= 0 {
		return message[:end], true
	}
	return message, false
}

func withoutDataKeys(err error) error {
	var input *problem.Input
	if errors.As(err, &input) {
		if cause, cut := beforeDataKeys(input.Message); cut {
			return problem.At(input.Place, "%s; save the weights as plain UTF-8 text, with decimal points and nothing but the table", cause)
		}
	}
	return err
}

func findEdgeColumns(header []string) (columns edgeColumns, found bool) {
	first := func(names ...string) string {
		for _, name := range names {
			if i := slices.IndexFunc(header, func(h string) bool { return strings.EqualFold(h, name) }); i >= 0 {
				return header[i]
			}
		}
		return ""
	}
	for _, ends := range endNames {
		// Units may be called i and j, so a wider table with those columns is a matrix.
		if from, to := first(ends[0]), first(ends[1]); from != "" && to != "" && (ends[0] != "i" || len(header) <= 5) {
			return edgeColumns{from, to, first(weightNames...), first(timeNames...)}, true
		}
	}
	return columns, false
}

func (l *listing) readEdges(header []string, columns edgeColumns) error {
	request := table.Request{Labels: []string{columns.from, columns.to}}
	if columns.time != "" {
		request.Labels = append(request.Labels, columns.time)
	}
	if columns.weight != "" {
		request.Numbers = []string{columns.weight}
		l.mayHoldDistances = strings.EqualFold(columns.weight, "distance")
	} else {
		// A first column may be a row index. Any other could be the weight under another name.
		for _, name := range header[1:] {
			if !slices.Contains(request.Labels, name) {
				return problem.At(l.path, "the edge list has no column called weight, but has %q; rename that column to weight or time, or remove it", name)
			}
		}
	}
	t, err := l.readColumns(request)
	if err != nil {
		return err
	}
	from, to, times, weights := t.Text(columns.from), t.Text(columns.to), t.Text(columns.time), t.Numbers(columns.weight)
	l.links = make([]link, t.Rows)
	for i := range l.links {
		k := link{from: l.units.add(from[i]), to: l.units.add(to[i]), line: int32(i + 1), value: 1}
		if times != nil {
			k.period = l.periods.add(times[i])
		}
		if weights != nil {
			k.value = weights[i]
		}
		if from[i] == "" || to[i] == "" || times != nil && times[i] == "" || math.IsNaN(k.value) {
			return l.fault(k.line, "a cell is missing; fill it in, or remove the row")
		}
		l.links[i] = k
	}
	return nil
}

// readMatrix reads ids from the header and the first column, each in any order.
func (l *listing) readMatrix(header []string) error {
	if len(header) < 3 {
		return problem.At(l.path, "the header has only %d columns; %s", len(header), shape)
	}
	if err := checkMatrixMemory(l.path, len(header)); err != nil {
		return err
	}
	t, err := l.readColumns(table.Request{Numbers: header[1:], Labels: header[:1]})
	if err != nil {
		return err
	}
	if t.Rows != len(header)-1 {
		return problem.At(l.path, "there are %d rows but %d columns after the first; %s", t.Rows, len(header)-1, shape)
	}
	for i, id := range t.Text(header[0]) {
		if id == "" {
			return l.fault(int32(i+1), "the id is missing; %s", shape)
		}
		if earlier := l.units.add(id); int(earlier) != i {
			return l.fault(int32(i+1), "unit %q was already given in row %d; %s", id, earlier+1, shape)
		}
	}
	columnOf, err := l.matchColumns(header[1:])
	if err != nil {
		return err
	}
	l.idName = header[0]
	return l.addMatrixLinks(t, columnOf)
}

func checkMatrixMemory(path string, size int) error {
	return checkMemory(8*float64(size)*float64(size), "reading the square matrix "+path, "Save it as an edge list")
}

// addMatrixLinks is given each unit's column of the table.
func (l *listing) addMatrixLinks(t *table.Table, columnOf []int) error {
	for from := range int32(t.Rows) {
		for to, column := range columnOf {
			k := link{from: from, to: int32(to), line: from + 1, value: t.Columns[column].Numbers[from]}
			switch missing := math.IsNaN(k.value); {
			case missing && k.from != k.to:
				return l.fault(k.line, "the weight %s is missing; write 0 where there is no link", l.name(k))
			case !missing && k.value != 0:
				l.links = append(l.links, k)
			}
		}
	}
	return nil
}

// matchColumns returns the column of each unit.
func (l *listing) matchColumns(header []string) ([]int, error) {
	rows := newMatcher(l.units.names)
	columnOf := slices.Repeat([]int{-1}, len(header))
	for j, name := range header {
		unit, found := rows.find(name)
		if !found {
			// R puts an X before a column name that starts with a digit, and a point for a space.
			unit, found = rows.find(strings.TrimPrefix(name, "X"))
		}
		if !found {
			unit, found = rows.find(strings.ReplaceAll(name, ".", " "))
		}
		if !found || columnOf[unit] >= 0 {
			return nil, problem.At(l.path, "the column %q has no row of its own; %s", name, shape)
		}
		columnOf[unit] = j
	}
	return columnOf, nil
}
