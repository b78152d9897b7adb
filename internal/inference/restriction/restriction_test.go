package restriction_test

import (
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/problem"
	"github.com/bsfa-go/bsfa/internal/inference/restriction"
	"github.com/bsfa-go/bsfa/models"
)

// translog has two centred inputs and a trend.
func translog() (*models.Sample, models.Layout) {
	k := models.Factor{Offset: -1.3, Parts: []models.Part{{Input: "log(K)", Weight: 1}}}
	l := models.Factor{Offset: 0.7, Parts: []models.Part{{Input: "log(L)", Weight: 1}}}
	sample := &models.Sample{Frontier: models.Design{
		models.Constant(0),
		{Name: "log(K)", Scale: 1, Factors: []models.Factor{k}},
		{Name: "log(L)", Scale: 1, Factors: []models.Factor{l}},
		{Name: "KK", Scale: 0.5, Factors: []models.Factor{k, k}},
		{Name: "LL", Scale: 0.5, Factors: []models.Factor{l, l}},
		{Name: "KL", Scale: 1, Factors: []models.Factor{k, l}},
		{Name: "lag(t;1)"},
		{Name: "`a [b]`"},
	}}
	beta := models.Block{Name: "beta", Role: models.Frontier}
	for _, name := range sample.Frontier.Names() {
		beta.Elements = append(beta.Elements, models.Element{Label: name})
	}
	return sample, models.Layout{{Name: "rho", Role: models.Spillover, Elements: make([]models.Element, 1)}, beta}
}

func TestParse(t *testing.T) {
	sample, layout := translog()
	for text, want := range map[string]string{
		"beta[log(K)] + beta[ log(L) ] = 1":         "beta[log(K)] + beta[log(L)] = 1",
		"2*(rho - 1e-1) == -beta[KK]/4":             "2*rho + 0.25*beta[KK] = 0.2",
		"beta[KK] = beta[LL] = 0":                   "beta[KK] = 0, beta[LL] = 0",
		"beta[lag(t, 1)] = 0, -rho = 1; 2*rho = -2": "beta[lag(t;1)] = 0, -rho = 1",
		"beta[`a [b]`] = 3":                         "beta[`a [b]`] = 3",
		"Cobb-Douglas":                              "beta[KK] = 0, beta[LL] = 0, beta[KL] = 0",
		"cobb-douglas(log(L))":                      "beta[LL] = 0, beta[KL] = 0",
		"constant returns":                          "beta[log(K)] + beta[log(L)] = 1, beta[KK] + beta[KL] = 0, beta[LL] + beta[KL] = 0",
		"constant-returns(log(K))":                  "beta[log(K)] = 1, beta[KK] = 0, beta[KL] = 0",
	} {
		if got, err := restriction.Parse(text, layout, sample); err != nil || got.String() != want {
			t.Errorf("%s gives %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	sample, layout := translog()
	sample.Cost = true
	for text, want := range map[string]string{
		"beta[log(k)] = 1":       "did you mean beta[log(K)]",
		"rho":                    "needs an =",
		"rho = ":                 "expected a parameter",
		"rho*rho = 1":            "must be linear",
		"1/rho = 1":              "must be linear",
		"rho/0 = 1":              "divided by zero",
		"(rho = 1":               "not closed",
		"rho > 1":                "only an equation can be tested",
		"rho = 1, rho = 2":       "contradicts",
		"rho = rho":              "restricts no parameter",
		"":                       "restricts no parameter",
		"constant-returns":       "name them",
		"constant-returns(Q)":    "Q is not a variable",
		"cobb-douglas(lag(t,1))": "no squares or products",
	} {
		if _, err := restriction.Parse(text, layout, sample); !problem.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %v; want an input error with %q", text, err, want)
		}
	}
}
