package theory

// Tolerance is how far a slope or an eigenvalue may pass zero by rounding, as one does that is held there.
const Tolerance = 1e-7

// A Curvature is what theory asks of exp(F) in the levels of some Variables.
//
// With slopes g and second derivatives H of F, the Hessian of exp(F) in levels is
// congruent to H + gg' - diag(g). That is negative semidefinite where exp(F) is concave.
// Where it is quasi-concave, that holds along the level set: for every z with g'z = 0.
//
// The betas at which exp(F) is concave form a convex set. Those of the other three need not.
type Curvature struct {
	// Of is the variables' role, such as "prices".
	Of            string
	Variables     []Variable
	Convex, Quasi bool

	// homogeneous is true where the Hessian has the null vector of ones at every beta.
	homogeneous bool
}

// String returns the condition in words, such as "concave in prices".
func (c Curvature) String() string {
	shape := "concave"
	if c.Convex {
		shape = "convex"
	}
	if c.Quasi {
		shape = "quasi-" + shape
	}
	return shape + " in " + c.Of
}

// Derivatives returns the Maps to g, and those to H by rows.
func (c Curvature) Derivatives(p *Points) (slopes, seconds []Map) {
	for _, a := range c.Variables {
		slopes = append(slopes, p.Derivative(a))
		for _, b := range c.Variables {
			seconds = append(seconds, p.Derivative(a, b))
		}
	}
	return slopes, seconds
}

// Matrix turns H, by rows, into a symmetric matrix that is positive semidefinite just
// where the condition holds. The direction that the condition leaves out gets an
// eigenvalue of 1, so that the least is a margin which no choice of numeraire changes.
// It is smooth in g and H. work is as long as g.
func (c Curvature) Matrix(h, g, work []float64) {
	n, sign := len(g), -1.0
	if c.Convex {
		sign = 1
	}
	for i, gi := range g {
		row := h[i*n:][:n]
		row[i] -= gi
		for j, gj := range g {
			row[j] = sign * (row[j] + gi*gj)
			if c.homogeneous {
				row[j] += 1 / float64(n)
			}
		}
	}
	if c.Quasi {
		project(h, g, work)
	}
}

// project replaces M by PMP + gg'/g'g, where P = I - gg'/g'g.
func project(m, g, mg []float64) {
	var gg, gmg float64
	for i, gi := range g {
		mg[i] = 0
		for j, gj := range g {
			mg[i] += m[i*len(g)+j] * gj
		}
		gg, gmg = gg+gi*gi, gmg+gi*mg[i]
	}
	if gg == 0 {
		return
	}
	inverse := 1 / gg
	along := gmg*inverse + 1
	for i, gi := range g {
		for j, gj := range g {
			m[i*len(g)+j] += (along*gi*gj - gi*mg[j] - mg[i]*gj) * inverse
		}
	}
}

// Holds reports whether the condition holds to within Tolerance. It writes over h and work.
func (c Curvature) Holds(h, g, work []float64) bool {
	c.Matrix(h, g, work)
	// Elimination meets only positive pivots just where the matrix is positive definite.
	n := len(g)
	for k := range n {
		pivot := h[k*n+k] + Tolerance
		if !(pivot > 0) {
			return false
		}
		for i := k + 1; i < n; i++ {
			ratio := h[k*n+i] / pivot
			for j := i; j < n; j++ {
				h[i*n+j] -= ratio * h[k*n+j]
			}
		}
	}
	return true
}
