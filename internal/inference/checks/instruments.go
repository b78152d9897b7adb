package checks

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/numeric/regress"
	"github.com/bsfa-go/bsfa/models"
)

// weakF is Staiger and Stock's (1997) rule of thumb.
const weakF = 10

// split divides the reduced forms' terms into the model's own and the instruments.
func split(exogenous models.Design) (included, excluded models.Design) {
	for _, term := range exogenous {
		if term.Excluded {
			excluded = append(excluded, term)
		} else {
			included = append(included, term)
		}
	}
	return included, excluded
}

func refuseUnidentified(sample *models.Sample, c *regress.Compressed) error {
	if len(sample.Endogenous) == 0 {
		return nil
	}
	_, excluded := split(sample.Exogenous)
	if len(excluded) < len(sample.Endogenous) {
		return problem.InKey("instruments", "too few instruments: the model is not identified with %d endogenous (%s) "+
			"and %d excluded; list at least one for each endogenous variable, and none that is already a term of the model",
			len(sample.Endogenous), strings.Join(sample.Endogenous.Names(), ", "), len(excluded))
	}
	all := slices.Concat(sample.Exogenous, sample.Endogenous)
	shorts := c.Shorts(all.Columns())
	if dependent := regress.NewBasis(shorts).Dependent; len(dependent) > 0 {
		j := dependent[0]
		causes := append(explainers(all[:j], shorts[:j], shorts[j]), "nothing else")
		return problem.InKey("endogenous", "%s is fitted exactly by %s, so its reduced form has no error of its own; "+
			"remove it from endogenous, or remove what it is computed from", all[j].Name, strings.Join(causes, " and "))
	}
	return nil
}

// strength gives each endogenous variable's first-stage F and, when there are
// several, the conditional F of Sanderson and Windmeijer (2016), which also
// falls when the instruments cannot move the variables separately. In a panel each
// is given clustered too, since alike rows overstate the instruments' strength.
func strength(sample *models.Sample, c *regress.Compressed) models.Findings {
	var findings models.Findings
	included, excluded := split(sample.Exogenous)
	own, all := regress.NewBasis(c.Shorts(included.Columns())), regress.NewBasis(c.Shorts(sample.Exogenous.Columns()))

	// Each variable, net of the model's own terms, is what the instruments explain plus an error.
	var explained, errors [][]float64
	for _, term := range sample.Endogenous {
		net := own.Regress(c.Short(term.Values)).Residual
		left := all.Regress(net).Residual
		floats.Sub(net, left)
		explained, errors = append(explained, net), append(errors, left)
	}

	df, stage, p := c.Count-float64(len(sample.Exogenous)), newFirstStage(sample, c), len(sample.Endogenous)
	var thin []string
	if stage != nil {
		thin = stage.thin()
	}
	if len(thin) > 0 {
		findings.Warnings = append(findings.Warnings, warn("few_clusters", "a few clusters hold most of what varies in %s, so the instruments' "+
			"strength cannot be tested, and the plain F overstates it; remove from instruments any that marks only a few firms", strings.Join(thin, ", ")))
	}
	for k, term := range sample.Endogenous {
		// add records a test and its clustered twin, and returns the lower. mix is the sum of variables that is tested.
		add := func(name, null string, explained, left, mix []float64, df1 int) (statistic float64, how string) {
			test := fDistributed(floats.Dot(explained, explained)/float64(df1)/(floats.Dot(left, left)/df), float64(df1), df)
			test.Name, test.Null = name+"["+term.Name+"]", null
			findings.Tests = append(findings.Tests, test)
			if stage == nil {
				return test.Statistic, ""
			}
			clustered := stage.test(mix, df1)
			if math.IsNaN(clustered.Statistic) {
				return test.Statistic, ""
			}
			clustered.Name, clustered.Null = name+"_clustered["+term.Name+"]", null+" (clustered)"
			// The plain F is still the yardstick of strength, but among alike rows its p is far too small.
			findings.Tests[len(findings.Tests)-1].P = math.NaN()
			if len(thin) == 0 {
				findings.Tests = append(findings.Tests, clustered)
			}
			if clustered.Statistic < test.Statistic {
				return clustered.Statistic, "clustered "
			}
			return test.Statistic, ""
		}
		mix, null, label := make([]float64, p), "the instruments do not move "+term.Name, "first-stage F"
		mix[k] = 1
		statistic, how := add("first_stage_f", null, explained[k], errors[k], mix, len(excluded))

		if p > 1 {
			twoStage := regress.NewBasis(without(explained, k)).Regress(explained[k])
			floats.Scale(-1, twoStage.Coefficients)
			mix = slices.Insert(twoStage.Coefficients, k, 1)
			left := make([]float64, len(errors[k]))
			for j, weight := range mix {
				floats.AddScaled(left, weight, errors[j])
			}
			statistic, how = add("conditional_f", null+" apart from the other endogenous variables", twoStage.Residual, left, mix, len(excluded)-p+1)
			label = "Sanderson-Windmeijer F"
		}
		if !(statistic >= weakF) {
			findings.Warnings = append(findings.Warnings, models.Warning{Code: "weak_instruments", Message: fmt.Sprintf(
				"the instruments are weak for %s (%s %.2f, under %d), so the estimates may be biased and their "+
					"intervals too narrow; look for stronger instruments", term.Name, how+label, statistic, weakF)})
		}
	}
	return findings
}

func without(columns [][]float64, k int) [][]float64 {
	return slices.Concat(columns[:k], columns[k+1:])
}

func fDistributed(f, df1, df2 float64) models.Test {
	test := models.Test{Distribution: "F", Statistic: f, DF: []float64{df1, df2}, P: 1}
	if df2 > 0 && f > 0 {
		test.P = mathext.RegIncBeta(df2/2, df1/2, df2/(df2+df1*f))
	}
	return test
}
