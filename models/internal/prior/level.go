package prior

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
	"github.com/bsfa-go/bsfa/internal/numeric/transform"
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

// A shape gives a normal prior's sd and bounds, for any mean.
type shape func(mean float64) (sd, lower, upper float64)

// defaultShape is that of the constant's default prior. Under Box-Cox the
// truncation can push the mean far from H(median), and the prior takes in both.
func (l level) defaultShape(mean float64) (sd, lower, upper float64) {
	other, reach := mean, 2*l.unit()
	if l.transform.Kind == transform.BoxCox {
		other = l.transform.H(l.median)
	}
	// Rounding keeps a bound of zero from being printed as 1e-16.
	upper = max(mean, other) + reach
	if math.Abs(upper) < 1e-14*reach {
		upper = 0
	}
	return max(reach, math.Abs(mean-other)), min(mean, other) - reach, upper
}

func unbounded(sd float64) shape {
	return func(float64) (float64, float64, float64) { return sd, math.Inf(-1), math.Inf(1) }
}

// priorMean returns the mean of a normal prior on the location under which u,
// with the location and lambda integrated out, has the level's median.
func (l level) priorMean(shape shape, lambdas []float64) float64 {
	if l.transform.Kind == transform.Log {
		return l.logMedian // by symmetry
	}
	tooLow := func(mean float64) bool {
		sd, lower, upper := shape(mean)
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
		reach /= 2
		if tooLow(start) {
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
	precision, nodes := r.lambdaPrecision, make([]float64, 16)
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
