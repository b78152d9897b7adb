import os
import subprocess
import warnings
from pathlib import Path

import pandas as pd
import pytest

import bsfa
from bsfa import _program

CLONE = Path(os.environ.get("BSFA_CLONE", Path(__file__).parents[3]))
MODEL = {
    "frontier": "log(output) ~ log(land) + log(fertiliser)",
    "endogenous": ["log(fertiliser)"],
    "instruments": ["log(price)"],
    "id": "farm",
    "time": "year",
}


@pytest.fixture(scope="session")
def farms():
    return pd.read_csv(CLONE / "configs" / "data" / "quickstart.csv", float_precision="round_trip")


@pytest.fixture(scope="session")
def quickstart(tmp_path_factory):
    """The folder that the program itself writes."""
    folder = tmp_path_factory.mktemp("quickstart")
    subprocess.run([_program.find(), "run", CLONE / "configs" / "quickstart.toml", "--out", folder], check=True, capture_output=True)
    return folder


@pytest.fixture(scope="session")
def permanent(farms):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", bsfa.BsfaWarning)
        priors = {"beta": {"family": "normal", "sd": 3}}
        return bsfa.fit(farms, kind="mundlak", frontier=MODEL["frontier"], id="farm", time="year", draws=1000, priors=priors)
