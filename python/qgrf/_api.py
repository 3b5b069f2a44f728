"""A function for each command. Keywords that are not listed are the command's flags, with _ for -."""

import os
import zipfile
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ._command import RandomState, Workspace
from ._graphs import Graph, read_labels, source_of

ZIP_HEADER_BYTES = 30  # The command follows this with the member's name, and then its bytes as they are.


def features(
    graph: Graph,
    *,
    nodes: Iterable[Hashable] | None = None,
    random_state: RandomState = None,
    n_jobs: int | None = -1,
    **keywords: Any,
) -> Any:
    """Returns the features as a CSR matrix, with a row for each node. Its `summary` has the error, `rel_mse`.

    With `size`, the matrix times its own transpose stands for the kernel. Otherwise it goes with the
    features of another random_state. With `by_length=L`, it returns a list of L + 1 matrices.
    """
    with Workspace() as work:
        source = source_of(graph, work, keywords)
        if nodes is not None:
            keywords["nodes"] = source.write_nodes(work.path("nodes.csv", "nodes"), nodes)
            keywords["values_header"] = "yes"
        keywords.update(output=work.path("phi.npz", "the features"), no_labels=True)
        summary = work.run("features", source.argument, random_state=random_state, n_jobs=n_jobs, **keywords)
        if "by_length" in summary:
            return [load_features(part) for part in summary["by_length"]]
        return load_features(summary)


def load_features(summary: dict[str, Any]) -> Any:
    """Reads the arrays straight from their places. load_npz would take twice as long, in checking the archive."""
    arrays = []
    with open(summary.pop("file"), "rb") as file, zipfile.ZipFile(file) as archive:
        for name in ("data.npy", "indices.npy", "indptr.npy"):
            file.seek(archive.getinfo(name).header_offset + ZIP_HEADER_BYTES + len(name))
            arrays.append(np.lib.format.read_array(file))
    matrix: Any = sparse.csr_matrix((arrays[0], arrays[1], arrays[2]), shape=(summary["rows"], summary["columns"]))
    matrix.summary = summary
    return matrix


def kernel(
    graph: Graph,
    rows: Iterable[Hashable],
    columns: Iterable[Hashable] | None = None,
    *,
    random_state: RandomState = None,
    n_jobs: int | None = -1,
    **keywords: Any,
) -> NDArray[np.float64]:
    """Returns the kernel between two lists of nodes. Without columns, they are the rows."""
    with Workspace() as work:
        source = source_of(graph, work, keywords)
        keywords["nodes"] = source.write_nodes(work.path("rows.csv", "rows"), rows)
        keywords["values_header"] = "yes"
        if columns is not None:
            keywords["against"] = source.write_nodes(work.path("columns.csv", "columns"), columns)
        output = work.path("kernel.npy", "the kernel")
        work.run("kernel", source.argument, output=output, random_state=random_state, n_jobs=n_jobs, **keywords)
        return np.asarray(np.load(output), dtype=np.float64)


def check(
    graph: Graph, *, random_state: RandomState = None, n_jobs: int | None = -1, **keywords: Any
) -> dict[str, Any]:
    """Returns the report on whether coupling the walks helps on a graph, as in the command's JSON."""
    with Workspace() as work:
        source = source_of(graph, work, keywords)
        if keywords.get("pair") is not None:
            keywords["pair"] = source.labels(keywords["pair"])
        report = work.run("check", source.argument, random_state=random_state, n_jobs=n_jobs, **keywords)
    for entry in [*report["pairs"], report["worse"]]:
        if entry and source.nodes is not None:
            entry.update(a=source.nodes[int(entry["a"])], b=source.nodes[int(entry["b"])])
    return dict(report)


def survey(
    graphs: Iterable[Graph], *, random_state: RandomState = None, n_jobs: int | None = -1, **keywords: Any
) -> list[dict[str, Any]]:
    """Returns a row for each graph and setting, from theory. A graph in memory is named by its place in the list."""
    listed = [graphs] if isinstance(graphs, str | os.PathLike) or hasattr(graphs, "adj") else list(graphs)
    with Workspace() as work:
        names, arguments, unread = {}, [], keywords
        for place, graph in enumerate(listed):
            left = dict(keywords)
            source = source_of(graph, work, left, f"graph {place}")
            arguments.append(source.argument)
            if source.nodes is not None:
                names[source.argument] = str(place)
                unread = {name: value for name, value in unread.items() if name in left}
        rows = work.run("survey", *arguments, random_state=random_state, n_jobs=n_jobs, **unread)["rows"]
        return [{**row, "graph": names.get(row["graph"], row["graph"])} for row in rows]


def nodes(graph: Graph, **keywords: Any) -> list[Hashable]:
    """Returns the nodes in the order of the rows. Those of a path or a name are text."""
    with Workspace() as work:
        source = source_of(graph, work, keywords)
        if source.nodes is not None:
            return list(source.nodes)
        output = work.path("weights.npz", "the weights")
        count = work.run("info", source.argument, output=output, **keywords)["nodes"]
        labels = output + ".labels.csv"
        return list(read_labels(labels) if os.path.exists(labels) else map(str, range(count)))
