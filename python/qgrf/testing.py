"""Tests for a sampler of your own."""

from typing import Any

import numpy as np

from ._command import RandomState, Workspace, seed_of
from ._graphs import source_of
from ._referee import Sampler, Trial, explain

__all__ = ["assert_unbiased"]

NODES = 12
HUB = [(0, leaf) for leaf in range(1, 7)] + [(1, 2), (6, 7), (7, 8), (9, 10)]  # Node 11 is isolated.
PATH = [(node, node + 1) for node in range(NODES - 1)]

# Uneven weights come only at short range, where even uniform steps have a finite variance on them.
GRAPHS = {
    "a hub with a tail, a lone edge and an isolated node": (HUB, [1.0] * len(HUB)),
    "a hub with uneven weights": (HUB, [1, 2, 0.05, 1, 20, 3, 1, 0.5, 4, 1e-3]),
    "a path": (PATH, [1.0] * len(PATH)),
}
PLAIN, UNEVEN, LONG = GRAPHS
CASES = [
    (PLAIN, "laplacian:2:1"),
    (UNEVEN, "laplacian:2:0.5"),
    (PLAIN, "diffusion:2"),
    (LONG, "laplacian:2:3"),
    (PLAIN, "laplacian:2:10"),
]

BUDGET = 1000  # ten walks at the longest range
FIRST_DRAWS = 128


def assert_unbiased(
    sampler: Sampler,
    *,
    tolerance: float = 0.05,
    max_draws: int = 4096,
    random_state: RandomState = None,
    n_jobs: int | None = -1,
) -> list[dict[str, Any]]:
    """Raises AssertionError unless `sampler(problem, rng)` is unbiased on small awkward graphs, up to sigma = 10.

    Each problem is drawn until a relative bias of `tolerance` would show. One that `max_draws` cannot decide fails.
    It prints the smallest bias that would have shown, and returns that for each problem.
    """
    __tracebackhide__ = True  # pytest then shows the caller's line.
    rng = np.random.default_rng(seed_of(random_state))
    passed = []
    for name, kernel in CASES:
        with Workspace() as work:
            edges, weights = GRAPHS[name]
            matrix = np.zeros((NODES, NODES))
            matrix[tuple(np.transpose(edges))] = weights
            trial = Trial(work, source_of(matrix, work, {}).argument, kernel, BUDGET, n_jobs=n_jobs)
            report = decide(trial, sampler, rng, tolerance, max_draws)
        where = f"on {name}, with the kernel {kernel}"
        if report["verdict"] != "consistent":
            raise AssertionError(f"{where}, the sampler is {work.reword(explain(report))}")
        if report["smallest_bias"] > tolerance:
            raise AssertionError(
                f"{where}, the test is undecided: {report['samples']} draws would show only a bias of "
                f"{report['smallest_bias']:.1%}. Lower the sampler's variance, or raise max_draws or tolerance"
            )
        passed.append(
            {"graph": name, "kernel": kernel, "draws": report["samples"], "smallest_bias": report["smallest_bias"]}
        )
    print(f"No bias was found. One of {max(case['smallest_bias'] for case in passed):.1%} would have shown.")
    return passed


def decide(
    trial: Trial, sampler: Sampler, rng: np.random.Generator, tolerance: float, max_draws: int
) -> dict[str, Any]:
    draws = min(FIRST_DRAWS, max_draws)
    while True:
        trial.draw(sampler, rng, draws)
        report = trial.audit()
        sharp = report["verdict"] == "consistent" and report["smallest_bias"] <= tolerance
        if sharp or report["verdict"] == "biased" or draws == max_draws:
            return report
        draws = min(2 * draws, max_draws)
