package formula

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/base/wording"
)

// A factor gives a dummy for each of its subject's values.
type factor struct {
	subject *expression
	// base is the level that is left out; "" takes the first.
	base string
	// name leaves out the base, and each dummy's name adds its level.
	name string
}

func (columns Columns) factor(n *node) (*factor, error) {
	given := n.arguments
	wellFormed := len(given) == 1 || len(given) == 2 && given[1].option == "base" && !given[1].called
	if !wellFormed || given[0].option != "" {
		return nil, fmt.Errorf(`in %s, write factor(region), or factor(region, base = "North") to choose the level left out`, n.name)
	}
	subject, err := columns.arithmetic(given[0], 0)
	f := &factor{subject: subject, name: "factor(" + given[0].name + ")"}
	if len(given) == 2 {
		f.base = given[1].value
		if given[1].kind == symbolToken {
			f.base = given[1].name
		}
	}
	return f, err
}

func (f *factor) uses() []Use {
	if f.subject.op == opColumn {
		return []Use{{Column: f.subject.column, AsText: true}}
	}
	return f.subject.uses()
}

// codeFactors follows R: a factor loses its base level if the term without the
// factor is in the model too, since its dummies add up to that term.
func codeFactors(f *Formula) {
	spanned := map[string]bool{"": f.hasConst}
	for _, t := range f.terms {
		spanned[t.key] = true
	}
	for _, t := range f.terms {
		for i, p := range t.pieces {
			if p.factor != nil {
				margin := newTerm(slices.Concat(t.pieces[:i], t.pieces[i+1:])...).key
				t.pieces[i].allLevels = !spanned[margin]
				spanned[margin] = true
			}
		}
	}
}

// levels returns a factor's values in the rows used, in order, and each row's index in them.
func (f *Frame) levels(subject *expression) ([]string, []int, error) {
	if subject.op == opColumn && subject.column == f.data.Time {
		periods, index := labels.Subset(f.data.Timeline.Periods, f.data.Timeline.Period, f.rows)
		names := make([]string, len(periods))
		for i, period := range periods {
			names[i] = period.Label
		}
		return names, index, nil
	}
	if subject.op == opColumn {
		names, index := labels.Index(f.data.Table.Text(subject.column))
		names, index = labels.Subset(names, index, f.rows)
		return names, index, nil
	}
	values, err := f.evaluate(subject, 0)
	if err != nil {
		return nil, nil, err
	}
	distinct := slices.Clone(values)
	slices.Sort(distinct)
	distinct = slices.Compact(distinct)
	names, index := make([]string, len(distinct)), make([]int, len(values))
	for i, value := range distinct {
		names[i] = strconv.FormatFloat(value, 'f', -1, 64)
	}
	for row, value := range values {
		index[row], _ = slices.BinarySearch(distinct, value)
	}
	return names, index, nil
}

// A level stands inside the square brackets of a parameter's name.
var roundBrackets = strings.NewReplacer("[", "(", "]", ")")

func (f *factor) dummy(level string) string {
	return f.name + roundBrackets.Replace(wording.Compact(level))
}

// baseNote is all that a run folder keeps of a base level, so its words cannot change.
func (f *factor) baseNote(level string) string {
	return fmt.Sprintf("%s leaves out the level %s.", f.name, level)
}

// chooseBase returns the level that has no dummy, or -1.
func (b *Builder) chooseBase(p piece, levels []string, _ []int) (int, error) {
	f, base := p.factor, 0
	if f.base != "" {
		base = slices.Index(levels, f.base)
	}
	switch {
	case len(levels) == 1:
		return 0, fmt.Errorf("%s has only the level %q in the rows used; remove it", f.name, levels[0])
	case len(levels) > maxTerms:
		return 0, fmt.Errorf("%s has %d levels, over the limit of %d terms; a factor is for a column of a few groups", f.name, len(levels), maxTerms)
	case base < 0:
		return 0, fmt.Errorf("%s has no level %q in the rows used; %s", f.name, f.base, suggest.Hint(f.base, levels))
	case p.allLevels:
		return -1, nil
	}
	b.note("%s", f.baseNote(levels[base]))
	return base, nil
}

// dummies returns a factor's columns.
func (b *Builder) dummies(p piece) ([]column, error) {
	f := p.factor
	levels, index, err := b.frame.levels(f.subject)
	if err != nil {
		return nil, err
	}
	findBase := b.chooseBase
	if b.fitted != nil {
		findBase = b.fittedBase
	}
	base, err := findBase(p, levels, index)
	if err == nil {
		err = b.frame.checkSize(len(levels))
	}
	if err != nil {
		return nil, err
	}
	var columns []column
	for level, label := range levels {
		if level == base {
			continue
		}
		key := p.key() + strconv.Quote(label)
		name := f.dummy(label)
		dummy, err := b.input(key, name, func() ([]float64, error) {
			values := make([]float64, len(index))
			for row, own := range index {
				values[row] = truth(own == level)
			}
			return values, nil
		})
		if err != nil {
			return nil, err
		}
		columns = append(columns, column{name: name, keys: []string{key}, monomial: dummy})
	}
	return columns, nil
}
