package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bsfa-go/bsfa/models"
)

// A Term is a column of a design, with what it was made from.
type Term struct {
	models.Term
	// Key is equal for the same term typed in two ways.
	Key  string
	Uses []Use
}

// A Centre is what a centred translog subtracts from one of its variables.
type Centre struct {
	// Variable is as typed, less the numeraire if it is a price: log(PL)-log(PE).
	Variable string
	Mean     float64
}

// A Builder makes the designs of one model, and gathers their inputs.
type Builder struct {
	// Inputs holds every variable that a term built so far names.
	Inputs []models.Input
	// Notes say what the terms' names do not, such as where an input is centred.
	Notes []string
	// Centres holds those of the terms built so far, which rows from elsewhere need too.
	Centres []Centre

	frame *Frame
	// fitted is nil but for rows that are new to a fit.
	fitted *Fitted
	// These are by an expression's key, but valuesOf is by an input's name.
	endogenous map[string]bool
	nameOf     map[string]string
	centres    map[string]float64
	valuesOf   map[string][]float64
}

// NewBuilder returns a builder on the frame's rows.
func NewBuilder(frame *Frame) *Builder {
	return &Builder{
		frame: frame, endogenous: map[string]bool{}, nameOf: map[string]string{},
		centres: map[string]float64{}, valuesOf: map[string][]float64{},
	}
}

func (b *Builder) note(format string, args ...any) {
	b.Notes = addOnce(b.Notes, fmt.Sprintf(format, args...))
}

// input returns the monomial of one input, which keeps the first name it was given.
func (b *Builder) input(key, name string, compute func() ([]float64, error)) (monomial, error) {
	if _, seen := b.nameOf[key]; !seen {
		values, err := b.frame.remembered(key, compute)
		if err != nil {
			return monomial{}, err
		}
		if b.valuesOf[name] != nil {
			return monomial{}, nameClash(name)
		}
		b.nameOf[key], b.valuesOf[name] = name, values
		b.Inputs = append(b.Inputs, models.Input{Name: name, Values: values})
	}
	return monomial{1, []models.Factor{{Parts: []models.Part{{Input: b.nameOf[key], Weight: 1}}}}}, nil
}

func nameClash(name string) error {
	return fmt.Errorf("two different terms would both be named %s; wrap one in I(), or respell columns or levels that differ only in their spaces", name)
}

// Variable builds a formula of one term, and makes it an input of its own name
// in every term built later, so that a simulator can redraw it. The endogenous
// variables must therefore be built first.
func (b *Builder) Variable(f *Formula) (Term, error) {
	t := f.terms[0]
	b.endogenous[t.key] = true
	m, err := b.input(t.key, t.name, func() ([]float64, error) { return b.frame.evaluate(t.product(), 0) })
	if err != nil {
		return Term{}, err
	}
	return Term{models.Term{Name: t.name, Values: b.values(m), Scale: m.scale, Factors: m.factors}, t.key, t.uses()}, nil
}

// product returns a term that has no factor as arithmetic.
func (t term) product() *expression {
	product := t.pieces[0].value
	for _, p := range t.pieces[1:] {
		product = apply(t.name, "*", product, p.value)
	}
	return product
}

// Outcome builds a frontier's left side, less the numeraire if there is one.
func (b *Builder) Outcome(f *Formula) (Term, error) {
	outcome := f.outcome
	if f.numeraire != nil {
		outcome = apply(outcome.name+"-"+f.numeraire.name, "-", outcome, f.numeraire)
		b.note("Homogeneity in prices is imposed: %s is subtracted from the outcome and from the translog's prices.", f.numeraire.name)
	}
	built, err := b.term(termOf(outcome))
	if err != nil {
		return Term{}, err
	}
	return built[0], nil
}

// Constant returns the intercept.
func (b *Builder) Constant() Term {
	if b.frame.known[models.Const] == nil {
		b.frame.known[models.Const] = models.Constant(len(b.frame.rows)).Values
	}
	return Term{Term: models.Term{Name: models.Const, Values: b.frame.known[models.Const], Scale: 1}, Key: models.Const}
}

// Design builds a formula's right side.
func (b *Builder) Design(f *Formula) ([]Term, error) {
	if err := b.frame.checkSize(len(f.terms)); err != nil {
		return nil, err
	}
	var design []Term
	if f.hasConst {
		design = append(design, b.Constant())
	}
	taken := map[string]bool{}
	for _, t := range f.terms {
		built, err := b.term(t)
		if err != nil {
			return nil, err
		}
		for _, column := range built {
			if column.Name == models.Const {
				return nil, fmt.Errorf("const is the name of the intercept; write I(const) for the column")
			}
			if taken[column.Name] {
				return nil, nameClash(column.Name)
			}
			taken[column.Name] = true
		}
		design = append(design, built...)
		if err := b.frame.checkSize(len(taken)); err != nil {
			return nil, err
		}
	}
	return design, nil
}

// A column is a product of pieces, with one level of each factor.
type column struct {
	name string
	keys []string
	monomial
	// others are the pieces that are no monomial.
	others [][]float64
}

func (c column) times(other column) column {
	return column{
		name: c.name + ":" + other.name, keys: slices.Concat(c.keys, other.keys),
		monomial: monomial{c.scale * other.scale, slices.Concat(c.factors, other.factors)},
		others:   slices.Concat(c.others, other.others),
	}
}

func (b *Builder) term(t term) ([]Term, error) {
	columns, err := b.columns(t)
	if err != nil {
		if !strings.HasPrefix(err.Error(), t.name+" ") {
			err = fmt.Errorf("in the term %s, %w", t.name, err)
		}
		return nil, err
	}
	built := make([]Term, len(columns))
	uses := t.uses()
	for j, c := range columns {
		key := strings.Join(slices.Sorted(slices.Values(c.keys)), ":")
		// Models share a column only if they multiply it out alike, so that
		// one model's rounding never depends on another.
		values, err := b.frame.remembered(fmt.Sprint(c.keys, c.monomial), func() ([]float64, error) { return b.multiply(c) })
		if err != nil {
			return nil, err
		}
		if len(c.others) > 0 {
			c.monomial = monomial{}
		}
		built[j] = Term{models.Term{Name: c.name, Values: values, Scale: c.scale, Factors: c.factors}, key, uses}
	}
	return built, nil
}

func (b *Builder) multiply(c column) ([]float64, error) {
	values := b.values(c.monomial)
	for _, other := range c.others {
		values = slices.Clone(values)
		for i := range values {
			values[i] *= other[i]
		}
	}
	return values, b.frame.requireFinite(values, 0, c.name, tooLarge)
}

func (b *Builder) columns(t term) ([]column, error) {
	if b.endogenous[t.key] {
		m, err := b.input(t.key, t.name, nil)
		return []column{{name: t.name, keys: []string{t.key}, monomial: m}}, err
	}
	var columns []column
	for i, p := range t.pieces {
		own, err := b.piece(p)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			columns = own
			continue
		}
		if err := b.frame.checkSize(len(columns) * len(own)); err != nil {
			return nil, err
		}
		// As in R, the first factor's levels change fastest.
		var products []column
		for _, right := range own {
			for _, left := range columns {
				products = append(products, left.times(right))
			}
		}
		columns = products
	}
	return columns, nil
}

func (b *Builder) piece(p piece) ([]column, error) {
	if p.factor != nil {
		return b.dummies(p)
	}
	m, err := b.monomial(p.value)
	c := column{name: p.value.name, keys: []string{p.value.key}, monomial: m}
	if err == nil && m.scale == 0 && b.fitted != nil && isCentred(p.value) {
		return nil, fmt.Errorf("%s is centred, and the fit keeps no centre for such a sum; make it a column of the data, and fit again", p.value.name)
	}
	if err == nil && m.scale == 0 {
		c.monomial, c.others = monomial{scale: 1}, make([][]float64, 1)
		c.others[0], err = b.frame.evaluate(p.value, 0)
	}
	return []column{c}, err
}
