"""The benchmark problems as Stan data, with the names that bsfa gives their parameters."""
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss

from control_function import from_config
from problem import Array, Indices, Problem, StanData, prior, read_config


def panel(model: str, y: Array, x: pd.DataFrame, firm: Indices, z: pd.DataFrame) -> Problem:
    """z has one row per firm, in sorted id order, and no constant. Priors are the rice application's."""
    slopes = z.shape[1]
    data: StanData = {
        "n": len(y), "N": len(z), "K": x.shape[1], "S": slopes + 1, "y": y, "X": x.to_numpy(),
        "firm": pd.factorize(firm, sort=True)[0] + 1, "Z": np.column_stack([np.ones(len(z)), z]),
        "g0": [-2] + [0] * slopes, "gsd": [2] + [2 ** .5] * slopes,
        "glo": [-4] + [-1.5] * slopes, "ghi": [0] + [1.5] * slopes,
        "centred": 0,           # the faster form of ln u on every panel problem
    }
    names = {"b0": "beta[const]", **{f"b[{j + 1}]": f"beta[{c}]" for j, c in enumerate(x.columns)},
             **{f"gamma[{j + 1}]": f"gamma[{c}]" for j, c in enumerate(["const", *z.columns])},
             "tau": "noise_precision", "lambda": "lambda", "mean_te": "mean_permanent_efficiency"}
    if model == "transient":
        names["delta"] = "delta"
    if model == "mundlak_t":
        names["nu"] = "noise_df"
    return Problem(model, data, names)


def rice(file: Path, model: str, correlated: bool) -> Problem:
    d = pd.read_csv(file).query("YEARDUM >= 5")
    x = pd.DataFrame({f"log({c})": np.log(d[c]) for c in ("AREA", "LABOR", "NPK", "OTHER")})
    land = x["log(AREA)"].groupby(d["FMERCODE"]).mean()
    z = pd.DataFrame({"mean(log(AREA))": land, "mean(log(AREA))^2": land ** 2})
    return panel(model, np.log(d["PROD"].to_numpy()), x, d["FMERCODE"].to_numpy(), z if correlated else z.iloc[:, :0])


def simulated(file: Path, model: str, where: str = "firm > 0") -> Problem:
    d = pd.read_csv(file).query(where)
    z = d.groupby("firm")[["x1", "x2"]].mean().rename(columns=lambda c: f"mean({c})")
    return panel(model, d["y"].to_numpy(), d[["x1", "x2", "x3", "x4"]], d["firm"].to_numpy(), z)


def small(file: Path, model: str) -> Problem:
    source, config = read_config(f"small-{model}")
    problem = simulated(file, model, source["where"])
    problem.data.update(g0=prior(config, "gamma", "mean"), gsd=prior(config, "gamma", "variance") ** .5)
    return problem


def full(file: Path) -> Problem:
    d = pd.read_csv(file).assign(const=1.0)
    x, z, e, w = ["const", "x1", "x2", "x3"], ["const", "x1", "z"], ["x1", "x2"], ["const", "x3", "z", "w1", "w2", "w3"]
    data: StanData = {
        "n": len(d), "K": len(x), "S": len(z), "P": len(e), "M": len(w), "y": d["y"].to_numpy(),
        "X": d[x].to_numpy(), "Z": d[z].to_numpy(), "E": d[e].to_numpy(), "W": d[w].to_numpy(),
        "bsd": 10, "psd": 10, "df": 6, "g0": [-2, 0, 0], "gsd": [2, 1, 1], "S0": np.diag([0.05, 0.5, 0.25, 0.25]),
    }
    errors = ["noise", "u", *e]
    names = {**{f"b[{j + 1}]": f"beta[{c}]" for j, c in enumerate(x)},
             **{f"gamma[{j + 1}]": f"gamma[{c}]" for j, c in enumerate(z)},
             **{f"pi_[{i + 1},{j + 1}]": f"pi[{a}:{b}]" for j, a in enumerate(e) for i, b in enumerate(w)},
             **{f"Sigma[{i + 1},{j + 1}]": f"cov[{a}:{b}]"
                for i, a in enumerate(errors) for j, b in enumerate(errors) if i <= j}}
    return Problem("full", data, names)


def by_quadrature(problem: Problem, count: int, scale: float, bend: float, corner: float, shift: float) -> Problem:
    """The same posterior with u integrated out, over Gauss-Hermite nodes that bend towards the long left tail of ln u.

    Choose the four constants so that the log likelihood's error, against a fine trapezoid rule, varies little over the posterior.
    """
    node, weight = hermegauss(count)
    arm = np.hypot(node, corner)
    data: StanData = {
        **{key: value for key, value in problem.data.items() if key != "centred"},
        "H": count, "G": np.array([np.ones(count), scale * node, -bend * (arm - corner) - shift]),
        "weight": weight * np.exp(node ** 2 / 2) * np.array([np.full(count, scale), -bend * node / arm]),
    }
    if problem.program == "transient":
        data.update(A=4, anchor=hermegauss(4)[0])
    return Problem(f"{problem.program}_quadrature", data, problem.names, "dense_e", exact=problem)


def rice_mundlak(file: Path, correlated: bool) -> Problem:
    return by_quadrature(rice(file, "mundlak", correlated), 11, scale=1.06, bend=0.49, corner=2.34, shift=-0.06)


def ricefarms_full(file: Path) -> Problem:
    """The priors are read from the config, whose terms come in the order of `terms` and of `exogenous` then `instruments`."""
    d, q, (_, model) = pd.read_csv(file), "log(urea)", read_config("ricefarms-full")
    terms = pd.DataFrame({
        "const": 1, **{f"log({c})": np.log(d[c]) for c in ("size", "seed", "urea", "totlabor")},
        "I(pesticide>0)": d["pesticide"] > 0,
        **{f"factor(varieties){level}": d["varieties"] == level for level in ("mixed", "trad")},
        "I(time%in%c(1;3;5))": d["time"].isin([1, 3, 5]),
    }, dtype=float)
    exogenous, instruments = terms.drop(columns=q), pd.DataFrame({f"log({c})": np.log(d[c]) for c in ("purea", "pphosph")})
    regressors = [*exogenous.columns, q]
    order, scale = [list(terms.columns).index(term) for term in regressors], prior(model, "cov", "scale")
    data: StanData = {
        "n": len(d), "K": exogenous.shape[1], "L": instruments.shape[1], "y": np.log(d["goutput"].to_numpy()),
        "q": terms[q].to_numpy(), "X": exogenous.to_numpy(), "V": instruments.to_numpy(),
        "b0": prior(model, "beta", "mean")[order], "bsd": prior(model, "beta", "variance")[order] ** .5,
        "p0": prior(model, "pi", "mean"), "psd": prior(model, "pi", "variance") ** .5,
        "g0": prior(model, "gamma", "mean")[0], "gsd": prior(model, "gamma", "variance")[0] ** .5,
        "glo": prior(model, "gamma", "lower")[0], "ghi": prior(model, "gamma", "upper")[0],
        "df": prior(model, "cov", "df")[0], "noise_scale": scale[0], "q_scale": scale[2],
    }
    names = {**{f"b[{j + 1}]": f"beta[{c}]" for j, c in enumerate(regressors)}, "gamma": "gamma[const]",
             **{f"pi_[{j + 1}]": f"pi[{q}:{c}]" for j, c in enumerate([*exogenous.columns, *instruments.columns])},
             "noise_noise": "cov[noise:noise]", "noise_q": f"cov[noise:{q}]", "q_q": f"cov[{q}:{q}]"}
    return Problem("full_half_normal", data, names, "dense_e")


# Each is made from its data file.
PROBLEMS: dict[str, Callable[[Path], Problem]] = {
    "rice-mundlak": lambda file: rice_mundlak(file, correlated=True),
    "rice-mundlak-uncorrelated": lambda file: rice_mundlak(file, correlated=False),
    "rice-mundlak-t": lambda file: rice(file, "mundlak_t", correlated=True),
    "rice-transient": lambda file: rice(file, "transient", correlated=True),
    "rice-transient-uncorrelated": lambda file: rice(file, "transient", correlated=False),
    "bench-mundlak": lambda file: by_quadrature(simulated(file, "mundlak"), 9, scale=1.1, bend=0.85, corner=2, shift=0),
    "bench-transient": lambda file: by_quadrature(simulated(file, "transient"), 7, scale=1.18, bend=1.13, corner=1.68, shift=0.08),
    "bench-full": lambda file: by_quadrature(full(file), 7, scale=1.02, bend=0.3, corner=1.85, shift=0.42),
    "small-mundlak": lambda file: by_quadrature(small(file, "mundlak"), 61, scale=1.06, bend=0.49, corner=2.34, shift=-0.06),
    "small-transient": lambda file: small(file, "transient"),
    "ricefarms-full": ricefarms_full,
    **{name: partial(from_config, name)
       for name in ("cross-pooled", "sim-panel", "sim-spatial", "rice-panel", "rice-components", "sim-components")},
}
