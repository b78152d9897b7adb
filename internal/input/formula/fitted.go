package formula

import (
	"fmt"
	"slices"

	"github.com/bsfa-go/bsfa/internal/base/labels"
	"github.com/bsfa-go/bsfa/models"
)

// Fitted is what a fit kept of its own Builder.
type Fitted struct {
	Inputs []models.Input
	Notes  []string
}

// NewBuilderFor returns a builder of a fit's inputs on other rows. Its factors have
// the fit's levels. Its centres are its own, so the caller takes the fit's from the fit's terms.
func NewBuilderFor(frame *Frame, fitted *Fitted) *Builder {
	b := NewBuilder(frame)
	b.fitted = fitted
	return b
}

// fittedBase finds the fit's base among the levels, and refuses a level that the fit did not have.
func (b *Builder) fittedBase(p piece, levels []string, index []int) (int, error) {
	f, base := p.factor, -1
	for level, label := range levels {
		switch {
		case !p.allLevels && (label == f.base || f.base == "" && slices.Contains(b.fitted.Notes, f.baseNote(label))):
			base = level
		case !slices.ContainsFunc(b.fitted.Inputs, func(input models.Input) bool { return input.Name == f.dummy(label) }) &&
			!slices.Contains(b.fitted.Notes, f.baseNote(label)):
			var rows []int
			for i, own := range index {
				if own == level {
					rows = append(rows, b.frame.rows[i])
				}
			}
			remedy := "correct its spelling, or leave such rows out with --set data.where=CONDITION"
			if f.subject.column == b.frame.data.Time {
				remedy = "to score new periods, fit a trend in its place"
			}
			return 0, fmt.Errorf("%s has the level %q in %s of %s, which the fit did not have, and so has no coefficient for; %s",
				f.name, label, labels.Rows(rows), b.frame.data.Table.Path, remedy)
		}
	}
	return base, nil
}

func isCentred(e *expression) bool {
	return e.op == opCentre || slices.ContainsFunc(e.operands, isCentred)
}

// Right returns the formula with no outcome. It still reads any numeraire.
func (f *Formula) Right() *Formula {
	right := *f
	right.outcome = nil
	return &right
}

// Numeraire returns what Outcome subtracts from the outcome as it was typed, or nil.
func (b *Builder) Numeraire(f *Formula) ([]float64, error) {
	if f.numeraire == nil {
		return nil, nil
	}
	return b.frame.evaluate(f.numeraire, 0)
}
