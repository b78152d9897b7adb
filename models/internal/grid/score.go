package grid

import (
	"math"
	"sync"

	"github.com/bsfa-go/bsfa/internal/numeric/transform"
)

// The normal score of an exponential or half-normal u is a normal quantile, which
// is slow. Where nodes usually fall it is interpolated to rounding error, by a
// Chebyshev series on each of many short pieces.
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
	table := new(scoreTable)
	for piece := range table {
		for point := range scoreTerms {
			angle := math.Pi * (float64(point) + 0.5) / scoreTerms
			x := scoreFrom + (float64(piece)+(1+math.Cos(angle))/2)/piecesPerUnit
			score := transform.Transform{Kind: kind}.Score(math.Exp(x), 0, 1)
			for term := range scoreTerms {
				table[piece][term] += 2 * score * math.Cos(float64(term)*angle) / scoreTerms
			}
		}
	}
	return table
}

// Score returns the normal score of u at x = ln u - m, for a transform without lambda.
func Score(t transform.Transform, x float64) float64 {
	if inside := x > scoreFrom && x < scoreTo-1e-9; !inside {
		return t.Score(math.Exp(x), 0, 1)
	}
	scores := exponentialScores
	if t.Kind == transform.HalfNormal {
		scores = halfNormalScores
	}
	position := (x - scoreFrom) * piecesPerUnit
	piece := int(position)
	series, y := &scores()[piece], 2*(position-float64(piece))-1
	// Clenshaw's recurrence.
	var next, after float64
	for term := scoreTerms - 1; term > 0; term-- {
		next, after = 2*y*next+(series[term]-after), next
	}
	return y*next - after + series[0]/2
}
