package main

func basicKernels() []kernel {
	return []kernel{
		{name: "exp", slices: "dst x", unroll: 2, body: func(l *loop) { l.set("dst", exp(l.get("x"))) }},
		{name: "log", slices: "dst x", unroll: 2, body: func(l *loop) { l.set("dst", ln(l.get("x"))) }},
		{name: "sum", slices: "x", totals: 1, unroll: 4, body: func(l *loop) { l.addToTotal(0, l.get("x")) }},
		{name: "dot", slices: "x y", totals: 1, unroll: 4, body: func(l *loop) {
			l.addToTotal(0, mul(l.get("x"), l.get("y")))
		}},
		{name: "addScaled", slices: "dst x", scalars: "alpha", unroll: 4, body: func(l *loop) {
			l.set("dst", mulAdd(l.get("x"), l.get("alpha"), l.get("dst")))
		}},
		{name: "dotFour", slices: "x a b c d", totals: 4, unroll: 2, body: dotFour},
		{name: "affine", slices: "dst x", scalars: "slope intercept", unroll: 4, body: func(l *loop) {
			l.set("dst", mulAdd(l.get("x"), l.get("slope"), l.get("intercept")))
		}},
		{name: "blend", slices: "dst x y", scalars: "alpha beta", unroll: 4, body: func(l *loop) {
			l.set("dst", mulAdd(l.get("y"), l.get("beta"), mul(l.get("x"), l.get("alpha"))))
		}},
		{name: "mul", slices: "dst x y", unroll: 4, body: func(l *loop) { l.set("dst", mul(l.get("x"), l.get("y"))) }},
		{name: "divide", slices: "dst x y", unroll: 2, body: func(l *loop) { l.set("dst", div(l.get("x"), l.get("y"))) }},
		{name: "addProduct", slices: "dst x y", unroll: 4, body: func(l *loop) {
			l.set("dst", mulAdd(l.get("x"), l.get("y"), l.get("dst")))
		}},
		{name: "raise", slices: "dst x", unroll: 4, body: func(l *loop) { l.set("dst", larger(l.get("x"), l.get("dst"))) }},
		{name: "cap", slices: "dst x", scalars: "most", unroll: 4, body: func(l *loop) { l.set("dst", smaller(l.get("most"), l.get("x"))) }},
		{name: "logNormalCDF", slices: "logCDF mills x", body: logNormalCDF},
	}
}

func dotFour(l *loop) {
	x := l.get("x")
	for j, column := range []string{"a", "b", "c", "d"} {
		l.addToTotal(j, mul(x, l.get(column)))
	}
}

func logNormalCDF(l *loop) {
	z := l.get("x")
	cdf := splitNormalCDF(z)
	l.set("mills", cdf.mills)
	// Above zero, put back what rounding 1 - upper lost.
	lost := sub(sub(number(1), cdf.factor), cdf.upper)
	l.set("logCDF", add(logOfNormal(cdf.factor), choose(less(z, number(0)), cdf.exponent, div(lost, cdf.factor))))
}
