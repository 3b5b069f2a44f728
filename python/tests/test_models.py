import math

import networkx as nx
import numpy as np
from sklearn.linear_model import RidgeClassifier
from sklearn.model_selection import GridSearchCV, KFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Normalizer

import qgrf


def test_grid_search_finds_that_range_helps():
    G = nx.relabel_nodes(nx.connected_caveman_graph(4, 8), lambda node: f"n{node}")
    ids = np.array(list(G)).reshape(-1, 1)
    caves = np.array([int(node[1:]) // 8 for node in G])
    model = make_pipeline(qgrf.GraphFeatures(G, size=8, random_state=0), Normalizer(), RidgeClassifier())
    folds = KFold(2, shuffle=True, random_state=0)
    search = GridSearchCV(model, {"graphfeatures__sigma": [1e-9, 3]}, cv=folds).fit(ids, caves)
    assert search.best_params_ == {"graphfeatures__sigma": 3} and search.best_score_ > 0.9

    rows = search.best_estimator_[0].transform([ids[5, 0], ids[2, 0]])
    assert (rows != qgrf.features(G, sigma=3, size=8, random_state=0)[[5, 2]]).nnz == 0
    assert qgrf.GraphFeatures("karate", size=4).fit_transform(np.array([33, 0])).shape[0] == 2


def test_a_learnt_series_beats_every_diffusion():
    """The data is from a series that makes neighbours unlike. Gradient descent is on the likelihood."""
    rng = np.random.default_rng(0)
    G = nx.random_regular_graph(3, 150, seed=0)
    A, n, noise, longest = nx.to_numpy_array(G) / 3, 150, 0.1, 3
    powers = np.array([np.linalg.matrix_power(A, k) for k in range(25)])
    root = np.tensordot([1, -0.9, 1.2, -0.8], powers[:4], 1)
    y = root @ rng.normal(size=(n, 20)) + noise * rng.normal(size=(n, 20))
    train, test = slice(100), slice(100, None)

    def error(phi):
        K = phi @ phi.T
        return np.mean(
            (K[test, train] @ np.linalg.solve(K[train, train] + noise**2 * np.eye(100), y[train]) - y[test]) ** 2
        )

    by_length = np.array([m.toarray() for m in qgrf.features(G, by_length=longest, walks=2000, random_state=0)])
    np.testing.assert_allclose(by_length, powers[: longest + 1], atol=0.1)
    f = np.array([1.0, 0, 0, 0])
    for _ in range(300):
        phi = np.tensordot(f, by_length[:, train], 1)
        inverse = np.linalg.inv(phi @ phi.T + noise**2 * np.eye(100))
        alpha = inverse @ y[train]
        by_phi = (inverse - alpha @ alpha.T / 20) @ phi / 100
        f -= 0.1 * np.tensordot(by_length[:, train], by_phi, 2)

    def diffusion(time):
        return np.tensordot([math.exp(-time / 2) * (time / 2) ** k / math.factorial(k) for k in range(25)], powers, 1)

    best_fixed = min(error(scale * diffusion(time)) for time in (0.01, 0.1, 0.3, 1, 3, 8) for scale in (0.03, 0.3, 3))
    learnt = error(np.tensordot(f, by_length, 1))
    assert learnt < 0.5 * best_fixed
    assert learnt < 1.2 * error(root)
