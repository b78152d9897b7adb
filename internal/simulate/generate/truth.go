package generate

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/internal/numeric/vec"
	"github.com/bsfa-go/bsfa/models"
)

const truthKey = "simulation.truth"

// A truth hands out true values by name, and remembers which were asked for.
type truth struct {
	given, used, derived map[string]float64
	missing              []string
}

func newTruth(given map[string]float64) *truth {
	return &truth{given: given, used: map[string]float64{}, derived: map[string]float64{}}
}

// TruthFor returns the true values that a model's estimates are judged by. It
// leaves out a parameter of the drawing model whose name means something else
// in this one, as ln_sigma_v2 does in a fit that ignores endogeneity.
func (p *Process) TruthFor(spec config.Model) map[string]float64 {
	values := maps.Clone(p.truth.derived)
	maps.Copy(values, p.truth.given)
	if p.Model == nil {
		return values
	}
	var unlike []string
	drawing := p.Model
	if !sameTerms(drawing.Endogenous, spec.Endogenous) {
		unlike = append(unlike, "ln_sigma_v2", "eta")
	}
	if !sameTerms(drawing.Instruments, spec.Instruments) && len(spec.Endogenous) > 0 {
		unlike = append(unlike, "ln_sigma_v2", "eta", "pi", "cov", "cor")
	}
	if cmp.Or(drawing.Transform, "log") != cmp.Or(spec.Transform, "log") || drawing.Power != spec.Power {
		unlike = append(unlike, "gamma", "lambda")
	}
	if (drawing.Distribution == "exponential") != (spec.Distribution == "exponential") {
		unlike = append(unlike, "ln_sigma_u2")
	}
	maps.DeleteFunc(values, func(name string, _ float64) bool {
		_, isUsed := p.truth.used[name]
		_, isDerived := p.truth.derived[name]
		family, _, _ := strings.Cut(name, "[")
		ofU := (family == "cov" || family == "cor") && (strings.HasSuffix(name, ":u]") || strings.Contains(name, "[u:"))
		return (isUsed || isDerived) && (slices.Contains(unlike, family) || ofU && slices.Contains(unlike, "gamma"))
	})
	return values
}

func sameTerms(a, b []string) bool {
	plain := func(terms []string) []string {
		return slices.Sorted(strings.FieldsFuncSeq(strings.ReplaceAll(strings.Join(terms, "+"), " ", ""), func(r rune) bool { return r == '+' }))
	}
	return slices.Equal(plain(a), plain(b))
}

// value returns 0 for a parameter that has none. No draw may be used before complete has passed.
func (t *truth) value(name string) float64 {
	value, ok := t.given[name]
	if ok {
		t.used[name] = value
	} else if !slices.Contains(t.missing, name) {
		t.missing = append(t.missing, name)
	}
	return value
}

// index returns a design times the coefficients whose names start with prefix.
func (t *truth) index(prefix string, design models.Design, rows int) []float64 {
	sum := make([]float64, rows)
	for _, term := range design {
		vec.AddScaled(sum, t.value(prefix+term.Name+"]"), term.Values)
	}
	return sum
}

// covariance returns the matrix whose upper triangle element gives.
func covariance(errors []string, element func(name string) float64) *mat.Dense {
	matrix := mat.NewDense(len(errors), len(errors), nil)
	for a := range errors {
		for b := a; b < len(errors); b++ {
			value := element("cov[" + errors[a] + ":" + errors[b] + "]")
			matrix.Set(a, b, value)
			matrix.Set(b, a, value)
		}
	}
	return matrix
}

func notCovariance() error {
	return problem.InKey(truthKey, "no errors have these cov values; the variances must be positive, and the covariances small enough to keep the matrix positive definite")
}

// complete refuses a truth that lacks a value which was asked for.
func (t *truth) complete() error {
	if len(t.missing) == 0 {
		return nil
	}
	var hint string
	for _, name := range slices.Sorted(maps.Keys(t.given)) {
		if _, used := t.used[name]; !used {
			if nearest, ok := suggest.Nearest(name, t.missing); ok {
				hint = " (is " + strconv.Quote(name) + " meant to be " + strconv.Quote(nearest) + "?)"
			}
		}
	}
	lines := make([]string, len(t.missing))
	for i, name := range t.missing {
		lines[i] = "\n  " + strconv.Quote(name) + " = ..."
	}
	return problem.InKey(truthKey, "lacks values that the model needs%s; add under [simulation.truth]:%s", hint, strings.Join(lines, ""))
}
