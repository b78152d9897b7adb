package formula

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestTermsAndTheirNames(t *testing.T) {
	for text, want := range map[string]string{
		"log( a ) + b ^ 2":                     "const log(a) b^2",
		"z1 + z10":                             "const z1 z10",
		"a*b*c":                                "const a b c a:b a:c b:c a:b:c",
		"(a + b):c":                            "const a:c b:c",
		"(a + b)*(a + b)":                      "const a b a:b",
		"a*b - b:a":                            "const a b",
		"a:b + c":                              "const a:b c",
		"a + A + I(a) + (a) + a^2 + I((a)^2)":  "const a a^2",
		"a - 1":                                "a",
		"-1 + a":                               "a",
		"0 + a":                                "a",
		"a - 1 + 1":                            "const a",
		"1":                                    "const",
		"lag(a, 2) + `land, ha`":               "const lag(a;2) `land;ha`",
		"I(const)":                             "const I(const)",
		"factor(year)":                         "const factor(year)10 factor(year)11",
		"factor(quarter)":                      "const factor(quarter)Q110 factor(quarter)Q210",
		"factor(year, base = 10)":              "const factor(year)9 factor(year)11",
		`factor(region, base = "South")`:       "const factor(region)East(2);old factor(region)North",
		"factor(year) + factor(a > 2) - 1":     "factor(year)9 factor(year)10 factor(year)11 factor(a>2)1",
		"a:factor(year)":                       "const a:factor(year)9 a:factor(year)10 a:factor(year)11",
		"a*factor(year)":                       "const a factor(year)10 factor(year)11 a:factor(year)10 a:factor(year)11",
		"translog(log(a), log(b))":             "const log(a) log(b) I(0.5*log(a)^2) I(0.5*log(b)^2) log(a):log(b)",
		"translog(a, b, centre = true) - b:a":  "const a b I(0.5*a^2) I(0.5*b^2)",
		"translog(a - b) - I(0.5 * (a - b)^2)": "const I(a-b)",
		"translog(a, b, c, numeraire=c, prices=c(b, c))": "const a b I(0.5*a^2) I(0.5*b^2) a:b",
	} {
		design, _ := mustBuild(t, "y ~ "+text)
		if got := strings.Join(design[1:].Names(), " "); got != want {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}

func TestValuesOfTheLastTerm(t *testing.T) {
	for text, want := range map[string][]float64{
		"z1 + z10":                       {6, 5, 4, 3, 2, 1},
		"a:b":                            {2, 14, 3, 32, 10, 72},
		"I(-a^2)":                        {-1, -4, -9, -16, -25, -81},
		"I(a - b - c)":                   {-4, -6, -2, -5, -2, -8},
		"I(a / 2 * b)":                   {1, 7, 1.5, 16, 5, 36},
		"I(a^2 + b):c":                   {9, 11, 40, 24, 135, 801},
		"I(2^-z1^2)":                     {0.5, 1, 0.5, 0.0625, 0.5, 0.5},
		"sqrt(exp(2 * log(a)))":          {1, 2, 3, 4, 5, 9},
		"mean(a)":                        {2, 2, 2, 6, 6, 6},
		"mean(a)^2":                      {4, 4, 4, 36, 36, 36},
		"gap + mean(b)":                  {1.5, 1.5, 5, 5},
		"lag(a)":                         {1, 2, 4, 5},
		"lag(lag(a))":                    {1, 4},
		"mean(lag(a))":                   {1.5, 1.5, 4.5, 4.5},
		"I(a - lag(a * b))":              {0, -11, -27, -1},
		`I(region == "North" & a != 5)`:  {0, 1, 0, 0, 0, 1},
		"factor(region)":                 {1, 0, 0, 1, 0, 0},
		"translog(a, centre = TRUE)":     {4.5, 2, 0.5, 0, 0.5, 12.5},
		"translog(z1^2, centre = false)": {0.5, 0, 0.5, 8, 0.5, 0.5},
	} {
		design, _ := mustBuild(t, "y ~ "+text)
		if got := design[len(design)-1].Values; len(got) != len(want) || !floats.EqualApprox(got, want, 1e-14) {
			t.Errorf("%s gives %v, want %v", text, got, want)
		}
	}
}

func TestHomogeneousTranslogIsTheOneWrittenByHand(t *testing.T) {
	got, b := mustBuild(t, "log(y) ~ translog(log(a), prices = log(b), numeraire = log(c), centre = true)")
	want, _ := mustBuild(t, "log(y/c) ~ log(a) + log(b/c)")
	output, price := slices.Clone(want[2].Values), slices.Clone(want[3].Values)
	floats.AddConst(-floats.Sum(output)/6, output)
	floats.AddConst(-floats.Sum(price)/6, price)
	for row := range 6 {
		q, p := output[row], price[row]
		for j, value := range []float64{want[0].Values[row], 1, q, p, q * q / 2, p * p / 2, q * p} {
			if term := got[j]; math.Abs(term.Values[row]-value) > 1e-14 || math.Abs(fromFactors(term, b.Inputs, row)-value) > 1e-14 {
				t.Errorf("%s is %v in row %d, want %v", term.Name, term.Values[row], row, value)
			}
		}
	}
	var inputs []string
	for _, input := range b.Inputs {
		inputs = append(inputs, input.Name)
	}
	if want := []string{"log(y)", "log(c)", "log(a)", "log(b)"}; !slices.Equal(inputs, want) || got[0].Name != "log(y)-log(c)" {
		t.Errorf("the inputs are %v, want %v, and the outcome is %s", inputs, want, got[0].Name)
	}
}

func TestAnInputIsNotCopied(t *testing.T) {
	design, b := mustBuild(t, "y ~ log(a) + log(a)^2")
	if len(b.Inputs) != 2 || &b.Inputs[1].Values[0] != &design[2].Values[0] {
		t.Errorf("log(a) is not the one input behind both terms: %v", b.Inputs)
	}
}

func TestRefusals(t *testing.T) {
	var many []string
	for i := range 50 {
		many = append(many, fmt.Sprintf("I(a+%d)", i))
	}
	sum := "(" + strings.Join(many, "+") + ")"
	for text, want := range map[string]string{
		"y ~ log(z1)":                      "log(z1) has no value in rows 2 and 4 of farms.csv, where z1 is zero or negative",
		"log(z1) ~ a":                      "log(z1) has no value in rows 2 and 4",
		"y ~ a:exp(log(z1))":               "in the term a:exp(log(z1)), log(z1) has no value in rows 2 and 4",
		"y ~ I(log(z1) > 0)":               "rows 2 and 4",
		"y ~ mean(sqrt(z1))":               "sqrt(z1) has no value in row 4 of",
		"y ~ lag(log(z1))":                 "rows 2 and 4",
		"y ~ I(a / z1)":                    "row 2 of farms.csv, where z1 is zero",
		"y ~ I(1e200 * a)^2":               "too large",
		"y ~ I(1e200 * a):I(1e200 * b)":    "too large",
		"y ~ I(1 / 0)":                     "1/0 is not a finite number",
		"y ~ d":                            `has no column "d"`,
		"y ~ lgo(a)":                       `did you mean "log"?`,
		"y ~ a | b":                        `write inefficiency = "~ b"`,
		"y ~ i.year":                       "is written factor(year)",
		"y ~ is.na(gap)":                   "only for where",
		"y ~ ln(a)":                        "the natural logarithm is log",
		"y ~ log(a, 10)":                   "takes one argument",
		"y ~ a / b":                        "write I(a/b)",
		"y ~ 0.5 * a^2":                    "put arithmetic inside I()",
		"y ~ (a + b)^2":                    "ambiguous",
		"y ~ a * a":                        "is not the square",
		"y ~ a - b":                        "a difference is written I(a - b)",
		"y ~ a + y":                        "y is the outcome",
		"y ~ const":                        "write I(const)",
		"y ~ `land, ha` + `land,ha`":       "both be named",
		"y ~ translog(a, centre=true) + a": "both be named a",
		"y ~ land ha":                      "goes in backquotes",
		"y ~ 2a":                           "a product needs its *",
		"y ~ `a":                           "never closed",
		"y ~ log(a":                        `after "y ~ log(a", the text ends where a ) should follow`,
		"y ~ a +":                          "the text ends",
		"y = a":                            "~ after the outcome",
		"a + b":                            "needs an outcome",
		"~ a":                              "needs an outcome",
		"y ~ .":                            "list the terms",
		"y ~ lag(a, 0)":                    "whole number from 1",
		"y ~ lag(a, b)":                    "whole number from 1",
		"y ~ lag(mean(a))":                 "remove the lag",
		"y ~ log(factor(year))":            "gives several terms",
		"y ~ factor(a > 0)":                `only the level "1"`,
		"y ~ factor(region, base = Nort)":  `did you mean "North"?`,
		"y ~ translog(a + b)":              "commas go between",
		"y ~ translog(a, center = true)":   `did you mean "centre"?`,
		"y ~ translog(a, numeraire = c)":   "both the prices and the numeraire",
		"log(y/c) ~ translog(a, prices = b, numeraire = log(c))": "divided by it twice",

		"y ~ " + strings.Repeat("(", 51) + "a" + strings.Repeat(")", 51): "limit of 50 deep",
		"y ~ " + strings.Repeat("-", 9000) + "a":                         "limit of 50 deep",
		"y ~ I(a" + strings.Repeat("+a", 600) + ")":                      "limit of 500 operations",
		"y ~ a" + strings.Repeat("+a", 25_000):                           "limit of 50000 characters",
		"y ~ " + sum + "*" + sum:                                         "limit of 1200 terms",
		"y ~ (a + b + c)*" + strings.Join(many, "*"):                     "limit of 1200 terms",
		"y ~ " + strings.Join(many, ":"):                                 "limit of 10 variables",
		"y ~ translog(" + strings.Join(many, ",") + ")":                  "limit of 1200 terms",
	} {
		if _, _, err := build(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s gives %v, want %q", text, err, want)
		}
	}
}

func TestWhere(t *testing.T) {
	data, columns := fixture()
	for text, want := range map[string]string{
		"a >= 3 & !(b == 8)":              "[2 4] []",
		"a < 2 | a > 4 && b > 2":          "[0 5] []",
		"!a > 2":                          "[0 1] []",
		`region == 'North'`:               "[1 4 5] []",
		`"North" != region`:               "[0 2 3] []",
		`region %in% c("South", "North")`: "[0 1 3 4 5] []",
		"z1 %in% c(-2, 0)":                "[1 3] []",
		`quarter >= "Q1 10"`:              "[1 2 4 5] []",
		`"Q1 10" > quarter`:               "[0 3] []",
		"gap != 3":                        "[0 4 5] [1 3]",
		"gap > 4 | a == 2":                "[1 4 5] [3]",
		"b > lag(b)":                      "[1 5] [0 3]",
		"z1 > 0 & log(z1) < 1":            "[0 2 4 5] []",
		"log(z1) > -1":                    "log(z1) has no value in rows 2 and 4",
		"a == 1 | 2":                      "2 is not true or false",
		"a":                               "a is not true or false",
		"a = 1":                           "write == to compare",
		"1 < a < 3":                       "cannot be chained",
		"mean(2) > 1":                     "uses no column",
		"!is.na(gap) & !is.na(region)":    "[0 2 4 5] []",
		"is.na(lag(log(gap)))":            "[0 2 3 4] []",
		"is.na(gap) | gap > 5":            "[1 3 5] []",
		"region == North":                 "text goes in quotes",
		"mean(a) > 1":                     "cannot use mean()",
		`region != "Nroth"`:               `did you mean "North"?`,
		`region > "North"`:                "text has no order",
		"year %in% 9:10":                  "c(1, 2, 3) for a list",
	} {
		var holds, open []int
		condition, err := ParseCondition(text, columns)
		if err == nil {
			holds, _, open, err = condition.Split(data)
		}
		got := fmt.Sprint(holds, open)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) {
			t.Errorf("%s gives %s, want %s", text, got, want)
		}
	}
}
