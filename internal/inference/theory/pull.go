package theory

// Pull writes the derivatives of v'Mv by H and by g, where M is what Matrix makes of them.
// It leaves h as it is, and work is twice as long as g.
func (c Curvature) Pull(byH, byG, h, g, v, work []float64) {
	n, sign := len(g), c.sign()
	// Under Quasi the form is w'Mw + along^2 g'g, for w = v - along g at right angles to g.
	w, mw := work[:n], work[n:2*n]
	var gg, along, gw, gmw float64
	for i, gi := range g {
		gg, along = gg+gi*gi, along+gi*v[i]
	}
	along /= gg
	if !c.Quasi || gg == 0 {
		along = 0
	}
	for i, gi := range g {
		w[i] = v[i] - along*gi
		gw += gi * w[i]
	}
	for i, wi := range w {
		byG[i], mw[i] = sign*(2*gw-wi)*wi, sign*g[i]*(gw-wi)
		for j, wj := range w {
			byH[i*n+j] = sign * wi * wj
			mw[i] += sign * h[i*n+j] * wj
		}
		gmw += g[i] * mw[i]
	}
	for i := 0; c.Quasi && gg > 0 && i < n; i++ {
		byG[i] += 2 * (along*(w[i]-mw[i]) - gmw*(w[i]-along*g[i])/gg)
	}
}

func (c Curvature) sign() float64 {
	if c.Convex {
		return 1
	}
	return -1
}

// Terms lists the elements of beta that a Map depends on, some more than once.
func (m Map) Terms() (terms []int) {
	for _, s := range m.summands {
		terms = append(terms, s.term)
	}
	return terms
}
