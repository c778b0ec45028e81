"""A record and the columns of a stack, with their fields in snake case."""

from __future__ import annotations

import base64
import json
import re
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

LISTS = ("z", "x", "slack", "bounds")
POSITIONS = ("order", "assignment")


@lru_cache(maxsize=None)
def camel_case(name: str) -> str:
    return re.sub(r"_([a-z])", lambda match: match[1].upper(), name)


def doubles(value: str | list[float]) -> Floats:
    """From a list, or from base 64."""
    return np.array(np.frombuffer(base64.b64decode(value), "<f8") if isinstance(value, str) else value, np.float64)


class Result:
    """The answer for one instance. It has every field of `record`, and those below are None if that lacks them."""

    status: str
    stopped_by: str | None
    bound: float | None
    upper_bound: float | None
    gap: float | None
    #: True for each site that the plan opens.
    open: NDArray[np.bool_] | None
    open_names: list[str] | None
    assignment: NDArray[np.int64] | None
    z: Floats | None
    x: Floats | None
    slack: Floats | None
    order: NDArray[np.int64] | None
    bounds: Floats | None
    lp_gap: float | None
    sweeps: int | None
    nodes: int | None
    orderings: int | None
    error: dict[str, str] | None
    warnings: list[str] | None

    def __init__(self, record: dict[str, Any]) -> None:
        self._fields = record

    @property
    def record(self) -> dict[str, Any]:
        """As the library gives it."""
        return {key: doubles(value).tolist() if key in LISTS else value for key, value in self._fields.items()}

    def __getattr__(self, name: str) -> Any:
        value = self.__dict__.get("_fields", {}).get(camel_case(name))
        if value is None and name not in Result.__annotations__:
            raise AttributeError(f"the result has no field {name}")
        if value is None:
            return None
        if name == "open":
            return np.isin(np.arange(self._fields["facilities"]), value)
        if name in POSITIONS:
            return np.array(value, dtype=np.int64)
        return doubles(value) if name in LISTS else value

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, bound={self.bound}, upper_bound={self.upper_bound})"


class Columns:
    """The answers for a stack: an array for each field, with an entry or a row for each item. NaN stands for none."""

    status: NDArray[np.str_]
    bound: Floats
    upper_bound: Floats
    gap: Floats
    open: NDArray[np.bool_]
    nodes: Floats | None
    sweeps: Floats | None
    #: These come only with `certificate=True`.
    z: Floats | None
    x: Floats | None
    assignment: NDArray[np.int32] | None
    root_bound: Floats | None

    def __init__(self, path: str) -> None:
        with np.load(path) as archive:
            self.arrays: dict[str, NDArray[Any]] = dict(archive)
        self.warnings: list[str] = json.loads(str(self.arrays.pop("about")))["warnings"]
        #: By position: what only some items have, such as an `error`.
        self.notes: dict[int, dict[str, Any]] = {
            int(k): note for k, note in json.loads(str(self.arrays.pop("notes"))).items()
        }

    def __getattr__(self, name: str) -> Any:
        value = self.__dict__.get("arrays", {}).get(camel_case(name))
        if value is None and name not in Columns.__annotations__:
            raise AttributeError(f"the columns have no field {name}")
        return value

    def __len__(self) -> int:
        return len(self.status)

    def __repr__(self) -> str:
        return f"Columns({len(self)} items, with {', '.join(self.arrays)})"
