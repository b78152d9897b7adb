package generate

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/base/suggest"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

const truthKey = "simulation.truth"

// A truth hands out true values by name, and remembers which were asked for.
type truth struct {
	given, used, derived map[string]float64
	missing              []string
	// layout is that of the model that draws the data.
	layout models.Layout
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
	drawing := p.Model
	otherInstruments := !sameTerms(drawing.Instruments, spec.Instruments) && len(spec.Endogenous) > 0
	otherErrors := otherInstruments || !sameTerms(drawing.Endogenous, spec.Endogenous)
	otherTransform := cmp.Or(drawing.Transform, "log") != cmp.Or(spec.Transform, "log") || drawing.Power != spec.Power
	otherLaw := otherTransform || scaleOf(drawing.Distribution) != scaleOf(spec.Distribution)
	otherNoise := cmp.Or(drawing.NoiseDistribution, "normal") != cmp.Or(spec.NoiseDistribution, "normal")
	// onItsScale marks the covariances, and so the correlations, that are on the scale of the transform.
	onItsScale := map[[2]int]bool{}
	for _, block := range p.truth.layout {
		block = whole(block)
		for j, element := range block.Elements {
			var unlike bool
			switch place, hasScale := [2]int{element.Row, element.Column}, element.Quantity.Scale != ""; block.Role {
			case models.Noise, models.Endogeneity:
				unlike = otherErrors || otherNoise && block.Role == models.Noise
			case models.ReducedForm:
				unlike = otherInstruments
			case models.Errors:
				onItsScale[place] = onItsScale[place] || hasScale
				unlike = otherInstruments || otherTransform && onItsScale[place]
			case models.Inefficiency:
				unlike = otherLaw && (block.Terms != nil || hasScale)
			default:
			}
			if unlike || block.Class > 0 && drawing.Classes != spec.Classes {
				delete(values, block.Parameter(j))
			}
		}
	}
	return values
}

// scaleOf names the law whose scale a distribution shares: the half-normal is a truncated normal.
func scaleOf(distribution string) string {
	if distribution == "" || distribution == "truncated-normal" {
		return "half-normal"
	}
	return distribution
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
