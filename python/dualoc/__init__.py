"""Lower bounds and proven plans for facility location.

This package holds no mathematics: it runs the command `dualoc serve`. Its names are those of the TypeScript library,
in snake case.
"""

from ._calls import Model, bound, center, cover, evaluate, solve
from ._results import Columns, Result
from ._server import DualocError

__all__ = ["Columns", "DualocError", "Model", "Result", "bound", "center", "cover", "evaluate", "solve"]
