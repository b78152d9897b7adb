package main

// seriesKernels are those of Taylor's series of a sum of ln Phi.
func seriesKernels() []kernel {
	return []kernel{
		{name: "expandCDF", slices: "base anchor mills value factor first second third fourth", scalars: "slope", body: expandCDF},
		{name: "addSeries", slices: "logDensity shift u anchor value first second third fourth", scalars: "slope reach", body: addSeries},
		{name: "meanMills", slices: "mills base anchor shift square cube", scalars: "slope", body: meanMills},
		{name: "addPowers", slices: "weight shift first second third fourth", body: addPowers},
	}
}

// cdfDerivatives returns the second to fourth derivatives of ln Phi at z, whose first is mills.
func cdfDerivatives(z, mills value) (second, third, fourth value) {
	gap := add(z, mills)
	second = neg(mul(mills, gap))
	variance := add(second, number(1))
	third = neg(mulAdd(second, gap, mul(mills, variance)))
	return second, third, neg(mulAdd(third, add(gap, mills), mul(add(second, second), variance)))
}

func expandCDF(l *loop) {
	z := mulAdd(l.get("anchor"), l.get("slope"), l.get("base"))
	cdf := splitNormalCDF(z)
	accumulate := func(name string, v value) { l.set(name, add(l.get(name), v)) }
	l.set("mills", cdf.mills)
	l.set("factor", mul(l.get("factor"), cdf.factor))
	accumulate("value", cdf.exponent)
	accumulate("first", cdf.mills)
	second, third, fourth := cdfDerivatives(z, cdf.mills)
	accumulate("second", second)
	accumulate("third", third)
	accumulate("fourth", fourth)
}

func addSeries(l *loop) {
	t := mul(sub(l.get("u"), l.get("anchor")), l.get("slope"))
	near := smaller(larger(t, neg(l.get("reach"))), l.get("reach"))
	l.set("shift", near)
	half, third := mul(near, number(0.5)), mul(near, number(1.0/3))
	nested := func(outer, middle, inner value) value {
		return mulAdd(mulAdd(mulAdd(inner, l.get("fourth"), l.get("third")), middle, l.get("second")), outer, l.get("first"))
	}
	beyond, tangent := sub(t, near), nested(near, half, third)
	below := smaller(beyond, number(0))
	sum := mulAdd(near, nested(half, third, mul(near, number(0.25))), l.get("value"))
	sum = mulAdd(sub(beyond, below), smaller(tangent, number(0)), sum)
	sum = mulAdd(below, mulAdd(below, mulAdd(l.get("second"), number(0.5), number(-1)), tangent), sum)
	l.set("logDensity", add(l.get("logDensity"), sum))
}

func meanMills(l *loop) {
	mills := l.get("mills")
	second, third, fourth := cdfDerivatives(mulAdd(l.get("anchor"), l.get("slope"), l.get("base")), mills)
	mills = mulAdd(second, l.get("shift"), mills)
	mills = mulAdd(mul(third, number(0.5)), l.get("square"), mills)
	l.set("mills", mulAdd(mul(fourth, number(1.0/6)), l.get("cube"), mills))
}

func addPowers(l *loop) {
	term, shift := l.get("weight"), l.get("shift")
	for _, moment := range []string{"first", "second", "third", "fourth"} {
		term = mul(term, shift)
		l.set(moment, add(l.get(moment), term))
	}
}
