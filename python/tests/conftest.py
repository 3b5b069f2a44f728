import numpy as np
import pytest
from scipy import sparse


def walks(problem, rng, divide=True, longest=np.inf):
    """The paper's walks, halting as the series falls."""
    U, n = problem.U, problem.U.shape[0]
    halt = 1 / (1 + problem.sigma**2) if problem.sigma and problem.sigma > 1 else 0.5
    count = max(1, round(problem.budget * halt / (1 - halt)))
    degree = np.diff(U.indptr)
    start = here = np.repeat(np.flatnonzero(degree), count)
    load = np.full(len(here), 1 / count)
    rows, columns, values = [np.arange(n)], [np.arange(n)], [np.full(n, problem.series(0))]
    while len(here) and len(rows) <= longest:
        alive = rng.random(len(here)) >= halt
        start, here, load = start[alive], here[alive], load[alive]
        arc = U.indptr[here] + (rng.random(len(here)) * degree[here]).astype(int)
        load = load * U.data[arc] * degree[here] / (1 - halt if divide else 1)
        here = U.indices[arc]
        values.append(problem.series(len(rows)) * load)
        rows.append(start)
        columns.append(here)
    rows, columns, values = map(np.concatenate, (rows, columns, values))
    return sparse.csr_matrix((values, (rows, columns)), shape=(n, n)), len(rows) / n - 1


@pytest.fixture
def sampler():
    return walks
