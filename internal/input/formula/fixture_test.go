package formula

import (
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/table"
	"github.com/bsfa-go/bsfa/models"
)

// fixture is two firms in three years, in that order.
func fixture() (*Data, Columns) {
	t := &table.Table{Path: "farms.csv", Rows: 6, Columns: []table.Column{
		{Name: "y", Numbers: []float64{3, 5, 4, 9, 7, 8}},
		{Name: "a", Numbers: []float64{1, 2, 3, 4, 5, 9}},
		{Name: "b", Numbers: []float64{2, 7, 1, 8, 2, 8}},
		{Name: "c", Numbers: []float64{3, 1, 4, 1, 5, 9}},
		{Name: "z1", Numbers: []float64{1, 0, 1, -2, 1, 1}},
		{Name: "z10", Numbers: []float64{6, 5, 4, 3, 2, 1}},
		{Name: "gap", Numbers: []float64{1, math.NaN(), 3, math.NaN(), 5, 6}},
		{Name: "land, ha", Numbers: []float64{1, 1, 2, 2, 3, 3}},
		{Name: "land,ha", Numbers: []float64{1, 2, 1, 2, 1, 2}},
		{Name: "const", Numbers: []float64{1, 2, 1, 2, 1, 3}},
		{Name: "year", Numbers: []float64{9, 10, 11, 9, 10, 11}},
		{Name: "region", Text: []string{"South", "North", "East [2], old", "South", "North", "North"}},
		{Name: "quarter", Text: []string{"Q4 09", "Q1 10", "Q2 10", "Q4 09", "Q1 10", "Q2 10"}},
		{Name: "year", Text: []string{"9", "10", "11", "9", "10", "11"}},
		{Name: "gap", Text: []string{"1", "", "3", "", "5", "6"}},
	}}
	for _, column := range t.Columns {
		t.Header = addOnce(t.Header, column.Name)
	}
	data := &Data{Table: t, Time: "quarter", Timeline: &table.Timeline{
		Periods: []models.Period{{Label: "Q4 09"}, {Label: "Q1 10", Time: 1}, {Label: "Q2 10", Time: 2}},
		Period:  []int{0, 1, 2, 0, 1, 2},
	}}
	data.Earlier = func(periods int) []int {
		earlier := slices.Repeat([]int{-1}, 6)
		for row := range earlier {
			if row%3 >= periods {
				earlier[row] = row - periods
			}
		}
		return earlier
	}
	return data, func(name string) (string, error) {
		i, err := table.Find(t.Path, t.Header, name)
		return t.Header[i], err
	}
}

// readable reports whether the fixture has each column in the form that is needed.
func readable(data *Data, uses []Use) bool {
	return !slices.ContainsFunc(uses, func(use Use) bool {
		if use.AsText {
			return data.Table.Text(use.Column) == nil
		}
		return data.Table.Numbers(use.Column) == nil
	})
}

// builderFor is on the rows that lack nothing, and nil if there are none.
func builderFor(data *Data, uses []Use) *Builder {
	var rows, firm []int
	for row := range data.Table.Rows {
		if !slices.ContainsFunc(uses, func(use Use) bool { return data.Lacks(use)(row) }) {
			rows, firm = append(rows, row), append(firm, row/3)
		}
	}
	if rows == nil {
		return nil
	}
	return NewBuilder(NewFrame(data, rows, firm, 2, nil))
}

// build returns a frontier's outcome and then its terms.
func build(text string) (models.Design, *Builder, error) {
	data, columns := fixture()
	f, err := ParseFrontier(text, columns)
	if err != nil {
		return nil, nil, err
	}
	b := builderFor(data, f.Uses())
	outcome, err := b.Outcome(f)
	if err != nil {
		return nil, nil, err
	}
	terms, err := b.Design(f)
	design := models.Design{outcome.Term}
	for _, term := range terms {
		design = append(design, term.Term)
	}
	return design, b, err
}

func mustBuild(t *testing.T, text string) (models.Design, *Builder) {
	t.Helper()
	design, b, err := build(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return design, b
}

// fromFactors works out a term from the inputs, as a simulator would.
func fromFactors(term models.Term, inputs []models.Input, row int) float64 {
	value := term.Scale
	for _, factor := range term.Factors {
		sum := factor.Offset
		for _, part := range factor.Parts {
			i := slices.IndexFunc(inputs, func(input models.Input) bool { return input.Name == part.Input })
			sum += part.Weight * inputs[i].Values[row]
		}
		value *= sum
	}
	return value
}
