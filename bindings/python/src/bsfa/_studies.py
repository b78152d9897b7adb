"""The ways to get fits: from a frame, from a config, and from a run folder."""

import os
import re
from collections.abc import Mapping

from . import _config, _program
from ._document import Result, to_arrow
from ._errors import ConvergenceWarning, InputError, ProgramError
from ._fit import Fit
from ._frames import Frame, Source
from ._scratch import Scratch

PathLike = str | os.PathLike[str]


def fit(
    data: Frame,
    *,
    kind: str,
    name: str | None = None,
    out: PathLike | None = None,
    threads: int | None = None,
    progress: bool | None = None,
    **keys: object,
) -> Fit:
    """Fits one model to a pandas or polars frame.

    The keys are those of a config, from any of its tables, and chains is their number.
    out is a run folder to keep, from which the same call goes on after a stop.
    """
    scratch = Scratch()
    name = name or (kind if re.fullmatch(r"[\w-]+", kind, re.ASCII) else "model")
    source = Source(data, scratch.data, {key: keys[key] for key in ("id", "time") if keys.get(key)})
    tables = _program.tables_of_keys(_program.find())
    scratch.config.write_text(_config.config(name, keys | {"kind": kind, "file": scratch.data}, tables), encoding="utf-8")
    folder = os.path.abspath(out or scratch.path / "run")
    try:
        result = _program.call(["run", f"--out={folder}", f"--threads={threads or 0}", str(scratch.config)], scratch.reword, progress)
    except KeyboardInterrupt as interrupt:
        if out is None:
            scratch.keep()
        interrupt.add_note(f"The chains are saved. To go on from there, make the same call with out={folder!r}.")
        raise
    finally:
        scratch.data.unlink()
    if "estimates" not in result["models"][0]:
        raise ProgramError(scratch.reword(result["models"][0]["alert"]))
    return fits(result, source, scratch)[name]


def run(
    config: PathLike,
    *,
    out: PathLike | None = None,
    overrides: Mapping[str, object] | None = None,
    threads: int | None = None,
    progress: bool | None = None,
) -> dict[str, Fit]:
    """Fits a config's models, as `bsfa run` does. overrides sets keys such as "chains.draws"."""
    settings = [f"--set={key}={_config.value(given, key)}" for key, given in (overrides or {}).items()]
    folder = [f"--out={os.fspath(out)}"] if out else []
    result = _program.call(["run", *folder, f"--threads={threads or 0}", *settings, "--", os.fspath(config)], progress=progress)
    return fits(result, Source())


def open(folder: PathLike) -> dict[str, Fit]:
    """Reads a run folder, even while its chains run."""
    return fits(_program.call(["summary", "--", os.fspath(folder)]), Source())


def compare(*compared: Fit) -> dict[str, Frame]:
    """Returns the tables of `bsfa compare`, by name."""
    names = [one.name for one in compared]
    if not names or len(set(names)) < len(names):
        raise InputError("compare takes fits with different names; give each its own with name=")
    folders = list(dict.fromkeys(str(one.folder.parent) for one in compared))
    result = _program.call(["compare", "--short-names", *(f"--model={name}" for name in names), *folders])
    return {table["name"]: compared[0]._source.frame(to_arrow(table)) for table in result["tables"]}


def fits(result: Result, source: Source, scratch: Scratch | None = None) -> dict[str, Fit]:
    """Gives the models' warnings as Python's, and returns those that have results."""
    reword = scratch.reword if scratch else str
    found = {}
    for model in result["models"]:
        if model["alert"]:
            _program.warn([{"code": model["state"].replace("-", "_"), "message": model["alert"]}], reword, ConvergenceWarning)
        if "estimates" in model:
            _program.warn(({"code": w["code"], "message": f"{model['name']}: {w['message']}"} for w in model["warnings"]), reword)
            found[model["name"]] = Fit(model, source, scratch)
    return found
