"""The functions of the library, and a model that stays loaded between calls."""

from __future__ import annotations

import base64
import os
import threading
import warnings
from typing import Any, Union

import numpy as np
from numpy.typing import ArrayLike

from ._results import Columns, Result, camel_case
from ._server import DualocError, Server

Path = Union[str, "os.PathLike[str]", None]

#: Without a path, these make the instance. Each goes in a .npy file, under its name.
ARRAYS = frozenset(
    "connectionCosts distances points clientPoints facilityPoints openingCosts demands capacities handlingCosts"
    " facilityNames clientNames".split()
)
#: With two axes these belong to a stack, and otherwise they are options.
ITEM_OPTIONS = ("order", "open", "closed")
#: What a warm start takes from an earlier result.
START = ("z", "x", "order")
#: NumPy's files cannot hold these, so an instance that has one goes as JSON.
NESTED = ("pairs", "coordinates")


def as_option(key: str, value: Any) -> Any:
    if isinstance(value, Result):
        record = value.record
        return record["open"] if key != "start" else {name: record[name] for name in START if name in record}
    if isinstance(value, float) and value == np.inf and key in ("timeLimit", "cutoff"):
        return None
    if key in ("open", "closed", "startPlan") and isinstance(value, (np.ndarray, list, tuple)) and len(value) > 0:
        return np.flatnonzero(value) if isinstance(value[0], (bool, np.bool_)) else value
    return value


def options_of(given: dict[str, Any]) -> dict[str, Any]:
    options = ((camel_case(name), as_option(camel_case(name), value)) for name, value in given.items())
    return {key: value for key, value in options if value is not None}


def save(server: Server, key: str, value: ArrayLike) -> str:
    path = os.path.join(server.folder, f"{key}.npy")
    try:
        array = np.asarray(value, dtype=str if key.endswith("Names") else None, order="C")
        np.save(path, array, allow_pickle=False)
    except ValueError:
        raise DualocError("INVALID_INSTANCE", f"{key}: expected an array of numbers, with rows of one length") from None
    except OSError as error:
        raise DualocError("WRITE_FAILED", f"{path}: {error}; set TMPDIR to a folder with more room") from None
    return path


def request_for(server: Server, path: Path, given: dict[str, Any]) -> dict[str, Any]:
    """Parts the keyword arguments into an instance and its options."""
    values = {camel_case(name): value for name, value in given.items() if value is not None}
    if path is not None:
        if not isinstance(path, (str, os.PathLike)):
            raise DualocError("INVALID_INSTANCE", "expected a path; give arrays by name, as in connection_costs=C")
        # A file takes its side arrays as files too.
        for key in ARRAYS & values.keys():
            if np.ndim(values[key]) > 0:
                values[key] = save(server, key, values[key])
        return {"instance": os.fspath(path), "options": options_of(values)}
    if any(isinstance(values.get(key), (dict, list, np.ndarray)) for key in NESTED):
        keys = [key for key in values if key in ARRAYS or key in (*NESTED, "costPerDistance", "round")]
        return {"instance": {key: values.pop(key) for key in keys}, "options": options_of(values)}
    keys = [key for key in values if key in ARRAYS or (key in ITEM_OPTIONS and np.ndim(values[key]) == 2)]
    if not keys:
        raise DualocError("INVALID_INSTANCE", "expected a path, or arrays such as connection_costs and opening_costs")
    return {"arrays": {key: save(server, key, values.pop(key)) for key in keys}, "options": options_of(values)}


def packed(costs: ArrayLike, sites: int) -> str:
    try:
        values = np.asarray(costs, dtype="<f8")
        if values.ndim > 1:
            raise ValueError(f"found the shape {values.shape}")
    except (TypeError, ValueError) as error:
        raise DualocError("INVALID_INSTANCE", f"openingCosts: expected a number for each site; {error}") from None
    return base64.b64encode((values if values.ndim else np.full(sites, values)).tobytes()).decode()


def tell(texts: list[str] | None) -> None:
    for text in texts or []:
        warnings.warn(text, stacklevel=4)


def call_once(call: str, path: Path, given: dict[str, Any]) -> Result | Columns:
    server = Server(given.pop("threads", None))
    try:
        output = os.path.join(server.folder, "columns.npz")
        answer = server.ask({"call": call, "output": output, **request_for(server, path, given)})
        tell(answer.get("warnings"))
        return Result(answer) if "status" in answer else Columns(output)
    finally:
        server.close()


def bound(path: Path = None, /, **given: Any) -> Result | Columns:
    """A lower bound, with a plan. Give a file or arrays, and options. An array with an extra axis makes a stack."""
    return call_once("bound", path, given)


def solve(path: Path = None, /, **given: Any) -> Result | Columns:
    """The plan of least cost, proved."""
    return call_once("solve", path, given)


def cover(path: Path = None, /, **given: Any) -> Result | Columns:
    """The fewest sites that put every client `within` a distance."""
    return call_once("cover", path, given)


def center(path: Path = None, /, **given: Any) -> Result | Columns:
    """The `open_count` sites whose farthest client is nearest."""
    return call_once("center", path, given)


def evaluate(path: Path = None, /, **given: Any) -> Result | Columns:
    """What exactly the sites in `open` cost."""
    return call_once("evaluate", path, given)


class Model:
    """One instance in a running process, for many quick calls. Close it, or use it in a `with` block.

    Each call takes the options of its function, and `opening_costs` in place of the model's own. `start` is an earlier
    result, and `open` and `closed` are positions, names or masks.
    """

    def __init__(self, path: Path = None, /, **given: Any) -> None:
        self._server = Server(given.pop("threads", None))
        try:
            request = request_for(self._server, path, given)
            loaded = self._server.ask({"call": "load", **request})
        except BaseException:
            self.close()
            raise
        #: The options that it was made with hold for every call.
        self._options: dict[str, Any] = request["options"]
        self._last: Result | None = None
        self._turn = threading.Lock()
        self.facilities: int = loaded["facilities"]
        self.clients: int = loaded["clients"]

    def _call(self, call: str, given: dict[str, Any]) -> Result:
        with self._turn:
            # The server still has its last result, which need not be sent back.
            is_warm = self._last is not None and given.get("start") is self._last
            options = options_of({**given, "start": None} if is_warm else given)
            request: dict[str, Any] = {"call": call, "warm": is_warm, "packed": True}
            if "openingCosts" in options:
                request["openingCosts"] = packed(options.pop("openingCosts"), self.facilities)
            record = self._server.ask({**request, "options": {**self._options, **options}})
            result = self._last = Result(record)
        tell(record.get("warnings"))
        return result

    def bound(self, **options: Any) -> Result:
        return self._call("bound", options)

    def solve(self, **options: Any) -> Result:
        return self._call("solve", options)

    def cover(self, **options: Any) -> Result:
        return self._call("cover", options)

    def center(self, **options: Any) -> Result:
        return self._call("center", options)

    def evaluate(self, **options: Any) -> Result:
        return self._call("evaluate", options)

    def close(self) -> None:
        self._server.close()

    def __enter__(self) -> Model:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()
