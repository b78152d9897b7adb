import arviz as az
import matplotlib
import pytest

import bsfa

matplotlib.use("agg")


@pytest.mark.filterwarnings("ignore:Estimated shape parameter")
def test_arviz_gets_the_programs_figures(permanent):
    tree = permanent.to_arviz()
    assert set(tree.children) == {"posterior", "log_likelihood", "posterior_predictive", "observed_data", "prior", "prior_predictive"}
    assert tree["posterior"]["beta"].dims == ("chain", "draw", "beta_term")
    summary = az.summary(tree, round_to="none")
    for figure, ours in {"mean": "estimate", "r_hat": "rhat", "ess_bulk": "ess_bulk"}.items():
        assert summary.loc["beta[log(land)]", figure] == pytest.approx(permanent.estimates.loc["beta[log(land)]", ours], rel=1e-6)
    # The two allow for the chains' autocorrelation in different ways.
    assert az.loo(tree).elpd == pytest.approx(bsfa.compare(permanent)["loo"]["elpd_loo"][0], abs=0.05)
    az.plot_trace(tree, var_names=["beta"])
    az.plot_ppc_dist(tree, num_samples=5)


def test_fits_of_separate_calls_are_compared_by_name(permanent, farms):
    other = bsfa.fit(farms, kind="ml-pooled", frontier="log(output) ~ log(land) + log(fertiliser)", id="farm", time="year")
    assert {"mundlak", "ml-pooled"} <= set(bsfa.compare(permanent, other)["coefficients"].columns)
