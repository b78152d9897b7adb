package checks

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsfa-go/bsfa/models"
)

// Levels says where a model expects inefficiency to skew the residuals. The zero value is by row.
type Levels struct {
	Firms, Rows bool
	// With firm effects, rows show their skew only within firms.
	Effects models.FirmEffects
	// With latent classes, the gaps between the frontiers skew the residuals too.
	Classes bool
}

// LevelsOf reads them from a model's components.
func LevelsOf(description models.Description) (levels Levels) {
	model, ok := description.(models.Model)
	if !ok {
		return levels
	}
	levels.Effects, levels.Classes = models.EffectsOf(model), model.Layout().Classes() != nil
	for _, component := range model.Components() {
		if component.Unit == models.ByRow && !component.Scaled {
			levels.Rows = true
		} else {
			levels.Firms = levels.Effects != models.FixedEffects
		}
	}
	return levels
}

// A skew is the skewness of the residuals at one level, with its z ratio.
type skew struct {
	test, of    string
	skewness, z float64
}

// skewness has Coelli's (1995) test of the residuals' third moment, and its like at
// each level of a panel where the model puts inefficiency. Only those levels can warn.
func skewness(sample *models.Sample, residuals []float64, levels Levels) (findings models.Findings) {
	rows := rowSkew(sample, residuals)
	tested, judged := []skew{rows}, []skew{rows}
	if isPanel(sample) {
		firms := splitByFirm(sample, residuals)
		tested[0].z /= math.Sqrt(firms.skewDesignEffect())
		if levels.Firms || levels.Effects == models.RandomEffects || levels.Effects == models.FixedEffects {
			judged = nil
			if levels.Firms {
				judged = append(judged, firms.skewOfMeans())
			}
			if levels.Rows {
				judged = append(judged, firms.skewWithin())
			}
			judged = slices.DeleteFunc(judged, func(s skew) bool { return math.IsNaN(s.z - s.z) })
			tested = append(tested, judged...)
		}
	}
	for _, s := range tested {
		findings.Tests = append(findings.Tests, models.Test{
			Name: s.test, Null: s.of + " are not skewed as inefficiency would skew them",
			Distribution: "normal", Statistic: s.z, P: math.Erfc(-sample.Sign()*s.z/math.Sqrt2) / 2,
		})
	}
	if len(judged) > 0 && !slices.ContainsFunc(judged, func(s skew) bool { return !(sample.Sign()*s.skewness > 0) }) {
		findings.Warnings = []models.Warning{wrongSkew(sample, judged[0], levels)}
	}
	return findings
}

const skewOfFirms = "skewness_firms"

func wrongSkew(sample *models.Sample, s skew, levels Levels) models.Warning {
	hasEffects := levels.Effects == models.RandomEffects
	given, expected, other := "production", "negative", "cost"
	if sample.Cost {
		given, expected, other = "cost", "positive", "production"
	}
	meaning := "so they show no sign of inefficiency"
	switch {
	case levels.Classes:
		meaning = "though gaps between the classes' frontiers could do that too"
	case slices.ContainsFunc(sample.Determinants(), func(term models.Term) bool { return term.Name != models.Const }):
		meaning = "so little but its determinants tells inefficiency from the rest"
	case s.test == skewOfFirms && !hasEffects:
		meaning = "so the lasting differences between firms, which this model counts as inefficiency, may be of another kind"
	}
	if sample.Distance != nil {
		if s.test == skewOfFirms && !hasEffects {
			meaning += ". " + firmEffectsRemedy
		}
		return warn("wrong_skew", "%s are skewed the wrong way (skewness %+.3f; an %s function's is %s), %s. Are the inputs and outputs under roles right?",
			s.of, s.skewness, sample.Type(), expected, meaning)
	}
	return warn("wrong_skew", "%s are skewed the wrong way (skewness %+.3f; a %s frontier's is %s), %s. Is type = %q right, or is this a %s frontier?",
		s.of, s.skewness, given, expected, meaning, given, other)
}

func warn(code, format string, args ...any) models.Warning {
	return models.Warning{Code: code, Message: fmt.Sprintf(format, args...)}
}

func rowSkew(sample *models.Sample, residuals []float64) skew {
	skewness, count := weightedSkewness(residuals, sample.Weights)
	return skew{"skewness", "the least squares residuals", skewness, skewness * math.Sqrt(count/6)}
}

func weightedSkewness(values, weights []float64) (skewness, count float64) {
	var sum, squares, cubes float64
	for i, x := range values {
		weight := 1.0
		if weights != nil {
			weight = weights[i]
		}
		count, sum, squares, cubes = count+weight, sum+weight*x, squares+weight*x*x, cubes+weight*x*x*x
	}
	mean := sum / count
	third := cubes/count - 3*mean*squares/count + 2*mean*mean*mean
	return third / math.Pow(squares/count-mean*mean, 1.5), count
}

// SkewDesignEffect is skewDesignEffect for a panel that Identify accepts.
func SkewDesignEffect(sample *models.Sample) float64 {
	c, err := Identify(sample)
	if err != nil {
		return math.NaN()
	}
	return splitByFirm(sample, residuals(sample, c)).skewDesignEffect()
}

// skewDesignEffect is how far alike rows raise the variance of the third moment.
// Normals with correlation r have third Hermite polynomials with correlation r^3.
func (s firmSplit) skewDesignEffect() float64 {
	var pairs, rows float64
	for _, size := range s.sizes {
		pairs, rows = pairs+size*(size-1), rows+size
	}
	share := s.between / (s.between + s.within)
	return 1 + share*share*share*pairs/rows
}

// skewOfMeans gives the means one variance first. The skewness of n normals
// has the variance 6 (n - 2)/((n + 1)(n + 3)).
func (s firmSplit) skewOfMeans() skew {
	scores := make([]float64, len(s.means))
	for firm, mean := range s.means {
		scores[firm] = mean / math.Sqrt(s.between+s.within/s.sizes[firm])
	}
	skewness, n := weightedSkewness(scores, nil)
	return skew{skewOfFirms, "the firms' mean residuals", skewness, skewness * math.Sqrt((n+1)*(n+3)/(6*(n-2)))}
}

// skewWithin rests on this: with k = (T - 1)(T - 2)/T, a firm's cubed deviations
// add up to k times the third moment, with the variance 6 k sigma^6 under normality.
func (s firmSplit) skewWithin() skew {
	k := 0.0
	for _, size := range s.sizes {
		k += (size - 1) * (size - 2) / size
	}
	skewness := s.cubes / k / math.Pow(s.within, 1.5)
	return skew{"skewness_within", "the residuals within firms", skewness, skewness * math.Sqrt(k/6)}
}
