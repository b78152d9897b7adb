package kinds

import (
	"slices"

	"github.com/bsfa-go/bsfa/internal/input/config"
	"github.com/bsfa-go/bsfa/models"
	"github.com/bsfa-go/bsfa/models/ml"
)

var (
	estimatorKeys = []string{
		"inefficiency", "endogenous", "instruments", "se", "replicates", "weights", "weight_type", "start", "max_iterations",
	}
	frontierKeys = slices.Concat(estimatorKeys, []string{"noise", "distribution", "scaling", "method"})
)

var likelihoodKinds = []Kind{
	{
		Name: "ml-pooled", Title: "Pooled frontier by maximum likelihood",
		Keys: slices.Concat(frontierKeys, []string{"inefficiency_mean"}), Estimator: withLikelihoodOptions(ml.Pooled),
	},
	{
		Name: "ml-panel", Title: "Panel frontier by maximum likelihood",
		Keys: slices.Concat(frontierKeys, []string{"time_decay"}), Estimator: withLikelihoodOptions(ml.Panel),
	},
	{Name: "gmm", Title: "Tran-Tsionas frontier by GMM", Keys: estimatorKeys, Estimator: withLikelihoodOptions(ml.GMM)},
	fullLikelihoodKind,
}

func withLikelihoodOptions(
	build func(*models.Sample, ml.Options) (models.Estimator, error),
) func(config.Model, *models.Sample) (models.Estimator, error) {
	return func(spec config.Model, sample *models.Sample) (models.Estimator, error) {
		return build(sample, ml.Options{
			Distribution: spec.Distribution, Scaling: spec.Scaling, TimeDecay: spec.TimeDecay, Method: spec.Method,
			SE: spec.SE, Replicates: spec.Replicates, Seed: spec.Seed, Name: spec.Name, WeightType: spec.WeightType,
			Restrictions: spec.Restrictions, Start: spec.Start, MaxIterations: spec.MaxIterations,
		})
	}
}
