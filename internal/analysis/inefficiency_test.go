package analysis

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/internal/input/prepare"
	"github.com/bsfa-go/bsfa/models"
)

// Truncating the whole error, and not its part given the reduced form's, gives 0.06 less here.
func TestExpectedEfficiencyFollowsFullsOwnTruncation(t *testing.T) {
	study, err := prepare.Load(testkit.Root("configs", "full.toml"),
		[]string{"models.endogenous.transform=box-cox", "models.endogenous.power=1", "models.endogenous.inefficiency=~ 1"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	model := study.Models[0].Bayesian
	parameters := model.Parameters()
	draw := make([]float64, len(parameters))
	const location = -0.9
	for name, value := range map[string]float64{
		"gamma[const]": location, "cov[noise:noise]": 1, "cov[u:u]": 0.25, "cov[u:log(labour)]": 0.4, "cov[log(labour):log(labour)]": 1,
	} {
		draw[slices.IndexFunc(parameters, func(p models.Parameter) bool { return p.Name == name })] = value
	}
	const sets = 200
	rng, want := rand.New(rand.NewPCG(1, 1)), 0.0
	for range sets {
		_, latent, err := model.Simulate(draw, rng)
		if err != nil {
			t.Fatal(err)
		}
		for _, u := range latent.Transient {
			want += math.Exp(-u) / float64(sets*len(latent.Transient))
		}
	}
	// The simulation's standard error is 0.0006.
	if got := model.(models.Model).Components()[0].Efficiency(draw)(location); math.Abs(got-want) > 0.003 {
		t.Errorf("expected efficiency is %.4f, and the model's simulator gives %.4f", got, want)
	}
}

func TestImpliedEfficiencyFollowsFullsOwnTruncation(t *testing.T) {
	study, err := prepare.Load(testkit.Root("configs", "full.toml"), []string{
		"data.where=farm <= 40", "models.endogenous.transform=box-cox", "models.endogenous.power=1", "models.endogenous.uncorrelated=[]",
		"models.endogenous.inefficiency=~ 1", `models.endogenous.priors.gamma={family="normal", mean=-0.9, sd=0.01}`,
		`models.endogenous.priors.cov={family="inverse-wishart", df=104, scale=[[100, 0, 0], [0, 25, 40], [0, 40, 100]]}`,
	}, nil)
	if err != nil {
		t.Fatal(err)
	}
	model := study.Models[0]
	const draws = 2000
	rng, want := rand.New(rand.NewPCG(1, 1)), 0.0
	for range draws {
		draw := model.Bayesian.DrawPrior(rng)
		want += draw[len(draw)-1] / draws
	}
	implied, err := ImpliedEfficiency(model.Spec, model.Bayesian, 40000)
	if err != nil {
		t.Fatal(err)
	}
	if math.Abs(implied[0].Mean-want) > 0.005 {
		t.Errorf("the implied mean is %.4f, and the model's own prior draws give %.4f", implied[0].Mean, want)
	}
}
