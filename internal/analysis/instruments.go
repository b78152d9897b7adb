package analysis

import (
	"context"
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/kinds"
	"github.com/bsfa-go/bsfa/models"
)

// SpareInstruments names the test of whether the instruments agree with one another.
const SpareInstruments = "spare_instruments"

// TwinTest gives a Bayesian model the test of its spare instruments, from its twin
// by maximum likelihood. It returns nil if there is no such twin or test.
func (f *Fit) TwinTest(ctx context.Context, threads int) (*models.Test, error) {
	kind, _ := kinds.Find(f.Spec.Kind)
	twin, found := kinds.Find(kind.Twin)
	instruments := slices.DeleteFunc(slices.Clone(f.Sample.Exogenous), func(term models.Term) bool { return !term.Excluded })
	if !found || twin.Estimator == nil || len(instruments) <= len(f.Sample.Endogenous) {
		return nil, nil
	}
	// With the noise and u free to correlate, the likelihood often has no maximum.
	spec := f.Spec
	if spec.Restrictions = nil; !slices.Contains(spec.Uncorrelated, "noise:u") {
		spec.Uncorrelated = append(slices.Clone(spec.Uncorrelated), "noise:u")
	}
	estimator, err := twin.Estimator(spec, f.Sample)
	if err != nil {
		return nil, err
	}
	result, err := estimator.Fit(ctx, threads)
	if err != nil {
		return nil, err
	}
	for _, test := range result.Tests {
		if test.Name == SpareInstruments && result.Converged {
			test.Null += ", in " + twin.Name
			return &test, nil
		}
	}
	return nil, nil
}
