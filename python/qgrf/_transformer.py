"""The features as a scikit-learn transformer."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from ._api import features, nodes
from ._command import Error, RandomState
from ._graphs import Graph


class GraphFeatures(TransformerMixin, BaseEstimator):  # type: ignore[misc]
    """Turns node ids into rows of features with at most `size` entries. The ids are a list, or one column.

    Fitting builds the rows of every node from the graph alone, so it learns nothing from X or y.
    """

    def __init__(
        self,
        graph: Graph,
        *,
        sigma: float | None = None,
        kernel: str | None = None,
        size: int = 32,
        random_state: RandomState = None,
        n_jobs: int | None = -1,
    ) -> None:
        self.graph = graph
        self.sigma = sigma
        self.kernel = kernel
        self.size = size
        self.random_state = random_state
        self.n_jobs = n_jobs

    def fit(self, X: ArrayLike | None = None, y: ArrayLike | None = None) -> "GraphFeatures":
        self.features_ = features(**self.get_params(deep=False))
        self.rows_ = {node: row for row, node in enumerate(nodes(self.graph))}
        return self

    def transform(self, X: Any) -> Any:
        check_is_fitted(self)
        if not isinstance(X, list):  # A list's ids may be tuples, or of mixed types.
            X = np.asarray(X).tolist()
        return self.features_[[self._row(node) for node in X]]

    def _row(self, node: Any) -> int:
        if isinstance(node, list):  # It is a row of a table.
            node = node[0] if len(node) == 1 else tuple(node)
        row = self.rows_.get(node, self.rows_.get(str(node)))  # The nodes of a path or a name are text.
        if row is None:
            raise Error(f"the graph has no node {node!r}")
        return row
