package prepare

import (
	"crypto/sha256"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/models"
)

func load(t *testing.T, dataFile, text string) *Study {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.toml")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	study, err := Load(path, []string{"data.file=" + dataFile}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return study
}

func fit(t *testing.T, model *Model) *models.Result {
	t.Helper()
	result, err := model.Estimator.Fit(t.Context(), 1)
	if err != nil || !result.Converged {
		t.Fatalf("%s did not converge: %v", model.Spec.Name, err)
	}
	return result
}

func TestTranslogGivesTheReferenceFitCentredOrNot(t *testing.T) {
	// testdata/reference/ml/rice-pooled-translog.json, whose terms are written by hand.
	const loglik = -74.4099260122
	file := testkit.Shared(t, "data", "rice.csv")
	study := load(t, file, `
		defaults.kind = "ml-pooled"
		models.plain.frontier = "log(PROD) ~ translog(log(AREA), log(LABOR), log(NPK)) + YEARDUM"
		models.centred.frontier = "log(PROD) ~ translog(log(AREA), log(LABOR), log(NPK), centre = true) + YEARDUM"`)
	for _, model := range study.Models {
		figures := fit(t, model).Statistics
		got := figures[slices.IndexFunc(figures, func(s models.Statistic) bool { return s.Name == "loglik" })].Value
		if math.Abs(got-loglik) > 1e-6 {
			t.Errorf("%s has the log likelihood %v, want %v", model.Spec.Name, got, loglik)
		}
	}
}

func TestTranslogGivesTheFitOfItsTermsWrittenOut(t *testing.T) {
	study := load(t, testkit.Root("testdata", "data", "sim-cross.csv"), `
		defaults.kind = "ml-pooled"
		models.written.frontier = "y ~ x1 + x2 + I(x1^2) + I(x2^2) + I(x1*x2)"
		models.plain.frontier = "y ~ translog(x1, x2)"
		models.centred.frontier = "y ~ translog(x1, x2, centre = true)"`)
	var logliks []float64
	for _, model := range study.Models {
		figures := fit(t, model).Statistics
		logliks = append(logliks, figures[slices.IndexFunc(figures, func(s models.Statistic) bool { return s.Name == "loglik" })].Value)
	}
	if len(logliks) != 3 || !(slices.Max(logliks)-slices.Min(logliks) < 1e-6) {
		t.Errorf("the log likelihoods are %v", logliks)
	}
}

func TestTheDataHashIsTheFilesSHA256(t *testing.T) {
	file := testkit.Root("testdata", "data", "sim-cross.csv")
	study := load(t, file, `models.m = { kind = "ml-pooled", frontier = "y ~ x1" }`)
	content, err := os.ReadFile(file)
	if want := fmt.Sprintf("%x", sha256.Sum256(content)); err != nil || study.DataHash != want {
		t.Errorf("the hash is %s, want %s (%v)", study.DataHash, want, err)
	}
}

// The wage moves with the numeraire, so a reduced form without the numeraire
// would leave it in the control function and bias the fit.
func TestAnEndogenousPriceUnderHomogeneityIsEstimatedWithoutBias(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var csv strings.Builder
	csv.WriteString("cost,wage,rent,fuel,iv\n")
	for range 3000 {
		rent, fuel, iv, shock := rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64(), 0.5*rng.NormFloat64()
		wage := 2 + 1.5*fuel + iv + shock
		noise := 0.8*shock + 0.1*rng.NormFloat64()
		cost := fuel + 0.5*(wage-fuel) + 0.3*(rent-fuel) + 0.05*(wage-fuel)*(wage-fuel) + noise + 0.3*math.Abs(rng.NormFloat64())
		fmt.Fprintf(&csv, "%g,%g,%g,%g,%g\n", cost, wage, rent, fuel, iv)
	}
	file := filepath.Join(t.TempDir(), "plants.csv")
	if err := os.WriteFile(file, []byte(csv.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	study := load(t, file, `
		[defaults]
		kind = "ml-pooled"
		type = "cost"
		frontier = "cost ~ translog(prices = c(wage, rent), numeraire = fuel)"
		endogenous = ["wage"]
		instruments = ["iv"]
		[models.joined]
		[models.without]
		exogenous = ["I(rent - fuel)"]`)
	truth := map[string]float64{"beta[wage]": 0.5, "beta[rent]": 0.3, "beta[I(0.5*wage^2)]": 0.1, "beta[wage:rent]": 0, "eta[wage]": 0.8}
	worst := func(model *Model) (sds float64) {
		for _, estimate := range fit(t, model).Estimates {
			if value, known := truth[estimate.Parameter]; known {
				sds = max(sds, math.Abs(estimate.Estimate-value)/estimate.SD)
			}
		}
		return sds
	}
	if joined, without := worst(study.Models[0]), worst(study.Models[1]); !(joined < 4 && without > 8) {
		t.Errorf("the worst error is %.1f sds with the numeraire in the reduced form, and %.1f without", joined, without)
	}
}

func TestSamplingWeightsDoNotInflateTheTests(t *testing.T) {
	file := filepath.Join(t.TempDir(), "survey.csv")
	csv := "y,x,share,people\n"
	for i := range 40 {
		csv += fmt.Sprintf("%d,%d,%d,%d000\n", i-i*i%7, i, 1+i%3, 1+i%3)
	}
	if err := os.WriteFile(file, []byte(csv), 0o600); err != nil {
		t.Fatal(err)
	}
	study := load(t, file, `
		defaults = { kind = "ml-pooled", frontier = "y ~ x", weight_type = "sampling" }
		models.small.weights = "share"
		models.large.weights = "people"`)
	if small, large := study.Models[0].Findings.Tests[0], study.Models[1].Findings.Tests[0]; !(math.Abs(large.Statistic/small.Statistic-1) < 1e-9) {
		t.Errorf("the same weights in other units give %v and %v", small, large)
	}
}
