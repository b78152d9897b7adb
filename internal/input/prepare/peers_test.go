package prepare

import (
	"math"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
)

func peerSample(t *testing.T, name string, overrides ...string) *models.Sample {
	t.Helper()
	var schemas []config.Schema
	for _, kind := range []string{"mundlak", "transient", "full"} {
		schemas = append(schemas, config.Schema{
			Kind: kind, Keys: []string{"inefficiency", "endogenous", "instruments"},
			Priors: []string{"beta", "gamma", "pi", "noise_precision", "lambda", "delta", "cov"},
		})
	}
	study, err := config.Read(testkit.Root("bench", "configs", name+".toml"), overrides, schemas)
	if err != nil {
		t.Fatal(err)
	}
	sample, err := Sample(study.Data, study.Models[0])
	if err != nil {
		t.Fatal(err)
	}
	return sample
}

func TestRiceConfigGivesThePapersPanel(t *testing.T) {
	sample := peerSample(t, "rice-transient", "data.file="+testkit.Shared(t, "data", "rice.csv"))
	if sample.Rows() != 172 || sample.Firms() != 43 || len(sample.Periods) != 4 || sample.Row[0] != 173 || sample.FirmIDs[9] != "10" {
		t.Errorf("got %d rows from row %d, firms %v and periods %v", sample.Rows(), sample.Row[0], sample.FirmIDs, sample.Periods)
	}
	if got, want := sample.Inefficiency.Names(), []string{"const", "mean(log(AREA))", "mean(log(AREA))^2"}; !slices.Equal(got, want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	var mean float64
	for _, row := range sample.RowsByFirm()[0] {
		mean += sample.Frontier[1].Values[row] / 4
	}
	if got := sample.Inefficiency[2].Values[0]; math.Abs(got-mean*mean) > 1e-14 {
		t.Errorf("the first farm's squared mean is %v, want %v", got, mean*mean)
	}
}

func TestBenchmarkConfigGivesTheReducedForms(t *testing.T) {
	sample := peerSample(t, "bench-full")
	if got, want := sample.Exogenous.Names(), []string{"const", "x3", "z", "w1", "w2", "w3"}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
