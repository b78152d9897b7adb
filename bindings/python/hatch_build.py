"""Puts the program in the wheel. A release names one that is built already; otherwise Go builds it."""

import os
import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.config import BuilderConfig
from hatchling.builders.hooks.plugin.interface import BuildHookInterface

VERSION = os.environ.get("BSFA_VERSION", "0.0.0.dev0")

# The program is static, so one Linux build serves glibc and musl.
TAGS = {
    "linux/amd64": "manylinux_2_17_x86_64.musllinux_1_1_x86_64",
    "linux/arm64": "manylinux_2_17_aarch64.musllinux_1_1_aarch64",
    "darwin/amd64": "macosx_12_0_x86_64",
    "darwin/arm64": "macosx_12_0_arm64",
    "windows/amd64": "win_amd64",
    "windows/arm64": "win_arm64",
}


class ProgramHook(BuildHookInterface[BuilderConfig]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self.scratch = tempfile.TemporaryDirectory()
        if "BSFA_STAGED" in os.environ:
            folder, target = Path(os.environ["BSFA_STAGED"]), os.environ["BSFA_TARGET"]
        else:
            folder = Path(self.scratch.name)
            target = self.build_program(folder)
        for name in ("bsfa", "bsfa.exe", "THIRD-PARTY-LICENSES"):
            if (folder / name).exists():
                build_data["force_include"][str(folder / name)] = f"bsfa/bin/{name}"
        build_data["pure_python"] = False
        if target in TAGS:
            build_data["tag"] = f"py3-none-{TAGS[target]}"
        else:
            build_data["infer_tag"] = True

    def build_program(self, folder: Path) -> str:
        clone = Path(self.root).parent.parent
        if shutil.which("go") is None or not (clone / "go.mod").exists():
            raise RuntimeError("building bsfa from source needs Go (https://go.dev/dl) and the whole clone; a released wheel needs neither")
        env = os.environ | {"CGO_ENABLED": "0"}
        subprocess.run(["go", "build", "-trimpath", "-ldflags=-s -w", "-o", f"{folder}/", "./cmd/bsfa"], cwd=clone, env=env, check=True)
        return "/".join(subprocess.check_output(["go", "env", "GOOS", "GOARCH"], text=True).split())
