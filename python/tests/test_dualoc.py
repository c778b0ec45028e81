"""The package as it is installed, against enumeration. test/package/python.test.js runs these."""

import itertools
import os
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from unittest import mock

import dualoc
import numpy as np

RANDOM = np.random.default_rng(1)
COSTS = RANDOM.integers(0, 40, (6, 9, 5))
OPENING = RANDOM.integers(5, 40, (6, 5))


def optimum(costs, opening, closed=()):
    free = [u for u in range(len(opening)) if u not in closed]
    plans = [list(plan) for size in range(1, len(free) + 1) for plan in itertools.combinations(free, size)]
    return min(opening[plan].sum() + costs[:, plan].min(axis=1).sum() for plan in plans)


def is_running(pid):
    try:
        with open(f"/proc/{pid}/stat") as status:
            return status.read().split()[2] != "Z"
    except (FileNotFoundError, ProcessLookupError):
        return False


class Calls(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.addCleanup(lambda: self.assertEqual(os.listdir(folder.name), []))
        self.enterContext(mock.patch.object(tempfile, "tempdir", folder.name))

    def model(self):
        return self.enterContext(dualoc.Model(connection_costs=COSTS[0], opening_costs=OPENING[0]))

    def test_one_instance(self):
        best = dualoc.solve(connection_costs=np.asfortranarray(COSTS[0]), opening_costs=OPENING[0])
        self.assertEqual((best.status, best.upper_bound), ("optimal", optimum(COSTS[0], OPENING[0])))
        self.assertEqual(OPENING[0][best.open].sum(), best.opening_cost)
        self.assertTrue(best.open[best.assignment].all())
        self.assertIsNone(best.stopped_by)
        self.assertRaises(AttributeError, lambda: best.uper_bound)

    def test_a_stack_with_a_faulty_item(self):
        costs = COSTS.astype(np.float32)
        costs[2, 1, 1] = np.nan
        columns = dualoc.solve(connection_costs=costs, opening_costs=OPENING, certificate=True)
        expected = [np.nan if k == 2 else optimum(COSTS[k], OPENING[k]) for k in range(6)]
        np.testing.assert_array_equal(columns.upper_bound, expected)
        self.assertEqual((columns.status[2], columns.z.shape, columns.open.dtype), ("error", (6, 9), bool))
        self.assertIn("NaN", columns.notes[2]["error"]["message"])

    def test_stacked_plans_and_orderings(self):
        one = {"connection_costs": COSTS[0], "opening_costs": OPENING[0]}
        plans = dualoc.evaluate(**one, open=np.eye(5, dtype=bool))
        np.testing.assert_array_equal(plans.upper_bound, OPENING[0] + COSTS[0].sum(axis=0))
        orders = np.array([RANDOM.permutation(9) for _ in range(70)])
        model = self.model()
        expected = [model.bound(order=order).bound for order in orders]
        np.testing.assert_array_equal(dualoc.bound(**one, order=orders).bound, expected)

    def test_other_questions_and_inputs(self):
        points = np.array([[0.0, 0.0], [3.0, 4.0], [6.0, 8.0]])
        self.assertEqual(dualoc.center(points=points, open_count=1, facility_names=list("abc")).open_names, ["b"])
        self.assertEqual(dualoc.cover(points=points, within=4).upper_bound, 3)
        pairs = [[0, 0, 1], [1, 1, 2], [1, 0, 9]]
        self.assertEqual(dualoc.solve(pairs=pairs, opening_costs=np.array([1, 1])).upper_bound, 5)
        path = os.environ["DUALOC_EXAMPLE"]
        self.assertEqual(dualoc.solve(path).upper_bound, 11)
        self.assertEqual(dualoc.solve(path, opening_costs=np.zeros(5)).upper_bound, 3)

    def test_a_model_takes_fixings_starts_and_a_cutoff(self):
        model = self.model()
        root = model.bound()
        for k in range(6):
            child = model.solve(opening_costs=OPENING[k], closed=np.arange(5) == k % 5, start=root)
            self.assertEqual(child.upper_bound, optimum(COSTS[0], OPENING[k], [k % 5]))
        self.assertEqual(model.solve().upper_bound, optimum(COSTS[0], OPENING[0]))
        self.assertEqual(model.bound(cutoff=root.bound - 5).stopped_by, "cutoff")
        self.assertEqual(model.bound(closed=range(5), cutoff=np.inf).status, "infeasible")

    def test_errors_have_their_code_and_the_model_goes_on(self):
        model = self.model()
        for options, code in [({"time_limt": 1}, "INVALID_OPTION"), ({"open": ["Atlantis"]}, "UNKNOWN_NAME")]:
            with self.assertRaises(dualoc.DualocError) as raised:
                model.bound(**options)
            self.assertEqual(raised.exception.code, code)
        with self.assertWarnsRegex(UserWarning, "tolerance has no effect"):
            model.bound(method="weak", tolerance=0.1)
        with self.assertRaisesRegex(dualoc.DualocError, r"openingCosts.*\(4,?\)"):
            dualoc.solve(connection_costs=COSTS, opening_costs=[1, 2, 3, 4])
        with self.assertRaisesRegex(dualoc.DualocError, "rows of one length"):
            dualoc.solve(connection_costs=[[1, 2], [3]], opening_costs=[1, 2])

    def test_a_dead_process_is_an_error(self):
        model = self.model()
        os.kill(model._server._process.pid, signal.SIGKILL)
        self.assertRaisesRegex(dualoc.DualocError, "WORKER_DIED", model.bound)
        self.assertRaisesRegex(dualoc.DualocError, "ENGINE_CLOSED", model.bound)

    def test_a_missing_command_is_an_error(self):
        with mock.patch.dict(os.environ, PATH=""), mock.patch("pathlib.Path.cwd", lambda: dualoc._server.Path("/")):
            self.assertRaisesRegex(dualoc.DualocError, "MISSING_DEPENDENCY.*npm", self.model)

    def test_a_model_that_is_never_closed_leaves_nothing(self):
        script = "import dualoc; m = dualoc.Model(distances=[[1]], opening_costs=1); print(m._server._process.pid)"
        pid = subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "TMPDIR": tempfile.tempdir})
        self.assertFalse(is_running(int(pid)))

    def test_the_server_ends_with_a_python_that_is_killed_in_a_call(self):
        script = """
import dualoc, numpy, os, threading
m = dualoc.Model(distances=numpy.random.default_rng(1).integers(1000, 2000, (300, 300)), opening_costs=1500, threads=1)
print(m._server._process.pid, flush=True)
threading.Timer(0.3, lambda: os._exit(0)).start()
m.solve()
"""
        with tempfile.TemporaryDirectory() as own:
            pid = int(subprocess.check_output([sys.executable, "-c", script], env={**os.environ, "TMPDIR": own}))
        deadline = time.time() + 60
        while is_running(pid) and time.time() < deadline:
            time.sleep(0.05)
        self.assertFalse(is_running(pid))
