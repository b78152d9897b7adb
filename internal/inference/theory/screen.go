package theory

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// A Screen finds where a Curvature fails among many points at once. It is the fast twin of
// Holds, with no tolerance, and serves one goroutine.
type Screen struct {
	c Curvature
	// g has a column for each slope, and m one for each element of the matrix's upper triangle.
	g           [][]float64
	m           [][][]float64
	work, least []float64
}

// NewScreen returns one for up to so many points.
func (c Curvature) NewScreen(points int) *Screen {
	n := len(c.Variables)
	s := &Screen{c: c, work: make([]float64, points), least: make([]float64, points)}
	for i := range n {
		s.g, s.m = append(s.g, make([]float64, points)), append(s.m, make([][]float64, n))
		for j := i; j < n; j++ {
			s.m[i][j] = make([]float64, points)
		}
	}
	return s
}

// Pivots returns for each point a number that is positive just where the condition holds strictly.
// The Maps are those of Derivatives.
func (s *Screen) Pivots(slopes, seconds []Map, points int, beta []float64) []float64 {
	n, work, least := len(slopes), s.work[:points], s.least[:points]
	for i, slope := range slopes {
		slope.Apply(s.g[i][:points], beta)
	}
	for i, gi := range s.g {
		for j := i; j < n; j++ {
			m := s.m[i][j][:points]
			seconds[i*n+j].Apply(m, beta)
			if i == j {
				vec.AddScaled(m, -1, gi)
			}
			if !s.c.Quasi {
				vec.AddProduct(m, gi, s.g[j])
			}
			vec.Affine(m, s.c.sign(), m, 0)
		}
	}
	if s.c.Quasi {
		s.alongLevelSet(points)
	}
	if s.c.Quasi || s.c.homogeneous {
		n--
	}
	// Elimination, in which a point keeps its first pivot that is not positive.
	for k := range n {
		pivots := s.m[k][k][:points]
		for p, pivot := range pivots {
			if k == 0 || least[p] > 0 {
				least[p] = pivot
			}
		}
		if k == n-1 {
			break
		}
		for p, pivot := range pivots {
			pivots[p] = -1 / max(pivot, 1e-100)
		}
		for i := k + 1; i < n; i++ {
			vec.Mul(work, pivots, s.m[k][i])
			for j := i; j < n; j++ {
				vec.AddProduct(s.m[i][j][:points], work, s.m[k][j])
			}
		}
	}
	return least
}

// alongLevelSet writes the matrix in the directions e_i + r_i e_n, where r_i = -g_i/g_n and n is the last variable.
func (s *Screen) alongLevelSet(points int) {
	last, work := len(s.g)-1, s.work[:points]
	for p, slope := range s.g[last][:points] {
		// A last slope at 0 is taken to be just beside it, as near as rounding allows.
		work[p] = -1 / math.Copysign(max(math.Abs(slope), 1e-5), slope)
	}
	for _, g := range s.g[:last] {
		vec.Mul(g[:points], g, work)
	}
	for i, r := range s.g[:last] {
		copy(work, s.m[i][last])
		vec.AddProduct(work, r, s.m[last][last])
		for j := i; j < last; j++ {
			vec.AddProduct(s.m[i][j][:points], work, s.g[j])
			vec.AddProduct(s.m[i][j][:points], r, s.m[j][last])
		}
	}
}
