package region

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/internal/inference/theory"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const (
	// block is how many points are looked at together.
	block = 1024
	// slack lets rounding take a slope that the equalities hold at 0 to either side.
	slack = 1e-12
)

// A condition is one of theory's: the sign of a slope, or a curvature. It is a wall at each point.
type condition struct {
	source, text string
	sign         float64
	curvature    *theory.Curvature
	// slopes and seconds have the derivatives for each block of points.
	slopes, seconds [][]theory.Map
	// uses marks the elements of beta that it depends on.
	uses []bool
}

func (r *Region) addTheory(word string, f *theory.Function) error {
	var added []condition
	for _, v := range f.Variables {
		if word == monotonicity && v.Sign != 0 {
			added = append(added, condition{text: map[float64]string{1: "rising in ", -1: "falling in "}[v.Sign] + v.Name, sign: v.Sign})
		}
	}
	for i := 0; word == curvature && i < len(f.Curvatures); i++ {
		added = append(added, condition{text: f.Curvatures[i].String(), curvature: &f.Curvatures[i]})
	}
	switch {
	case added == nil && f.Guessed:
		return errNoRoles
	case added == nil:
		return errors.New("theory asks none of the variables that have these roles; remove it, or add to roles")
	}
	signed := slices.DeleteFunc(slices.Clone(f.Variables), func(v theory.Variable) bool { return v.Sign == 0 })
	blocks := []*theory.Points{f.Mean()}
	r.points = 1
	if !r.sample.Imposed.AtMean {
		r.points, blocks = r.sample.Rows(), nil
		for from := 0; from < r.points; from += block {
			blocks = append(blocks, f.Rows(from, min(from+block, r.points)))
		}
	}
	for i, c := range added {
		c.source, c.uses = fmt.Sprintf("%q", word), make([]bool, r.Size)
		for _, points := range blocks {
			var slopes, seconds []theory.Map
			if c.curvature != nil {
				slopes, seconds = c.curvature.Derivatives(points)
			} else {
				slopes = []theory.Map{points.Derivative(signed[i])}
			}
			c.slopes, c.seconds = append(c.slopes, slopes), append(c.seconds, seconds)
		}
		for _, slope := range c.slopes[0] {
			for _, term := range slope.Terms() {
				if r.places[term] < 0 {
					return fmt.Errorf("this model does not estimate the coefficient of %s; remove the term", r.sample.Frontier[term].Name)
				}
				c.uses[r.places[term]] = true
			}
		}
		r.conditions = append(r.conditions, c)
	}
	return nil
}

// A wall asks that a matrix be positive semidefinite. That is a function of the features offsets + rows beta.
type wall struct {
	offsets []float64
	rows    [][]float64
	// curvature is nil where the matrix is the one feature. Otherwise they are the slopes, and then H's upper triangle.
	curvature *theory.Curvature
}

// walls counts them: the inequalities, and then each point's conditions.
func (r *Region) walls() int { return len(r.inequalities) + r.points*len(r.conditions) }

func (r *Region) locate(number int) (c *condition, point int) {
	number -= len(r.inequalities)
	return &r.conditions[number%len(r.conditions)], number / len(r.conditions)
}

func (r *Region) wall(number int) (w wall) {
	if number < len(r.inequalities) {
		return r.inequalities[number].wall()
	}
	c, point := r.locate(number)
	add := func(m theory.Map, sign float64) {
		byTerm, row := make([]float64, len(r.places)), make([]float64, r.Size)
		w.offsets, w.rows = append(w.offsets, sign*m.Row(byTerm, point%block)), append(w.rows, row)
		for term, place := range r.places {
			if place >= 0 {
				row[place] = sign * byTerm[term]
			}
		}
	}
	slopes := c.slopes[point/block]
	w.curvature = c.curvature
	if c.curvature == nil {
		add(slopes[0], c.sign)
		return w
	}
	for _, slope := range slopes {
		add(slope, 1)
	}
	for at, second := range c.seconds[point/block] {
		if at/len(slopes) <= at%len(slopes) {
			add(second, 1)
		}
	}
	return w
}

func (l linear) wall() wall { return wall{offsets: []float64{-l.value}, rows: [][]float64{l.weights}} }

func (w wall) features(beta []float64) []float64 {
	features := slices.Clone(w.offsets)
	for f, row := range w.rows {
		features[f] += vec.Dot(row, beta)
	}
	return features
}

// A checker looks at every wall. It serves one goroutine.
type checker struct {
	*Region
	byTerm, slopes []float64
	screens        []*theory.Screen
}

func (r *Region) newChecker() *checker {
	points := min(r.points, block)
	c := &checker{Region: r, byTerm: make([]float64, len(r.places)), slopes: make([]float64, points), screens: make([]*theory.Screen, len(r.conditions))}
	for i, condition := range r.conditions {
		if condition.curvature != nil {
			c.screens[i] = condition.curvature.NewScreen(points)
		}
	}
	return c
}

// worst returns a wall that beta is beyond, the worst of its kind, or -1.
func (c *checker) worst(beta []float64) int {
	for number, l := range c.inequalities {
		if !(vec.Dot(l.weights, beta) >= l.value) {
			return number
		}
	}
	for i := range c.conditions {
		if number := c.worstOf(i, beta); number >= 0 {
			return number
		}
	}
	return -1
}

// worstOf is worst for one condition.
func (c *checker) worstOf(i int, beta []float64) int {
	worst, least := -1, -slack
	c.eachBlock(i, beta, func(first int, margins []float64) {
		for p, margin := range margins {
			if !(margin >= least) {
				worst, least = c.number(i, first+p), margin
			}
			if math.IsNaN(margin) {
				least = math.Inf(-1)
			}
		}
	})
	return worst
}

func (r *Region) number(condition, point int) int {
	return len(r.inequalities) + point*len(r.conditions) + condition
}

// eachBlock gives visit a number for each point from first on, which is negative where the condition fails.
func (c *checker) eachBlock(i int, beta []float64, visit func(first int, margins []float64)) {
	for term, place := range c.places {
		if place >= 0 {
			c.byTerm[term] = beta[place]
		}
	}
	condition := &c.conditions[i]
	for b, slopes := range condition.slopes {
		margins := c.slopes[:min(block, c.points-b*block)]
		if condition.curvature != nil {
			margins = c.screens[i].Pivots(slopes, condition.seconds[b], len(margins), c.byTerm)
		} else if slopes[0].Apply(margins, c.byTerm); condition.sign < 0 {
			vec.Affine(margins, -1, margins, 0)
		}
		visit(b*block, margins)
	}
}
