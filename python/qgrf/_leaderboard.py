"""Enters a sampler on the leaderboard's first track."""

import html
import os
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ._command import Error, RandomState, Workspace, seed_of
from ._referee import Sampler, Trial, explain

# Each point has at least the draws that an audit needs, and enough rows to know its error to a few per cent.
LEAST_DRAWS, ROWS = 24, 10_000
MOST_DOUBLINGS = 3


@dataclass(repr=False)
class Board:
    """A sampler's results beside ours. It prints as tables, and shows its page in a notebook."""

    results: list[dict[str, Any]]  # every method's, as rows that pandas.DataFrame takes
    left_out: list[str]  # the sampler's points that have no place, each with its reason
    raw: str  # the sampler's lines, for benchstat or `qgrf leaderboard`
    text: str
    html: str

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return f'<iframe sandbox srcdoc="{html.escape(self.html)}" style="width:100%;height:40em;border:0"></iframe>'


def leaderboard(
    sampler: Sampler,
    name: str,
    *,
    graphs: Iterable[str] | None = None,
    budgets: Iterable[int] | None = None,
    data: str | os.PathLike[str] | None = None,
    random_state: RandomState = None,
    n_jobs: int | None = -1,
) -> Board:
    """Runs `sampler(problem, rng)` on the fixed problems, or on those of some graphs, at each budget.

    A sampler that is found biased on a problem gets no place on it. `data` is the folder of public data.
    """
    rng = np.random.default_rng(seed_of(random_state))
    common = {"data": data, "n_jobs": n_jobs}
    with Workspace() as work:
        ours = work.run("leaderboard", **common)["results"]
    if any(row["method"] == name for row in ours):
        raise Error(f"the name {name!r} is that of a built-in method")
    known = {row["graph"] for row in ours}
    chosen = known if graphs is None else set(graphs)
    if not chosen <= known:
        raise Error(f"the leaderboard has no graph {min(chosen - known)!r}; it has {', '.join(sorted(known))}")
    problems = dict.fromkeys((row["graph"], row["kernel"]) for row in ours if row["graph"] in chosen)
    usual = {int(row["size"].removeprefix("budget=")) for row in ours if row["size"].startswith("budget=")}
    each_budget = sorted(budgets or usual)

    raw, left_out = "", []
    for graph, kernel in problems:
        lines = ""
        for budget in each_budget:
            try:
                lines += enter(sampler, name, rng, graph, kernel, budget, common)
            except LeftOut as reason:
                left_out.append(f"{name} on {graph} at {kernel}, budget={budget}: {reason}")
                if reason.whole_problem:
                    lines = ""
                    break
        raw += lines
    raw += "".join(f"# left out: {' '.join(reason.split())}\n" for reason in left_out)

    with Workspace() as work:
        results, page = work.path("results.txt", "the results"), work.path("page.html", "the page")
        Path(results).write_text(raw, encoding="utf-8")
        rows = work.run("leaderboard", results, **common)["results"]
        text = work.text("leaderboard", results, output=page, **common)
        return Board(rows, left_out, raw, text, Path(page).read_text(encoding="utf-8"))


class LeftOut(Exception):
    """Why a point has no place."""

    def __init__(self, reason: str, whole_problem: bool) -> None:
        super().__init__(reason)
        self.whole_problem = whole_problem


def enter(
    sampler: Sampler, name: str, rng: np.random.Generator, graph: str, kernel: str, budget: int, common: dict[str, Any]
) -> str:
    """Returns the lines of one point. It draws more while the audit cannot tell."""
    with Workspace() as work:
        try:
            trial = Trial(work, graph, kernel, budget, **common)
        except Error as missing:  # Its data has not been fetched.
            raise LeftOut(str(missing), whole_problem=True) from None
        line = work.path("line.txt", "the result")
        draws = max(LEAST_DRAWS, ROWS // trial.problem.U.shape[0])
        for doubling in range(MOST_DOUBLINGS + 1):
            trial.draw(sampler, rng, draws << doubling)
            try:
                report = trial.audit(leaderboard=line, name=name, steps=np.mean(trial.steps))
            except Error as refusal:
                if "not entered on the leaderboard" not in str(refusal):
                    raise
                reason = str(refusal)
                continue
            if report["verdict"] == "biased":
                raise LeftOut(work.reword(explain(report)), whole_problem=True)
            return Path(line).read_text(encoding="utf-8")
        raise LeftOut(reason, whole_problem=False)
