"""Solves an .mps file with the native HiGHS that SciPy ships, and times only the solve."""
import json
import sys
import time

# SciPy's public calls would add the time of converting the model.
from scipy.optimize._highspy._core import HighsModelStatus, _Highs

if len(sys.argv) > 1:
    highs = _Highs()
    highs.setOptionValue("output_flag", False)
    highs.readModel(sys.argv[1])
    highs.setOptionValue("time_limit", float(sys.argv[2]))
    started = time.perf_counter()
    highs.run()
    seconds = time.perf_counter() - started
    finished = highs.getModelStatus() == HighsModelStatus.kOptimal
    value = highs.getInfo().objective_function_value if finished else None
    print(json.dumps({"solveSeconds": seconds, "value": value, "finished": finished}))
