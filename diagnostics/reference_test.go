package diagnostics

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
)

func readReference(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(testkit.Root("testdata", "reference", "diagnostics", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// readChains returns each variable's four chains.
func readChains(t *testing.T, name string) map[string][][]float64 {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(readReference(t, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	variables := map[string][][]float64{}
	for j, variable := range rows[0] {
		column := make([]float64, len(rows)-1)
		for i, row := range rows[1:] {
			if column[i], err = strconv.ParseFloat(row[j], 64); err != nil {
				t.Fatal(err)
			}
		}
		variables[variable] = slices.Collect(slices.Chunk(column, len(column)/4))
	}
	return variables
}

// orNaN reads R's NA, which the reference writes as null.
type orNaN float64

func (x *orNaN) UnmarshalJSON(text []byte) error {
	value, err := strconv.ParseFloat(strings.Replace(string(text), "null", "NaN", 1), 64)
	*x = orNaN(value)
	return err
}

func agree(got, want float64) bool {
	return got == want || math.IsNaN(got) && math.IsNaN(want) || math.Abs(got-want) <= 1e-9*math.Abs(want)
}

func expect[T ~float64](t *testing.T, name string, got float64, want T) {
	t.Helper()
	if !agree(got, float64(want)) {
		t.Errorf("%s = %v, want %v", name, got, want)
	}
}

func TestSummaryMatchesR(t *testing.T) {
	type figures struct {
		Mean, SD, RHat orNaN
		ESSBulk        orNaN `json:"ess_bulk"`
		ESSTail        orNaN `json:"ess_tail"`
		ESSMean        orNaN `json:"ess_mean"`
		MCSE           orNaN `json:"mcse_mean"`
		Quantiles      map[string]float64
	}
	var reference struct {
		All map[string]figures `json:"all_chains"`
		One map[string]figures `json:"chain_1"`
	}
	if err := json.Unmarshal([]byte(readReference(t, "expected.json")), &reference); err != nil {
		t.Fatal(err)
	}
	if len(reference.All) != 12 || len(reference.One) != 12 {
		t.Fatal("the reference should have 12 variables")
	}
	draws := readChains(t, "draws.csv")
	var w Workspace
	for count, variables := range map[int]map[string]figures{4: reference.All, 1: reference.One} {
		for name, want := range variables {
			t.Run(name+"/"+strconv.Itoa(count), func(t *testing.T) {
				chains := draws[name][:count]
				got := w.Summarise(chains)
				expect(t, "mean", got.Mean, want.Mean)
				expect(t, "sd", got.SD, want.SD)
				expect(t, "R-hat", got.RHat, want.RHat)
				expect(t, "bulk ESS", got.ESSBulk, want.ESSBulk)
				expect(t, "tail ESS", got.ESSTail, want.ESSTail)
				expect(t, "ESS of the mean", ESSMean(chains), want.ESSMean)
				expect(t, "MCSE", got.MCSE, want.MCSE)
				expect(t, "lower", got.Lower, want.Quantiles["0.025"])
				expect(t, "median", got.Median, want.Quantiles["0.5"])
				expect(t, "upper", got.Upper, want.Quantiles["0.975"])
				for label, quantile := range want.Quantiles {
					p, _ := strconv.ParseFloat(label, 64)
					expect(t, "quantile "+label, Quantiles(slices.Concat(chains...), p)[0], quantile)
				}
				if (got.Reason == Constant) != (name == "constant") {
					t.Errorf("reason %q", got.Reason)
				}
				_, _, identical := Identical(chains)
				if identical != (count == 4 && (name == "identical_chains" || name == "constant")) {
					t.Errorf("identical = %v", identical)
				}
			})
		}
	}
}

func TestLOOMatchesR(t *testing.T) {
	type figures struct {
		ELPD      float64 `json:"elpd_loo"`
		P         float64 `json:"p_loo"`
		SE        float64 `json:"se_elpd_loo"`
		Pointwise struct {
			Efficiency []float64 `json:"r_eff"`
			K          []float64 `json:"pareto_k"`
			ELPD       []float64 `json:"elpd_loo"`
			P          []float64 `json:"p_loo"`
		}
	}
	var reference struct {
		Independent figures `json:"loo_r_eff_1"`
		Chains      figures `json:"loo_r_eff_from_chains"`
	}
	if err := json.Unmarshal([]byte(readReference(t, "expected-loo.json")), &reference); err != nil {
		t.Fatal(err)
	}
	logLikelihood := readChains(t, "loglik.csv")
	var scored [2][]Point
	for c, want := range []figures{reference.Independent, reference.Chains} {
		for i := range 30 {
			name := "log_lik_" + strconv.Itoa(i+1)
			efficiency := 1.0
			if c == 1 {
				efficiency = RelativeEfficiency(logLikelihood[name])
			}
			point := LOOPoint(slices.Concat(logLikelihood[name]...), efficiency)
			expect(t, name+" relative efficiency", efficiency, want.Pointwise.Efficiency[i])
			expect(t, name+" k", point.K, want.Pointwise.K[i])
			expect(t, name+" elpd", point.ELPD, want.Pointwise.ELPD[i])
			expect(t, name+" p", point.P, want.Pointwise.P[i])
			scored[c] = append(scored[c], point)
		}
		got := SumLOO(scored[c])
		expect(t, "elpd", got.ELPD, want.ELPD)
		expect(t, "p", got.P, want.P)
		expect(t, "se", got.SE, want.SE)
	}
	difference, _ := CompareLOO(scored[0], scored[1])
	expect(t, "difference", difference, reference.Independent.ELPD-reference.Chains.ELPD)
}
