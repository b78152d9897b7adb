package regress

import (
	"slices"
	"sync"

	"github.com/bsfa-go/bsfa/internal/numeric/dense"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// Sparse multiplies by the orthogonal columns of a design that has many dummies. Those columns
// are dense, so it goes by way of the plain ones, at a cost that does not grow as rows times dummies.
//
// Nor does it need the whole of the recipes R. Column j is orthogonal to every earlier dummy l, so
//
//	R[j][l] = -sum over the other plain columns c of mean[c][l] R[j][c]
//
// where mean[c] is the regression of c on the dummies. A running sum for each c does the rest.
type Sparse struct {
	*compact
	entries entries
	others  [][]float64
}

// compact is the part of a Sparse that does not depend on the order of the rows.
type compact struct {
	dummies *dummies
	plain   [][]float64
	recipes Recipes
	// places are the other columns'. For each of those, shares[c][j] is R[j][c].
	places        []int
	means, shares [][]float64
	// diagonal is R[j][j] for a dummy, and else 0.
	diagonal []float64
	spare    sync.Pool
}

// A workspace keeps the plain coefficients of the last ones, since a pass asks for them block after block.
type workspace struct{ coefficients, plain, gradient, ofOthers []float64 }

// NewSparse returns nil unless there are many dummies among the plain columns.
// The recipes must make those orthogonal under the weights, which may be nil.
func NewSparse(plain [][]float64, recipes Recipes, weights []float64) *Sparse {
	d, size := findDummies(plain), len(plain)
	if d == nil {
		return nil
	}
	c := &compact{dummies: d, plain: plain, recipes: recipes, places: d.others(size), diagonal: make([]float64, size)}
	c.spare.New = func() any {
		list := func() []float64 { return make([]float64, size) }
		return &workspace{coefficients: list(), plain: list(), gradient: list(), ofOthers: list()[:len(c.places)]}
	}
	for j := d.first; j < d.end; j++ {
		c.diagonal[j] = recipes[j][j]
	}
	s := &Sparse{compact: c, entries: d.entries}
	_, regress := d.regressor(size, weights)
	for _, place := range c.places {
		shares := make([]float64, size)
		for j := place; j < size; j++ {
			shares[j] = recipes[j][place]
		}
		c.means, c.shares, s.others = append(c.means, regress(plain[place])), append(c.shares, shares), append(s.others, plain[place])
	}
	return s
}

// Size counts the columns.
func (s *Sparse) Size() int { return len(s.diagonal) }

// IsDummy reports whether a column is one. None is if s is nil.
func (s *Sparse) IsDummy(column int) bool {
	return s != nil && s.dummies.first <= column && column < s.dummies.end
}

// Arranged returns the columns put through a linear map, such as one that sorts the rows or
// takes each firm's mean. It is nil if s is.
func (s *Sparse) Arranged(arrange func(column []float64) []float64) *Sparse {
	if s == nil {
		return nil
	}
	arranged := &Sparse{compact: s.compact, entries: s.dummies.collect(s.plain, arrange)}
	for _, place := range s.places {
		arranged.others = append(arranged.others, arrange(s.plain[place]))
	}
	return arranged
}

// Outward is that of the Recipes.
func (s *Sparse) Outward(dst, coefficients []float64) {
	dst, coefficients = dst[:s.Size()], coefficients[:s.Size()]
	vec.Mul(dst, s.diagonal, coefficients)
	for c, place := range s.places {
		means, shares, sum := s.means[c][:len(dst)], s.shares[c][:len(dst)], 0.0
		for j := len(dst) - 1; j >= 0; j-- {
			dst[j] -= means[j] * sum
			sum += shares[j] * coefficients[j]
		}
		dst[place] += sum
	}
}

// Inward is that of the Recipes.
func (s *Sparse) Inward(coefficients []float64) { s.recipes.Inward(coefficients) }

// Pull is that of the Recipes.
func (s *Sparse) Pull(dst []float64, factor float64, gradient []float64) {
	dst = dst[:s.Size()]
	clear(dst)
	s.addPull(dst, gradient)
	vec.Affine(dst, factor, dst, 0)
}

func (s *Sparse) addPull(dst, gradient []float64) {
	gradient = gradient[:len(dst)]
	vec.AddProduct(dst, s.diagonal, gradient)
	for c, place := range s.places {
		means, shares, sum := s.means[c][:len(dst)], s.shares[c][:len(dst)], gradient[place]
		for j, slope := range gradient {
			dst[j] += shares[j] * sum
			sum -= means[j] * slope
		}
	}
}

// PullDummies completes a gradient by the coefficients, in which the dummies' elements are by their plain ones.
func (s *Sparse) PullDummies(gradient []float64) {
	work := s.spare.Get().(*workspace)
	plain, others := work.gradient, work.ofOthers
	copy(plain, gradient)
	for j, recipe := range s.recipes[:s.dummies.first] {
		plain[j] = (plain[j] - vec.Dot(recipe[:j], plain)) / recipe[j]
	}
	for c, place := range s.places {
		others[c] = gradient[place]
	}
	s.Pull(gradient, 1, plain)
	for c, place := range s.places {
		gradient[place] = others[c]
	}
	s.spare.Put(work)
}

// PullSquare does the same for both the rows and the columns of a matrix, in which the design begins at first.
func (s *Sparse) PullSquare(matrix dense.Block, first int) {
	for range 2 {
		for i := range matrix.Rows {
			s.PullDummies(matrix.Row(i)[first:])
		}
		matrix.TransposeFrom(matrix.Clone())
	}
}

// EachEntry visits the dummies' values that are not 0, in so many rows from the given one. It counts the rows from there.
func (s *Sparse) EachEntry(from, rows int, visit func(row, column int, value float64)) {
	for _, e := range s.entries.within(from, rows) {
		visit(int(e.row)-from, int(e.column), e.value)
	}
}

// AddTo adds sign times the columns times their coefficients to dst, over the rows from the given one.
func (s *Sparse) AddTo(dst []float64, sign float64, coefficients []float64, from int) {
	work := s.spare.Get().(*workspace)
	plain, ofOthers := work.plain, work.ofOthers
	if !slices.Equal(work.coefficients, coefficients[:s.Size()]) {
		copy(work.coefficients, coefficients)
		s.Outward(plain, coefficients)
	}
	for c, place := range s.places {
		ofOthers[c] = plain[place]
	}
	vec.AddColumns(dst, sign, ofOthers, s.others, from)
	for _, e := range s.entries.within(from, len(dst)) {
		dst[int(e.row)-from] += sign * e.value * plain[e.column]
	}
	s.spare.Put(work)
}

// AddDots adds each column's product with x to its element of dst, over the rows from the given one.
func (s *Sparse) AddDots(dst, x []float64, from int) {
	work := s.spare.Get().(*workspace)
	clear(work.gradient)
	s.AddPlainDots(work.gradient, x, from)
	s.addPull(dst[:s.Size()], work.gradient)
	s.spare.Put(work)
}

// AddPlainDots is AddDots for the plain columns, and its cost does not grow with the dummies. So a pass
// in many blocks adds these up, and ends with PullPlain.
func (s *Sparse) AddPlainDots(dst, x []float64, from int) {
	for c, place := range s.places {
		dst[place] += vec.Dot(x, s.others[c][from:])
	}
	for _, e := range s.entries.within(from, len(x)) {
		dst[e.column] += e.value * x[int(e.row)-from]
	}
}

// PullPlain turns the products with the plain columns into those with the orthogonal ones. It does nothing if s is nil.
func (s *Sparse) PullPlain(dots []float64) {
	if s == nil {
		return
	}
	work := s.spare.Get().(*workspace)
	copy(work.gradient, dots)
	s.Pull(dots, 1, work.gradient)
	s.spare.Put(work)
}

// Dense writes the columns out.
func (s *Sparse) Dense() (columns [][]float64) {
	unit := make([]float64, s.Size())
	for j := range unit {
		column := make([]float64, len(s.entries.starts)-1)
		unit[j] = 1
		s.AddTo(column, 1, unit, 0)
		unit[j], columns = 0, append(columns, column)
	}
	return columns
}

// Dummies returns their places, and the directions among their coefficients that are no mere shifts
// of the groups' levels, since an earlier term was taken out of the dummies' columns.
func (s *Sparse) Dummies() (first, end int, mixed [][]float64) {
	first, end = s.dummies.first, s.dummies.end
	for _, means := range s.means[:first] {
		direction := slices.Clone(means)
		s.Inward(direction)
		mixed = append(mixed, direction[first:end])
	}
	return first, end, mixed
}
