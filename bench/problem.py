"""What every benchmark problem is made of."""
import tomllib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NotRequired, TypedDict, cast

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[np.float64]
Indices = npt.NDArray[np.intp]
StanData = dict[str, float | Sequence[float] | Array | Indices]

CONFIGS = Path(__file__).resolve().parent / "configs"


@dataclass
class Problem:
    program: str                # the Stan file's stem
    data: StanData
    names: dict[str, str]       # Stan column -> bsfa parameter
    metric: Literal["diag_e", "dense_e"] = "diag_e"
    exact: "Problem | None" = None      # the form that samples every u, where this one uses quadrature


# The keys of a config that the Stan programs follow.
class Source(TypedDict):
    id: str
    time: str
    where: NotRequired[str]


class Model(TypedDict):
    kind: str
    type: NotRequired[str]
    frontier: str
    inefficiency: NotRequired[str]
    permanent: NotRequired[str]
    transient: NotRequired[str]
    endogenous: NotRequired[list[str]]
    instruments: NotRequired[list[str]]
    neighbours: NotRequired[dict[str, str]]
    priors: dict[str, dict[str, float | list[float]]]


def read_config(name: str) -> tuple[Source, Model]:
    """The data's table and model `m` of a file in configs/."""
    config = tomllib.loads((CONFIGS / f"{name}.toml").read_text())
    return cast(Source, config["data"]), cast(Model, config["models"]["m"])


def prior(model: Model, block: str, key: str) -> Array:
    """A prior's values for one key, as a vector even if the config gives one number."""
    return np.atleast_1d(np.array(model["priors"][block][key], dtype=float))
