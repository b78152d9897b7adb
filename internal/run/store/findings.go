package store

import (
	"encoding/json"
	"math"
	"strconv"

	"github.com/bsfa-go/bsfa/models"
)

// A Number is a float64 that JSON can hold: NaN is null, and an infinity is text.
type Number float64

func (n Number) MarshalJSON() ([]byte, error) {
	switch x := float64(n); {
	case math.IsNaN(x):
		return []byte("null"), nil
	case math.IsInf(x, 0):
		return json.Marshal(string(appendNumber(nil, x)))
	default:
		return json.Marshal(x)
	}
}

func (n *Number) UnmarshalJSON(data []byte) error {
	text := string(data)
	if text == "null" {
		text = ""
	} else if unquoted, err := strconv.Unquote(text); err == nil {
		text = unquoted
	}
	x, err := parseNumber(text)
	*n = Number(x)
	return err
}

// Findings is models.Findings as JSON. Its lists are never null.
type Findings struct {
	Tests    []testRecord    `json:"tests"`
	Warnings []warningRecord `json:"warnings"`
	Notes    []string        `json:"notes"`
	Tables   []tableRecord   `json:"tables"`
}

type testRecord struct {
	Name         string   `json:"name"`
	Null         string   `json:"null"`
	Distribution string   `json:"distribution"`
	Statistic    Number   `json:"statistic"`
	DF           []Number `json:"df"`
	P            Number   `json:"p"`
}

type warningRecord struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// In fit.json a table has no labels or columns, since its CSV file holds them.
type tableRecord struct {
	Name      string         `json:"name"`
	Title     string         `json:"title"`
	LabelName string         `json:"label_name"`
	Labels    []string       `json:"labels,omitempty"`
	Columns   []columnRecord `json:"columns,omitempty"`
}

type columnRecord struct {
	Name   string   `json:"name"`
	Values []Number `json:"values"`
}

// RecordFindings returns findings in the form that is saved.
func RecordFindings(found models.Findings) Findings {
	saved := Findings{
		Tests: []testRecord{}, Warnings: []warningRecord{}, Notes: append([]string{}, found.Notes...), Tables: []tableRecord{},
	}
	for _, t := range found.Tests {
		df := append([]Number{}, recast[Number](t.DF)...)
		saved.Tests = append(saved.Tests, testRecord{t.Name, t.Null, t.Distribution, Number(t.Statistic), df, Number(t.P)})
	}
	for _, warning := range found.Warnings {
		saved.Warnings = append(saved.Warnings, warningRecord{warning.Code, warning.Message})
	}
	for _, t := range found.Tables {
		table := tableRecord{Name: t.Name, Title: t.Title, LabelName: t.LabelName, Labels: t.Labels}
		for _, column := range t.Columns {
			table.Columns = append(table.Columns, columnRecord{column.Name, recast[Number](column.Values)})
		}
		saved.Tables = append(saved.Tables, table)
	}
	return saved
}

// Restore undoes RecordFindings.
func (f Findings) Restore() models.Findings {
	found := models.Findings{Notes: append([]string(nil), f.Notes...)}
	for _, t := range f.Tests {
		found.Tests = append(found.Tests, models.Test{
			Name: t.Name, Null: t.Null, Distribution: t.Distribution,
			Statistic: float64(t.Statistic), DF: recast[float64](t.DF), P: float64(t.P),
		})
	}
	for _, warning := range f.Warnings {
		found.Warnings = append(found.Warnings, models.Warning{Code: warning.Code, Message: warning.Message})
	}
	for _, t := range f.Tables {
		table := models.Table{Name: t.Name, Title: t.Title, LabelName: t.LabelName, Labels: t.Labels}
		for _, column := range t.Columns {
			table.Columns = append(table.Columns, models.Column{Name: column.Name, Values: recast[float64](column.Values)})
		}
		found.Tables = append(found.Tables, table)
	}
	return found
}

func recast[To, From ~float64](values []From) (converted []To) {
	for _, value := range values {
		converted = append(converted, To(value))
	}
	return converted
}
