import { bound, createInstance, generate } from "dualoc";
import fc from "fast-check";
import { describe, expect, test, vi } from "vitest";
import { allocateRows, capacityFor, SortedRows } from "../../src/costs/sorted-rows.ts";
import { createProblem, openScope } from "../../src/problems/problem.ts";
import { densePass, sortedPasses } from "../../src/problems/uncapacitated/dualoc/dualoc.ts";
import { Screen } from "../../src/problems/uncapacitated/dualoc/screen.ts";
import { simdPasses } from "../../src/problems/uncapacitated/dualoc/simd-pass.ts";
import { sortFixedRows } from "../../src/problems/uncapacitated/sorting.ts";
import { unwatched } from "../../src/runtime/control.ts";
import { Random } from "../../src/runtime/random.ts";
import { BracketedSum } from "../../src/runtime/rounding.ts";
import { runSteps } from "../../src/runtime/steps.ts";
import { timeless } from "../support/context.js";
import { anyInstance, instancesOf, KINDS, WORKED, withFixings } from "../support/instances.js";
import { approximate, checkResult, exact, exactSlacks, plainIndexAscent, plainPass, sum } from "../support/oracles.js";
import { CLI, ROOT, Running } from "../support/processes.js";

const METHODS = ["weak", "dualoc", "erlenkotter", "lp"];

const withOrder = (instances) =>
  instances.chain((data) => {
    const clients = [...data.connectionCosts.keys()];
    return fc.tuple(fc.constant(data), fc.shuffledSubarray(clients, { minLength: clients.length }));
  });

function permutations(items) {
  return items.length === 0
    ? [[]]
    : items.flatMap((item, i) => permutations(items.toSpliced(i, 1)).map((rest) => [item, ...rest]));
}

describe("the worked example", () => {
  const instance = createInstance(WORKED);

  test("one pass gives the published z, and the optimum", () => {
    expect(bound(instance, { method: "dualoc" })).toMatchObject({
      z: [4, 1, 0, 3, 3, 0],
      bound: 11,
      status: "optimal",
      open: [1, 2, 3],
    });
  });

  test("the weak bound is 6 + 1/6, rounded down", () => {
    const weak = bound(instance, { method: "weak" }).bound;
    expect(weak).toBeCloseTo(6 + 1 / 6, 13);
    expect(6n * exact(weak) <= exact(37)).toBe(true);
  });

  test("576 orderings give 11, and 144 give 10", () => {
    const bounds = permutations([0, 1, 2, 3, 4, 5]).map((order) => bound(instance, { method: "dualoc", order }).bound);
    expect([11, 10].map((value) => bounds.filter((one) => one === value).length)).toEqual([576, 144]);
    expect(bound(instance, { order: ["2", "1", "3", "4", "5", "6"] })).toMatchObject({ method: "dualoc", bound: 10 });
  });

  test("lp is the default, and exact here", () => {
    expect(bound(instance)).toMatchObject({
      method: "lp",
      bound: 11,
      upperBound: 11,
      gap: 0,
      lpGap: 0,
      status: "optimal",
    });
  });

  test("the rules order the clients as they say", () => {
    const orderOf = (order) => bound(instance, { order }).order;
    expect(orderOf("reverse")).toEqual([5, 4, 3, 2, 1, 0]);
    expect(orderOf("regret")).toEqual([4, 0, 1, 2, 3, 5]);
    expect(orderOf("costliest")).toEqual([3, 1, 0, 2, 4, 5]);
    const tied = createInstance({
      openingCosts: [1, 1, 1],
      connectionCosts: [
        [1, 1, 1],
        [1, 1, 9],
        [1, 2, 9],
        [1, 5, 9],
      ],
    });
    expect(bound(tied, { order: "index" }).order).toEqual([3, 2, 1, 0]);
  });
});

describe.each(Object.keys(KINDS))("on %s costs", (kind) => {
  test.each(METHODS)("%s is never above its certificate or the optimum, under any fixings", (method) => {
    fc.assert(
      fc.property(withFixings(instancesOf(kind, 7, 9)), ([data, fixings]) => {
        checkResult(data, bound(createInstance(data), { method, ...fixings }), fixings);
      }),
    );
  });

  test.each(METHODS.slice(1))("%s ends on a feasible z, and reports its slacks", (method) => {
    fc.assert(
      fc.property(instancesOf(kind, 25, 25), (data) => {
        const { z, slack } = bound(createInstance(data), { method, upperBound: false });
        const rounding = 1e-13 * sum(z.map(Math.abs));
        for (const [u, room] of exactSlacks(data, z).map(approximate).entries()) {
          expect(room).toBeGreaterThanOrEqual(Math.min(0, data.openingCosts[u]) - rounding);
          expect(Math.abs(slack[u] - room)).toBeLessThanOrEqual(rounding + 1e-15 * Math.abs(room));
        }
      }),
      { numRuns: 40 },
    );
  });
});

test("the pass equals the plain formula", () => {
  const property = fc.property(withOrder(anyInstance(30, 12)), ([data, order]) => {
    const { z } = bound(createInstance(data), { method: "dualoc", order });
    const expected = plainPass(data, order);
    const distance = sum(expected.map((level, v) => Math.abs(level - z[v])));
    expect(distance).toBeLessThanOrEqual(1e-12 * sum(expected.map(Math.abs)));
  });
  fc.assert(property, { numRuns: 400 });
});

describe("the sorted and the SIMD pass equal the dense one to the last bit", () => {
  function expectEqualPasses(instance, order, { rowLength, headLength, open, closed }) {
    const problem = createProblem(instance, open, closed);
    const room = allocateRows(instance, capacityFor(instance, rowLength));
    const sorted = new SortedRows(openScope(problem), room);
    for (const v of order) sorted.fill(v, rowLength, problem.ceiling[v]);
    const expected = runSteps(densePass(problem, order, unwatched())).z;
    for (const passes of [sortedPasses(problem, sorted.rows), simdPasses(problem, sorted.rows, headLength)]) {
      passes.run(order.toReversed());
      expect(passes.run(order)).toBe(order.reduce((total, v) => total + expected[v], 0));
      expect(passes.z.every((level, v) => level === expected[v])).toBe(true);
      passes.release?.();
    }
  }

  test("with rows and heads of any length, under fixings", () => {
    const lengths = fc.record({
      rowLength: fc.integer({ min: 1, max: 40 }),
      headLength: fc.integer({ min: 8, max: 40 }),
    });
    const property = fc.property(
      withOrder(anyInstance(40, 12)),
      lengths,
      fc.boolean(),
      ([data, order], sizes, isFixed) => {
        const wider = {
          openingCosts: [0, ...data.openingCosts],
          connectionCosts: data.connectionCosts.map((row, v) => [v, ...row]),
        };
        const fixings = { closed: [0], open: isFixed ? [1] : [] };
        expectEqualPasses(createInstance(wider), Int32Array.from(order), { ...sizes, ...fixings });
      },
    );
    fc.assert(property, { numRuns: 600 });
  });

  test("where most facilities are screened out, also if they turn out to matter", () => {
    const verdicts = vi.spyOn(Screen.prototype, "confirms");
    const shapes = fc.record({
      seed: fc.nat(),
      clients: fc.integer({ min: 5, max: 30 }),
      rowLength: fc.constantFrom(90, 300),
      dearest: fc.constantFrom(30, 200, 3000),
      priced: fc.constantFrom(
        Math.round,
        (cost) => cost * 1e-9,
        (cost) => cost,
      ),
      offset: fc.constantFrom(0, -50, 1e9),
    });
    const property = fc.property(shapes, ({ seed, clients, rowLength, dearest, priced, offset }) => {
      const random = new Random(seed);
      const openingCosts = Array.from({ length: 201 }, () => priced(20 + dearest * random.unit()));
      const rowOf = () => openingCosts.map(() => priced(offset + 30 * random.unit()));
      const problem = createProblem(
        createInstance({ openingCosts, connectionCosts: Array.from({ length: clients }, rowOf) }),
        [],
        [3],
      );
      const { rows } = runSteps(sortFixedRows(problem, rowLength, unwatched()));
      const passes = simdPasses(problem, rows, 200);
      const order = Int32Array.from(problem.ceiling.keys());
      for (let pass = 0; pass < 30; pass++) {
        random.shuffle(order);
        passes.run(order);
        expect([...passes.z]).toEqual([...runSteps(densePass(problem, order, unwatched())).z]);
      }
      passes.release();
    });
    fc.assert(property);
    const counts = [true, false].map(
      (verdict) => verdicts.mock.results.filter(({ value }) => value === verdict).length,
    );
    verdicts.mockRestore();
    expect(Math.min(...counts)).toBeGreaterThan(20);
  });

  test("where the heads fill WebAssembly's memory", () => {
    const tall = generate("euclidean", { facilities: 30, clients: 100_000, openingCosts: 1e9 });
    expectEqualPasses(
      tall,
      Int32Array.from({ length: tall.clients }, (_, v) => v),
      { rowLength: 30, headLength: 1000 },
    );
  });
});

test("a search gives the same result without WebAssembly", async () => {
  const args = ["bound", `${ROOT}examples/towns.csv`, "--orderings", 3000, "--certificate", "--format", "json"];
  const runs = [[], ["--jitless"]].map((flags) => new Running(process.execPath, [...flags, CLI, ...args]).ended);
  const [usual, without] = (await Promise.all(runs)).map(({ records }) => timeless(records[0]));
  expect(usual.orderings).toBe(3000);
  expect(without).toEqual(usual);
});

test("erlenkotter equals the ascent as defined, also with a facility closed", () => {
  const instances = fc.oneof(instancesOf("whole", 40, 12), instancesOf("ties"), instancesOf("covering"));
  fc.assert(
    fc.property(withOrder(instances), ([data, order]) => {
      const expected = plainIndexAscent(data, order);
      expect(bound(createInstance(data), { method: "erlenkotter", order }).z).toEqual(expected);
      const wider = {
        openingCosts: [0, ...data.openingCosts],
        connectionCosts: data.connectionCosts.map((row, v) => [v, ...row]),
      };
      expect(bound(createInstance(wider), { method: "erlenkotter", order, closed: [0] }).z).toEqual(expected);
    }),
  );
});

test("the weak bound equals its formula", () => {
  fc.assert(
    fc.property(anyInstance(), (data) => {
      const { openingCosts, connectionCosts } = data;
      const terms = connectionCosts.map((row) =>
        Math.min(...row.map((cost, u) => cost + Math.max(0, openingCosts[u]) / connectionCosts.length)),
      );
      const all = [...terms, ...openingCosts.map((cost) => Math.min(0, cost))];
      const found = bound(createInstance(data), { method: "weak" }).bound;
      expect(Math.abs(found - sum(all))).toBeLessThanOrEqual(1e-13 * (100 + sum(all.map(Math.abs))));
    }),
  );
});

test("a bracketed sum encloses the exact sum of any doubles", () => {
  const property = fc.property(fc.array(fc.double({ min: -1e200, max: 1e200, noNaN: true })), (terms) => {
    const total = new BracketedSum();
    const all = [...terms, ...terms.slice(0, 2).map((term) => -term)];
    for (const term of all) total.add(term);
    const truth = all.reduce((partial, term) => partial + exact(term), 0n);
    expect(exact(total.lower()) <= truth && truth <= exact(total.upper())).toBe(true);
  });
  fc.assert(property, { numRuns: 500 });
});

describe.each(["dualoc", "erlenkotter"])("a search by %s", (method) => {
  const instance = generate("euclidean", { facilities: 60, clients: 70, seed: 3 });

  test.each(["random", "guided"])("that is %s counts its orderings, and its winner replays", (search) => {
    const first = bound(instance, { method, order: "reverse" }).bound;
    expect(bound(instance, { method, search, order: "reverse", orderings: 1 }).bound).toBe(first);
    for (const orderings of [2, 17, 333]) {
      const result = bound(instance, { method, search, order: "reverse", orderings });
      expect(result).toMatchObject({ orderings, status: expect.stringMatching(/done|optimal/) });
      expect(result.bound).toBeGreaterThanOrEqual(first);
      expect(bound(instance, { method, order: result.order })).toMatchObject({ bound: result.bound, z: result.z });
    }
  });

  test("is done when it was given only time, and stopped when time cuts it short", () => {
    const hard = generate("uniform", { facilities: 60, clients: 70 });
    expect(bound(hard, { method, search: "guided", timeLimit: 0.05 }).status).toBe("done");
    expect(bound(hard, { method, orderings: 1e12, timeLimit: 0 })).toMatchObject({
      status: "stopped",
      stoppedBy: "time",
      orderings: 1,
    });
  });
});

test("a guided search climbs above a random one, and the seed matters", () => {
  const instance = generate("euclidean", { facilities: 100, clients: 100, openingCosts: 3000 });
  const search = (kind, seed) => bound(instance, { method: "dualoc", search: kind, orderings: 4000, seed }).bound;
  expect(search("guided", 1)).toBeGreaterThan(1.05 * search("random", 1));
  expect(search("random", 2)).not.toBe(search("random", 1));
});
