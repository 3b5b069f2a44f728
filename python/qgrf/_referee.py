"""Gives a sampler a problem, and has the command audit its draws."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from ._command import Error, Workspace


@dataclass(frozen=True, eq=False)
class Problem:
    """What a sampler estimates: its rows must have the mean Σ series(k)·Uᵏ, whose square is the kernel."""

    U: sparse.csr_matrix = field(repr=False)
    budget: int  # about how many arcs to cross for each node
    kernel: str  # as the command spells it, such as laplacian:2:3
    terms: NDArray[np.float64] = field(repr=False)

    def series(self, k: ArrayLike) -> Any:
        """Returns the k-th term, from 0, or one for each of an array. It is 0 once the rest is lost in rounding."""
        return self.terms[np.minimum(k, len(self.terms) - 1)]

    @property
    def sigma(self) -> float | None:
        """The range of a Laplacian kernel, and otherwise None."""
        family, *_, last = self.kernel.split(":")
        return float(last) if family == "laplacian" else None


# A sampler returns one N × N draw, sparse or dense, and the arcs that it crossed for each node.
Sampler = Callable[[Problem, np.random.Generator], tuple[Any, ArrayLike]]


class Trial:
    """The draws of a sampler on one problem."""

    def __init__(self, work: Workspace, graph: str, kernel: str, budget: int, **keywords: Any) -> None:
        self.work = work
        self.graph = graph
        self.keywords = {"kernel": kernel, **keywords}
        self.steps: list[float] = []  # by draw
        self.folder = work.path("samples", "the draws")
        os.mkdir(self.folder)
        matrix = work.path("U.npz", "U")
        terms = work.run("info", graph, output=matrix, **self.keywords)["series"]
        self.problem = Problem(sparse.csr_matrix(sparse.load_npz(matrix)), budget, kernel, np.array([*terms, 0.0]))

    def draw(self, sampler: Sampler, rng: np.random.Generator, total: int) -> None:
        """Draws until there are so many."""
        while len(self.steps) < total:
            drawn = sampler(self.problem, rng)
            if not isinstance(drawn, tuple) or len(drawn) != 2:
                raise Error("a sampler must return its rows, and the arcs that it crossed for each node")
            phi = sparse.csr_matrix(drawn[0], dtype=float)
            sparse.save_npz(os.path.join(self.folder, f"{len(self.steps):07}.npz"), phi, compressed=False)
            self.steps.append(float(np.mean(np.asarray(drawn[1]))))

    def audit(self, **keywords: Any) -> dict[str, Any]:
        """Our own walks are the control, with the laws whose tails are light at any range."""
        control = {"halt": "auto", "transition": "natural", "coupling": "iid"}
        return dict(self.work.run("audit", self.graph, self.folder, **control, **self.keywords, **keywords))


def explain(report: dict[str, Any]) -> str:
    """Says why an audit is no pass."""
    causes = ""
    for cause, detail in zip(report["causes"], report["details"], strict=True):
        causes += (
            f" Cause `{cause}`: {re.split('[.] This (would pass|finds no bias)', detail)[0]}."  # A command follows.
        )
    if {"truncated", "unknown"} & set(report["causes"]):
        causes += " An infinite variance looks the same, since the walks that carry the mean are never seen."
    return f"{report['verdict']} after {report['samples']} draws: {report['reason']}.{causes}"
