"""Graph random features, and a referee for your own. Each function runs the qgrf command."""

from typing import TYPE_CHECKING

from . import testing
from ._api import check, features, kernel, nodes, survey
from ._command import Error, QGRFWarning
from ._leaderboard import Board, leaderboard
from ._referee import Problem

if TYPE_CHECKING:
    from ._transformer import GraphFeatures as GraphFeatures

__all__ = [
    "Board",
    "Error",
    "Problem",
    "QGRFWarning",
    "check",
    "features",
    "kernel",
    "leaderboard",
    "nodes",
    "survey",
    "testing",
]


def __getattr__(name: str) -> type:
    if name != "GraphFeatures":
        raise AttributeError(f"module 'qgrf' has no attribute {name!r}")
    from ._transformer import GraphFeatures  # Only this needs scikit-learn.

    return GraphFeatures
