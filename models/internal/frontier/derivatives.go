package frontier

import (
	"math"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The coefficients reach a row only through these indices.
const (
	fitted = iota
	logSigmaU2
	logSigmaV2
	location
	logShape
	logDF
	indices
)

// local holds the log likelihood's derivatives by each row's indices, as
// columns; nil stands for zeros. They come from the likelihood with t known
// (Louis 1982): the score is the mean of its score, and the Hessian is the mean
// of its Hessian plus the variance of its score. That score is quadratic in t,
// so its variance is that of two uncorrelated factors, which a group's rows share.
type local struct {
	score [indices][]float64
	// curvature[i][j] is set for j <= i.
	curvature [indices][indices][]float64
	// loadings has those two, and three more under fixed effects.
	loadings [5][indices][]float64
}

// factors describes t by group: it is mean + sd f1, and its squared deviation
// is sd^2 + lean f1 + rest f2, where f1 and f2 are uncorrelated and standard.
func (b *block) factors() (mean, sd, lean, rest []float64) {
	groups := len(b.z)
	mean, sd, lean, rest = b.take(groups), b.take(groups), b.take(groups), b.take(groups)
	for g, z := range b.z {
		x, d := cutNormal(z, b.mills[g]), b.d[g]
		root := math.Sqrt(x.variance)
		skew := x.third / root
		mean[g], sd[g], lean[g] = d*x.mean, d*root, d*d*skew
		rest[g] = d * d * math.Sqrt(math.Abs(x.fourth+2*x.variance*x.variance-skew*skew))
	}
	return mean, sd, lean, rest
}

func (b *block) differentiate() *local {
	if b.isIntegrated() {
		return b.differentiateIntegrals(nil)
	}
	groupMean, groupSD, lean, rest := b.factors()
	mean, sd, lean, rest := b.byRow(groupMean), b.byRow(groupSD), b.byRow(lean), b.byRow(rest)
	rows := len(b.residual)
	scoreF, scoreU, scoreV := b.take(rows), b.take(rows), b.take(rows)
	ff, uf, uu, vf, vu, vv := b.take(rows), b.take(rows), b.take(rows), b.take(rows), b.take(rows), b.take(rows)
	firstF, firstU, firstV, secondU, secondV := b.take(rows), b.take(rows), b.take(rows), b.take(rows), b.take(rows)
	sigmaU, exposure, precision := b.sigmaU[:rows], b.exposure[:rows], b.precision[:rows]
	for i, e := range b.residual {
		sigma, exposed, tau := sigmaU[i], exposure[i], precision[i]
		u, sdU, half := sigma*mean[i], sigma*sd[i], tau/2
		noise, sdNoise := e+exposed*mean[i], exposed*sd[i]
		squared := half * (noise*noise + sdNoise*sdNoise)

		scoreF[i], scoreU[i], scoreV[i] = tau*noise, -half*(noise*u+sdNoise*sdU), squared-0.5
		ff[i], uf[i], uu[i] = -tau, half*u, (scoreU[i]-half*(u*u+sdU*sdU))/2
		vf[i], vu[i], vv[i] = -scoreF[i], -scoreU[i], -squared

		quadraticU, quadraticV := half*exposed*sigma, half*exposed*exposed
		firstF[i] = tau * sdNoise
		firstU[i] = -half*(noise*sdU+u*sdNoise) - quadraticU*lean[i]
		firstV[i] = tau*noise*sdNoise + quadraticV*lean[i]
		secondU[i], secondV[i] = -quadraticU*rest[i], quadraticV*rest[i]
	}
	b.local = local{
		score:     [indices][]float64{scoreF, scoreU, scoreV},
		curvature: [indices][indices][]float64{{ff}, {uf, uu}, {vf, vu, vv}},
		loadings:  [5][indices][]float64{{firstF, firstU, firstV}, {nil, secondU, secondV}},
	}
	if b.isFixed {
		b.addEffectFactors(mean, sd)
	}
	if b.distribution == TruncatedNormal {
		// k belongs to the group, so its first row carries it.
		score, curvature, loading := b.zeroRows(), b.zeroRows(), b.zeroRows()
		for g := range groupMean {
			row, _ := b.group(g)
			priorMean, priorVariance := b.prior(g)
			score[row], curvature[row], loading[row] = groupMean[g]-priorMean, -priorVariance, groupSD[g]
		}
		b.local.score[location], b.local.curvature[location][location], b.local.loadings[0][location] = score, curvature, loading
	}
	b.setSlopes()
	return &b.local
}

// A slope is an index's derivative by the coefficient at a place.
type slope struct {
	at     int
	values []float64
}

// appendSlopes appends an equation's columns, times scale * by unless by is nil. It leaves out those that are sparse.
func (b *block) appendSlopes(slopes []slope, e equation, scale float64, by []float64) []slope {
	for j := e.sparseColumns(); j < len(e.columns); j++ {
		values := b.slopeColumn(e, j)
		if values == nil {
			continue
		}
		if by != nil {
			values = b.product(scale, values, by)
		}
		slopes = append(slopes, slope{e.first + j, values})
	}
	return slopes
}

func (b *block) appendScaled(slopes []slope, s *scaledIndex) []slope {
	slopes = b.appendSlopes(slopes, s.linear, 1, s.factor)
	if s.factor != nil {
		slopes = b.appendSlopes(slopes, s.spread, s.power, s.value)
	}
	return slopes
}

func (b *block) setSlopes() {
	b.slopes[fitted] = b.appendScaled(b.appendSlopes(b.slopes[fitted][:0], b.frontier, 1, nil), &b.control)
	b.slopes[logSigmaU2] = b.appendSlopes(b.slopes[logSigmaU2][:0], b.inefficiency, 1, nil)
	b.slopes[logSigmaV2] = b.appendSlopes(b.slopes[logSigmaV2][:0], b.noise, 1, nil)
	b.slopes[location] = b.appendScaled(b.slopes[location][:0], &b.location)
	b.slopes[logShape] = b.appendSlopes(b.slopes[logShape][:0], b.shape, 1, nil)
	b.slopes[logDF] = b.appendSlopes(b.slopes[logDF][:0], b.tail, 1, nil)
}

// scores returns each coefficient's unweighted score by row.
func (b *block) scores() [][]float64 {
	b.differentiate()
	return b.localScores()
}

// localScores is scores for a span that has been differentiated.
func (b *block) localScores() [][]float64 {
	l, scores := &b.local, make([][]float64, b.exogenous.end())
	for at := range scores {
		scores[at] = b.zeroRows()
	}
	for index, slopes := range b.slopes {
		for _, s := range slopes {
			vec.AddProduct(scores[s.at], l.score[index], s.values)
		}
	}
	return scores
}
