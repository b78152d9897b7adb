package frontier

import (
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models/internal/laws"
	"github.com/bsfa-go/bsfa/models/internal/quadrature"
)

// This file is the likelihood where t has no closed form to be integrated out by.

func (d Distribution) isClosed() bool {
	return d == HalfNormal || d == Exponential || d == TruncatedNormal
}

func (d Distribution) family() laws.Family { return laws.Find(string(d)) }

func (d Distribution) hasShape() bool { return d.family().Shape > 0 }

func (d *data) isStudent() bool { return len(d.tail.columns) > 0 }

func (d *data) isIntegrated() bool { return d.isStudent() || !d.distribution.isClosed() }

// addLaws gives ln shape and ln noise_df, where the model has them, equations of one constant.
func (d *data) addLaws(s Spec) {
	constant := func() equation {
		ones := make([]float64, d.rows())
		vec.Affine(ones, 0, ones, 1)
		return equation{columns: [][]float64{ones}, hasConst: true}
	}
	if s.Distribution.hasShape() {
		d.shape = constant()
	}
	if s.isStudent() {
		d.tail = constant()
	}
}

// ofLaws returns ln shape and ln noise_df among some parameters, or those of them that there are.
func (d *data) ofLaws(parameters []float64) []float64 { return parameters[d.shape.first:d.tail.end()] }

// integrals is a block's working space for quadrature.
type integrals struct {
	rule quadrature.Rule
	// inverseSD, standard and slope are by row: 1/sigma_v, and that times the residual and sigma_u.
	inverseSD, standard, slope []float64
	// nodes and values are by group, and are empty until they are needed.
	nodes  []quadrature.Nodes
	values []float64
	// deviations has a firm's score by each coefficient at each node, less its mean.
	deviations [][]float64
	weighted   []float64
}

// setLaws gives the rule its laws, and them their parameters.
func (b *block) setLaws(coefficients []float64) {
	r := &b.integrals.rule
	if r.Law == nil {
		r.Law, r.Noise = b.distribution.family().New(), laws.Normal()
		if b.isStudent() {
			r.Noise = laws.Student()
		}
	}
	for _, logShape := range b.shape.of(coefficients) {
		r.Law.Set(logShape)
	}
	for _, logDF := range b.tail.of(coefficients) {
		r.Noise.Set(logDF)
	}
}

// standardise takes the place of condition.
func (b *block) standardise(coefficients []float64) {
	b.setLaws(coefficients)
	q := &b.integrals
	q.inverseSD, q.nodes, q.values = b.exp(-0.5, b.logNoise), q.nodes[:0], q.values[:0]
	q.standard, q.slope = b.product(1, b.residual, q.inverseSD), b.product(1, b.sigmaU, q.inverseSD)
	b.signal = b.byGroup(b.product(1, q.slope, q.slope))
	if b.distribution == TruncatedNormal {
		b.k, b.priorMills = b.ofGroup(b.location.value), b.take(len(b.signal))
		vec.LogNormalCDF(b.take(len(b.signal)), b.priorMills, b.k)
	}
}

// enter readies the rule for a group, and returns its rows.
func (b *block) enter(g int) quadrature.Group {
	first, end := b.group(g)
	if b.distribution == TruncatedNormal {
		b.integrals.rule.Law.Set(b.k[g])
	}
	return quadrature.Group{Residual: b.integrals.standard[first:end], Slope: b.integrals.slope[first:end]}
}

// integrate sets the span's nodes and values, once.
func (b *block) integrate() *integrals {
	q := &b.integrals
	if len(q.nodes) == 0 {
		q.rule.Reset()
		for g := range b.groupCount() {
			value, nodes := q.rule.Integrate(b.enter(g))
			q.values, q.nodes = append(q.values, value), append(q.nodes, nodes)
		}
	}
	return q
}

// integratedDensities is logDensities.
func (b *block) integratedDensities() (values, rows []float64) {
	rows = b.takeRows()
	copy(rows, b.logNoise)
	return b.integrate().values, rows
}

// indexOf gives the index that moves each of a row's variables.
var indexOf = [quadrature.Variables]int{
	quadrature.ByResidual: fitted, quadrature.ByLogSigmaU: logSigmaU2, quadrature.ByLogSigmaV: logSigmaV2, quadrature.ByNoise: logDF,
}

// differentiateIntegrals is differentiate. If s is nil it finds only the scores. Otherwise it
// adds the variance of a row's score to its curvature, and that of a firm's score to s.
func (b *block) differentiateIntegrals(s *sums) *local {
	q, l, ofLaw := b.integrate(), &b.local, logShape
	if b.distribution == TruncatedNormal {
		ofLaw = location
	}
	b.setSlopes()
	*l = local{}
	for i, slopes := range b.slopes {
		if len(slopes) == 0 {
			continue
		}
		l.score[i] = b.zeroRows()
		for j := 0; s != nil && j <= i; j++ {
			if len(b.slopes[j]) > 0 {
				l.curvature[i][j] = b.zeroRows()
			}
		}
	}
	for g, nodes := range q.nodes {
		// The score by index i at each node, less its mean, is rises[i] times deviations[i].
		var deviations [indices][]float64
		rises := [indices]float64{0, 0.5, 0.5, 1, 1, 1}
		rows := b.enter(g)
		first, end := b.group(g)
		if l.score[ofLaw] != nil {
			// The law's parameter belongs to the group, so its first row carries it.
			var curvature float64
			l.score[ofLaw][first], curvature, deviations[ofLaw] = q.rule.DifferentiateLaw(nodes)
			if s != nil {
				l.curvature[ofLaw][ofLaw][first] = curvature
			}
		}
		for row := first; row < end; row++ {
			rises[fitted] = -q.inverseSD[row]
			l.setRow(row, q.rule.Differentiate(rows, row-first, nodes, s != nil), &rises, &deviations)
			switch {
			case s == nil:
			case b.span.groups == nil:
				q.addRowVariance(l, row, nodes.Weight, &rises, &deviations)
			default:
				b.addToFirm(row, row == first, &rises, &deviations)
				deviations[ofLaw] = nil
			}
		}
		if s != nil && b.span.groups != nil {
			b.addFirmVariance(s, first, nodes.Weight)
		}
	}
	return l
}

// setRow carries a row's derivatives to the indices that the model has.
func (l *local) setRow(row int, d *quadrature.Row, rises *[indices]float64, deviations *[indices][]float64) {
	for v, i := range indexOf {
		if l.score[i] == nil {
			continue
		}
		l.score[i][row], deviations[i] = rises[i]*d.Score[v], d.Deviations[v]
		for w, j := range indexOf[:v+1] {
			if curvature := l.curvature[i][j]; curvature != nil {
				curvature[row] = rises[i] * rises[j] * d.Curvature[v][w]
			}
		}
	}
}

func (q *integrals) weigh(weights, values []float64) []float64 {
	q.weighted = append(q.weighted[:0], weights...)
	vec.Mul(q.weighted, q.weighted, values)
	return q.weighted
}

func (q *integrals) addRowVariance(l *local, row int, weights []float64, rises *[indices]float64, deviations *[indices][]float64) {
	for i, left := range deviations {
		if left == nil {
			continue
		}
		left = q.weigh(weights, left)
		for j, right := range deviations[:i+1] {
			if right != nil {
				l.curvature[i][j][row] += rises[i] * rises[j] * vec.Dot(left, right)
			}
		}
	}
}

func (b *block) addToFirm(row int, isFirst bool, rises *[indices]float64, deviations *[indices][]float64) {
	q := &b.integrals
	for len(q.deviations) < b.exogenous.end() {
		q.deviations = append(q.deviations, nil)
	}
	for at := 0; isFirst && at < len(q.deviations); at++ {
		q.deviations[at] = append(q.deviations[at][:0], make([]float64, len(deviations[fitted]))...)
	}
	for i, slopes := range b.slopes {
		for j := 0; deviations[i] != nil && j < len(slopes); j++ {
			vec.AddScaled(q.deviations[slopes[j].at], rises[i]*slopes[j].values[row], deviations[i])
		}
	}
}

func (b *block) addFirmVariance(s *sums, row int, weights []float64) {
	q, weight := &b.integrals, 1.0
	if b.weights != nil {
		weight = b.weights[b.first+row]
	}
	for i, left := range q.deviations {
		if vec.Dot(left, left) == 0 {
			continue // as for most dummies
		}
		weighted, half := q.weigh(weights, left), s.half[i*len(s.gradient):]
		half[i] += weight * vec.Dot(weighted, left) / 2
		for j, right := range q.deviations[:i] {
			half[j] += weight * vec.Dot(weighted, right)
		}
	}
}
