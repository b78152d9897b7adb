package sampler

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/vec"
)

const crowdSize, crowdShape = 60, 4

// skewedCrowd has a crowd of the logs of Gamma(crowdShape) variables, each times a scale of its own, between
// two standard normals. The last of all is within 0.01 of the crowd's mean, so that this direction is shared.
func skewedCrowd() Problem {
	shared := slices.Repeat([]float64{1.0 / crowdSize}, crowdSize)
	return Problem{
		Dimension: crowdSize + 2, Crowds: []Crowd{{1, crowdSize + 1, [][]float64{shared}}},
		LogDensity: func(x, gradient []float64) float64 {
			if gradient == nil {
				gradient = make([]float64, len(x))
			}
			gap := (x[crowdSize+1] - vec.Dot(shared, x[1:])) / 0.01
			sum := -(x[0]*x[0] + gap*gap) / 2
			gradient[0], gradient[crowdSize+1] = -x[0], -gap/0.01
			for j := 1; j <= crowdSize; j++ {
				log := x[j] / crowdScale(j)
				variable := math.Exp(log)
				sum += crowdShape*log - variable
				gradient[j] = (crowdShape-variable)/crowdScale(j) + gap/0.01/crowdSize
			}
			return sum
		},
	}
}

func crowdScale(j int) float64 { return 0.5 + 0.25*float64(j%3) }

func TestACrowdIsSampledExactlyAndFast(t *testing.T) {
	plan := expectZero(t, skewedCrowd(), 1000, 1000, func(x []float64) []float64 {
		mean, squares := 0.0, 0.0
		for j := 1; j <= crowdSize; j++ {
			departure := math.Exp(x[j]/crowdScale(j)) - crowdShape
			mean, squares = mean+departure/crowdSize, squares+departure*departure/crowdSize
		}
		gap := (x[crowdSize+1] - vec.Sum(x[1:crowdSize+1])/crowdSize) / 0.01
		return []float64{x[0], x[0]*x[0] - 1, gap*gap - 1, mean, squares - crowdShape, math.Exp(x[1]/crowdScale(1)) - crowdShape}
	})
	if head := len(plan.metric.mean); head != 3 || plan.path.steps > 8 {
		t.Errorf("the metric's head has %d coordinates, and a trajectory %.1f steps", head, plan.path.steps)
	}
}

func TestACrowdOutOfPlaceIsRefused(t *testing.T) {
	for _, crowds := range [][]Crowd{{{First: -1, End: 9}}, {{First: 1, End: 99}}, {{First: 1, End: 9}, {First: 8, End: 20}}, {{1, 9, [][]float64{{1}}}}} {
		problem := skewedCrowd()
		problem.Crowds = crowds
		if _, err := NewChain(Start{}, problem); err == nil || !strings.Contains(err.Error(), "Crowds") {
			t.Errorf("%v gave the error %v", crowds, err)
		}
	}
}
