package table

import (
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// separators are in the order of preference, for a file that several would fit.
var separators = []struct {
	mark byte
	name string
}{{'\t', "tab"}, {';', "semicolon"}, {'|', "bar"}, {',', "comma"}, {' ', "space"}}

// separator returns the mark that the key names, or 0 if it names none.
func (o Options) separator() byte {
	if o.Separator == `\t` {
		return '\t'
	}
	for _, known := range separators {
		if o.Separator == string(known.mark) || strings.EqualFold(o.Separator, known.name) {
			return known.mark
		}
	}
	return 0
}

// decimal returns the decimal mark that the keys give or imply, or 0.
func (o Options) decimal() byte {
	switch {
	case o.Decimal != "":
		return o.Decimal[0]
	case o.Thousands == ",":
		return '.'
	case o.Thousands == ".":
		return ','
	}
	return 0
}

// headerLine returns the line that header_row names, or 0.
func (o Options) headerLine() int {
	if o.HeaderRow == nil {
		return 0
	}
	return *o.HeaderRow
}

// isHeadless reports whether the keys say that the file has no line of names.
func (o Options) isHeadless() bool {
	return o.headerLine() == 0 && (o.HeaderRow != nil || len(o.Columns) > 0)
}

func (o Options) validate() error {
	switch {
	case o.Separator != "" && o.separator() == 0:
		return problem.InKey("data.separator", `%q is not a separator; choose from ",", ";", "|", "tab" and "space"`, o.Separator)
	case !slices.Contains([]string{"", ".", ","}, o.Decimal):
		return problem.InKey("data.decimal", `%q is not a decimal mark; choose "." or ","`, o.Decimal)
	case !slices.Contains([]string{"", ".", ",", " ", "'"}, o.Thousands):
		return problem.InKey("data.thousands", `%q does not separate thousands; choose from ",", ".", " " and "'"`, o.Thousands)
	case o.Decimal != "" && o.Decimal == o.Thousands:
		return problem.InKey("data.thousands", "%q is also the decimal mark; change one of the two", o.Thousands)
	case !slices.Contains([]string{"", "dmy", "mdy"}, o.DateOrder):
		return problem.InKey("data.date_order", `%q is not an order; choose "dmy" (day first) or "mdy" (month first)`, o.DateOrder)
	case o.headerLine() < 0:
		return problem.InKey("data.header_row", "%d is not a line; lines count from 1, and 0 is for a file with no column names", o.headerLine())
	case o.LastRow < 0 || o.LastRow > 0 && o.LastRow <= max(o.headerLine(), 1):
		return problem.InKey("data.last_row", "%d is not below the header; give the last line that holds data, counted from the top of the file", o.LastRow)
	}
	if o.Encoding != "" {
		_, err := namedEncoding(o.Encoding)
		return err
	}
	return nil
}

// idleKeys notes the keys that were given and mean nothing for a format.
func (o Options) idleKeys(kind format) (notes []string) {
	isGrid := kind == textFormat || kind == workbookFormat
	for _, key := range []struct {
		name string
		idle bool
	}{
		{"sheet", o.Sheet != "" && kind != workbookFormat},
		{"separator", o.Separator != "" && kind != textFormat},
		{"encoding", o.Encoding != "" && kind != textFormat && kind != stataFormat},
		{"header_row", o.HeaderRow != nil && !isGrid},
		{"columns", len(o.Columns) > 0 && !isGrid},
		{"last_row", o.LastRow != 0 && !isGrid},
	} {
		if key.idle {
			notes = append(notes, key.name+" under [data] has no effect on a file of this format")
		}
	}
	return notes
}
