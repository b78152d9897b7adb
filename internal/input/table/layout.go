package table

import (
	"bytes"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A layout says where the table lies in a text file or a sheet.
type layout struct {
	*description
	// headerLine is 0 if there is none.
	headerLine int
	// The data lie below afterLine, down to lastLine, or to the end if that is 0.
	afterLine, lastLine int
	// margin counts the empty columns to the left of the table.
	margin int
	// padded is how many cells a row may have, counting empty ones beyond the header.
	padded int
}

// A recordReader returns the next record, or nil at the end.
type recordReader func() (*record, error)

// takeSample copies the first records that are not empty, from header_row on.
func takeSample(next recordReader, options Options) ([]record, error) {
	const mostRecords, mostBytes = 200, 4 << 20
	var sample []record
	for size := 0; len(sample) < mostRecords && (size < mostBytes || len(sample) < 4); {
		r, err := next()
		if r == nil || options.LastRow > 0 && r.line > options.LastRow {
			return sample, err
		}
		if r.line < options.headerLine() || extent(r.cells) == 0 {
			continue
		}
		kept := *r
		kept.cells = make([][]byte, len(r.cells))
		for i, cell := range r.cells {
			kept.cells[i] = bytes.Clone(cell)
			size += len(cell) + 8
		}
		sample = append(sample, kept)
		if r.line == options.LastRow {
			break
		}
	}
	return sample, nil
}

// extent counts the cells up to the last that is not empty.
func extent(cells [][]byte) int {
	n := len(cells)
	for n > 0 && len(cells[n-1]) == 0 {
		n--
	}
	return n
}

// findLayout finds the header in a sample, and puts its names and notes in about.
// The separator is 0 for a sheet.
func findLayout(about *description, sample []record, options Options, separator byte) (layout, error) {
	l := layout{description: about, lastLine: options.LastRow}
	stated := options.headerLine() > 0
	if stated && (len(sample) == 0 || sample[0].line != options.headerLine()) {
		return l, problem.At(about.place(options.headerLine()), "there are no column names here; correct header_row under [data], which counts from 1 at the very top")
	}
	if len(sample) == 0 {
		return l, problem.At(about.name, "there is nothing in it but empty %ss", about.unit)
	}
	shape, at := profileOf(sample), 0
	if !stated {
		var err error
		at, err = shape.findHeader(about, sample)
		switch hasNames := err == nil && shape.isAllNames(sample[at], options.Missing); {
		case !options.isHeadless():
		case !hasNames:
			err = l.numberColumns(sample, shape, options.Columns)
			return l, err
		case len(options.Columns) > 0:
			return l, problem.At(about.place(sample[at].line), "this %s looks like column names; under [data] set header_row = %d for columns to replace them", about.unit, sample[at].line)
		default:
			about.notes = append(about.notes, fmt.Sprintf("header_row is 0, but %s %d has words above columns of numbers, and is taken for their names", about.unit, sample[at].line))
		}
		if err != nil {
			return l, err
		}
	}
	header, body := sample[at], sample[at+1:]
	if at > 0 {
		about.notes = append(about.notes, fmt.Sprintf("the column names are on %s %d; what stands above, from %q on, is skipped",
			about.unit, header.line, excerpt(firstFilled(sample[0].cells))))
	}
	if header.strayQuote {
		return l, problem.At(about.place(header.line), "text follows a closing quote among the column names; mend the quotes, or set separator under [data]")
	}
	l.headerLine, l.afterLine = header.line, header.line
	l.nameColumns(header, body, shape, separator)
	if err := l.rename(options.Columns); err != nil {
		return l, err
	}
	for len(header.cells[l.margin]) == 0 && l.margin < len(shape.used) && !shape.used[l.margin] {
		l.margin++
	}
	if len(body) > 1 {
		if column := shape.wordAmongNumbers(body[0]); column >= 0 && column < len(about.header) && !slices.ContainsFunc(body[0].cells, isNumber) &&
			!slices.Contains(options.Missing, string(body[0].cells[column])) {
			word := excerpt(body[0].cells[column])
			if !stated {
				return l, problem.At(about.place(body[0].line),
					"%s holds %q, which is not a number, and nor is any cell beside it; correct it, or under [data] set header_row = %d to skip this %s as units, or header_row = %d if it has the column names",
					about.header[column], word, header.line, about.unit, body[0].line)
			}
			l.afterLine = body[0].line
			about.notes = append(about.notes, fmt.Sprintf("%s %d is skipped as units, such as %q for %s", about.unit, l.afterLine, word, about.header[column]))
		}
	}
	return l, nil
}

// numberColumns lays out a file with no line of names, whose data start at the top, below any comments.
func (l *layout) numberColumns(sample []record, shape profile, names []string) error {
	for len(sample) > 1 && isComment(sample[0]) {
		l.afterLine, sample = sample[0].line, sample[1:]
	}
	if l.afterLine > 0 {
		l.notes = append(l.notes, fmt.Sprintf("the comments down to %s %d are skipped", l.unit, l.afterLine))
	}
	width := extent(sample[0].cells)
	for j, used := range shape.used {
		if used || j < len(names) {
			width = max(width, j+1)
		}
	}
	for j := range width {
		l.header = append(l.header, columnName(nil, j))
	}
	l.padded, _ = usualWidth(sample)
	return l.rename(names)
}

// isComment knows NumPy's comments, and the line that tells Excel the separator.
func isComment(r record) bool {
	first := string(r.cells[0])
	return first == "#" || strings.HasPrefix(first, "# ") || strings.HasPrefix(first, "sep=")
}

// rename applies the key columns. It wants every name, since one left out would shift the rest.
func (l *layout) rename(names []string) error {
	if len(names) > 0 && len(names) != len(l.header) {
		return problem.InKey("data.columns", "gives %d names, but %s has %d columns; name each, in order", len(names), l.name, len(l.header))
	}
	for j, name := range names {
		l.header[j] = columnName([]byte(name), j)
	}
	return nil
}

func firstFilled(cells [][]byte) []byte {
	for _, cell := range cells {
		if len(cell) > 0 {
			return cell
		}
	}
	return nil
}

func (l *layout) nameColumns(header record, body []record, shape profile, separator byte) {
	names := header.cells
	if hasRowNames(header, body, separator) {
		names = append([][]byte{nil}, names...)
		l.notes = append(l.notes, "the header has one cell fewer than the rows, so the first cell of each is taken for R's row name, as column1")
	}
	width := extent(names)
	for j := width; j < min(len(names), len(shape.used)); j++ {
		if shape.used[j] {
			width = j + 1
		}
	}
	for j, cell := range names[:width] {
		l.header = append(l.header, columnName(cell, j))
	}
	l.padded = len(names)
	if usual, count := usualWidth(body); count == len(body) || count > 2 && 2*count > len(body) {
		l.padded = max(l.padded, usual)
	}
}

// hasRowNames recognises the output of R's write.table. With commas it asks for
// R's quotes, since a decimal comma in every row has the same shape.
func hasRowNames(header record, body []record, separator byte) bool {
	if separator == 0 || len(body) == 0 || extent(header.cells) < len(header.cells) {
		return false
	}
	width := len(header.cells) + 1
	quoted, counted, lastFilled, distinct := header.quotedFirst, separator != ',', false, map[string]bool{}
	for i, r := range body {
		if len(r.cells) != width || distinct[string(r.cells[0])] {
			return false
		}
		distinct[string(r.cells[0])] = true
		quoted = quoted && r.quotedFirst
		counted = counted && string(r.cells[0]) == strconv.Itoa(i+1)
		lastFilled = lastFilled || extent(r.cells) == width
	}
	return lastFilled && (quoted || counted)
}
