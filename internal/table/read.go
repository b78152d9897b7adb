package table

import (
	"bytes"
	"encoding/csv"
	"math"
	"os"
	"strconv"

	"github.com/bsfa-go/bsfa/internal/problem"
)

func records(path string) ([][]string, error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, problem.At(path, "%v", err)
	}
	rows, err := csv.NewReader(bytes.NewReader(content)).ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, problem.At(path, "not a CSV file with a header: %v", err)
	}
	return rows, nil
}

// Header returns the names of a file's columns.
func Header(path string, _ Options) ([]string, error) {
	rows, err := records(path)
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

// Read returns the columns of a file that are asked for, in the order Numbers, Labels, Either.
func Read(path string, _ Options, request Request) (*Table, error) {
	rows, err := records(path)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: path, Header: rows[0], Rows: len(rows) - 1}
	if len(request.Numbers)+len(request.Labels)+len(request.Either) == 0 {
		request.Either = t.Header
	}
	for kind, names := range [][]string{request.Numbers, request.Labels, request.Either} {
		for _, name := range names {
			at, err := Find(path, t.Header, name)
			if err != nil {
				return nil, err
			}
			column := Column{Name: name, Numbers: make([]float64, t.Rows), Text: make([]string, t.Rows)}
			numeric := kind != 1
			for i, row := range rows[1:] {
				if cell := row[at]; cell == "" || cell == "NA" {
					column.Numbers[i] = math.NaN()
					continue
				}
				column.Text[i] = row[at]
				if column.Numbers[i], err = strconv.ParseFloat(row[at], 64); err != nil {
					if kind == 0 {
						return nil, problem.At(path, "line %d: %s is %q, which is not a number", i+2, name, row[at])
					}
					numeric = false
				}
			}
			if numeric {
				column.Text = nil
			} else {
				column.Numbers = nil
			}
			t.Columns = append(t.Columns, column)
		}
	}
	return t, nil
}
