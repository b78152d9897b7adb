package frontier

// farTail is the mean below which the closed forms lose too much to cancellation.
const farTail = -10

// moments are a variable's mean, and its second, third and fourth cumulants.
type moments struct{ mean, variance, third, fourth float64 }

// cutNormal gives the moments of N(z, 1) cut below at 0, from mills = phi(z)/Phi(z).
// Each cumulant is the derivative by z of the one before.
func cutNormal(z, mills float64) moments {
	if z < farTail {
		return cutTail(z)
	}
	mean := z + mills
	variance := 1 - mills*mean
	third := mills * (mean*mean - variance)
	return moments{mean, variance, third, mills * (mean*(3*variance-mean*mean) - third)}
}

// cutTail uses Laplace's continued fraction, whose jth tail is E x^j / E x^(j-1).
func cutTail(z float64) moments {
	var r1, r2, r3, r4 float64
	for j := 18.0; j > 0; j-- {
		r1, r2, r3, r4 = j/(r1-z), r1, r2, r3
	}
	m2, m3 := r1*r2, r1*r2*r3
	variance := m2 - r1*r1
	return moments{
		mean:     r1,
		variance: variance,
		third:    m3 - r1*(3*m2-2*r1*r1),
		fourth:   m3*r4 - r1*(4*m3-r1*(6*m2-3*r1*r1)) - 3*variance*variance,
	}
}
