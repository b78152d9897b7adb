"""Turns a config of kind pooled, panel, spatial or components into data for kk.stan or components.stan.

The config is the one statement of the model and its priors. Only what the benchmarks need is read: a half-normal u,
constant noise, terms that pandas can evaluate, and weights in a matrix file for a balanced panel.
"""
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.linalg import block_diag

from problem import CONFIGS, Array, Indices, Model, Problem, Source, StanData, prior, read_config

KEYS = Model.__annotations__.keys()


@dataclass
class Sample:
    rows: pd.DataFrame      # sorted by group
    group: Indices          # from 0: the firm in a panel or components model, and otherwise the row
    y: Array
    frontier: pd.DataFrame
    determinants: dict[str, pd.DataFrame]   # by the name of their block of parameters
    endogenous: pd.DataFrame
    exogenous: pd.DataFrame


@dataclass
class LeastSquares:
    """Two-step estimates of (beta, eta, pi). They only shift and scale what Stan samples, as a QR decomposition would."""
    estimate: Array         # at rho = 0
    slope_in_rho: Array
    root: Array             # of the estimate's covariance
    within: float           # the residuals' variance within groups
    between: float          # and between them; 0 when each row is a group


@dataclass
class Variances:
    """What the two programs differ in. Like LeastSquares, `centre` and `root` affect only the speed."""
    centre: Array
    root: Array
    data: StanData


def terms(formula: str) -> list[str]:
    return ["const", *(term for term in formula.split("~")[1].strip().split(" + ") if term != "1")]


def evaluate(rows: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    return pd.DataFrame({term: 1.0 if term == "const" else rows.eval(term) for term in names}, rows.index, dtype=float)


def read_sample(file: Path, source: Source, model: Model) -> Sample:
    if unknown := set(model) - KEYS:
        raise ValueError(f"the Stan programs have no {sorted(unknown)}")
    if any("centred" in keys for keys in model["priors"].values()):
        raise ValueError("the Stan programs have no centred priors")
    rows = pd.read_csv(file)
    if "where" in source:
        rows = rows.query(source["where"])
    group: Indices = np.arange(len(rows))
    if model["kind"] in ("panel", "components"):
        rows = rows.sort_values(source["id"], kind="stable")
        group = pd.factorize(rows[source["id"]])[0]
    formulas = ({"ln_sigma_permanent2": model["permanent"], "ln_sigma_transient2": model["transient"]} if model["kind"] == "components"
                else {"ln_sigma_u2": model["inefficiency"]})
    determinants = {block: evaluate(rows, terms(formula)) for block, formula in formulas.items()}
    outcome, frontier, endogenous = model["frontier"].split("~")[0].strip(), terms(model["frontier"]), model.get("endogenous", [])
    used = [*frontier, *(term for z in determinants.values() for term in z.columns), *model["instruments"]] if endogenous else ["const"]
    exogenous = [term for term in dict.fromkeys(used) if term not in endogenous]
    return Sample(rows, group, evaluate(rows, [outcome])[outcome].to_numpy(), evaluate(rows, frontier), determinants,
                  evaluate(rows, endogenous), evaluate(rows, exogenous))


def root_of_inverse(information: Array) -> Array:
    return np.asarray(np.linalg.cholesky(np.linalg.inv(information)), dtype=float)


def regress(x: Array, y: Array) -> Array:
    return np.asarray(np.linalg.lstsq(x, y)[0], dtype=float)


def residuals(x: Array, y: Array) -> Array:
    return y - x @ regress(x, y)


def least_squares(sample: Sample, lag: Array) -> LeastSquares:
    """With a random effect where groups have several rows. `lag` has one column in a spatial model, and otherwise none."""
    def group_means(values: Array) -> Array:
        return pd.DataFrame(values).groupby(sample.group).transform("mean").to_numpy().reshape(values.shape)

    w, q, y = sample.exogenous.to_numpy(), sample.endogenous.to_numpy(), sample.y
    pi, eps = regress(w, q), residuals(w, q)
    x = np.column_stack([sample.frontier, eps])
    size, (n, k) = np.bincount(sample.group), x.shape
    within, between = float(residuals(np.column_stack([x, lag]), y).var()), 0.0
    if len(size) < n:
        total, within = within, float((residuals(x - group_means(x), y - group_means(y)) ** 2).sum()) / (n - len(size))
        between = max(total - within, within / 10)
    shrink = 1 - np.sqrt(within / (within + size[sample.group] * between))

    def whiten(values: Array) -> Array:
        return np.asarray((values - shrink[:, None] * group_means(values)) / within ** .5)

    fitted = regress(whiten(x), whiten(np.column_stack([y, -lag])))
    slopes = whiten(np.column_stack([x, np.kron(-fitted[sample.frontier.shape[1]:, 0], w)]))
    information = slopes.T @ slopes
    information[k:, k:] += np.kron(np.linalg.inv(eps.T @ eps / n), w.T @ w)
    return LeastSquares(np.append(fitted[:, 0], pi.T), np.vstack([fitted[:, 1:], np.zeros((pi.size, lag.shape[1]))]),
                        root_of_inverse(information), within, between)


def spatial_lag(sample: Sample, source: Source, model: Model) -> tuple[Array, StanData]:
    """W y as a column, and what the determinant and rho's prior need."""
    if model["kind"] != "spatial":
        return np.zeros((len(sample.y), 0)), {"L": 0, "periods": 0, "eigen_re": [], "eigen_im": [], "rho_lower": 0, "rho_upper": 1}
    firm, firms = pd.factorize(sample.rows[source["id"]].astype(str), sort=True)
    period, periods = pd.factorize(sample.rows[source["time"]], sort=True)
    y = np.full((len(firms), len(periods)), np.nan)
    y[firm, period] = sample.y
    listed = pd.read_csv(CONFIGS / model["neighbours"]["file"], index_col=0).rename(index=str).loc[firms, firms].to_numpy()
    weights = listed / listed.sum(axis=1, keepdims=True)
    eigen = np.linalg.eigvals(weights)
    return (weights @ y)[firm, period][:, None], {
        "L": len(eigen), "periods": len(periods), "eigen_re": np.asarray(eigen.real), "eigen_im": np.asarray(eigen.imag),
        "rho_lower": prior(model, "rho", "lower")[0], "rho_upper": prior(model, "rho", "upper")[0],
    }


def one_part(sample: Sample, rough: LeastSquares) -> Variances:
    """kk.stan samples ln_sigma_u2, then ln_sigma_v2."""
    z = sample.determinants["ln_sigma_u2"].to_numpy()
    u2, v2 = 1.5 * (rough.between or rough.within), rough.within if rough.between else rough.within / 2
    return Variances(np.concatenate([[np.log(u2)], np.zeros(z.shape[1] - 1), [np.log(v2)]]),
                     block_diag(root_of_inverse(z.T @ z / 10), (4 / len(z)) ** .5), {"S": z.shape[1], "Z": z})


def two_parts(sample: Sample, rough: LeastSquares, first: Indices) -> Variances:
    """components.stan samples each inefficiency's share and slopes, then the total variances between and within firms."""
    permanent, transient = (z.to_numpy() for z in sample.determinants.values())
    if not np.array_equal(permanent, permanent[first[sample.group]]):
        raise ValueError("a determinant of permanent inefficiency varies within a firm")
    permanent = permanent[first[:-1]]
    shares = [block_diag(1, root_of_inverse(np.atleast_2d(np.cov(z[:, 1:].T)) * len(z) / 10)) if z.shape[1] > 1 else np.eye(1)
              for z in (permanent, transient)]
    return Variances(np.concatenate([np.zeros(permanent.shape[1] + transient.shape[1]), np.log([rough.between, rough.within])]),
                     block_diag(*shares, (2 / len(permanent)) ** .5, (2 / len(transient)) ** .5),
                     {"S": permanent.shape[1], "U": transient.shape[1], "Zp": permanent, "Zt": transient})


def from_config(name: str, file: Path) -> Problem:
    source, model = read_config(name)
    sample = read_sample(file, source, model)
    lag, spatial = spatial_lag(sample, source, model)
    rough = least_squares(sample, lag)
    n, sign, components = len(sample.y), -1 if model.get("type") == "cost" else 1, model["kind"] == "components"
    first = np.append(np.unique(sample.group, return_index=True)[1], n)
    variances = two_parts(sample, rough, first) if components else one_part(sample, rough)
    centre = np.concatenate([rough.estimate, variances.centre])
    if not components:
        centre[0] += sign * (2 * np.exp(variances.centre[0]) / np.pi) ** .5     # least squares' constant holds E[u]
        variances.data.update(spatial, R=lag.shape[1], lag=lag,
                              lean=np.vstack([rough.slope_in_rho, np.zeros((len(variances.centre), lag.shape[1]))]))

    endogenous = list(sample.endogenous.columns)
    blocks = {"beta": list(sample.frontier.columns), "eta": endogenous,
              "pi": [f"{q}:{w}" for q in endogenous for w in sample.exogenous.columns],
              **{block: list(z.columns) for block, z in sample.determinants.items()},
              "ln_sigma_firm2": ["const"] if components else [], "ln_sigma_v2": ["const"]}
    mean, sd = (np.concatenate([np.broadcast_to(prior(model, block, key), len(labels)) for block, labels in blocks.items() if labels])
                for key in ("mean", "sd"))
    df, scale = (prior(model, "cov", "df")[0], prior(model, "cov", "scale")) if endogenous else (0, np.zeros(0))
    data: StanData = {
        "n": n, "N": len(first) - 1, "K": sample.frontier.shape[1], "P": len(endogenous), "M": sample.exogenous.shape[1],
        "D": len(centre), "s": sign, "first": first + 1, "y": sample.y,
        "X": sample.frontier.to_numpy(), "E": sample.endogenous.to_numpy(), "W": sample.exogenous.to_numpy(),
        "prior_mean": mean, "prior_sd": sd, "df": df, "S0": scale if scale.ndim == 2 else np.diag(scale),
        "centre": centre, "root": block_diag(rough.root, variances.root), **variances.data,
    }
    parameters = [f"{block}[{label}]" for block, labels in blocks.items() for label in labels]
    names = {**{f"theta[{j + 1}]": parameter for j, parameter in enumerate(parameters)},
             **({"rho[1]": "rho"} if lag.shape[1] else {}),
             **{f"Omega[{i + 1},{j + 1}]": f"cov[{a}:{b}]"
                for i, a in enumerate(endogenous) for j, b in enumerate(endogenous) if i <= j}}
    return Problem("components", data, names) if components else Problem("kk", data, names, "dense_e")
