package theory

import (
	"fmt"

	"gonum.org/v1/gonum/stat"

	"github.com/bsfa-go/bsfa/internal/inference/terms"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

// Points are where F is differentiated. Making Maps of them is not safe for concurrent use.
type Points struct {
	Count int

	equation terms.Equation
	// products has each product of factors once, for all Maps to share.
	products map[string][]float64
}

// Rows returns the sample's rows from one up to another.
func (f *Function) Rows(from, to int) *Points {
	return f.points(to-from, func(values []float64) []float64 { return values[from:to] })
}

// Spaced returns no more than most of the sample's rows, those of terms.SpacedRow.
func (f *Function) Spaced(most int) *Points {
	count := min(most, f.sample.Rows())
	return f.points(count, func(values []float64) []float64 { return terms.Spaced(values, count) })
}

// Mean returns the one point at which every variable, a log or not, has its mean.
func (f *Function) Mean() *Points {
	return f.points(1, func(values []float64) []float64 { return []float64{stat.Mean(values, f.sample.Weights)} })
}

func (f *Function) points(count int, choose func([]float64) []float64) *Points {
	p := &Points{Count: count, equation: terms.Equation{Terms: f.frontier.Terms, Values: map[string][]float64{}}, products: map[string][]float64{}}
	for _, name := range f.frontier.Variables() {
		p.equation.Values[name] = choose(f.frontier.Values[name])
	}
	return p
}

// A Map takes beta to a derivative of F at each of some Points. It is affine, and safe for concurrent use.
type Map struct {
	offset   float64
	summands []summand
}

type summand struct {
	term   int
	scale  float64
	values []float64
	// level marks values that are all 1, as in a translog's second derivatives.
	level bool
}

// Derivative returns F's by one variable, or its second by two.
func (p *Points) Derivative(by ...Variable) Map {
	var m Map
	if len(by) == 1 {
		m.offset = by[0].offset
	}
	for j := range p.equation.Terms {
		sum := p.equation.Terms[j : j+1]
		for _, v := range by {
			sum = terms.Derivative(sum, v.direction)
		}
		for _, term := range sum {
			m.summands = append(m.summands, summand{j, term.Scale, p.product(term.Factors), len(term.Factors) == 0})
		}
	}
	return m
}

func (p *Points) product(factors []models.Factor) []float64 {
	key := fmt.Sprint(factors)
	if p.products[key] == nil {
		p.products[key] = terms.Equation{Terms: models.Design{{Scale: 1, Factors: factors}}, Values: p.equation.Values}.Evaluate(0, p.Count)
	}
	return p.products[key]
}

// Apply writes the derivative at every point to dst.
func (m Map) Apply(dst, beta []float64) {
	level := m.offset
	for _, s := range m.summands {
		if s.level {
			level += s.scale * beta[s.term]
		}
	}
	clear(dst)
	vec.Affine(dst, 0, dst, level)
	for _, s := range m.summands {
		if !s.level {
			vec.AddScaled(dst, s.scale*beta[s.term], s.values)
		}
	}
}

// At returns the derivative at one point.
func (m Map) At(point int, beta []float64) float64 {
	sum := m.offset
	for _, s := range m.summands {
		sum += s.scale * s.values[point] * beta[s.term]
	}
	return sum
}

// Row writes weights such that the derivative at one point is offset + weights'beta.
func (m Map) Row(weights []float64, point int) (offset float64) {
	clear(weights)
	for _, s := range m.summands {
		weights[s.term] += s.scale * s.values[point]
	}
	return m.offset
}

// Mean is Row for the mean over the points, whose own weights may be nil.
func (m Map) Mean(weights, ofPoints []float64) (offset float64) {
	clear(weights)
	for _, s := range m.summands {
		weights[s.term] += s.scale * stat.Mean(s.values, ofPoints)
	}
	return m.offset
}
