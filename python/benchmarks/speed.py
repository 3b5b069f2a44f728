"""Times qgrf.features against the same walks in vectorised NumPy, from a SciPy matrix to the features.

Usage: python speed.py [NODES]
"""

import sys
import time
from collections.abc import Callable

import numpy as np
from scipy import sparse

import qgrf

SIGMA, HALT, MEAN_DEGREE, REPEATS = 0.1, 0.5, 10, 5


def random_graph(nodes: int) -> sparse.csr_matrix:
    ends = np.random.default_rng(0).integers(nodes, size=(2, nodes * MEAN_DEGREE // 2))
    ends = ends[:, ends[0] != ends[1]]
    listed = sparse.csr_matrix((np.ones(ends.shape[1], bool), (ends[0], ends[1])), shape=(nodes, nodes))
    return sparse.csr_matrix(listed + listed.T, dtype=float)


def in_numpy(W: sparse.csr_matrix, walks: int) -> sparse.csr_matrix:
    rng = np.random.default_rng(0)
    gain = SIGMA**2 / (1 + SIGMA**2)
    degree = np.diff(W.indptr)
    root = np.sqrt(degree)
    every = np.arange(len(degree), dtype=np.int32)
    start = here = np.repeat(every[degree > 0], walks)
    load = np.full(len(here), (1 - gain) / walks)
    rows, columns, values = [every], [every], [np.full(len(every), 1 - gain)]
    while len(here):
        alive = rng.random(len(here)) >= HALT
        start, here, load = start[alive], here[alive], load[alive]
        there = W.indices[W.indptr[here] + (rng.random(len(here)) * degree[here]).astype(np.int32)]
        load = load * (gain / (1 - HALT)) * root[here] / root[there]
        here = there
        rows.append(start)
        columns.append(here)
        values.append(load)
    return sparse.csr_matrix((np.concatenate(values), (np.concatenate(rows), np.concatenate(columns))), shape=W.shape)


def in_qgrf(W: sparse.csr_matrix, walks: int) -> sparse.csr_matrix:
    return sparse.csr_matrix(qgrf.features(W, sigma=SIGMA, halt=HALT, walks=walks, coupling="iid", random_state=0))


def median_time(
    method: Callable[[sparse.csr_matrix, int], sparse.csr_matrix], W: sparse.csr_matrix, walks: int
) -> float:
    seconds = []
    for _ in range(REPEATS):
        began = time.perf_counter()
        phi = method(W, walks)
        seconds.append(time.perf_counter() - began)
    print(f"  {method.__name__}: {np.median(seconds):.2f} s, {phi.nnz} entries that sum to {phi.sum():.6g}")
    return float(np.median(seconds))


if __name__ == "__main__":
    graph = random_graph(int(sys.argv[1]) if len(sys.argv) > 1 else 1_000_000)
    for count in (8, 16):
        print(f"{count} walks")
        ratio = median_time(in_numpy, graph, count) / median_time(in_qgrf, graph, count)
        print(f"  qgrf is {ratio:.1f} times as fast")
