package formula

import (
	"fmt"
	"math"

	"github.com/bsfa-go/bsfa/internal/input/table"
)

// Data is a whole file, in which rows count from 0.
type Data struct {
	// Table holds every column in use, under the file's own spelling.
	Table *table.Table
	// Time names the time column and Timeline orders it, where there is one.
	Time     string
	Timeline *table.Timeline
	// Earlier gives each row the same firm's row that many periods before, or
	// -1. It is needed only by a formula that has a lag.
	Earlier func(periods int) []int
}

// Lacks returns the test of whether a row lacks the value that a use needs.
func (d *Data) Lacks(use Use) func(row int) bool {
	numbers, text := d.Table.Numbers(use.Column), d.Table.Text(use.Column)
	lacks := func(row int) bool { return math.IsNaN(numbers[row]) }
	if use.AsText {
		lacks = func(row int) bool { return text[row] == "" }
	}
	if use.Lag == 0 {
		return lacks
	}
	earlier := d.Earlier(use.Lag)
	return func(row int) bool { return earlier[row] < 0 || lacks(earlier[row]) }
}

// A Frame is the rows that a model uses. It keeps the columns that it has
// worked out, so models on the same rows share them.
type Frame struct {
	data *Data
	rows []int
	// firm is each row's index among the firms, and nil while where chooses
	// the rows. weights is nil for equal ones.
	firm    []int
	firms   int
	weights []float64
	// lenient makes a value that is missing or undefined NaN, and no error.
	lenient bool
	known   map[string][]float64
}

// NewFrame returns the frame of some of the data's rows, in rising order, none
// of which lacks a value. firm and any weights have an element for each.
func NewFrame(data *Data, rows, firm []int, firms int, weights []float64) *Frame {
	return &Frame{data: data, rows: rows, firm: firm, firms: firms, weights: weights, known: map[string][]float64{}}
}

// sources returns the rows of the file that the frame reads at a lag.
func (f *Frame) sources(lag int) []int {
	if lag == 0 {
		return f.rows
	}
	earlier := f.data.Earlier(lag)
	sources := make([]int, len(f.rows))
	for i, row := range f.rows {
		sources[i] = earlier[row]
	}
	return sources
}

// numbers returns the table's own array where it can, to save a copy.
func (f *Frame) numbers(column string, lag int) []float64 {
	all := f.data.Table.Numbers(column)
	if lag == 0 && len(f.rows) == len(all) {
		return all
	}
	values := make([]float64, len(f.rows))
	for i, row := range f.sources(lag) {
		values[i] = math.NaN()
		if row >= 0 {
			values[i] = all[row]
		}
	}
	return values
}

func (f *Frame) remembered(key string, compute func() ([]float64, error)) ([]float64, error) {
	if values, ok := f.known[key]; ok {
		return values, nil
	}
	values, err := compute()
	if err == nil {
		f.known[key] = values
	}
	return values, err
}

// weight makes a mean the same under whole weights as with the rows repeated.
func (f *Frame) weight(i int) float64 {
	if f.weights == nil {
		return 1
	}
	return f.weights[i]
}

func (f *Frame) mean(values []float64) float64 {
	var sum, total float64
	for i, value := range values {
		sum += f.weight(i) * value
		total += f.weight(i)
	}
	return sum / total
}

// firmMeans sums departures from a firm's first value, so that the mean of a
// variable that is constant within firms is exactly that variable.
func (f *Frame) firmMeans(values []float64) []float64 {
	type running struct{ first, sum, total float64 }
	firms := make([]running, f.firms)
	for i, value := range values {
		firm := &firms[f.firm[i]]
		if firm.total == 0 {
			firm.first = value
		}
		firm.sum += f.weight(i) * (value - firm.first)
		firm.total += f.weight(i)
	}
	means := make([]float64, len(values))
	for i := range means {
		firm := firms[f.firm[i]]
		means[i] = firm.first + firm.sum/firm.total
	}
	return means
}

func (f *Frame) checkSize(terms int) error {
	if terms > maxTerms {
		return errTooManyTerms
	}
	if int64(terms)*int64(len(f.rows)) > maxCells {
		return fmt.Errorf("gives %d terms on %d rows, over the limit of 1 billion numbers; use fewer terms or rows", terms, len(f.rows))
	}
	return nil
}
