package grid

import (
	"math"
	"sync"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

// The normal score of an exponential or half-normal u is a normal quantile, which
// is slow. Where nodes usually fall it is interpolated to rounding error, by a
// polynomial through the Chebyshev points of each of many short pieces.
const (
	scoreFrom, scoreTo = -100, 8
	piecesPerUnit      = 4
	scoreTerms         = 10
)

type scoreTable [(scoreTo - scoreFrom) * piecesPerUnit][scoreTerms]float64

var (
	exponentialScores = sync.OnceValue(func() *scoreTable { return tabulate(transform.Exponential) })
	halfNormalScores  = sync.OnceValue(func() *scoreTable { return tabulate(transform.HalfNormal) })
)

func tabulate(kind transform.Kind) *scoreTable {
	// powers[n] holds the coefficients of Chebyshev's polynomial n.
	powers := [scoreTerms][scoreTerms]float64{{1}, {0, 1}}
	for n := 2; n < scoreTerms; n++ {
		vec.AddScaled(powers[n][1:], 2, powers[n-1][:])
		vec.AddScaled(powers[n][:], -1, powers[n-2][:])
	}
	table := new(scoreTable)
	for piece := range table {
		var series [scoreTerms]float64
		for point := range scoreTerms {
			angle := math.Pi * (float64(point) + 0.5) / scoreTerms
			x := scoreFrom + (float64(piece)+(1+math.Cos(angle))/2)/piecesPerUnit
			score := transform.Transform{Kind: kind}.Score(math.Exp(x), 0, 1)
			for term := range series {
				series[term] += 2 * score * math.Cos(float64(term)*angle) / scoreTerms
			}
		}
		series[0] /= 2
		for term, weight := range series {
			vec.AddScaled(table[piece][:], weight, powers[term][:])
		}
	}
	return table
}

func scoresOf(t transform.Transform) *scoreTable {
	if t.Kind == transform.HalfNormal {
		return halfNormalScores()
	}
	return exponentialScores()
}

func tabulated(x float64) bool { return x > scoreFrom && x < scoreTo-1e-9 }

// at sums the terms in pairs, which keeps the chain of dependent operations short.
func (t *scoreTable) at(x float64) float64 {
	position := (x - scoreFrom) * piecesPerUnit
	piece := int(position)
	c, y := &t[piece], 2*(position-float64(piece))-1
	y2 := y * y
	y4 := y2 * y2
	return c[0] + c[1]*y + (c[2]+c[3]*y)*y2 + (c[4]+c[5]*y+(c[6]+c[7]*y)*y2+(c[8]+c[9]*y)*y4)*y4
}

// Score returns the normal score of u at x = ln u - m, for a transform without lambda.
func Score(t transform.Transform, x float64) float64 {
	if !tabulated(x) {
		return t.Score(math.Exp(x), 0, 1)
	}
	return scoresOf(t).at(x)
}
