package table

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A textFile is a table with a separator between its cells.
type textFile struct {
	description
	text      text
	separator byte
	layout    layout
}

func openText(in input, options Options) (source, error) {
	t, lines, notes, err := decode(in, options.Encoding)
	if err != nil {
		return nil, err
	}
	f := &textFile{description: description{name: in.path, unit: "line", notes: notes}, text: t, separator: options.separator()}
	if f.separator == 0 {
		f.separator = guessSeparator(t, options)
		if f.separator != ',' {
			f.notes = append(f.notes, "cells are separated by "+separatorName(f.separator)+"s")
		}
	}
	f.pointIsUsual = f.separator == ','
	sample, err := takeSample(newScanner(t, f.separator).scan, options)
	if err != nil {
		return nil, err
	}
	if f.layout, err = findLayout(&f.description, sample, options, f.separator); err != nil {
		return nil, err
	}
	// Every cell takes a byte at least, which bounds what empty lines can claim.
	f.capacity = min(lines, int(in.Size())/len(f.header)+1)
	return f, nil
}

func (f *textFile) close() {}

func separatorName(mark byte) string {
	for _, known := range separators {
		if known.mark == mark {
			return known.name
		}
	}
	return string(mark)
}

func (f *textFile) fill(collectors []*collector) ([]string, error) {
	return f.layout.walk(newScanner(f.text, f.separator).scan, collectors, func(r *record) error {
		if err := f.checkShape(r); err != nil {
			return err
		}
		for _, c := range collectors {
			if err := c.addText(r.cells[c.at], r.line); err != nil {
				return err
			}
		}
		return nil
	})
}

// checkShape refuses a row whose cells may not be under their own names.
func (f *textFile) checkShape(r *record) error {
	if r.strayQuote {
		return problem.At(f.place(r.line), `text follows a closing quote; a quote inside a quoted cell must be doubled, as in "a ""big"" farm", and each opening quote needs its closing one`)
	}
	width := len(f.header)
	// An empty cell too many is harmless only if other rows have it too: otherwise it may have been pushed out.
	if len(r.cells) == width || len(r.cells) > width && len(r.cells) <= f.layout.padded && extent(r.cells) <= width {
		return nil
	}
	fix := fmt.Sprintf("put quotes round any cell that holds a %s, or set separator or header_row under [data] if either is wrong", separatorName(f.separator))
	if len(r.cells) < width {
		fix = fmt.Sprintf("give every column a cell, with NA where it is missing, or set last_row = %d under [data] if the data end above", r.line-1)
	}
	standard := fmt.Sprintf("the header on line %d", f.layout.headerLine)
	if f.layout.headerLine == 0 {
		standard = "the table"
	}
	return problem.At(f.place(r.line), "this line has %d cells, but %s has %d: %q; %s",
		len(r.cells), standard, width, excerpt(bytes.Join(r.cells, []byte{f.separator})), fix)
}

// guessSeparator picks the mark that cuts the most lines into equally many cells.
func guessSeparator(t text, options Options) byte {
	best, most, headed := byte(','), 0, false
	for _, candidate := range separators {
		// A fault under the wrong mark means nothing, and under the right one it comes again.
		sample, _ := takeSample(newScanner(t, candidate.mark).scan, options)
		width, count := usualWidth(sample)
		// Spaces abound in text, so they must do far better than a mark that stands between names too.
		if count <= most || candidate.mark == ' ' && (headed || most > 0 && options.isHeadless()) && count <= 2*most {
			continue
		}
		best, most = candidate.mark, count
		headed = slices.ContainsFunc(sample, func(r record) bool {
			return len(r.cells) >= max(width-1, 2) && !slices.ContainsFunc(r.cells, startsWithDigit)
		})
	}
	return best
}

func startsWithDigit(cell []byte) bool { return len(cell) > 0 && cell[0]-'0' <= 9 }

// usualWidth returns the commonest number of cells above one, and how many records have it.
func usualWidth(sample []record) (width, count int) {
	counts := map[int]int{}
	for _, r := range sample {
		n := len(r.cells)
		counts[n]++
		if n > 1 && (counts[n] > count || counts[n] == count && n > width) {
			width, count = n, counts[n]
		}
	}
	return width, count
}
