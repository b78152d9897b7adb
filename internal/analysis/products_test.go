package analysis

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/input/config"
)

func TestATranslogMadeOutsideTheFormulaHasTheSameElasticities(t *testing.T) {
	rng, lines := newRand(), []string{"lnY,lnK,lnL,lnKK,lnLL,lnKL,t,tt,age"}
	for row := range 120 {
		k, l, year := 8+rng.NormFloat64(), 3+rng.NormFloat64(), float64(row%8+1)
		y := 0.3*k + 0.5*l + 0.02*k*k - 0.03*k*l + 0.002*year*year + 0.1*rng.NormFloat64()
		lines = append(lines, fmt.Sprintf("%v,%.5f,%.5f,%.5f,%.5f,%.5f,%v,%v,%v", y, k, l, k*k/2, (l-3)*(l-3), k*(l-3), year, year*year, math.Exp(k/3)))
	}
	data := config.Data{File: filepath.Join(t.TempDir(), "translog.csv")}
	if err := os.WriteFile(data.File, []byte(strings.Join(lines, "\n")), 0o600); err != nil {
		t.Fatal(err)
	}
	want := must(leastSquares(t, data, config.Model{Frontier: "lnY ~ lnK + lnL + t + age + lnK^2 + lnL^2 + lnK:lnL + t^2"}).Technology())
	got := must(leastSquares(t, data, config.Model{Frontier: "lnY ~ lnKL + lnKK + lnK + lnL + t + age + lnLL + tt"}).Technology())
	if len(got.Elasticities) != 4 || len(want.Elasticities) != 4 {
		t.Fatalf("elasticities %+v, want those of lnK, lnL, t and age", got.Elasticities)
	}
	byName := map[string]Elasticity{}
	for _, e := range got.Elasticities {
		byName[e.Variable] = e
	}
	for _, e := range want.Elasticities {
		checkNear(t, e.Variable, byName[e.Variable].Estimate, e.Estimate, 1e-3)
		checkNear(t, "the least "+e.Variable, byName[e.Variable].Min, e.Min, 1e-3)
	}
	checkNear(t, "returns to scale", got.Returns.Estimate, want.Returns.Estimate, 1e-3)
	if note := got.Notes[len(got.Notes)-1]; !strings.Contains(note, "lnKL (of lnK and lnL)") {
		t.Errorf("the note is %q", note)
	}
}
