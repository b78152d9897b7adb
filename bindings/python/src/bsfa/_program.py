"""Finds the program, runs it, and reads its lines of JSON."""

import functools
import importlib.metadata
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path

from ._document import Coded, Note, Progress, Result, to_arrow
from ._errors import BsfaWarning, InputError, ProgramError
from ._progress import Bar

INTERFACE = 1
BAD_INPUT = 2

Reword = Callable[[str], str]


def find() -> str:
    bundled = Path(__file__).parent / "bin" / ("bsfa.exe" if sys.platform == "win32" else "bsfa")
    named = os.environ.get("BSFA_PROGRAM") or (str(bundled) if bundled.exists() else "bsfa")
    program = shutil.which(named)
    if program is None:
        raise ProgramError(f"there is no program {named}; install the bsfa wheel, which holds it, or set BSFA_PROGRAM to its path")
    return program


@functools.cache
def tables_of_keys(program: str) -> dict[str, str]:
    """Gives the config's table of each key. It is the first call of a program, and so checks its version."""
    result = execute(program, ["keys"])
    try:
        own = importlib.metadata.version("bsfa")
    except importlib.metadata.PackageNotFoundError:
        own = "development"
    versions = f"{program} is version {result['version']}, and this package {own}"
    if result["interface"] != INTERFACE:
        raise ProgramError(f"{versions}, which cannot read its output; install the same version of both")
    if own != result["version"] and all(re.fullmatch(r"\d+\.\d+\.\d+", version) for version in (own, result["version"])):
        warn([{"code": "other_version", "message": f"{versions}; install the same version of both"}])
    keys = to_arrow(result["tables"][0])
    return dict(zip(keys["key"].to_pylist(), keys["table"].to_pylist(), strict=True))


def call(arguments: list[str], reword: Reword = str, progress: bool | None = False) -> Result:
    """Runs a command, and raises its error. reword puts a message in the user's terms."""
    program = find()
    tables_of_keys(program)
    result = execute(program, arguments, Bar(progress))
    if fault := result.get("error"):
        message = reword(": ".join(part for part in (fault["place"], fault["key"], fault["message"]) if part))
        raise InputError(message) if result["status"] == BAD_INPUT else ProgramError(message)
    warn(result["warnings"], reword)
    return result


def warn(found: Iterable[Coded], reword: Reword = str, category: type[BsfaWarning] = BsfaWarning) -> None:
    """Warns at the line that called into this package."""
    frame, level = sys._getframe(), 1
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for warning in found:
        warnings.warn(category(reword(warning["message"]), warning["code"]), stacklevel=level)


def execute(program: str, arguments: list[str], bar: Bar | None = None) -> Result:
    command = [program, arguments[0], "--json", *arguments[1:]]
    with tempfile.TemporaryFile() as complaints, start(command, complaints.fileno()) as process:
        assert process.stdout is not None
        result = None
        try:
            for line in process.stdout:
                event: Progress | Note | Result = json.loads(line)
                if event["event"] == "result":
                    result = event
                elif event["event"] == "progress" and bar is not None:
                    bar.show(event)
        except BaseException:
            # The program saves its chains before it ends.
            interrupt(process)
            process.communicate()
            raise
        finally:
            if bar is not None:
                bar.clear()
        if result is None:
            process.wait()
            complaints.seek(0)
            said = complaints.read().decode(errors="replace").strip()[:2000]
            raise ProgramError(f"{program} ended with no result; it may be an older version than this package needs. It said: {said}")
        return result


# In a group of its own the program gets one Ctrl-C, from here. A second would end it unsaved.
if sys.platform == "win32":

    def start(command: list[str], complaints: int) -> subprocess.Popen[bytes]:
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=complaints, creationflags=subprocess.CREATE_NEW_PROCESS_GROUP)

    def interrupt(process: subprocess.Popen[bytes]) -> None:
        process.send_signal(signal.CTRL_BREAK_EVENT)

else:

    def start(command: list[str], complaints: int) -> subprocess.Popen[bytes]:
        return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=complaints, process_group=0)

    def interrupt(process: subprocess.Popen[bytes]) -> None:
        process.send_signal(signal.SIGINT)
