import os
import signal
import subprocess
import sys
import time

import networkx as nx
import numpy as np
import pytest
from scipy import sparse

import qgrf


def normalised(W):
    degree = W.sum(axis=1)
    scale = np.where(degree > 0, degree, 1) ** -0.5
    return W * np.outer(scale, scale)


def exact_kernel(W, sigma):
    root = np.linalg.inv(np.eye(len(W)) * (1 + sigma**2) - sigma**2 * normalised(W))
    return root @ root


@pytest.fixture
def graph():
    """It has awkward labels in no order, uneven weights, and isolated nodes in the middle and at the end."""
    names = ["b", "a,1", 7, "lone", ("x", 2), "=c", "007", "last"]
    G = nx.Graph()
    G.add_nodes_from(names)
    G.add_weighted_edges_from([("007", "b", 2), (7, "a,1", 0.1), ("b", 7, 1), (("x", 2), "b", 5), ("=c", "007", 1)])
    return G


def test_every_form_keeps_the_order_of_nodes(graph):
    W = nx.to_numpy_array(graph)
    index = np.array(np.nonzero(W))
    for form, keywords, weights in [
        (graph, {}, W),
        (nx.DiGraph(graph), {}, W),
        (graph, {"weight": None}, W > 0),
        (graph, {"weight": "1/weight"}, np.divide(1, W, where=W > 0, out=0 * W)),
        (W, {}, W),
        (sparse.coo_array(np.triu(W)), {}, W),
        (sparse.csc_matrix(W), {}, W),
        (np.hstack([index, index]), {"num_nodes": 8}, W > 0),
    ]:
        phi = qgrf.features(form, sigma=2, size=8, **keywords)
        assert sparse.isspmatrix_csr(phi) and phi.summary["goes_with"] == "itself"
        np.testing.assert_allclose((phi @ phi.T).toarray(), exact_kernel(1.0 * weights, 2), atol=1e-9)


def test_kernel_takes_the_callers_labels(graph, tmp_path):
    K = exact_kernel(nx.to_numpy_array(graph), 3)
    got = qgrf.kernel(graph, ["007", "lone", ("x", 2)], [7, "lone", 7], sigma=3)
    np.testing.assert_allclose(got, K[np.ix_([6, 3, 4], [2, 3, 2])], atol=1e-9)
    np.testing.assert_allclose(qgrf.kernel(nx.to_numpy_array(graph), np.array([5]), sigma=3), K[5:6, 5:6], atol=1e-9)

    file = tmp_path / "edges.csv"
    file.write_text('source,target\nnode,"a,1"\n"a,1",=c d\n=c d,#é\n', encoding="utf-8")
    assert qgrf.nodes(file) == ["node", "a,1", "=c d", "#é"]
    path = exact_kernel(nx.to_numpy_array(nx.path_graph(4)), 3)
    np.testing.assert_allclose(qgrf.kernel(file, qgrf.nodes(file)[::-1], sigma=3), path[::-1, ::-1], atol=1e-9)
    assert qgrf.nodes("path:3") == ["0", "1", "2"]


def test_random_state_and_n_jobs(graph):
    def draw(**keywords):
        return qgrf.features(graph, sigma=1, walks=4, **keywords).toarray()

    assert (draw(random_state=3) == draw(random_state=3, n_jobs=None)).all()
    assert (draw() != draw()).any()
    assert (draw(random_state=np.random.RandomState(1)) == draw(random_state=np.random.RandomState(1), n_jobs=-2)).all()
    assert (draw(random_state=3, nodes=["007", "b"]) == draw(random_state=3)[[6, 0]]).all()


def test_check_and_survey_agree(graph):
    other = nx.path_graph(5)
    rows = qgrf.survey([graph, other, "karate"], sigma=[0.1, 0.6])
    assert [row["graph"] for row in rows] == ["0", "0", "1", "1", "karate", "karate"]
    assert rows[3]["saving"] == pytest.approx(qgrf.check(other, sigma=0.6, trials=0)["saving"])
    pair = qgrf.check(graph, sigma=0.6, trials=0, pair=("b", 7))["pairs"][0]
    assert (pair["a"], pair["b"]) == ("b", 7)
    assert pair["kernel"] == pytest.approx(exact_kernel(nx.to_numpy_array(graph), 0.6)[0, 2])
    assert qgrf.check(other, sigma=5, trials=0)["verdict"] == "infinite-variance"


@pytest.mark.parametrize(
    ("arguments", "keywords", "message"),
    [
        (["karate"], {"size": 4, "exact_hops": 1}, "^size takes the place of walks, so exact_hops does not apply"),
        (["karate"], {"sigmas": 1}, "^unknown keyword: sigmas$"),
        (["karate"], {"seed": 1}, "use random_state"),
        (["karate"], {"nodes": [99]}, '^nodes: .*"99"'),
        ([nx.path_graph("ab")], {"nodes": ["c"]}, "no node 'c'"),
        ([np.array([[0, np.nan], [1, 0]])], {}, "^the graph: .*not a finite number"),
        ([np.array([[0, 1], [1, 2]])], {}, "give floats, or num_nodes"),
        ([np.zeros((3, 2))], {}, "a matrix is square"),
        ([np.eye(3)], {"largest_component": True}, "rows keep the order"),
    ],
)
def test_errors_name_the_keywords(arguments, keywords, message):
    with pytest.raises(qgrf.Error, match=message):
        qgrf.features(*arguments, **keywords)


def test_warnings_are_pythons():
    with pytest.warns(qgrf.QGRFWarning, match="infinite") as caught:
        qgrf.features("karate", sigma=5, halt=0.5)
    assert caught[0].filename == __file__


@pytest.mark.skipif(sys.platform != "linux", reason="it finds the command in /proc")
def test_ctrl_c_stops_the_command_and_leaves_no_file(tmp_path):
    script = """
import qgrf, signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)  # A shell's background job would ignore it.
assert "sklearn" not in sys.modules
qgrf.features("grid:999:999", sigma=20, size=32)
"""
    python = subprocess.Popen([sys.executable, "-c", script], env={**os.environ, "TMPDIR": str(tmp_path)})
    children = []
    while not children and python.poll() is None:
        time.sleep(0.2)
        with open(f"/proc/{python.pid}/task/{python.pid}/children") as file:
            children = file.read().split()
    assert list(tmp_path.iterdir())
    python.send_signal(signal.SIGINT)
    assert python.wait() == -signal.SIGINT
    assert not list(tmp_path.iterdir())
    assert not os.path.exists(f"/proc/{children[0]}/fd/0")


@pytest.mark.parametrize("rows", ["12", []])
def test_nodes_are_a_list(rows):
    with pytest.raises(qgrf.Error, match="a list of one or more"):
        qgrf.kernel("karate", rows)
