package vec

import "math"

// These kernels integrate inefficiency out of many units at once, one element to
// a unit. models/internal/grid explains the method.

// A Conditional is the density of h = ln u, for each unit, with the logarithm
//
//	-Kappa/2 (h - Location)^2 - Precision/2 (u - Implied - Tilt (h - Location))^2.
//
// The first bracket is the deviation and the second the residual. It is equation
// 2.8 of Griffiths and Hajargasht, and with a Tilt the last equation of their 4.3.
type Conditional struct {
	Location, Implied, Precision []float64
	Kappa, Tilt                  float64
}

// A Frame says where each unit's nodes lie in h.
type Frame struct{ Centre, Scale, Skew []float64 }

// A Node is one point of every unit's grid.
type Node struct {
	LogU, U             []float64
	Deviation, Residual []float64
	LogDensity          []float64
	// Weight starts as the width of the node's cell, and takes in the density later.
	Weight []float64
}

// GuessMode sets u near the conditional's mode, and logU to its logarithm. It is
// the exact mode when a gamma density stands in for the lognormal and Tilt is 0.
func (c *Conditional) GuessMode(logU, u []float64) {
	n := len(logU)
	u, location, implied, precision := fit(u, n), fit(c.Location, n), fit(c.Implied, n), fit(c.Precision, n)
	if useVector {
		modeGuessVector(logU, u, location, implied, precision, c.Kappa)
		return
	}
	// In three short loops the processor overlaps more units than in one.
	for i, h := range location {
		u[i] = c.Kappa * expInRange(clamp(-h, -200, 200))
	}
	for i, a := range precision {
		u[i] = GuessMode(implied[i], a, u[i], c.Kappa)
	}
	Log(logU, u)
}

// GuessMode is the mode, in ln u, of a normal likelihood times a gamma density.
func GuessMode(implied, precision, rate, shape float64) float64 {
	// The positive root of precision u^2 - b u - shape, without cancellation.
	b := precision*implied - rate
	root := math.Abs(b) + math.Sqrt(b*b+4*precision*shape)
	if b > 0 {
		return clamp(root/(2*precision), 1e-100, 1e100)
	}
	return clamp(2*shape/root, 1e-100, 1e100)
}

// StepToMode moves f.Centre, whose exponential is u, one Gauss-Newton step, and
// sets the scale and skew from the second and third derivatives where it began.
func (c *Conditional) StepToMode(f *Frame, u []float64) {
	n := len(f.Centre)
	u, location, implied, precision := fit(u, n), fit(c.Location, n), fit(c.Implied, n), fit(c.Precision, n)
	if useVector {
		modeStepVector(f.Centre, fit(f.Scale, n), fit(f.Skew, n), u, location, implied, precision, c.Kappa, c.Tilt)
		return
	}
	for i, a := range precision {
		deviation := f.Centre[i] - location[i]
		f.step(i, u[i], a, u[i]-implied[i]-c.Tilt*deviation, u[i]-c.Tilt, c.Kappa*deviation, c.Kappa, 0)
	}
}

// StepAlongCurve is StepToMode where the deviation is any rising function of h. It takes that function's
// value and derivative at f.Centre, and bend, the derivative of ln rise. The second and third derivatives
// drop terms to stay positive.
func (c *Conditional) StepAlongCurve(f *Frame, u, deviation, rise, bend []float64) {
	n := len(f.Centre)
	u, deviation, rise, bend = fit(u, n), fit(deviation, n), fit(rise, n), fit(bend, n)
	if useVector {
		curvedStepVector(f.Centre, fit(f.Scale, n), fit(f.Skew, n), u, deviation, rise, bend, fit(c.Implied, n), fit(c.Precision, n), c.Kappa, c.Tilt)
		return
	}
	for i, b := range bend {
		pull := c.Kappa * deviation[i] * rise[i]
		second := c.Kappa*rise[i]*rise[i] + max(pull*b, 0)
		f.step(i, u[i], c.Precision[i], u[i]-c.Implied[i]-c.Tilt*deviation[i], u[i]-c.Tilt*rise[i], pull-b, max(second, b*b/2, 1e-4), 3*b*second)
	}
}

// StepUnderPower is StepToMode, with no Tilt, under the log prior x - exp(power x)/power of x = h - Location.
// It takes exp(power x) at f.Centre.
func (c *Conditional) StepUnderPower(f *Frame, u, raised []float64, power float64) {
	n := len(f.Centre)
	u, raised, implied, precision := fit(u, n), fit(raised, n), fit(c.Implied, n), fit(c.Precision, n)
	if useVector {
		powerStepVector(f.Centre, fit(f.Scale, n), fit(f.Skew, n), u, raised, implied, precision, power)
		return
	}
	for i, r := range raised {
		f.step(i, u[i], precision[i], u[i]-implied[i], u[i], r-1, power*r, power*power*r)
	}
}

// step is StepToMode for one unit and any prior. slope is the residual's
// derivative, and the last three are those of minus the log prior.
func (f *Frame) step(i int, u, precision, residual, slope, first, second, third float64) {
	descent := first + precision*slope*residual
	scale := 1 / math.Sqrt(second+precision*(slope*slope+u*0.5*(residual+math.Abs(residual))))
	f.Centre[i] -= clamp(descent*scale*scale, -1, 1)
	f.Scale[i] = scale
	f.Skew[i] = clamp(0.8*(third+precision*u*(3*slope+residual))*scale*scale*scale, -0.3, 0.7)
}

// Lay puts the node at x = first + spacing*offset, which lies in [-1, 1]:
//
//	h = Centre + Scale ((x - Skew)/sqrt(1 - x^2) + Skew)
//
// covers the whole line. It sets LogU, U, and Weight to dh/dx.
func (f *Frame) Lay(node *Node, offset []float64, first, spacing float64) {
	logU, n := node.LogU, len(node.LogU)
	u, width, offset := fit(node.U, n), fit(node.Weight, n), fit(offset, n)
	centre, scale, skew := fit(f.Centre, n), fit(f.Scale, n), fit(f.Skew, n)
	if useVector {
		gridNodeVector(logU, u, width, offset, centre, scale, skew, first, spacing)
		return
	}
	for i := range n {
		x := first + spacing*offset[i]
		stretch := 1 / math.Sqrt(clamp(1-x*x, 1e-30, 1))
		logU[i] = centre[i] + scale[i]*((x-skew[i])*stretch+skew[i])
		width[i] = scale[i] * stretch * stretch * stretch * (1 - skew[i]*x)
	}
	for i, h := range logU {
		// The cap keeps u^2 finite, far beyond where any density has vanished.
		u[i] = expInRange(clamp(h, -expRange, 300))
	}
}

// SetLognormalPrior sets Deviation, and LogDensity to the conditional's first term.
func (c *Conditional) SetLognormalPrior(node *Node) {
	logDensity, n := node.LogDensity, len(node.LogDensity)
	deviation, logU, location, kappa := fit(node.Deviation, n), fit(node.LogU, n), fit(c.Location, n), c.Kappa
	if useVector {
		lognormalPriorVector(logDensity, deviation, logU, location, kappa)
		return
	}
	for i := range n {
		d := logU[i] - location[i]
		deviation[i], logDensity[i] = d, -0.5*kappa*d*d
	}
}

// AddNormalNoise sets Residual, and adds the conditional's second term to LogDensity.
func (c *Conditional) AddNormalNoise(node *Node) {
	logDensity, n := node.LogDensity, len(node.LogDensity)
	residual, u, deviation := fit(node.Residual, n), fit(node.U, n), fit(node.Deviation, n)
	implied, precision, tilt := fit(c.Implied, n), fit(c.Precision, n), c.Tilt
	if useVector {
		addNormalNoiseVector(logDensity, residual, u, deviation, implied, precision, tilt)
		return
	}
	for i := range n {
		r := u[i] - implied[i] - tilt*deviation[i]
		residual[i] = r
		logDensity[i] -= 0.5 * precision[i] * r * r
	}
}

// SetDensity is SetLognormalPrior and AddNormalNoise in one pass.
func (c *Conditional) SetDensity(node *Node) {
	logDensity, n := node.LogDensity, len(node.LogDensity)
	deviation, residual, logU, u := fit(node.Deviation, n), fit(node.Residual, n), fit(node.LogU, n), fit(node.U, n)
	location, implied, precision, kappa, tilt := fit(c.Location, n), fit(c.Implied, n), fit(c.Precision, n), c.Kappa, c.Tilt
	if useVector {
		conditionalVector(logDensity, deviation, residual, logU, u, location, implied, precision, kappa, tilt)
		return
	}
	for i := range n {
		d := logU[i] - location[i]
		r := u[i] - implied[i] - tilt*d
		deviation[i], residual[i], logDensity[i] = d, r, -0.5*(kappa*d*d+precision[i]*r*r)
	}
}

// AddSkewedNoise multiplies the first len(base) units' density by Phi(z), with
// z = base + slope*U, and sets mills to phi(z)/Phi(z). To save a logarithm, it may
// put only part of Phi in LogDensity. Weight takes the rest, which is about 0.4/|z| at the least.
func (node *Node) AddSkewedNoise(mills, base []float64, slope float64) {
	n := len(base)
	logDensity, width, mills, u := fit(node.LogDensity, n), fit(node.Weight, n), fit(mills, n), fit(node.U, n)
	if useVector {
		addSkewedNoiseVector(logDensity, width, mills, u, base, slope)
		return
	}
	for i := range n {
		exponent, factor, ratio := splitNormalCDF(base[i] + slope*u[i])
		logDensity[i] += exponent
		width[i] *= factor
		mills[i] = ratio
	}
}

// TimesNormalCDF is AddSkewedNoise with a slope for each unit: it multiplies
// factor*exp(exponent) by Phi(base + slope*x).
func TimesNormalCDF(base, slope, x, exponent, factor, mills []float64) {
	n := len(base)
	if useVector {
		timesNormalCDFVector(base, fit(slope, n), fit(x, n), fit(exponent, n), fit(factor, n), fit(mills, n))
		return
	}
	for i := range n {
		more, times, ratio := splitNormalCDF(base[i] + slope[i]*x[i])
		exponent[i], factor[i], mills[i] = exponent[i]+more, factor[i]*times, ratio
	}
}

// SkewNormal sets the terms of the density of N(0, variance) - |N(0, scale^2)|: the log and the
// inverse of variance + scale^2, which must be a normal number, and the steepness of its Phi.
func SkewNormal(logTotal, precision, steepness, variance, scale []float64) {
	n := len(logTotal)
	if useVector {
		skewNormalVector(logTotal, fit(precision, n), fit(steepness, n), fit(variance, n), fit(scale, n))
		return
	}
	for i := range n {
		total := variance[i] + scale[i]*scale[i]
		logTotal[i], precision[i], steepness[i] = logarithm(total), 1/total, scale[i]/math.Sqrt(total*variance[i])
	}
}

// Weigh multiplies Weight by exp(LogDensity - peak), and adds it to total. peak
// is at least LogDensity. A density that is NaN gets no weight.
func (node *Node) Weigh(total, peak []float64) {
	weight, n := node.Weight, len(node.Weight)
	total, logDensity, peak := fit(total, n), fit(node.LogDensity, n), fit(peak, n)
	if useVector {
		weighVector(weight, total, logDensity, peak)
		return
	}
	for i, w := range weight {
		density := 0.0
		if gap := logDensity[i] - peak[i]; gap > -expRange {
			density = expInRange(gap)
		}
		weight[i] = w * density
		total[i] += w * density
	}
}

// LogTotal sets logLikelihood to peak + ln(total) and returns its sum. It leaves
// the reciprocal in total, to normalise the weights.
func LogTotal(logLikelihood, total, peak []float64) (sum float64) {
	total, peak = fit(total, len(logLikelihood)), fit(peak, len(logLikelihood))
	if useVector {
		return logTotalVector(logLikelihood, total, peak)
	}
	for i := range logLikelihood {
		logLikelihood[i] = peak[i] + logarithm(total[i])
		total[i] = 1 / total[i]
		sum += logLikelihood[i]
	}
	return sum
}

// Pick is one step of drawing a node by its weight. remaining starts as a uniform
// on (0, 1], and the last node to find it positive is the one drawn.
func (node *Node) Pick(logU, u, remaining []float64) {
	n := len(logU)
	u, remaining = fit(u, n), fit(remaining, n)
	weight, ownLogU, ownU := fit(node.Weight, n), fit(node.LogU, n), fit(node.U, n)
	if useVector {
		pickVector(logU, u, remaining, weight, ownLogU, ownU)
		return
	}
	for i, w := range weight {
		open := pick(w > 0, remaining[i], 0) > 0
		logU[i], u[i] = pick(open, ownLogU[i], logU[i]), pick(open, ownU[i], u[i])
		remaining[i] -= w
	}
}

// AddMoments adds the node's share to each unit's mean deviation and mean
// residual. It returns its share of three sums over units: of the squared
// deviation, the squared residual times precision, and their product.
func (node *Node) AddMoments(meanDeviation, meanResidual, precision []float64) (deviations, residuals, products float64) {
	n := len(meanDeviation)
	meanResidual, precision = fit(meanResidual, n), fit(precision, n)
	weight, deviation, residual := fit(node.Weight, n), fit(node.Deviation, n), fit(node.Residual, n)
	if useVector {
		return addMomentsVector(meanDeviation, meanResidual, weight, deviation, residual, precision)
	}
	for i, w := range weight {
		d, r := deviation[i], residual[i]
		meanDeviation[i] += w * d
		meanResidual[i] += w * r
		deviations += w * d * d
		residuals += w * r * r * precision[i]
		products += w * r * d
	}
	return deviations, residuals, products
}
