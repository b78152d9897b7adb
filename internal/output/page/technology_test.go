package page

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func warningsOf(p *Page) string { return fmt.Sprint(p.Warnings) }

func TestTheRailwaysAreNotConcaveAndTheReportSaysSo(t *testing.T) {
	dir := fitted(t, read(t, testkit.Shared(t, "data", "swissrailways.csv")), `
		data = { file = "firms.csv", id = "ID", time = "YEAR", where = "YEAR <= 96" }
		[models.cost]
		kind = "ml-panel"
		type = "cost"
		frontier = "log(CT) ~ translog(log(Q2), log(Q3), log(NETWORK), prices = c(log(PL), log(PK)), numeraire = log(PE), centre = true) + log(STOPS) + T"
		roles = { outputs = ["log(Q2)", "log(Q3)"], size = ["log(NETWORK)"], trend = "T" }`)
	wantAll(t, warningsOf(reported(t, dir, Options{})), "not_curved", "not concave in prices in 100.0%", "not rising in log(PE)")
	if curved := column(t, "curved", dir, tablesDir, "cost-technology.csv"); len(curved) < 550 || slices.Contains(curved, "1") {
		t.Errorf("curved is %v", curved)
	}
}

func TestADistanceFunctionIsReportedWhole(t *testing.T) {
	const data = "data = { file = 'firms.csv', id = 'firm', time = 'year' }\nchains = { count = 2, warmup = 100, draws = 200 }\n"
	dir := fitted(t, firmsFile(30, 3), data+`
		[defaults]
		type = "output-distance"
		frontier = "~ y + price + size + year"
		roles = { outputs = ["y", "price"], inputs = ["size"] }
		restrictions = ["beta[y] = 1"]
		[models.bayes]
		kind = "mundlak"
		[models.ml]
		kind = "ml-panel"
		[models.hand]
		kind = "ml-panel"
		type = "cost"
		frontier = "-y ~ I(price - y) + size + year"
		roles = {}
		restrictions = []`)
	// A Cobb-Douglas form is never convex in two outputs with positive shares.
	wantAll(t, warningsOf(reported(t, dir, Options{})), "not convex in outputs in 100.0%")
	estimate := func(parameter string, path ...string) float64 {
		return number(t, column(t, "estimate", path...)[slices.Index(column(t, "parameter", path...), parameter)])
	}
	for _, model := range []string{"bayes", "ml"} {
		for _, path := range [][]string{{dir, model, "estimates.csv"}, {dir, tablesDir, model + "-estimates.csv"}} {
			if sum := estimate("beta[y]", path...) + estimate("beta[price]", path...); math.Abs(sum-1) > 1e-9 {
				t.Errorf("the outputs' coefficients in %v sum to %v", path, sum)
			}
		}
		for file, name := range map[string]string{"technology": "elasticity[y]_lower", "productivity": "tfp_change_upper", "firms": "potential[y]_lower"} {
			values := column(t, name, dir, tablesDir, model+"-"+file+".csv")
			number(t, values[len(values)-1])
		}
	}
	if got, want := estimate("beta[size]", dir, "ml", "estimates.csv"), estimate("beta[size]", dir, "hand", "estimates.csv"); math.Abs(got-want) > 1e-6 {
		t.Errorf("beta[size] is %v, and by hand %v", got, want)
	}
	if monotone := column(t, "monotone", dir, tablesDir, "hand-technology.csv"); monotone[0] != "" {
		t.Errorf("with no roles, monotone is %s", monotone[0])
	}
	if ids := column(t, "id", dir, tablesDir, "ml-firms.csv"); !slices.Equal(ids, column(t, "firm", dir, tablesDir, "ml-firms.csv")) || len(column(t, "rank lower", dir, tablesDir, "ml-firms.csv")) != 30 {
		t.Errorf("the firms are %v", ids)
	}
}
