package store

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// A sheet is a CSV file of results: labels, then numbers, then whether the
// model converged, so that a file passed on alone still says so.
type sheet struct {
	file    string
	rows    int
	labels  []labelColumn
	columns []models.Column
}

type labelColumn struct {
	name string
	// appendCell appends a row's cell, quoted as need be.
	appendCell func(line []byte, row int) []byte
}

func textColumn(name string, label func(row int) string) labelColumn {
	return labelColumn{name, func(line []byte, row int) []byte { return appendText(line, label(row)) }}
}

func (s sheet) write(w io.Writer, converged bool) error { return s.writeFrom(w, 0, converged) }

// writeFrom takes the columns for a piece of the file that starts at a row. Only the first has the header.
func (s sheet) writeFrom(w io.Writer, first int, converged bool) error {
	var text []byte
	for _, label := range s.labels {
		text = append(appendText(text, label.name), ',')
	}
	for _, column := range s.columns {
		if len(column.Values) != s.rows {
			return fmt.Errorf("the column %s has %d values for %d rows", column.Name, len(column.Values), s.rows)
		}
		text = append(appendText(text, column.Name), ',')
	}
	text = append(text, "converged\n"...)
	if first > 0 {
		text = text[:0]
	}
	ending := strconv.FormatBool(converged) + "\n"
	cells := make([]lastCell, len(s.columns))
	for row := range s.rows {
		for _, label := range s.labels {
			text = append(label.appendCell(text, first+row), ',')
		}
		for j, column := range s.columns {
			text = append(append(text, cells[j].format(column.Values[row])...), ',')
		}
		text = append(text, ending...)
		if len(text) >= 256<<10 {
			if _, err := w.Write(text); err != nil {
				return err
			}
			text = text[:0]
		}
	}
	_, err := w.Write(text)
	return err
}

// A lastCell saves formatting again a number that a firm's rows share, which is
// most of the time that a large file takes.
type lastCell struct {
	bits uint64
	text []byte
}

func (c *lastCell) format(x float64) []byte {
	if bits := math.Float64bits(x); c.text == nil || bits != c.bits {
		c.bits, c.text = bits, appendNumber(c.text[:0], x)
	}
	return c.text
}

// readSheet reads what sheet.write wrote. It returns the labels only where
// there is one column of them.
func readSheet(r io.Reader, labelColumns int) (labels []string, columns []models.Column, err error) {
	reader := csv.NewReader(r)
	reader.ReuseRecord = true
	header, err := reader.Read()
	if err != nil {
		return nil, nil, err
	}
	for j := labelColumns; j < len(header)-1; j++ {
		columns = append(columns, models.Column{Name: table.RestoreText(header[j])})
	}
	for {
		cells, err := reader.Read()
		if errors.Is(err, io.EOF) {
			return labels, columns, nil
		} else if err != nil {
			return nil, nil, err
		}
		if labelColumns == 1 {
			labels = append(labels, table.RestoreText(cells[0]))
		}
		for j := range columns {
			value, err := parseNumber(cells[labelColumns+j])
			if err != nil {
				return nil, nil, err
			}
			columns[j].Values = append(columns[j].Values, value)
		}
	}
}

func appendText(line []byte, text string) []byte {
	if text == "" {
		return line
	}
	text = table.KeepText(text)
	if !strings.ContainsAny(text, ",\"\r\n;\t") && strings.TrimSpace(text) == text {
		return append(line, text...)
	}
	return append(line, `"`+strings.ReplaceAll(text, `"`, `""`)+`"`...)
}

// appendNumber keeps full precision. An empty cell and Inf are what R, pandas
// and DuckDB all read as missing and infinite.
func appendNumber(line []byte, x float64) []byte {
	switch {
	case math.IsNaN(x):
		return line
	case math.IsInf(x, 1):
		return append(line, "Inf"...)
	}
	return strconv.AppendFloat(line, x, 'g', -1, 64)
}

func parseNumber(cell string) (float64, error) {
	if cell == "" {
		return math.NaN(), nil
	}
	return strconv.ParseFloat(cell, 64)
}
