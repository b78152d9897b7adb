"""Arranges the program's draws as ArviZ's groups."""

import contextlib
from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import xarray as xr

from ._document import Block
from ._errors import InputError

LABELS = {".chain", ".iteration", "row", "id", "time", "converged"}


def data_tree(blocks: list[Block], posterior: pa.Table, export: Callable[[str], pa.Table]) -> xr.DataTree:
    predicted, rows = export("posterior-predictive"), export("rows")
    groups = {"posterior_predictive": by_unit(predicted)}
    modelled = list(groups["posterior_predictive"].data_vars)
    groups["observed_data"] = xr.Dataset({name: ("row", rows[name].to_numpy()) for name in modelled}, {"row": rows["row"].to_numpy()})
    groups["posterior"] = by_block(blocks, posterior.filter(pc.is_in(posterior[".iteration"], pc.unique(predicted[".iteration"]))))
    groups["posterior"].attrs["converged"] = predicted["converged"][0].as_py()
    # A model has neither where its rows depend on one another, or where a prior is flat.
    with contextlib.suppress(InputError):
        groups["log_likelihood"] = by_unit(export("log-likelihood")).rename({"log_likelihood": "outcome"})
    with contextlib.suppress(InputError):
        groups["prior_predictive"] = by_unit(export("prior-predictive"))
        groups["prior"] = by_block(blocks, export("prior"))
    return xr.DataTree.from_dict(groups)


def chains_and_draws(table: pa.Table) -> dict[str, np.ndarray]:
    return {"chain": np.arange(len(pc.unique(table[".chain"]))), "draw": np.arange(len(pc.unique(table[".iteration"])))}


def by_block(blocks: list[Block], table: pa.Table) -> xr.Dataset:
    """Leaves out what the model holds constant, which has no diagnostics."""
    coordinates = chains_and_draws(table)
    shape = [len(values) for values in coordinates.values()]
    variables = {}
    for block in blocks:
        columns = {label: table[name].to_numpy().reshape(shape) for label, name in zip(block["labels"], block["parameters"], strict=True)}
        columns = {label: values for label, values in columns.items() if np.ptp(values) != 0}
        if list(columns) == [""]:
            variables[block["name"]] = (["chain", "draw"], columns[""])
        elif columns:
            dimension = f"{block['name']}_term"
            coordinates[dimension] = np.array(list(columns))
            variables[block["name"]] = (["chain", "draw", dimension], np.stack(list(columns.values()), axis=-1))
    return xr.Dataset(variables, coordinates)


def by_unit(table: pa.Table) -> xr.Dataset:
    coordinates = chains_and_draws(table)
    unit, label = ("row", "row") if "row" in table.column_names else ("firm", "id")
    coordinates[unit] = table[label][: len(table) // len(coordinates["chain"]) // len(coordinates["draw"])].to_numpy()
    shape = [len(values) for values in coordinates.values()]
    figures = [name for name in table.column_names if name not in LABELS]
    return xr.Dataset({name: (list(coordinates), table[name].to_numpy().reshape(shape)) for name in figures}, coordinates)
