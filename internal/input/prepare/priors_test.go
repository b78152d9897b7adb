package prepare

import (
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsfa-go/bsfa/internal/base/testkit"
	"github.com/bsfa-go/bsfa/priors"
)

func TestOneKeyOfADefaultPriorCanBeSet(t *testing.T) {
	with := func(overrides ...string) (priors.Set, error) {
		study, err := Load(testkit.Root("testdata", "faults", "mean-of-age.toml"), overrides, []string{"with_age"})
		if err != nil {
			return priors.Set{}, err
		}
		return study.Models[0].Bayesian.Priors(), nil
	}
	const own = "models.with_age.priors."
	for _, c := range []struct {
		overrides []string
		change    func(*priors.Set)
	}{
		{[]string{own + "gamma.upper=2"}, func(s *priors.Set) { s.Gamma.Upper = []float64{2, 2} }},
		{[]string{own + "gamma.sd=[3, 2]"}, func(s *priors.Set) { s.Gamma.Variance = []float64{9, 4} }},
		{[]string{"defaults.priors.lambda.upper=3", own + "lambda.lower=0.2", own + "noise_precision.rate=1"},
			func(s *priors.Set) { s.Lambda, s.NoisePrecision.Rate = &priors.Uniform{Lower: 0.2, Upper: 3}, 1 }},
		// The default that changes is the config's, where it has one.
		{[]string{own + "lambda={upper=4}", `defaults.priors.lambda={family="uniform", lower=0.5, upper=1}`},
			func(s *priors.Set) { s.Lambda = &priors.Uniform{Lower: 0.5, Upper: 4} }},
	} {
		want, _ := with()
		c.change(&want)
		if got, err := with(c.overrides...); err != nil || !cmp.Equal(want, got) {
			t.Errorf("%q: %v\n%s", c.overrides, err, cmp.Diff(want, got))
		}
	}
	for pair := range slices.Chunk([]string{"beta.sd=1", "default is flat", "lambda.mean=1", "no such key", "lambda.upper=[1,2]", "one number",
		"lambda.upper=0.01", "lower < upper", "rate.shape=2", "no such prior by default", "gamma.sd=-1", "above 0"}, 2) {
		_, err := with(own + pair[0])
		wantFault(t, err, pair[1])
	}
}
