package vec

// A Series is, for each unit, Taylor's series of a sum over rows of ln Phi(base + Slope u).
// Its variable is the shift t = Slope (u - Anchor).
type Series struct {
	Anchor []float64
	Slope  float64
	// The sum at the anchor is Value + ln Factor.
	Value, Factor                []float64
	First, Second, Third, Fourth []float64
}

// seriesReach is the largest shift that the powers follow. The series diverges beyond 3.4.
const seriesReach = 2.5

// cdfDerivatives returns the second to fourth derivatives of ln Phi at z, whose first is mills.
func cdfDerivatives(z, mills float64) (second, third, fourth float64) {
	gap := z + mills
	second = -mills * gap
	third = -second*gap - mills*(1+second)
	return second, third, -third*(gap+mills) - 2*second*(1+second)
}

// AddRows adds one row to each of the first len(base) units, and sets mills to phi/Phi at the anchor.
func (s *Series) AddRows(mills, base []float64) {
	n := len(base)
	mills, anchor, value, factor := fit(mills, n), fit(s.Anchor, n), fit(s.Value, n), fit(s.Factor, n)
	first, second, third, fourth := fit(s.First, n), fit(s.Second, n), fit(s.Third, n), fit(s.Fourth, n)
	if useVector {
		expandCDFVector(base, anchor, mills, value, factor, first, second, third, fourth, s.Slope)
		return
	}
	for i := range n {
		z := base[i] + s.Slope*anchor[i]
		exponent, times, ratio := splitNormalCDF(z)
		d2, d3, d4 := cdfDerivatives(z, ratio)
		mills[i], value[i], factor[i] = ratio, value[i]+exponent, factor[i]*times
		first[i], second[i], third[i], fourth[i] = first[i]+ratio, second[i]+d2, third[i]+d3, fourth[i]+d4
	}
}

// AddTo adds the series, without Factor, to a node's LogDensity, and sets its Residual to the shift held within reach.
// Beyond that reach it follows its own tangent, since a chain would stick wherever it fell far short of the sum.
// Above, it never rises, which would make a false mode. Below, it bends down, as every ln Phi does.
func (s *Series) AddTo(node *Node) {
	logDensity, n := node.LogDensity, len(node.LogDensity)
	shift, u, anchor, value := fit(node.Residual, n), fit(node.U, n), fit(s.Anchor, n), fit(s.Value, n)
	first, second, third, fourth := fit(s.First, n), fit(s.Second, n), fit(s.Third, n), fit(s.Fourth, n)
	if useVector {
		addSeriesVector(logDensity, shift, u, anchor, value, first, second, third, fourth, s.Slope, seriesReach)
		return
	}
	for i := range n {
		t := s.Slope * (u[i] - anchor[i])
		near := clamp(t, -seriesReach, seriesReach)
		above, below := pick(t > near, t-near, 0), pick(t < near, t-near, 0)
		shift[i] = near
		chord := first[i] + near*0.5*(second[i]+near*(1.0/3)*(third[i]+near*0.25*fourth[i]))
		tangent := first[i] + near*(second[i]+near*0.5*(third[i]+near*(1.0/3)*fourth[i]))
		logDensity[i] += value[i] + near*chord + above*pick(tangent < 0, tangent, 0) + below*(tangent+below*(0.5*second[i]-1))
	}
}

// MeanMills turns the mills of AddRows into its expectation, given each unit's expected shift, its square and its cube.
func (s *Series) MeanMills(mills, base, shift, square, cube []float64) {
	n := len(mills)
	base, anchor, shift, square, cube := fit(base, n), fit(s.Anchor, n), fit(shift, n), fit(square, n), fit(cube, n)
	if useVector {
		meanMillsVector(mills, base, anchor, shift, square, cube, s.Slope)
		return
	}
	for i, ratio := range mills {
		second, third, fourth := cdfDerivatives(base[i]+s.Slope*anchor[i], ratio)
		mills[i] = ratio + second*shift[i] + 0.5*third*square[i] + (1.0/6)*fourth*cube[i]
	}
}

// AddPowers adds the node's weight times the first four powers of its Residual to the four moments.
func (node *Node) AddPowers(moments [][]float64) {
	weight, n := node.Weight, len(node.Weight)
	shift, first, second, third, fourth := fit(node.Residual, n), fit(moments[0], n), fit(moments[1], n), fit(moments[2], n), fit(moments[3], n)
	if useVector {
		addPowersVector(weight, shift, first, second, third, fourth)
		return
	}
	for i, t := range shift {
		wt, square := weight[i]*t, t*t
		first[i], second[i], third[i], fourth[i] = first[i]+wt, second[i]+wt*t, third[i]+wt*square, fourth[i]+wt*t*square
	}
}
