package main

func gridKernels() []kernel {
	return []kernel{
		{name: "modeGuess", slices: "logU u location implied precision", scalars: "kappa", unroll: 2, body: modeGuess},
		{name: "modeStep", slices: "centre scale skew u location implied precision", scalars: "kappa tilt", body: modeStep},
		{name: "curvedStep", slices: "centre scale skew u deviation rise bend implied precision", scalars: "kappa tilt", body: curvedStep},
		{name: "powerStep", slices: "centre scale skew u raised implied precision", scalars: "power", body: powerStep},
		{name: "gridNode", slices: "logU u width offset centre scale skew", scalars: "first spacing", unroll: 2, body: gridNode},
		{name: "lognormalPrior", slices: "logDensity deviation logU location", scalars: "kappa", body: lognormalPrior},
		{name: "addNormalNoise", slices: "logDensity residual u deviation implied precision", scalars: "tilt", body: addNormalNoise},
		{name: "conditional", slices: "logDensity deviation residual logU u location implied precision", scalars: "kappa tilt", body: conditional},
		{name: "addSkewedNoise", slices: "logDensity width mills u base", scalars: "slope", body: addSkewedNoise},
		{name: "timesNormalCDF", slices: "base slope x exponent factor mills", body: timesNormalCDF},
		{name: "skewNormal", slices: "logTotal precision steepness variance scale", unroll: 2, body: skewNormal},
		{name: "weigh", slices: "weight total logDensity peak", unroll: 2, body: weigh},
		{name: "logTotal", slices: "logLikelihood total peak", totals: 1, body: logTotal},
		{name: "pick", slices: "pickedLogU pickedU remaining weight logU u", body: pick},
		{name: "addMoments", slices: "meanDeviation meanResidual weight deviation residual precision", totals: 3, body: addMoments},
	}
}

func modeGuess(l *loop) {
	kappa, precision := l.get("kappa"), l.get("precision")
	pull := mul(kappa, expInRange(clamp(neg(l.get("location")), -200, 200)))
	b := sub(mul(precision, l.get("implied")), pull)
	root := add(abs(b), sqrt(mulAdd(b, b, mul(mul(precision, kappa), number(4)))))
	positive := greater(b, number(0))
	u := div(choose(positive, root, add(kappa, kappa)), choose(positive, add(precision, precision), root))
	u = clamp(u, 1e-100, 1e100)
	l.set("u", u)
	l.set("logU", logOfNormal(u))
}

func modeStep(l *loop) {
	u, centre, precision := l.get("u"), l.get("centre"), l.get("precision")
	deviation := sub(centre, l.get("location"))
	residual := mulSub(l.get("tilt"), deviation, sub(u, l.get("implied")))
	slope := sub(u, l.get("tilt"))
	pull := mul(precision, slope)
	descent := mulAdd(pull, residual, mul(l.get("kappa"), deviation))
	bend := mul(precision, u)
	curvature := mulAdd(bend, larger(residual, number(0)), mulAdd(pull, slope, l.get("kappa")))
	step(l, descent, curvature, mul(bend, mulAdd(slope, number(3), residual)))
}

func curvedStep(l *loop) {
	u, rise, bend, precision := l.get("u"), l.get("rise"), l.get("bend"), l.get("precision")
	residual := mulSub(l.get("tilt"), l.get("deviation"), sub(u, l.get("implied")))
	slope := mulSub(l.get("tilt"), rise, u)
	steep := mul(l.get("kappa"), rise)
	pull := mul(steep, l.get("deviation"))
	second := mulAdd(steep, rise, larger(mul(pull, bend), number(0)))
	descent := mulAdd(mul(precision, slope), residual, sub(pull, bend))
	third := mulAdd(mul(precision, u), mulAdd(slope, number(3), residual), mul(mul(bend, number(3)), second))
	second = larger(larger(second, mul(mul(bend, number(0.5)), bend)), number(1e-4))
	step(l, descent, mulAdd(precision, mulAdd(u, larger(residual, number(0)), mul(slope, slope)), second), third)
}

func powerStep(l *loop) {
	u, raised := l.get("u"), l.get("raised")
	residual, pull, second := sub(u, l.get("implied")), mul(l.get("precision"), u), mul(l.get("power"), raised)
	third := mulAdd(pull, mulAdd(u, number(3), residual), mul(l.get("power"), second))
	step(l, mulAdd(pull, residual, sub(raised, number(1))), mulAdd(pull, add(u, larger(residual, number(0))), second), third)
}

// step sets the frame from the derivatives of minus the log density.
func step(l *loop, first, second, third value) {
	scale := div(number(1), sqrt(second))
	variance := mul(scale, scale)
	l.set("centre", sub(l.get("centre"), clamp(mul(first, variance), -1, 1)))
	l.set("scale", scale)
	l.set("skew", clamp(mul(mul(third, number(0.8)), mul(variance, scale)), -0.3, 0.7))
}

func gridNode(l *loop) {
	x := mulAdd(l.get("offset"), l.get("spacing"), l.get("first"))
	stretch := div(number(1), sqrt(larger(mulSub(x, x, number(1)), number(1e-30))))
	scale, skew := l.get("scale"), l.get("skew")
	logU := mulAdd(scale, mulAdd(sub(x, skew), stretch, skew), l.get("centre"))
	l.set("logU", logU)
	l.set("width", mul(mul(mul(stretch, stretch), mul(stretch, scale)), mulSub(skew, x, number(1))))
	l.set("u", expInRange(clamp(logU, -expRange, 300)))
}

func lognormalPrior(l *loop) {
	deviation := sub(l.get("logU"), l.get("location"))
	l.set("deviation", deviation)
	l.set("logDensity", mul(mul(deviation, deviation), mul(l.get("kappa"), number(-0.5))))
}

func addNormalNoise(l *loop) {
	residual := mulSub(l.get("tilt"), l.get("deviation"), sub(l.get("u"), l.get("implied")))
	l.set("residual", residual)
	l.set("logDensity", mulAdd(mul(residual, number(-0.5)), mul(residual, l.get("precision")), l.get("logDensity")))
}

func conditional(l *loop) {
	deviation := sub(l.get("logU"), l.get("location"))
	residual := mulSub(l.get("tilt"), deviation, sub(l.get("u"), l.get("implied")))
	l.set("deviation", deviation)
	l.set("residual", residual)
	l.set("logDensity", mul(mulAdd(mul(residual, l.get("precision")), residual, mul(mul(deviation, l.get("kappa")), deviation)), number(-0.5)))
}

func addSkewedNoise(l *loop) {
	cdf := splitNormalCDF(mulAdd(l.get("u"), l.get("slope"), l.get("base")))
	l.set("logDensity", add(l.get("logDensity"), cdf.exponent))
	l.set("width", mul(l.get("width"), cdf.factor))
	l.set("mills", cdf.mills)
}

func timesNormalCDF(l *loop) {
	cdf := splitNormalCDF(mulAdd(l.get("x"), l.get("slope"), l.get("base")))
	l.set("exponent", add(l.get("exponent"), cdf.exponent))
	l.set("factor", mul(l.get("factor"), cdf.factor))
	l.set("mills", cdf.mills)
}

func skewNormal(l *loop) {
	variance, scale := l.get("variance"), l.get("scale")
	total := mulAdd(scale, scale, variance)
	precision := div(number(1), total)
	l.set("precision", precision)
	l.set("steepness", mul(scale, sqrt(div(precision, variance))))
	l.set("logTotal", logOfNormal(total))
}

func weigh(l *loop) {
	weight := mul(l.get("weight"), expOfNegative(sub(l.get("logDensity"), l.get("peak"))))
	l.set("weight", weight)
	l.set("total", add(l.get("total"), weight))
}

func logTotal(l *loop) {
	total := l.get("total")
	logLikelihood := add(ln(total), l.get("peak"))
	l.set("logLikelihood", logLikelihood)
	l.set("total", div(number(1), total))
	l.addToTotal(0, logLikelihood)
}

func pick(l *loop) {
	remaining, weight := l.get("remaining"), l.get("weight")
	open := and(greater(remaining, number(0)), greater(weight, number(0)))
	l.set("pickedLogU", choose(open, l.get("logU"), l.get("pickedLogU")))
	l.set("pickedU", choose(open, l.get("u"), l.get("pickedU")))
	l.set("remaining", sub(remaining, weight))
}

func addMoments(l *loop) {
	weight, deviation, residual := l.get("weight"), l.get("deviation"), l.get("residual")
	weightedDeviation, weightedResidual := mul(weight, deviation), mul(weight, residual)
	l.set("meanDeviation", add(l.get("meanDeviation"), weightedDeviation))
	l.set("meanResidual", add(l.get("meanResidual"), weightedResidual))
	l.addToTotal(0, mul(weightedDeviation, deviation))
	l.addToTotal(1, mul(mul(weightedResidual, residual), l.get("precision")))
	l.addToTotal(2, mul(weightedResidual, deviation))
}
