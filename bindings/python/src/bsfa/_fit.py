"""One fitted model."""

import html
import os
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import pyarrow as pa
import pyarrow.parquet as pq

from . import _config, _program
from ._document import Model, number, to_arrow, unlabelled
from ._errors import BsfaWarning, InputError
from ._frames import Frame, Source
from ._scratch import Scratch

if TYPE_CHECKING:
    import xarray


class Fit:
    """A model in a run folder. Its frames are pandas', or polars' if it was fitted to one of those."""

    def __init__(self, model: Model, source: Source, scratch: Scratch | None = None) -> None:
        # A temporary run folder lasts as long as its scratch.
        self._model, self._source, self._scratch = model, source, scratch
        self.name, self.kind, self.bayesian = model["name"], model["config"]["kind"], model["bayesian"]
        self.converged = model["state"] == "converged"
        self.folder = Path(model["folder"]).absolute()
        reword = scratch.reword if scratch else str
        self.warnings = [BsfaWarning(reword(warning["message"]), warning["code"]) for warning in model["warnings"]]
        self.statistics = {statistic["name"]: number(statistic["value"]) for statistic in model["statistics"]}

    @cached_property
    def estimates(self) -> Frame:
        return self._source.frame(to_arrow(self._model["estimates"]), "parameter")

    @cached_property
    def covariance(self) -> "Frame | None":
        """That of the estimates or of the posterior, if there is one."""
        rows, names = self._model["covariance"], [name for block in self._model["blocks"] for name in block["parameters"]]
        if rows is None:
            return None
        columns = {name: [number(value) for value in row] for name, row in zip(names, rows, strict=True)}
        return self._source.frame(pa.table({"parameter": names} | columns), "parameter")

    @cached_property
    def tests(self) -> Frame:
        tests = self._model["tests"]
        columns = {
            "name": pa.array([test["name"] for test in tests], pa.string()),
            "null": [test["null"] for test in tests],
            "distribution": [test["distribution"] for test in tests],
            "df": [[number(df) for df in test["df"]] for test in tests],
            "statistic": [number(test["statistic"]) for test in tests],
            "p": [number(test["p"]) for test in tests],
        }
        return self._source.frame(pa.table(columns), "name")

    @cached_property
    def tables(self) -> dict[str, Frame]:
        """The further tables, such as marginal_effects."""
        return {table["name"]: self._source.frame(to_arrow(unlabelled(table)), table["label_name"]) for table in self._model["tables"]}

    @cached_property
    def efficiency(self) -> Frame:
        """Each row's efficiency with its interval, and its outcome, frontier and residual."""
        return self._source.rows(self.export("rows"))

    @cached_property
    def draws(self) -> Frame:
        """Every draw of the parameters. They are read when first asked for."""
        return self._source.frame(self._draws())

    def _draws(self) -> pa.Table:
        if not self.bayesian:
            raise InputError(f"{self.name} is not Bayesian, and has no draws")
        parts = [pq.ParquetFile(path).read() for path in sorted((self.folder / "draws").glob("*.parquet"))]
        return pa.concat_tables(parts)

    def export(self, what: str, draws: int | None = None) -> pa.Table:
        """Returns a file of `bsfa export`, such as "log-likelihood"."""
        scratch = Scratch()
        _program.call(["export", *self._arguments(scratch.data), what, f"--draws={draws or 0}"], scratch.reword)
        return pq.ParquetFile(pa.BufferReader(scratch.data.read_bytes())).read()

    def predict(self, data: Frame, *, weights: str | os.PathLike[str] | None = None, draws: int | None = None, **keys: object) -> Frame:
        """Scores new rows. The keys are those of the data, such as where."""
        scratch = Scratch()
        source, out = Source(data, scratch.data, self._source.labels), scratch.path / "scores.parquet"
        settings = [f"--set=data.{key}={_config.value(given, key)}" for key, given in keys.items()]
        arguments = [*self._arguments(out), str(scratch.data), f"--draws={draws or 0}", f"--weights={weights or ''}", *settings]
        result = _program.call(["predict", *arguments], scratch.reword)
        _program.warn(
            {"code": "rows_left_out", "message": note} for note in result["notes"] if "left out" in note and "outside where" not in note
        )
        return source.rows(pq.ParquetFile(pa.BufferReader(out.read_bytes())).read())

    def _arguments(self, out: Path) -> list[str]:
        return [f"--model={self.name}", f"--out={out}", str(self.folder.parent)]

    def to_arviz(self, draws: int | None = None) -> "xarray.DataTree":
        """Returns ArviZ's groups, all on the same evenly spaced draws: 4,000 unless given, or fewer for large data."""
        from ._arviz import data_tree

        return data_tree(self._model["blocks"], self._draws(), lambda what: self.export(what, draws))

    def __repr__(self) -> str:
        return self._model["text"].rstrip() + "".join(f"\nwarning: {warning}" for warning in self.warnings)

    def _repr_html_(self) -> str:
        verdict = "Converged." if self.converged else f"<strong>{html.escape(self._model['alert'])}</strong>"
        estimates = to_arrow(self._model["estimates"]).to_pandas().to_html(index=False, float_format="{:.4g}".format, na_rep="", border=0)
        warnings = "".join(f"<li>{html.escape(str(warning))}</li>" for warning in self.warnings)
        return (
            f"<p><strong>{html.escape(self.name)}</strong>: {html.escape(self._model['title'])}. {verdict}</p>{estimates}"
            f"<ul>{warnings}</ul><details><summary>Full summary</summary><pre>{html.escape(self._model['text'])}</pre></details>"
        )
