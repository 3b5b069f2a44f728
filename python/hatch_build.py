"""Builds the Go command into the wheel."""

import os
import shutil
import subprocess
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class GoCommand(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":
            raise RuntimeError("the command is built into the wheel, so qgrf cannot be installed as editable")
        go = shutil.which("go")
        if go is None:
            raise RuntimeError("building qgrf needs Go on the path, from https://go.dev/dl; a built wheel does not")
        self.folder = tempfile.TemporaryDirectory()
        repository = Path(self.root).parent
        command = Path(self.folder.name, "qgrf.exe" if os.name == "nt" else "qgrf")
        build = [go, "build", "-trimpath", "-ldflags=-s -w", "-o", str(command), "./cmd/qgrf"]
        subprocess.run(build, cwd=repository, env={**os.environ, "CGO_ENABLED": "0"}, check=True)

        build_data["force_include"][str(command)] = f"qgrf/bin/{command.name}"
        build_data["force_include"][str(repository / "LICENSE")] = "qgrf/LICENSE"
        build_data["pure_python"] = False
        build_data["tag"] = "py3-none-" + sysconfig.get_platform().replace("-", "_").replace(".", "_")

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self.folder.cleanup()
