"""The JSON that the program prints."""

from typing import Literal, NotRequired, TypedDict

import pyarrow as pa

# An infinity comes as text, and a number that could not be found as None.
Number = float | str | None


class Column(TypedDict):
    name: str
    text: NotRequired[list[str]]
    numbers: NotRequired[list[Number]]


class Table(TypedDict):
    name: str
    columns: list[Column]


class Values(TypedDict):
    name: str
    values: list[Number] | None


class LabelledTable(TypedDict):
    name: str
    label_name: str
    labels: NotRequired[list[str]]
    columns: NotRequired[list[Values]]


class Coded(TypedDict):
    code: str
    message: str


class Test(TypedDict):
    name: str
    null: str
    distribution: str
    statistic: Number
    df: list[Number]
    p: Number


class Statistic(TypedDict):
    name: str
    value: Number


class Block(TypedDict):
    name: str
    labels: list[str]
    parameters: list[str]


class Config(TypedDict):
    kind: str


class Model(TypedDict):
    name: str
    state: Literal["ready", "converged", "not-converged", "unfinished", "failed"]
    alert: str
    title: str
    bayesian: bool
    config: Config
    blocks: list[Block]
    tests: list[Test]
    warnings: list[Coded]
    tables: list[LabelledTable]
    folder: str
    estimates: NotRequired[Table]
    covariance: list[list[Number]] | None
    statistics: list[Statistic]
    text: str


class Fault(TypedDict):
    place: str
    key: str
    message: str


class Progress(TypedDict):
    event: Literal["progress"]
    model: str
    done: int
    total: int
    warming_up: bool
    seconds_left: float | None


class Note(TypedDict):
    event: Literal["note"]
    message: str


class Result(TypedDict):
    event: Literal["result"]
    interface: int
    version: str
    status: int
    error: NotRequired[Fault]
    folder: NotRequired[str]
    models: list[Model]
    tables: list[Table]
    notes: list[str]
    warnings: list[Coded]


def number(value: Number) -> float:
    return float("nan" if value is None else value)


def to_arrow(table: Table) -> pa.Table:
    arrays = [
        pa.array(c["text"], pa.string()) if "text" in c else pa.array(map(number, c["numbers"]), pa.float64()) for c in table["columns"]
    ]
    return pa.Table.from_arrays(arrays, [column["name"] for column in table["columns"]])


def unlabelled(table: LabelledTable) -> Table:
    labels: list[Column] = [{"name": table["label_name"], "text": table.get("labels", [])}]
    return {
        "name": table["name"],
        "columns": labels + [{"name": c["name"], "numbers": c["values"] or []} for c in table.get("columns", [])],
    }
