"""Hands a caller's graph and nodes to the command."""

import csv
import os
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, cast

import numpy as np
from scipy import sparse

from ._command import Error, Workspace

Graph = Any  # a NetworkX graph, a matrix, an edge_index, a path or a name


@dataclass
class Source:
    """A graph as the command takes it."""

    argument: str
    nodes: Sequence[Hashable] | None = None  # The caller's, by row. For a path or a name the command has them.

    @cached_property
    def _rows(self) -> dict[Hashable, int]:
        return {node: row for row, node in enumerate(self.nodes or ())}

    def labels(self, nodes: Iterable[Hashable]) -> list[str]:
        """Returns what the command calls some of the caller's nodes."""
        listed = nodes.tolist() if hasattr(nodes, "tolist") else list(nodes)
        if isinstance(nodes, str) or not listed:
            raise Error(f"the nodes must be a list of one or more, and are {nodes!r:.60}")
        if self.nodes is None or isinstance(self.nodes, range):
            return [str(node) for node in listed]
        try:
            return [str(self._rows[node]) for node in listed]
        except KeyError as missing:
            raise Error(f"the graph has no node {missing}") from None

    def write_nodes(self, path: str, nodes: Iterable[Hashable]) -> str:
        """Writes a table of them, which needs the keyword values_header="yes"."""
        with open(path, "w", encoding="utf-8", newline="") as file:
            csv.writer(file, quoting=csv.QUOTE_ALL).writerows([label] for label in ["node", *self.labels(nodes)])
        return path


def source_of(graph: Graph, work: Workspace, keywords: dict[str, Any], name: str = "the graph") -> Source:
    """Writes a graph that is in memory. It takes out the keywords that only say how to read that."""
    if isinstance(graph, str | os.PathLike):
        return Source(os.fspath(graph))
    for reorders in ("largest_component", "sort_nodes"):
        if keywords.get(reorders):
            raise Error(f"{reorders} is for a path or a name, since rows keep the order of your own graph")
    nodes: Sequence[Hashable]
    if hasattr(graph, "is_directed") and hasattr(graph, "adj"):
        nodes = list(graph)
        matrix = from_networkx(graph, keywords.pop("weight", "weight"))
    else:
        matrix = from_array(graph, keywords.pop("num_nodes", None))
        nodes = range(matrix.shape[0])
    if (matrix.data == 1).all() and matrix.has_canonical_format:  # A byte for each weight is quicker to pass.
        matrix = sparse.csr_matrix((np.ones(matrix.nnz, bool), matrix.indices, matrix.indptr), shape=matrix.shape)
    path = work.path(f"{name}.npz", name)
    sparse.save_npz(path, matrix, compressed=False)
    return Source(path, nodes)


def from_networkx(graph: Graph, weight: str | None) -> sparse.csr_matrix:
    """Parallel edges add up, as in NetworkX. The command makes a matrix symmetric, so one triangle is enough."""
    row = {node: k for k, node in enumerate(graph)}
    attribute = str(weight).removeprefix("1/")
    edges = list(graph.edges(data=attribute, default=None))
    if edges and weight not in ("weight", "none", None) and all(value is None for _, _, value in edges):
        raise Error(f"no edge has the attribute {attribute!r}")
    values = np.array([1 if value is None else value for _, _, value in edges], dtype=float)
    if attribute != str(weight):
        values = 1 / values
    ends = [row[u] for u, _, _ in edges], [row[v] for _, v, _ in edges]
    return sparse.csr_matrix((values, ends), shape=(len(row), len(row)))


def from_array(graph: Graph, num_nodes: int | None) -> sparse.csr_matrix:
    if sparse.issparse(graph):
        return sparse.csr_matrix(cast(Any, graph))
    array = np.asarray(graph)
    if array.ndim != 2 or array.dtype.kind not in "biuf":
        raise Error(f"a graph is a NetworkX graph, a matrix, an edge_index, a path or a name, and not {graph!r:.60}")
    may_be_index = len(array) == 2 and array.dtype.kind in "iu"
    if array.shape[0] == array.shape[1] and not (may_be_index and num_nodes):
        if may_be_index and (array.diagonal().any() or array[0, 1] != array[1, 0]):
            raise Error("a 2 × 2 array of integers could be a matrix or an edge_index: give floats, or num_nodes")
        return sparse.csr_matrix(array.astype(float))
    if not may_be_index:
        raise Error(f"the array is {array.shape}: a matrix is square, and an edge_index is two rows of integers")
    count = num_nodes or int(array.max(initial=-1)) + 1
    if array.size and not 0 <= array.min() <= array.max() < count:
        raise Error(f"the edge_index has a node outside 0 to {count - 1}")
    return sparse.csr_matrix((np.ones(array.shape[1], bool), (array[0], array[1])), shape=(count, count))


def read_labels(path: str) -> list[str]:
    with open(path, encoding="utf-8", newline="") as file:
        return [row["node"].removeprefix("'") for row in csv.DictReader(file)]  # The mark is for spreadsheets.
