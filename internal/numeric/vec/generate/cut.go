package main

// cutKernels are those of the normal cut below at 0.
func cutKernels() []kernel {
	return []kernel{
		{name: "tilt", slices: "z d mean square pull signal weight", scalars: "slope precision", totals: 1, body: tilt},
		{name: "cutShare", slices: "dst z above", totals: 1, body: func(l *loop) {
			z := l.get("z")
			l.addToTotal(0, and(less(z, number(-30)), number(1)))
			cdf := splitNormalCDF(z)
			l.set("dst", mul(l.get("above"), choose(less(z, number(0)), cdf.upper, cdf.factor)))
		}},
		{name: "cutQuantile", slices: "dst z", body: func(l *loop) {
			l.set("dst", larger(sub(l.get("z"), normalQuantile(l.get("dst"))), number(0)))
		}},
		{name: "addFour", slices: "dst x0 x1 x2 x3", scalars: "w0 w1 w2 w3", unroll: 2, body: func(l *loop) {
			sum := l.get("dst")
			for _, j := range []string{"0", "1", "2", "3"} {
				sum = mulAdd(l.get("x"+j), l.get("w"+j), sum)
			}
			l.set("dst", sum)
		}},
	}
}

func tilt(l *loop) {
	d := div(number(1), sqrt(add(l.get("signal"), l.get("precision"))))
	z := neg(mul(add(l.get("pull"), l.get("slope")), d))
	l.set("z", z)
	l.set("d", d)
	cdf := splitNormalCDF(z)
	mean, weighted := add(z, cdf.mills), mul(l.get("weight"), d)
	l.set("mean", mul(weighted, mean))
	l.set("square", mul(mul(weighted, d), mulAdd(z, mean, number(1))))
	// Below zero, z^2/2 cancels the cdf's exponent.
	positive := larger(number(0), z)
	l.addToTotal(0, mul(l.get("weight"), mulAdd(mul(positive, number(0.5)), positive, logOfNormal(mul(d, cdf.factor)))))
}

// The numerators and denominators of Wichura's (1988) algorithm AS 241, from the constant up.
var (
	quantileMiddle = [2][]float64{
		{3.387132872796366608, 133.14166789178437745, 1971.5909503065514427, 13731.693765509461125, 45921.953931549871457, 67265.770927008700853, 33430.575583588128105, 2509.0809287301226727},
		{1, 42.313330701600911252, 687.1870074920579083, 5394.1960214247511077, 21213.794301586595867, 39307.89580009271061, 28729.085735721942674, 5226.495278852854561},
	}
	quantileNear = [2][]float64{
		{1.42343711074968357734, 4.6303378461565452959, 5.7694972214606914055, 3.64784832476320460504, 1.27045825245236838258, 0.24178072517745061177, 0.0227238449892691845833, 7.7454501427834140764e-4},
		{1, 2.05319162663775882187, 1.6763848301838038494, 0.68976733498510000455, 0.14810397642748007459, 0.0151986665636164571966, 5.475938084995344946e-4, 1.05075007164441684324e-9},
	}
	quantileFar = [2][]float64{
		{6.6579046435011037772, 5.4637849111641143699, 1.7848265399172913358, 0.29656057182850489123, 0.026532189526576123093, 0.0012426609473880784386, 2.71155556874348757815e-5, 2.01033439929228813265e-7},
		{1, 0.59983220655588793769, 0.13692988092273580531, 0.0148753612908506148525, 7.868691311456132591e-4, 1.8463183175100546818e-5, 1.4215117583164458887e-7, 2.04426310338993978564e-15},
	}
)

// normalQuantile is for p and 1 - p that are normal numbers.
func normalQuantile(p value) value {
	q := sub(p, number(0.5))
	r := sqrt(neg(logOfNormal(smaller(p, sub(number(1), p)))))
	var parts [2]value
	for j := range parts {
		tail := choose(greater(r, number(5)), polynomial(sub(r, number(5)), quantileFar[j]), polynomial(sub(r, number(1.6)), quantileNear[j]))
		middle := polynomial(mulSub(q, q, number(0.180625)), quantileMiddle[j])
		if j == 0 {
			tail, middle = or(tail, and(q, bits(1<<63))), mul(q, middle)
		}
		parts[j] = choose(greater(abs(q), number(0.425)), tail, middle)
	}
	return div(parts[0], parts[1])
}
