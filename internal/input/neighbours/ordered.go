package neighbours

import (
	"fmt"
	"math"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

// readOrderedMatrix reads a square matrix whose rows and columns are the firms in
// order. It may have a header, a column of labels, both or neither, as its shape shows.
func (l *listing) readOrderedMatrix(header []string, firms int) error {
	if err := checkMatrixMemory(l.path, len(header)); err != nil {
		return err
	}
	hasHeader, headless := true, table.Options{HeaderRow: new(0)}
	if lines, err := table.Read(l.path, headless, table.Request{Labels: []string{"column1"}}); err == nil && lines.Rows == firms {
		hasHeader, header, l.options = false, lines.Header, headless
	}
	// A labelled matrix has the shape of a bare one of one more firm, but no weight in its corner.
	hasLabels := len(header) == firms+1 && (!hasHeader || !isNumber(header[0]))
	if !hasLabels && len(header) != firms {
		return wrongSize(l.path, fmt.Sprintf("%d columns at its top", len(header)), firms)
	}
	// Labels that match may put the columns in another order than the rows.
	if labelled := *l; hasHeader && hasLabels && labelled.readMatrix(header) == nil {
		*l = labelled
		return nil
	}
	t, err := l.readColumns(table.Request{Numbers: header[len(header)-firms:]})
	switch {
	case err != nil:
		return err
	case t.Rows != firms:
		return wrongSize(l.path, fmt.Sprintf("%d rows of weights", t.Rows), firms)
	case firms > 1 && math.IsNaN(t.Columns[0].Numbers[0]) && !math.IsNaN(t.Columns[1].Numbers[1]):
		return wrongSize(l.path, fmt.Sprintf("no weight in its corner, and so seems to be labels and %d units", firms-1), firms)
	}
	columnOf := make([]int, firms)
	for unit := range columnOf {
		columnOf[unit] = int(l.units.add(strconv.Itoa(unit + 1)))
	}
	return l.addMatrixLinks(t, columnOf)
}
