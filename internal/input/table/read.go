package table

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/problem"
)

// A source is an open file of one format.
type source interface {
	describe() *description
	// fill hands every row to the collectors. It may be called again.
	fill(collectors []*collector) (notes []string, err error)
	close()
}

// A description is what is known of a source once it is open.
type description struct {
	header []string
	// labels is nil, or has one for each name of the header.
	labels []string
	notes  []string
	// capacity is the most rows to expect, and is safe to allocate.
	capacity int
	// unit is what a message calls a position in the file: "line" or "row".
	unit string
	// name is the file, with its sheet if it has one.
	name string
	// pointIsUsual is whether 1.234 is a fraction when nothing speaks against it.
	pointIsUsual bool
	// nested lists the positions of the columns that hold lists or records.
	nested []int
}

func (d *description) describe() *description { return d }

// Header returns the names of a file's columns.
func Header(path string, options Options) ([]string, error) {
	file, err := openFile(path, options)
	if err != nil {
		return nil, err
	}
	defer file.close()
	return file.describe().header, nil
}

// Read returns the columns of a file that are asked for, in the order Numbers,
// Labels, Either. A name that picks no single column gives a *ColumnError.
func Read(path string, options Options, request Request) (*Table, error) {
	file, err := openFile(path, options)
	if err != nil {
		return nil, err
	}
	defer file.close()
	return read(path, file, options, request)
}

func read(path string, file source, options Options, request Request) (*Table, error) {
	about := file.describe()
	rules := newRules(about, options)
	collectors, err := collectorsFor(path, rules, request)
	if err != nil {
		return nil, err
	}
	collectors, unusable, err := withoutNested(about, collectors)
	if err != nil {
		return nil, err
	}
	notes, err := collect(file, rules, collectors)
	if err != nil {
		return nil, err
	}
	t := &Table{Path: path, Header: about.header, Rows: collectors[0].rows(), Unusable: unusable, Notes: slices.Concat(about.notes, notes)}
	if t.Rows == 0 {
		return nil, problem.At(about.name, "there are column names but no rows of data")
	}
	for _, c := range collectors {
		column := Column{Name: c.name}
		if about.labels != nil {
			column.Label = about.labels[c.at]
		}
		if c.role == asLabels {
			if column.Text, err = c.labels(t); err != nil {
				return nil, err
			}
		} else {
			column.Numbers, column.Precision = c.numbers, c.precision
		}
		t.Columns = append(t.Columns, column)
	}
	return t, nil
}

func collectorsFor(path string, rules *rules, request Request) ([]*collector, error) {
	if len(request.Numbers)+len(request.Labels)+len(request.Either) == 0 {
		request.Either = rules.header
	}
	// Find passes over the whole header, which is too slow for every name of a wide file.
	positions := make(map[string][]int, len(rules.header))
	for at, name := range rules.header {
		positions[name] = append(positions[name], at)
	}
	var collectors []*collector
	for r, names := range [][]string{asNumbers: request.Numbers, asLabels: request.Labels, asEither: request.Either} {
		for _, name := range names {
			c := &collector{rules: rules, name: name, role: role(r)}
			if found := positions[name]; len(found) == 1 {
				c.at = found[0]
			} else {
				var err error
				if c.at, err = Find(path, rules.header, name); err != nil {
					return nil, err
				}
			}
			collectors = append(collectors, c)
		}
	}
	if rules.capacity > maxValues/len(collectors) {
		return nil, tooManyValues(rules.name)
	}
	return collectors, nil
}

// withoutNested leaves out a column of lists or records if any type would do for it, and otherwise refuses it.
func withoutNested(about *description, collectors []*collector) (flat []*collector, unusable []string, err error) {
	for i, c := range collectors {
		switch {
		case !slices.Contains(about.nested, c.at):
			flat = append(flat, c)
		case c.role == asEither && (flat != nil || i < len(collectors)-1):
			unusable = append(unusable, c.name)
		default:
			return nil, nil, problem.At(about.name, "%s holds lists, records or another kind of value that is not a number, a date or text; leave it out, or flatten it", c.name)
		}
	}
	return flat, unusable, nil
}

// collect fills the collectors. What a late row reveals (that a column is text,
// that 1,234 is over a thousand) costs another pass, so that no pass has to
// keep the cells themselves.
func collect(file source, rules *rules, collectors []*collector) ([]string, error) {
	var marksNotes []string
	for {
		for _, c := range collectors {
			c.reset()
		}
		notes, err := file.fill(collectors)
		if err != nil {
			return nil, err
		}
		again := slices.ContainsFunc(collectors, func(c *collector) bool { return c.stale })
		if rules.decimal == 0 {
			var misread bool
			if marksNotes, misread, err = rules.settleMarks(collectors); err != nil {
				return nil, err
			}
			again = again || misread
		}
		if !again {
			return append(notes, marksNotes...), nil
		}
	}
}
