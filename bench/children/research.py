"""Times calls from Python: research.py model|stack COSTS.npy OPENING."""

import json
import statistics
import sys
import time

import dualoc
import numpy as np


def time_model(costs: np.ndarray, opening: float) -> float:
    factors = 1 + 0.1 * np.sin(np.arange(costs.shape[1] + 3000))
    taken = []
    with dualoc.Model(connection_costs=costs, opening_costs=opening) as model:
        last = model.bound()
        for k in range(3000):
            own = opening * factors[k:k + costs.shape[1]]
            started = time.perf_counter()
            last = model.bound(opening_costs=own, closed=[k % 7], start=last)
            taken.append(time.perf_counter() - started)
    return statistics.mean(taken[1000:])


def time_stack(costs: np.ndarray, opening: float) -> float:
    started = time.perf_counter()
    columns = dualoc.solve(connection_costs=costs, opening_costs=opening, threads=2)
    assert (columns.status == "optimal").all()
    return time.perf_counter() - started


task, path, opening_cost = sys.argv[1:]
print(json.dumps({"model": time_model, "stack": time_stack}[task](np.load(path), float(opening_cost))))
