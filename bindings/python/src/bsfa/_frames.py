"""Carries pandas and polars frames to the program and back."""

from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ._errors import InputError

if TYPE_CHECKING:
    import polars as pl

Frame: TypeAlias = "pd.DataFrame | pl.DataFrame"


class Source:
    """What results take from the user's frame: its library, its index, and its own ids and times."""

    def __init__(self, frame: "Frame | None" = None, file: Path | None = None, labels: dict[str, object] | None = None) -> None:
        self.is_polars = type(frame).__module__.startswith("polars")
        self.index = frame.index if isinstance(frame, pd.DataFrame) else None
        self.labels = labels or {}
        self.columns: dict[str, pa.ChunkedArray] = {}
        if file is not None:
            table = to_table(frame)
            pq.write_table(table, file, compression="none")
            self.columns = {key: table[name] for key, name in self.labels.items() if name in table.column_names}

    def frame(self, table: pa.Table, index: str | None = None) -> Frame:
        if self.is_polars:
            import polars

            return polars.DataFrame(table)
        frame: pd.DataFrame = table.to_pandas()
        return frame if index is None else frame.set_index(index)

    def rows(self, table: pa.Table) -> Frame:
        """Returns a file of rows, lined up with the frame that they came from."""
        places = table["row"].to_numpy() - 1
        for key, column in (self.columns | {"converged": None}).items():
            own = table[key].cast(pa.bool_()) if column is None else column.take(places)
            table = table.set_column(table.column_names.index(key), key, own)
        frame = self.frame(table)
        if self.index is not None:
            frame.index = self.index[places]
        return frame


def to_table(frame: "Frame | None") -> pa.Table:
    if isinstance(frame, pd.DataFrame):
        levels = {name: frame.index.get_level_values(at) for at, name in enumerate(frame.index.names) if name and name not in frame.columns}
        named: list[tuple[object, pd.Series | pd.Index]] = [*levels.items(), *frame.items()]
        return pa.Table.from_arrays([to_array(column) for _, column in named], [str(name) for name, _ in named])
    if frame is not None and hasattr(frame, "to_arrow"):
        return frame.to_arrow()
    raise InputError(f"the data must be a pandas or polars DataFrame, not {type(frame).__name__}")


def to_array(column: "pd.Series | pd.Index") -> pa.Array:
    if isinstance(column.dtype, pd.PeriodDtype):
        column = pd.PeriodIndex(column).to_timestamp()
    try:
        return pa.array(column, from_pandas=True)
    except (pa.ArrowInvalid, pa.ArrowTypeError, pa.ArrowNotImplementedError):
        # A column of mixed values goes as text, and is refused by row only if a model needs it as numbers.
        return pa.array(column.astype("string"), from_pandas=True)
