package prior

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsfa-go/bsfa/internal/special"
	"github.com/bsfa-go/bsfa/internal/transform"
	"github.com/bsfa-go/bsfa/priors"
)

// A level is the median of u that the default priors aim at, with what it
// takes to carry the paper's figures from ln u to the transform's scale.
type level struct {
	transform transform.Transform
	median    float64
	// logMedian is kept beside it so that the paper's -2 stays exact.
	logMedian float64
}

func newLevel(t transform.Transform, medianEfficiency float64) level {
	if medianEfficiency == 0 {
		return level{t, math.Exp(-2), -2}
	}
	median := -math.Log(medianEfficiency)
	return level{t, median, math.Log(median)}
}

// slope is the change in H(u) for a unit of ln u, at the median.
func (l level) slope() float64 { return math.Exp(l.transform.Power * l.logMedian) }

// unit is the same averaged over two units of ln u, on the side where H is steeper.
func (l level) unit() float64 {
	if l.transform.Power == 0 {
		return 1
	}
	power := math.Abs(l.transform.Power)
	return l.slope() * math.Expm1(2*power) / (2 * power)
}

func (l level) lambda() *priors.Uniform {
	return &priors.Uniform{Lower: 0.1 * l.slope(), Upper: 2 * l.unit()}
}

// bounds returns the default bounds of a constant with that prior mean. Under
// Box-Cox the truncation can push the mean far from H(median), and they take in both.
func (l level) bounds(mean float64) (lower, upper float64) {
	other := mean
	if l.transform.Kind == transform.BoxCox {
		other = l.transform.H(l.median)
	}
	return min(mean, other) - 2*l.unit(), max(mean, other) + 2*l.unit()
}

func noBounds(float64) (lower, upper float64) { return math.Inf(-1), math.Inf(1) }

// priorMean returns the mean of a normal prior on the location under which u,
// with the location and lambda integrated out, has the level's median.
func (l level) priorMean(sd float64, bounds func(mean float64) (lower, upper float64), lambdas []float64) float64 {
	if l.transform.Kind == transform.Log {
		return l.logMedian // by symmetry
	}
	tooLow := func(mean float64) bool {
		lower, upper := bounds(mean)
		from, to := special.NormalCDF((lower-mean)/sd), special.NormalCDF((upper-mean)/sd)
		const nodes = 200
		below := 0.0
		for node := range nodes {
			location := mean + sd*special.NormalQuantile(from+(to-from)*(float64(node)+0.5)/nodes)
			for _, lambda := range lambdas {
				below += special.NormalCDF(l.transform.Score(l.median, location, lambda))
			}
		}
		return below > 0.5*nodes*float64(len(lambdas))
	}
	start, reach := l.transform.H(l.median), l.unit()
	for reach < 1e12 && (!tooLow(start-reach) || tooLow(start+reach)) {
		reach *= 4
	}
	for reach > 1e-6*l.unit() {
		if reach /= 2; tooLow(start) {
			start += reach
		} else {
			start -= reach
		}
	}
	return start
}

// lambdaNodes returns evenly spaced quantiles of lambda's prior.
func (r *Resolved) lambdaNodes(t transform.Transform) []float64 {
	if !t.HasLambda() {
		return []float64{1}
	}
	precision := r.Set.LambdaPrecision
	if r.Cov != nil {
		precision = &priors.Gamma{Shape: (r.Cov.DF - float64(len(r.Cov.Scale)) + 1) / 2, Rate: r.Cov.Scale[1][1] / 2}
	}
	nodes := make([]float64, 16)
	for i := range nodes {
		p := (float64(i) + 0.5) / float64(len(nodes))
		if precision == nil {
			nodes[i] = r.Set.Lambda.Lower + p*(r.Set.Lambda.Upper-r.Set.Lambda.Lower)
		} else {
			nodes[i] = min(math.Sqrt(precision.Rate/mathext.GammaIncRegInv(precision.Shape, p)), 1e6)
		}
	}
	return nodes
}
