"""Runs the command, and translates between its flags and Python's keywords."""

import json
import logging
import os
import re
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

COMMAND = Path(__file__).parent / "bin" / ("qgrf.exe" if os.name == "nt" else "qgrf")
VERDICT_STATUS = 3  # The report says what is against the estimator, so that is no error.
KEYWORDS = {"seed": "random_state", "threads": "n_jobs"}

RandomState = int | np.random.Generator | np.random.RandomState | None


class Error(ValueError):
    """The command refused its input, or failed."""


class QGRFWarning(UserWarning):
    """Something to know before trusting a result."""


class Workspace:
    """A temporary folder for the command's files, which is gone once the block ends."""

    def __init__(self) -> None:
        self._folder = tempfile.TemporaryDirectory(prefix="qgrf-")
        self._names: dict[str, str] = {}

    def __enter__(self) -> "Workspace":  # noqa: PYI034 (Self needs Python 3.11)
        return self

    def __exit__(self, *_: object) -> None:
        self._folder.cleanup()

    def path(self, file: str, known_as: str) -> str:
        """Returns the path for a file. Messages call it what the caller knows it as."""
        path = os.path.join(self._folder.name, file)
        self._names[path] = known_as
        return path

    def reword(self, message: str) -> str:
        for path in sorted(self._names, key=len, reverse=True):
            message = message.replace(path, self._names[path])
        message = re.sub(r"--([a-z][a-z-]*)", lambda flag: KEYWORDS.get(flag[1], flag[1].replace("-", "_")), message)
        return message.replace("unknown flag", "unknown keyword")

    def run(self, command: str, *inputs: str, **keywords: Any) -> Any:
        """Returns the command's JSON."""
        return json.loads(self.text(command, *inputs, json=True, **keywords))

    def text(self, command: str, *inputs: str, **keywords: Any) -> str:
        """Returns what the command prints. On Ctrl-C, subprocess.run kills it."""
        done = subprocess.run(
            [COMMAND, command, *flags(keywords), "--", *inputs],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        remarks, failed, failure = ("\n" + done.stderr).partition("\nqgrf: ")
        for line in remarks.splitlines():
            if line.startswith("warning: "):
                warnings.warn(self.reword(line.removeprefix("warning: ")), QGRFWarning, stacklevel=4)
            elif line:
                logging.getLogger("qgrf").info(self.reword(line))
        if failed:
            raise Error(self.reword(failure.partition("\nRun `")[0].strip()))
        if done.returncode not in (0, VERDICT_STATUS):
            raise Error(f"the command ended with status {done.returncode}: {remarks.strip()}")
        return done.stdout


def flags(keywords: Mapping[str, Any]) -> list[str]:
    for flag, keyword in KEYWORDS.items():
        if flag in keywords:
            raise Error(f"unknown keyword: {flag}; use {keyword}")
    values = dict(keywords)
    values["seed"] = seed_of(values.pop("random_state", 1))
    values["threads"] = threads_of(values.pop("n_jobs", -1))
    return [f"--{name.replace('_', '-')}={spell(value)}" for name, value in values.items() if value is not None]


def spell(value: object) -> str:
    if isinstance(value, Iterable) and not isinstance(value, str):
        return ",".join(map(spell, value))
    return str(value)


def seed_of(random_state: RandomState) -> int:
    """An integer is the seed. Otherwise one is drawn: for None, from NumPy's global state."""
    most = 2**31 - 1  # On Windows, randint gives no more.
    if isinstance(random_state, np.random.Generator):
        return int(random_state.integers(most))
    if isinstance(random_state, np.random.RandomState):
        return int(random_state.randint(most))
    return int(np.random.randint(most)) if random_state is None else random_state


def threads_of(n_jobs: int | None) -> int:
    """None is one thread, -1 is every core, and -2 is all but one."""
    if n_jobs == 0:
        raise Error("n_jobs is 0, and must be positive, or -1 for every core")
    if n_jobs is None or n_jobs > 0:
        return n_jobs or 1
    return 0 if n_jobs == -1 else max((os.cpu_count() or 1) + 1 + n_jobs, 1)
