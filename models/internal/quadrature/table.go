package quadrature

import (
	"math"
	"sync"
)

const (
	// The coarsest step in x is 1/perUnit, and each of the levels halves it. Within
	// reach, a scale of 1e-7 still spans 1000 in ln t.
	perUnit, levels, reach = 8, 9, 24
)

// A table has what is the same for all groups at one step in x.
type table struct {
	step       float64
	sinh, cosh []float64
	// These have periods of two and three nodes, and floor is constant.
	alternating, cosThird, sinThird, floor []float64
}

var tables = func() (all [levels]func() *table) {
	for level := range all {
		all[level] = sync.OnceValue(func() *table { return newTable(perUnit << level) })
	}
	return all
}()

func newTable(perUnit int) *table {
	t := &table{step: 1 / float64(perUnit)}
	for k := range 2*reach*perUnit + 1 {
		x := float64(k)*t.step - reach
		sin, cos := math.Sincos(float64(k%3) * 2 * math.Pi / 3)
		t.sinh, t.cosh = append(t.sinh, math.Sinh(x)), append(t.cosh, math.Cosh(x))
		t.alternating, t.floor = append(t.alternating, float64(1-k%2*2)), append(t.floor, -200)
		t.cosThird, t.sinThird = append(t.cosThird, cos), append(t.sinThird, sin)
	}
	return t
}

// between returns the nodes of those numbers, which count from x = 0.
func (t *table) between(first, last int) (sinh, cosh []float64) {
	middle := len(t.sinh) / 2
	return t.sinh[middle+first : middle+last+1], t.cosh[middle+first : middle+last+1]
}
