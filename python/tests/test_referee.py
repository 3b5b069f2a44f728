import os
from functools import partial

import numpy as np
import pytest

import qgrf


@pytest.mark.parametrize("seed", range(int(os.environ.get("QGRF_SEEDS", "1"))))
def test_a_right_sampler_passes(sampler, seed, capsys):
    passed = qgrf.testing.assert_unbiased(sampler, random_state=seed)
    assert all(0 < case["smallest_bias"] <= 0.05 for case in passed)
    assert "would have shown" in capsys.readouterr().out


def test_a_missing_survival_factor_is_named(sampler):
    with pytest.raises(AssertionError, match="biased.*1−p"):
        qgrf.testing.assert_unbiased(partial(sampler, divide=False), random_state=0)


def test_cut_walks_are_named(sampler):
    with pytest.raises(AssertionError, match="biased.*truncated"):
        qgrf.testing.assert_unbiased(partial(sampler, longest=5), random_state=0)


def test_a_bias_at_long_range_is_found(sampler):
    def late(problem, rng):
        phi, steps = sampler(problem, rng)
        return phi * (1.05 if (problem.sigma or 0) > 2.5 else 1), steps

    with pytest.raises(AssertionError, match="laplacian:2:3.*scale"):
        qgrf.testing.assert_unbiased(late, random_state=0)


def test_what_is_undecided_is_no_pass(sampler):
    with pytest.raises(AssertionError, match="undecided"):
        qgrf.testing.assert_unbiased(sampler, tolerance=1e-6, max_draws=32, random_state=0)
    with pytest.raises(AssertionError, match="inconclusive"):
        qgrf.testing.assert_unbiased(sampler, max_draws=4, random_state=0)


def test_the_problem_is_the_kernels_root():
    """This sampler sums the series, and adds a little noise."""

    def summed(problem, rng):
        if problem not in known:
            U = problem.U.toarray()
            known[problem] = np.zeros_like(U)
            for term in problem.series(np.arange(5000))[::-1]:
                known[problem] = known[problem] @ U + term * np.eye(len(U))
        return known[problem] * rng.uniform(0.999, 1.001, size=(12, 12)), 0

    known = {}
    qgrf.testing.assert_unbiased(summed, random_state=0)
    for problem, phi in known.items():
        if problem.sigma:
            scale = 1 + problem.sigma**2
            np.testing.assert_allclose(phi, np.linalg.inv(np.eye(12) - problem.U.toarray()) / scale, atol=1e-12)


def test_leaderboard(sampler):
    def wrong_at_long_range(problem, rng):
        return sampler(problem, rng, divide=problem.sigma < 5)

    board = qgrf.leaderboard(wrong_at_long_range, name="mine", graphs=["karate"], budgets=[125], random_state=0)
    mine = {row["kernel"]: row for row in board.results if row["method"] == "mine"}
    assert sorted(mine) == ["laplacian:2:0.1", "laplacian:2:1", "laplacian:2:3"]
    assert len(board.left_out) == 1 and "laplacian:2:10" in board.left_out[0] and "biased" in board.left_out[0]
    exact = qgrf.check("karate", sigma=1, halt=0.5, walks=125, coupling="iid", trials=0)["rel_mse"]["iid"]["exact"]
    assert mine["laplacian:2:1"]["rel_mse"] == pytest.approx(exact, abs=5 * mine["laplacian:2:1"]["rel_mse_stderr"])
    assert mine["laplacian:2:1"]["steps"] == pytest.approx(125, rel=0.02)
    assert "mine" in repr(board) and "&gt;mine&lt;" in board._repr_html_()
    with pytest.raises(qgrf.Error, match="no graph 'kite'"):
        qgrf.leaderboard(sampler, name="mine", graphs=["kite"])
