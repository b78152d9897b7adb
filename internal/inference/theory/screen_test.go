package theory

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// randomPoint gives H by rows and g, which are those of a homogeneous function if the curvature's is.
func randomPoint(c Curvature, rng *rand.Rand) (h, g []float64) {
	n := len(c.Variables)
	h, g = make([]float64, n*n), make([]float64, n)
	for i := range n {
		g[i] += 1 / float64(n)
		for j := range i {
			cross, shift := 0.08*rng.NormFloat64(), 0.05*rng.NormFloat64()
			h[i*n+j], h[j*n+i], h[i*n+i], h[j*n+j], g[i], g[j] = cross, cross, h[i*n+i]-cross, h[j*n+j]-cross, g[i]+shift, g[j]-shift
		}
	}
	for i := range n {
		if c.Convex {
			for j := range n {
				h[i*n+j] -= 0.4 / float64(n)
			}
			h[i*n+i] += 0.4
		}
		if !c.homogeneous {
			g[i], h[i*n+i] = 0.9*g[i], h[i*n+i]+0.05*rng.NormFloat64()
		}
	}
	return h, g
}

func TestTheScreenAndTheDerivativesAgreeWithTheMatrix(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, c := range []Curvature{{}, {homogeneous: true}, {Quasi: true}, {Convex: true, homogeneous: true}, {Convex: true, Quasi: true}} {
		const n, points = 4, 300
		c.Variables = make([]Variable, n)
		screen, holding, work := c.NewScreen(1), 0, make([]float64, 2*n)
		for range points {
			h, g := randomPoint(c, rng)
			var maps []Map
			for _, value := range slices.Concat(g, h) {
				maps = append(maps, Map{offset: value})
			}
			holds := c.Holds(slices.Clone(h), g, work)
			if holds {
				holding++
			}
			if pivot := screen.Pivots(maps[:n], maps[n:], 1, nil)[0]; pivot > 0 != holds {
				t.Fatalf("%+v: the screen gives %g, and Holds %t", c, pivot, holds)
			}

			v, byH, byG := []float64{rng.NormFloat64(), 1, rng.NormFloat64(), -0.5}, make([]float64, n*n), make([]float64, n)
			c.Pull(byH, byG, h, g, v, work)
			dh, dg := randomPoint(Curvature{Variables: c.Variables}, rng)
			slope, rise := 0.0, 0.0
			for _, step := range []float64{-1e-6, 1e-6} {
				m, moved := slices.Clone(h), slices.Clone(g)
				for i := range m {
					m[i], slope = m[i]+step*dh[i], slope+byH[i]*dh[i]/2
				}
				for i := range moved {
					moved[i], slope = moved[i]+step*dg[i], slope+byG[i]*dg[i]/2
				}
				c.Matrix(m, moved, work)
				for i, element := range m {
					rise += v[i/n] * element * v[i%n] / (2 * step)
				}
			}
			if !(math.Abs(slope-rise) < 1e-6) {
				t.Fatalf("%+v: Pull gives %g, and differences %g", c, slope, rise)
			}
		}
		if holding < points/50 || holding > points-points/50 {
			t.Errorf("%+v holds at %d points of %d, which proves little", c, holding, points)
		}
	}
}
