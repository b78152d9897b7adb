package checks_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsfa-go/bsfa/models"
)

const firms = 35

func inFirms(sample *models.Sample) *models.Sample {
	sample.FirmIDs = make([]string, firms)
	for row := range rows {
		sample.Firm = append(sample.Firm, row%firms)
	}
	return sample
}

// clusteredWald is the textbook's, for the last three coefficients of y on z.
func clusteredWald(t *testing.T, y []float64, z [][]float64) float64 {
	t.Helper()
	b, e := dense(t, y, z...)
	design, scores := mat.NewDense(rows, len(z), nil), mat.NewDense(firms, len(z), nil)
	for j, values := range z {
		design.SetCol(j, values)
		for row, value := range values {
			scores.Set(row%firms, j, scores.At(row%firms, j)+value*e[row])
		}
	}
	var squares, bread, sandwich, precision mat.Dense
	squares.Mul(design.T(), design)
	if err := bread.Inverse(&squares); err != nil {
		t.Fatal(err)
	}
	sandwich.Product(&bread, scores.T(), scores, &bread)
	sandwich.Scale(firms/(firms-1.0)*(rows-1)/(rows-5), &sandwich)
	if err := precision.Inverse(sandwich.Slice(2, 5, 2, 5)); err != nil {
		t.Fatal(err)
	}
	slopes := mat.NewVecDense(3, b[2:])
	return mat.Inner(slopes, &precision, slopes)
}

func TestClusteredStatisticsFollowTheirDefinitions(t *testing.T) {
	sample := inFirms(strongSample())
	z, q1, q2 := sample.Exogenous.Columns(), sample.Endogenous[0].Values, sample.Endogenous[1].Values
	_, e1 := dense(t, q1, z...)
	b, _ := dense(t, q2, z[0], z[1], floats.SubTo(make([]float64, rows), q1, e1))
	twoStage := floats.AddScaledTo(make([]float64, rows), q2, -b[2], q1)

	got, _ := check(t, sample)
	for name, want := range map[string]float64{
		"first_stage_f_clustered[q1]": clusteredWald(t, q1, z) / 3,
		"conditional_f_clustered[q2]": clusteredWald(t, twoStage, z) / 2,
	} {
		if !(math.Abs(got[name]/want-1) < 1e-9) {
			t.Errorf("%s is %v, want %v", name, got[name], want)
		}
	}

	// Copies of a row stay in its firm, so they add nothing but to the small-sample factor.
	sample.Weights = slices.Repeat([]float64{3}, rows)
	tripled, _ := check(t, sample)
	factor := (3*rows - 5.0) / (3*rows - 1) * (rows - 1) / (rows - 5)
	if name := "first_stage_f_clustered[q1]"; !(math.Abs(tripled[name]/got[name]/factor-1) < 1e-9) {
		t.Errorf("tripled rows turn %v into %v", got[name], tripled[name])
	}
}

func TestAnInstrumentThatOnlyRepeatsIsWeak(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	noise := func(int) float64 { return rng.NormFloat64() }
	a, b := column("", noise).Values, column("", noise).Values
	w := column("w", func(row int) float64 { return a[row%firms] })
	w.Excluded = true
	q := column("q", func(row int) float64 { return 0.3*w.Values[row] + b[row%firms] + 0.1*noise(row) })
	got, warnings := check(t, inFirms(&models.Sample{
		Outcome:  column("y", func(row int) float64 { return q.Values[row] - math.Abs(noise(row)) }),
		Frontier: models.Design{models.Constant(rows), q}, Endogenous: models.Design{q}, Exogenous: models.Design{models.Constant(rows), w},
	}))
	if got["first_stage_f[q]"] < 10 || !slices.Contains(warnings, "weak_instruments") {
		t.Errorf("got %v and %v", got, warnings)
	}
}

func TestAnInstrumentThatMarksOneFirmHasNoClusteredTest(t *testing.T) {
	sample := inFirms(strongSample())
	kept := sample.Exogenous
	dummy := column("rare", func(row int) float64 { return float64(1 - min(row%firms, 1)) })
	dummy.Excluded = true
	sample.Exogenous = append(slices.Clip(kept), dummy)
	got, warnings := check(t, sample)
	if _, isTested := got["first_stage_f_clustered[q1]"]; isTested || !slices.Contains(warnings, "few_clusters") {
		t.Errorf("got %v and %v", got, warnings)
	}
	sample.Exogenous = kept
	if got, warnings = check(t, sample); !(got["first_stage_f_clustered[q1]"] > 10) || slices.Contains(warnings, "few_clusters") {
		t.Errorf("without it: %v and %v", got, warnings)
	}
}
