package kinds

import (
	"github.com/bsfa-go/bsfa/models/kk"
	"github.com/bsfa-go/bsfa/models/ml"
	"github.com/bsfa-go/bsfa/models/mundlak"
	"github.com/bsfa-go/bsfa/models/transient"
)

// Keys and priors that several kinds take.
const (
	transformed = "inefficiency transform power "
	classical   = "inefficiency noise distribution "
	linked      = "neighbours lag_outcome lag_regressors nonnegative_rho "
	reduced     = "endogenous instruments "
	mixed       = "classes membership "

	componentKeys = reduced + "firm_effects permanent transient distribution noise "

	sampled  = "sampler "
	searched = "start max_iterations "
	inferred = "se replicates "
	weighted = "weights weight_type "

	sharedPriors = "beta gamma rate median_efficiency "
	panelPriors  = sharedPriors + "noise_precision lambda lambda_precision "

	classicalPriors = "beta ln_sigma_u2 mu ln_sigma_v2 eta pi cov median_efficiency "
	lawPriors       = "shape noise_df "
)

var table = []Kind{
	{
		Name: "mundlak", Twin: "ml-mundlak", Title: "Bayesian frontier with permanent inefficiency (Chamberlain-Mundlak)",
		keys: transformed + sampled + "noise_distribution", priors: panelPriors + "noise_df", Bayesian: bayesian(mundlak.New),
		ForPanel: "Bayesian, with one lasting inefficiency for each firm",
	}, {
		Name: "transient", Twin: "ml-transient", Title: "Bayesian frontier with permanent and transient inefficiency",
		keys: transformed + sampled, priors: panelPriors + "delta", Bayesian: bayesian(transient.New),
	}, {
		Name: "full", Twin: "ml-full", Tester: "ml-pooled", Title: "Bayesian frontier with full endogeneity",
		keys: transformed + reduced + sampled + "exogenous uncorrelated", priors: sharedPriors + "pi cov", Bayesian: newFull,
	}, {
		Name: "pooled", Twin: "ml-pooled", Title: "Bayesian pooled frontier",
		keys: classical + reduced + weighted + "noise_distribution scaling inefficiency_mean", priors: classicalPriors + lawPriors, Bayesian: classicalBayesian(kk.Pooled),
	}, {
		Name: "panel", Twin: "ml-panel", Title: "Bayesian panel frontier",
		keys: classical + reduced + weighted + "noise_distribution scaling time_decay decay_from firm_effects", priors: classicalPriors + lawPriors + "time_decay ", Bayesian: classicalBayesian(kk.Panel),
	}, {
		Name: "ml-pooled", Twin: "pooled", Title: "Pooled frontier by maximum likelihood",
		keys: classical + reduced + searched + inferred + weighted + mixed + "noise_distribution scaling method inefficiency_mean", Estimator: estimator(ml.Pooled),
		ForSection: "the classic half-normal frontier, by maximum likelihood",
	}, {
		Name: "ml-panel", Twin: "panel", Title: "Panel frontier by maximum likelihood",
		keys: classical + reduced + searched + inferred + weighted + mixed + "noise_distribution scaling method time_decay decay_from firm_effects", Estimator: estimator(ml.Panel),
		ForPanel: "Pitt and Lee's frontier, by maximum likelihood",
	}, {
		Name: "components", Twin: "ml-components", Title: "Bayesian frontier with firm effects, and permanent and transient inefficiency",
		keys: componentKeys, Bayesian: newComponents,
		priors: "beta ln_sigma_permanent2 ln_sigma_transient2 ln_sigma_firm2 ln_sigma_v2 eta pi cov median_efficiency",
	}, {
		Name: "ml-components", Twin: "components", Title: "Frontier with firm effects, and permanent and transient inefficiency, by maximum likelihood",
		keys: componentKeys + searched + inferred + weighted, Estimator: newComponentsML,
	}, {
		Name: "gmm", Title: "Tran-Tsionas frontier by GMM",
		keys: reduced + searched + inferred + weighted + "inefficiency", Estimator: estimator(ml.GMM),
	}, {
		Name: "ml-mundlak", Twin: "mundlak", Title: "Frontier with permanent inefficiency by maximum likelihood (Chamberlain-Mundlak)",
		keys: transformed + searched + inferred + weighted + "noise_distribution", Estimator: panelEstimator(ml.Mundlak),
	}, {
		Name: "ml-transient", Twin: "transient", Title: "Frontier with permanent and transient inefficiency by maximum likelihood",
		keys: transformed + searched + inferred + weighted, Estimator: panelEstimator(ml.Transient),
	}, {
		Name: "ml-full", Twin: "full", Title: "Frontier with full endogeneity by maximum likelihood",
		keys: transformed + reduced + searched + inferred + weighted + "uncorrelated simulation_draws", Estimator: newFullML,
	}, {
		Name: "spatial", Twin: "ml-spatial", Title: "Bayesian spatial frontier",
		keys: classical + reduced + linked, priors: classicalPriors + "rho", Inputs: coordinates, Bayesian: newSpatialBayesian,
	}, {
		Name: "ml-spatial", Twin: "spatial", Title: "Spatial frontier by maximum likelihood",
		keys:   classical + reduced + searched + linked,
		Inputs: coordinates, Estimator: newSpatialML, outline: spatialOutline,
	},
}
