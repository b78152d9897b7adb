"""The benchmark problems as Stan data, with the names that bsfa gives their parameters."""
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import numpy.typing as npt
import pandas as pd

StanValue = float | Sequence[float] | npt.NDArray[np.float64] | npt.NDArray[np.intp]


@dataclass
class Problem:
    model: str                  # the Stan file's stem
    data: dict[str, StanValue]
    names: dict[str, str]       # Stan column -> bsfa parameter


def panel(model: str, y: npt.NDArray[np.float64], x: pd.DataFrame, firm: npt.NDArray[np.intp], z: pd.DataFrame) -> Problem:
    """z has one row per firm, in sorted id order, and no constant. Priors are the rice application's."""
    slopes = z.shape[1]
    data: dict[str, StanValue] = {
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
    return Problem(model, data, names)


def rice(file: Path, model: str, correlated: bool) -> Problem:
    d = pd.read_csv(file).query("YEARDUM >= 5")
    x = pd.DataFrame({f"log({c})": np.log(d[c]) for c in ("AREA", "LABOR", "NPK", "OTHER")})
    land = x["log(AREA)"].groupby(d["FMERCODE"]).mean()
    z = pd.DataFrame({"mean(log(AREA))": land, "mean(log(AREA))^2": land ** 2})
    return panel(model, np.log(d["PROD"].to_numpy()), x, d["FMERCODE"].to_numpy(), z if correlated else z.iloc[:, :0])


def simulated(file: Path, model: str) -> Problem:
    d = pd.read_csv(file)
    z = d.groupby("firm")[["x1", "x2"]].mean().rename(columns=lambda c: f"mean({c})")
    return panel(model, d["y"].to_numpy(), d[["x1", "x2", "x3", "x4"]], d["firm"].to_numpy(), z)


def full(file: Path) -> Problem:
    d = pd.read_csv(file).assign(const=1.0)
    x, z, e, w = ["const", "x1", "x2", "x3"], ["const", "x1", "z"], ["x1", "x2"], ["const", "x3", "z", "w1", "w2", "w3"]
    data: dict[str, StanValue] = {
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


# Each is made from its data file.
PROBLEMS: dict[str, Callable[[Path], Problem]] = {
    "rice-mundlak": lambda file: rice(file, "mundlak", correlated=True),
    "rice-mundlak-uncorrelated": lambda file: rice(file, "mundlak", correlated=False),
    "rice-transient": lambda file: rice(file, "transient", correlated=True),
    "rice-transient-uncorrelated": lambda file: rice(file, "transient", correlated=False),
    "bench-mundlak": lambda file: simulated(file, "mundlak"),
    "bench-transient": lambda file: simulated(file, "transient"),
    "bench-full": full,
}
