package prepare

import (
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

func spec(frontier, inefficiency, endogenous, instruments string) config.Model {
	return config.Model{
		Type: "cost", Frontier: frontier, Inefficiency: inefficiency,
		Endogenous: strings.Fields(endogenous), Instruments: strings.Fields(instruments),
	}
}

func withExogenous(m config.Model, terms ...string) config.Model {
	m.Exogenous = append([]string{}, terms...)
	return m
}

// marked names the terms, with * after an endogenous one and + after an excluded one.
func marked(design models.Design) string {
	var names []string
	for _, term := range design {
		switch {
		case term.Endogenous:
			names = append(names, term.Name+"*")
		case term.Excluded:
			names = append(names, term.Name+"+")
		default:
			names = append(names, term.Name)
		}
	}
	return strings.Join(names, " ")
}

func TestReducedForms(t *testing.T) {
	const homogeneous = "log(y) ~ translog(prices = c(log(w1), log(w2)), numeraire = log(w3), centre = true)"
	for name, c := range map[string]struct {
		spec                          config.Model
		frontier, exogenous, warnings string
	}{
		"a square, a product and a mean are not exogenous": {
			spec("y ~ log(K)*log(L) + log(L)^2 + L", "~ mean(log(L)) + mean(lag(L)) + mean(log(K))", "log(l)", "w"),
			"const log(K) log(L)* log(K):log(L)* log(L)^2* L*", "const log(K) mean(log(K)) w+", "",
		},
		"w1 is not w10": {
			spec("y ~ w1 + w10", "", "w1", "w"), "const w1* w10", "const w10 w+", "",
		},
		"a term counts once, centred or not": {
			spec("y ~ translog(log(K), log(L), centre = true) + z", "~ log(K) + z + I(2*z)", "log(L)", "w w"),
			"const log(K) log(L)* I(0.5*log(K)^2) I(0.5*log(L)^2)* log(K):log(L)* z", "const log(K) I(0.5*log(K)^2) z w+", "",
		},
		"dummies that add up to the constant": {
			spec("y ~ L + factor(z > 1) - 1", "", "L", "w"), "L* factor(z>1)0 factor(z>1)1", "const factor(z>1)0 w+", "",
		},
		"a lag is left out": {
			spec("y ~ L + lag(L) + lag(K)", "", "L", "w"), "const L* lag(L) lag(K)", "const lag(K) w+", "",
		},
		"unless it is listed": {
			spec("y ~ L + lag(L)", "", "L", "lag(L,2) lag(L,1)"), "const L* lag(L)", "const lag(L;1) lag(L;2)+", "",
		},
		"a lag instruments a difference": {
			spec("y ~ I(L - lag(L))", "", "I(L-lag(L))", "lag(L)"), "const I(L-lag(L))*", "const lag(L)+", "",
		},
		"an instrument that the model has is not excluded": {
			spec("y ~ L + translog(K, centre = true)", "", "L", "K w"), "const L* K I(0.5*K^2)", "const K I(0.5*K^2) w+", "instrument_in_model",
		},
		"the numeraire joins an endogenous price's reduced form": {
			spec(homogeneous, "", "log(w1)", "w"),
			"const log(w1)* log(w2) I(0.5*log(w1)^2)* I(0.5*log(w2)^2) log(w1):log(w2)*", "const log(w2) I(0.5*log(w2)^2) log(w3) w+", "",
		},
		"the prices join an endogenous numeraire's": {
			spec(homogeneous, "", "log(w3)", "w"),
			"const log(w1)* log(w2)* I(0.5*log(w1)^2)* I(0.5*log(w2)^2)* log(w1):log(w2)*", "const log(w1) log(w2) w+", "",
		},
		"a shared divisor is pointed out": {
			spec("log(y/w3) ~ log(w1/w3) + log(w2/w3)", "", "log(w1/w3)", "w"), "const log(w1/w3)* log(w2/w3)*", "const w+", "shared_column",
		},
		"so is a divisor that the reduced form lacks": {
			spec("log(y/w3) ~ log(w1/w3) + log(w2/w3)", "", "log(w1)", "w"), "const log(w1/w3)* log(w2/w3)", "const log(w2/w3) w+", "exogenous_left_out",
		},
		"and the advice works": {
			spec("log(y/w3) ~ log(w1/w3) + log(w2/w3)", "", "log(w1)", "w log(w3)"), "const log(w1/w3)* log(w2/w3)", "const log(w2/w3) w+ log(w3)+", "",
		},
		"a distance function's ratio of outputs": {
			spec("-log(y) ~ log(z/y) + log(K)", "", "log(z/y)", "w"), "const log(z/y)* log(K)", "const log(K) w+", "",
		},
		"exogenous replaces the model's terms": {
			withExogenous(spec("y ~ K + L + z", "", "L", "w"), "w1", "z"), "const K L* z", "const z w1+ w+", "exogenous_left_out",
		},
		"even by none": {
			withExogenous(spec("y ~ K + L", "", "L", "w")), "const K L*", "const w+", "exogenous_left_out",
		},
	} {
		model, err := randomModel(c.spec)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		s := model.Sample
		if got, want := []string{marked(s.Frontier), marked(s.Exogenous), warningCodes(model)}, []string{c.frontier, c.exogenous, c.warnings}; !slices.Equal(got, want) {
			t.Errorf("%s:\n got %q\nwant %q", name, got, want)
		}
	}
}

func TestWhatCannotBeAnInstrument(t *testing.T) {
	const frontier = "log(y) ~ log(K) + log(L)"
	for want, model := range map[string]config.Model{
		"instruments: log(L)^2 is built from the endogenous log(L)": spec(frontier, "", "log(L)", "w log(L)^2"),
		"instruments: mean(log(l)) is built from":                   spec(frontier, "", "log(L)", "mean(log(l))"),
		"instruments: mean(lag(L)) is built from":                   spec(frontier, "", "log(L)", "mean(lag(L))"),
		"instruments: w:L is built from":                            spec(frontier, "", "log(L)", "w:L"),
		"instruments: factor(L>1)1 is built from":                   spec(frontier, "", "log(L)", "factor(L>1)"),
		"instruments: I(L-lag(L)) is built from":                    spec(frontier, "", "log(L)", "I(L-lag(L))"),
		"instruments: K shares a column":                            spec(frontier, "", "log(L/K)", "K"),
		"instruments: I(y/w) is built from the outcome":             spec(frontier, "", "log(L)", "I(y/w)"),
		"exogenous: L is built from":                                withExogenous(spec(frontier, "", "log(L)", "w"), "L"),
		"endogenous: z is in no term":                               spec(frontier, "", "z", "w"),
		"endogenous: I(log(L)) is listed twice":                     spec(frontier, "", "log(L) I(log(L))", "w"),
		"endogenous: y is built from the outcome":                   spec(frontier, "", "y", "w"),
		"list each on its own":                                      spec(frontier, "", "log(K)+log(L)", "w"),
		"needs a continuous variable":                               spec(frontier, "", "factor(year)", "w"),
	} {
		_, err := randomModel(model)
		wantFault(t, err, want)
	}
}

func TestEachEndogenousVariableIsAnInputOfTheTermsBuiltFromIt(t *testing.T) {
	model, err := randomModel(spec("y ~ translog(I(L/10), log(K), centre = true) + w1:z", "~ I(3 - (L / 10))", "I(L/10) z:w1", "w w2"))
	if err != nil {
		t.Fatal(err)
	}
	s := model.Sample
	for _, variable := range s.Endogenous {
		if !slices.ContainsFunc(s.Inputs, func(input models.Input) bool {
			return input.Name == variable.Name && &input.Values[0] == &variable.Values[0]
		}) {
			t.Errorf("%s is not among the inputs", variable.Name)
		}
	}
	for _, term := range slices.Concat(s.Frontier, s.Inefficiency) {
		usesOne := slices.ContainsFunc(term.Factors, func(factor models.Factor) bool {
			return slices.Contains(s.Endogenous.Names(), factor.Parts[0].Input)
		})
		if usesOne != term.Endogenous {
			t.Errorf("%s has the factors %v", term.Name, term.Factors)
		}
	}
}

func TestTheNaiveFitHasTheSameRows(t *testing.T) {
	for _, c := range []struct {
		endogenous []string
		warnings   string
	}{{[]string{"L"}, ""}, {[]string{}, ""}, {nil, "unused_instruments"}} {
		model, err := randomModel(config.Model{Frontier: "y ~ L", Endogenous: c.endogenous, Instruments: []string{"lag(w)"}})
		if err != nil {
			t.Fatal(err)
		}
		if s := model.Sample; s.Rows() != 80 || len(s.Exogenous) != 2*len(c.endogenous) || warningCodes(model) != c.warnings {
			t.Errorf("endogenous = %#v gives %d rows, %q and %q", c.endogenous, s.Rows(), marked(s.Exogenous), warningCodes(model))
		}
	}
}
