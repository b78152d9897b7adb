package formula

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/numeric/special"
)

// randomArithmetic returns an expression's text, and its value in one row as Go works it out.
func randomArithmetic(rng *rand.Rand, data *Data, row, depth int) (string, float64) {
	if depth == 0 {
		name := []string{"a", "b", "c"}[rng.IntN(3)]
		value := data.Table.Numbers(name)[row]
		form := rng.IntN(4)
		return []string{name, "log(" + name + ")", "0.5", "0"}[form], []float64{value, math.Log(value), 0.5, 0}[form]
	}
	left, x := randomArithmetic(rng, data, row, rng.IntN(depth))
	right, y := randomArithmetic(rng, data, row, rng.IntN(depth))
	form := rng.IntN(7)
	text := []string{"(%s + %s)", "(%s - %s)", "%s * %s", "(%s / 4 - 3 * %s)", "(%s)^2 * (2 - %s)", "(-%s + %s)", "(%s / exp(%s / 1e3))"}[form]
	return fmt.Sprintf(text, left, right), []float64{x + y, x - y, x * y, x/4 - 3*y, x * x * (2 - y), -x + y, x / math.Exp(y/1e3)}[form]
}

func TestTermsAndTheirFactorsAgreeWithPlainArithmetic(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	data, _ := fixture()
	factored := 0
	for trial := range 2000 {
		row := trial % 6
		text, want := randomArithmetic(rng, data, row, 3)
		design, b := mustBuild(t, "y ~ I("+text+")")
		term := design[2]
		got := []float64{term.Values[row]}
		if term.Scale != 0 {
			got, factored = append(got, fromFactors(term, b.Inputs, row)), factored+1
		}
		if slices.ContainsFunc(got, func(value float64) bool { return !(math.Abs(value-want) <= 1e-10*(1+math.Abs(want))) }) {
			t.Fatalf("%s gives %v in row %d, want %v", text, got, row, want)
		}
	}
	// About half have factors; with few, the test would say nothing of them.
	if factored < 500 {
		t.Errorf("only %d of the terms have factors", factored)
	}
}

func FuzzFormula(f *testing.F) {
	for _, seed := range []string{
		"log(y) ~ a*b - 1 + I(a^2 / (c + 1)):factor(region, base = \"North\")",
		"y ~ translog(log(a), prices = c(log(b), z10), numeraire = log(c), centre = true) - log(a):log(b)",
		"y ~ mean(lag(a, 2))^2 + `land, ha` + sqrt(exp(-gap)) + factor(lag(z1))",
		"a >= 2.5e0 & !(region %in% c('North', 'South')) || quarter < 'Q1 10' | z1 %in% c(0, 1) & is.na(lag(gap))",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		data, columns := fixture()
		if condition, err := ParseCondition(text, columns); err == nil && readable(data, condition.Uses()) {
			if holds, fails, open, err := condition.Split(data); err == nil && len(holds)+len(fails)+len(open) != data.Table.Rows {
				t.Errorf("rows are lost: %v, %v and %v", holds, fails, open)
			}
		}
		if variable, err := ParseVariable(text, columns); err == nil && readable(data, variable.Uses()) {
			if b := builderFor(data, variable.Uses()); b != nil {
				if term, err := b.Variable(variable); err == nil && b.Inputs[0].Name != term.Name {
					t.Errorf("%s is not an input of its own name", term.Name)
				}
			}
		}
		frontier, err := ParseFrontier(text, columns)
		if err != nil || !readable(data, frontier.Uses()) || builderFor(data, frontier.Uses()) == nil {
			return
		}
		design, b, err := build(text)
		if err != nil {
			return
		}
		for _, term := range design {
			if term.Name == "" || strings.ContainsAny(term.Name, " ,\t\n") || len(term.Values) != len(design[0].Values) {
				t.Errorf("the term %q has %d values", term.Name, len(term.Values))
			}
			for row, value := range term.Values {
				if !special.IsFinite(value) {
					t.Errorf("%s is %v in row %d", term.Name, value, row)
				}
			}
			if term.Scale != 0 {
				fromFactors(term, b.Inputs, 0) // panics if an input is missing
			}
		}
	})
}
