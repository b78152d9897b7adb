package frontier

import (
	"gonum.org/v1/gonum/floats"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// sums is the frontier's log likelihood over some spans, with its derivatives by the coefficients.
type sums struct {
	value    float64
	gradient []float64
	// half plus its transpose is the Hessian.
	half []float64
	extremes
}

func newSums(size int) *sums {
	return &sums{gradient: make([]float64, size), half: make([]float64, size*size)}
}

func (s *sums) reset() {
	s.value, s.extremes = 0, noExtremes()
	clear(s.gradient)
	clear(s.half)
}

func (s *sums) add(other *sums) {
	s.value += other.value
	floats.Add(s.gradient, other.gradient)
	floats.Add(s.half, other.half)
	s.extremes.add(other.extremes)
}

// addCross adds the sum over rows of weight * (left right' + right left').
func (s *sums) addCross(weight []float64, left, right []slope, scratch []float64) {
	if len(left) > len(right) {
		left, right = right, left
	}
	for _, l := range left {
		vec.Mul(scratch, weight, l.values)
		row := s.half[l.at*len(s.gradient):]
		for _, r := range right {
			row[r.at] += vec.Dot(scratch, r.values)
		}
	}
}

// addSquare adds the sum over rows of weight * slopes slopes'. A nil weight is 1.
func (s *sums) addSquare(weight []float64, slopes []slope, scratch []float64) {
	for j, l := range slopes {
		weighted := l.values
		if weight != nil {
			weighted = scratch[:len(weight)]
			vec.Mul(weighted, weight, l.values)
		}
		row := s.half[l.at*len(s.gradient):]
		row[l.at] += vec.Dot(weighted, l.values) / 2
		for _, r := range slopes[:j] {
			row[r.at] += vec.Dot(weighted, r.values)
		}
	}
}

// addDerivatives adds the loaded span's gradient and Hessian to s, which then needs pullDummies.
func (b *block) addDerivatives(s *sums) {
	b.isPlain = true
	b.addScoreVariance(s)
	b.addLocal(s)
	b.isPlain = false
}

// spanWeights is nil for an unweighted fit.
func (b *block) spanWeights() []float64 {
	if b.weights == nil {
		return nil
	}
	return b.weights[b.first:b.end]
}

// addScoreVariance sets the local derivatives, and adds the variance of the score over t to them or to s.
func (b *block) addScoreVariance(s *sums) {
	switch {
	case b.isIntegrated():
		b.differentiateIntegrals(s)
	case b.span.groups == nil:
		b.foldFactors(b.differentiate())
	default:
		b.addFactors(s, b.differentiate(), b.spanWeights(), b.takeRows())
	}
}

// addLocal adds the local derivatives to s, and leaves them weighted.
func (b *block) addLocal(s *sums) {
	l, weights, scratch := &b.local, b.spanWeights(), b.takeRows()
	weigh := func(column []float64) []float64 {
		if weights != nil {
			vec.Mul(column, column, weights)
		}
		return column
	}
	for i, slopes := range b.slopes {
		if len(slopes) == 0 {
			continue
		}
		score := weigh(l.score[i])
		for _, slope := range slopes {
			s.gradient[slope.at] += vec.Dot(score, slope.values)
		}
		s.addSquare(weigh(l.curvature[i][i]), slopes, scratch)
		for j, curvature := range l.curvature[i][:i] {
			if curvature != nil {
				s.addCross(weigh(curvature), slopes, b.slopes[j], scratch)
			}
		}
	}
	b.addBend(s, &b.control, l.score[fitted], scratch)
	b.addBend(s, &b.location, l.score[location], scratch)
}

// foldFactors adds the score's variance to the curvature, when no rows share t.
func (b *block) foldFactors(l *local) {
	for _, loadings := range l.loadings {
		for i, left := range loadings {
			for j, right := range loadings[:i+1] {
				if left == nil || right == nil {
					continue
				}
				if l.curvature[i][j] == nil {
					l.curvature[i][j] = b.zeroRows()
				}
				vec.AddProduct(l.curvature[i][j], left, right)
			}
		}
	}
}

// addFactors adds the variance of each firm's score.
func (b *block) addFactors(s *sums, l *local, weights, scratch []float64) {
	if weights != nil {
		weights = b.ofGroup(weights)
	}
	for _, loadings := range l.loadings {
		b.totals = b.totals[:0]
		for index, loading := range loadings {
			for _, own := range b.slopes[index] {
				if loading != nil {
					vec.Mul(scratch, loading, own.values)
					b.totals = append(b.totals, slope{own.at, b.byGroup(scratch)})
				}
			}
		}
		s.addSquare(weights, b.totals, scratch)
	}
}

// addBend adds the score times the second derivatives of an index that is not linear.
func (b *block) addBend(s *sums, index *scaledIndex, score, scratch []float64) {
	if index.factor == nil {
		return
	}
	linear, spread := b.appendSlopes(nil, index.linear, 1, nil), b.appendSlopes(nil, index.spread, 1, nil)
	s.addCross(b.product(index.power, score, index.factor), linear, spread, scratch)
	s.addSquare(b.product(index.power*index.power, score, index.value), spread, scratch)
}
