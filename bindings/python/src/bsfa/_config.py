"""Writes keyword arguments as a config."""

import json
import os
from collections.abc import Iterable, Mapping

import numpy as np

from ._errors import InputError


def value(given: object, key: str) -> str:
    """Spells a value in TOML."""
    if isinstance(given, np.ndarray | np.generic):
        given = given.tolist()
    match given:
        case bool():
            return str(given).lower()
        case int() | float():
            return repr(given)
        case str() | os.PathLike():
            # The config lies in another folder, where a relative path would lead nowhere.
            return quoted(os.path.abspath(given) if key == "file" else os.fspath(given))
        case Mapping():
            return "{" + ", ".join(f"{quoted(str(name))} = {value(item, name)}" for name, item in given.items() if item is not None) + "}"
        case Iterable():
            return "[" + ", ".join(value(item, key) for item in given) + "]"
    raise InputError(f"{key}: {given!r} is not text, a number, a list or a dict")


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def config(name: str, keys: Mapping[str, object], tables: Mapping[str, str]) -> str:
    """Puts each key in the table that the program has for it. chains is the number of them."""
    sorted_keys: dict[str, dict[str, object]] = {"data": {}, "chains": {}, "model": {}}
    for key, given in keys.items():
        key = "count" if key == "chains" else key
        sorted_keys[tables.get(key, "model")][key] = given
    document = {"data": sorted_keys["data"], "chains": sorted_keys["chains"], "models": {name: sorted_keys["model"]}}
    return "".join(f"{table} = {value(content, table)}\n" for table, content in document.items())
