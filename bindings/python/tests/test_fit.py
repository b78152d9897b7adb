import os
import re
import signal
import subprocess
import sys
import threading
import tomllib

import numpy as np
import pandas as pd
import polars as pl
import pytest
from conftest import CLONE, MODEL

import bsfa


def saved(folder, *path):
    return pd.read_csv(folder.joinpath(*path), float_precision="round_trip")


@pytest.mark.parametrize("library", [pd.DataFrame, pl.DataFrame])
def test_a_frame_gives_the_programs_numbers_exactly(farms, quickstart, library):
    study = tomllib.loads((CLONE / "configs" / "quickstart.toml").read_text())
    for name, keys in study["models"].items():
        fit = bsfa.fit(library(farms), name=name, id="farm", time="year", **(study["defaults"] | keys))
        assert fit.converged
        assert isinstance(fit.estimates, library)
        assert list(fit.estimates["estimate"]) == list(saved(quickstart, name, "estimates.csv")["estimate"])
        assert list(fit.efficiency["efficiency"]) == list(saved(quickstart, name, "efficiency.csv")["efficiency"])


def test_a_folder_opens_and_a_config_runs(quickstart, tmp_path):
    opened = bsfa.open(quickstart)
    assert len(opened["bayes"].draws) == 20000
    assert opened["bayes"].draws["beta[log(land)]"].mean() == pytest.approx(opened["bayes"].estimates.loc["beta[log(land)]", "estimate"])
    ran = bsfa.run(CLONE / "configs" / "quickstart.toml", out=tmp_path / "run", overrides={"chains.draws": 2000})
    pd.testing.assert_frame_equal(ran["ml"].estimates, opened["ml"].estimates)
    assert len(ran["bayes"].draws) == 8000
    assert np.sqrt(np.diag(ran["ml"].covariance)) == pytest.approx(ran["ml"].estimates["sd"].to_numpy())
    assert ran["ml"].tests.loc["endogeneity", "p"] < 0.001


def test_rows_line_up_with_the_frame(farms):
    frame = farms.assign(year=pd.PeriodIndex(farms["year"], freq="Y"), junk=[1, "a"] * (len(farms) // 2)).sample(frac=1, random_state=1)
    frame.loc[7, "land"] = np.nan
    fit = bsfa.fit(frame, kind="ml-pooled", **MODEL)
    assert list(fit.efficiency.index) == [label for label in frame.index if label != 7]
    assert fit.efficiency["id"].equals(frame["farm"].drop(7))
    assert fit.efficiency["outcome"].to_numpy() == pytest.approx(np.log(frame["output"].drop(7)).to_numpy())
    indexed = bsfa.fit(frame.set_index(["farm", "year"]), kind="ml-pooled", **MODEL)
    assert indexed.statistics["loglik"] == fit.statistics["loglik"]


def test_predict_gives_fitted_rows_back(farms):
    fit = bsfa.fit(farms, kind="ml-pooled", **MODEL)
    last = farms[farms["year"] == farms["year"].max()]
    assert fit.predict(last)["efficiency"].to_numpy() == pytest.approx(fit.efficiency.loc[last.index, "efficiency"].to_numpy())
    with pytest.warns(bsfa.BsfaWarning, match="extrapolation"):
        assert fit.predict(last.assign(land=1e6))["outside_range"].eq("log(land)").all()
    with pytest.raises(bsfa.InputError, match="the data frame.*land"):
        fit.predict(last.drop(columns="land"))


def test_odd_names_and_paths_stay_text(farms, tmp_path):
    land, farm = "land \"ha\" 'ज़मीन' \\ =1", "-農場 id"
    frame = farms.rename(columns={"land": land, "farm": farm})
    frame[farm] = "=farm, " + frame[farm].astype(str)
    out = tmp_path / "a 'b' \"é\" [c]"
    fit = bsfa.fit(frame, kind="ml-pooled", frontier=f"log(output) ~ log(`{land}`)", id=farm, time="year", out=out)
    assert "ज़मीन" in fit.estimates.index[1]
    assert list(bsfa.open(out)["ml-pooled"].efficiency["id"]) == list(frame[farm])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"frontier": "log(output) ~ log(lnd)"}, r"^frontier: .*lnd.*land"),
        ({"distrbution": "exponential"}, r"^distrbution: .*distribution"),
        ({"draws": -1}, r"^draws: "),
        ({"id": "frm"}, r"^id: .*farm"),
        ({"frontier": "log(output - 20) ~ log(land)", "endogenous": []}, r"rows .* of the data frame"),
        ({"kind": "no such"}, r"^kind: "),
        ({"start": {"beta[const]": object()}}, r"is not text"),
    ],
)
def test_bad_input_is_a_value_error_in_the_users_terms(farms, keys, message):
    with pytest.raises(ValueError, match=message) as raised:
        bsfa.fit(farms, **({"kind": "ml-pooled"} | MODEL | keys))
    assert not re.search(r"bsfa-|\.toml|\.parquet|\[data\]", str(raised.value))


def test_a_fit_that_did_not_converge_says_so(farms):
    with pytest.warns(bsfa.BsfaWarning) as caught:
        fit = bsfa.fit(farms, kind="mundlak", frontier=MODEL["frontier"], id="farm", draws=20, chains=2)
    assert bsfa.ConvergenceWarning in [warning.category for warning in caught]
    assert {warning.filename for warning in caught} == {__file__}
    assert not fit.converged and "low_ess" in [warning.code for warning in fit.warnings]
    assert "NOT CONVERGED" in repr(fit) and "NOT CONVERGED" in fit._repr_html_()
    assert not fit.efficiency["converged"].any()


@pytest.mark.filterwarnings("ignore::bsfa.BsfaWarning")
def test_ctrl_c_leaves_a_run_that_goes_on(farms, monkeypatch):
    keys = {"kind": "mundlak", "frontier": MODEL["frontier"], "id": "farm", "chains": 1, "progress": True}
    shown = []
    # A shell starts a background job with SIGINT ignored, and Python then leaves it so.
    signal.signal(signal.SIGINT, signal.default_int_handler)

    def interrupt_once_sampling(self, step):
        if step["done"] > 1100 and not shown:
            shown.append(step)
            threading.Thread(target=os.kill, args=(os.getpid(), signal.SIGINT)).start()

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt) as raised:
        patch.setattr("bsfa._progress.Bar.show", interrupt_once_sampling)
        bsfa.fit(farms, draws=10**8, **keys)
    out = re.search(r"out='(.*)'", raised.value.__notes__[0])[1]
    stopped = bsfa.open(out)["mundlak"]
    draws = len(stopped.draws) + 100
    assert not stopped.converged and draws > 200
    pd.testing.assert_frame_equal(bsfa.fit(farms, draws=draws, out=out, **keys).draws, bsfa.fit(farms, draws=draws, **keys).draws)


def test_another_version_is_named(farms, tmp_path, monkeypatch):
    for script, message in {
        """echo '{"event": "result", "interface": 2, "version": "9.0.0"}'""": "is version 9.0.0",
        "echo 'unknown command' >&2": "older version.*unknown command",
    }.items():
        program = tmp_path / f"bsfa{len(script)}"
        program.write_text(f"#!/bin/sh\n{script}\n")
        program.chmod(0o755)
        monkeypatch.setenv("BSFA_PROGRAM", str(program))
        with pytest.raises(bsfa.ProgramError, match=message):
            bsfa.fit(farms, kind="ml-pooled", **MODEL)


def test_the_manuals_code_runs(tmp_path):
    (tmp_path / "farms.csv").write_bytes((CLONE / "configs" / "data" / "quickstart.csv").read_bytes())
    for page in ("docs/python.md", "README.md"):
        blocks = re.findall(r"```python\n(.*?)```", (CLONE / page).read_text(), re.DOTALL)
        assert blocks
        subprocess.run([sys.executable, "-c", "\n".join(blocks)], cwd=tmp_path, check=True, env=os.environ | {"MPLBACKEND": "agg"})
