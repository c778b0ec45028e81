// The loops that are compiled twice must give the same results, to the last bit.
import fc from "fast-check";
import { afterEach, expect, test, vi } from "vitest";
import { createInstance } from "../../src/costs/create-instance.ts";
import { generate } from "../../src/costs/generators.ts";
import { bound, solve } from "../../src/jobs/direct.ts";
import { Arena, SCRIPTED } from "../../src/loops/arena.ts";
import { createProblem } from "../../src/problems/problem.ts";
import { sortGrowingRows } from "../../src/problems/uncapacitated/sorting.ts";
import { unwatched } from "../../src/runtime/control.ts";
import { Random } from "../../src/runtime/random.ts";
import { runSteps } from "../../src/runtime/steps.ts";
import { timeless } from "../support/context.js";
import { drawPlaces, LAYOUTS } from "../support/places.js";
import { anyScenario } from "../support/scenarios.js";

const { loopsFor } = Arena.prototype;
afterEach(() => {
  Arena.prototype.loopsFor = loopsFor;
  vi.restoreAllMocks();
});

/** Returns how often each build was chosen while there was an arena. */
function expectSameWithoutArena(compute) {
  const counts = { scripted: 0, compiled: 0 };
  // A spy would keep each of a million calls.
  Arena.prototype.loopsFor = function (values) {
    const loops = loopsFor.call(this, values);
    counts[loops === SCRIPTED ? "scripted" : "compiled"]++;
    return loops;
  };
  const compiled = compute().map(timeless);
  Arena.prototype.loopsFor = loopsFor;
  vi.spyOn(Arena, "forWork").mockReturnValue(undefined);
  expect(compiled).toEqual(compute().map(timeless));
  vi.restoreAllMocks();
  return counts;
}

const coldWarmAndSolved = (instance, options) => () => {
  const cold = bound(instance, options);
  return [cold, bound(instance, { ...options, start: cold.z && cold, seed: 2 }), solve(instance, options)];
};

test("under any scenario and on every store", () => {
  let compiled = 0;
  const property = fc.property(anyScenario(40, 120), ({ instance, options }) => {
    compiled += expectSameWithoutArena(coldWarmAndSolved(instance, options)).compiled;
  });
  fc.assert(property, { numRuns: process.env.FUZZ ? 500 : 150 });
  expect(compiled).toBeGreaterThan(1000);
});

test.each([
  ["a working set and a deep tree", generate("koerkel-ghosh", { facilities: 120, clients: 120, class: "c" }), {}],
  ["a tree on places", generate("places", { facilities: 900, clients: 900, seed: 2 }), { openCount: 40 }],
])("with %s", (_, instance, options) => {
  expect(expectSameWithoutArena(coldWarmAndSolved(instance, options)).compiled).toBeGreaterThan(100);
});

test.each(Object.keys(LAYOUTS))("in pricing, on %s", (layout) => {
  for (const seed of [1, 2, 3, 4]) {
    // So many clients to a facility that boxes are probed.
    const { instance } = drawPlaces(layout, seed, 60, 800);
    const few = [{ openCount: 2, maxSweeps: 30 }, { maxSweeps: 30 }];
    expect(expectSameWithoutArena(() => few.map((options) => bound(instance, options))).compiled).toBeGreaterThan(10);
  }
});

test.each([20_000, 150_000, 400_000])("when the arena fills up after %d bytes", (room) => {
  const instance = generate("koerkel-ghosh", { facilities: 120, clients: 120, class: "c" });
  const { clear } = Arena.prototype;
  vi.spyOn(Arena.prototype, "clear").mockImplementation(function (kept) {
    clear.call(this, kept);
    if (kept === undefined) this.place(2 ** 25 - 1024 - room);
  });
  expect(expectSameWithoutArena(coldWarmAndSolved(instance, {})).scripted).toBeGreaterThan(0);
});

test.each([true, false])(
  "rows are the start of a stable sort, short or long, tied or clustered; in an arena: %s",
  (isPlaced) => {
    const arena = isPlaced ? Arena.for({ facilities: 100, clients: 100 }) : undefined;
    const costsBy = fc.constantFrom(
      (unit) => unit,
      (unit) => Math.floor(8 * unit) - 4,
      (unit) => (unit < 0.02 ? -1e12 : 1 + unit * 1e-9),
      (unit) => 2 ** (200 * unit),
    );
    const property = fc.property(fc.integer({ min: 1, max: 400 }), fc.nat(), costsBy, (facilities, seed, costOf) => {
      const random = new Random(seed);
      const openingCosts = Array(facilities).fill(1e70);
      const connectionCosts = Array.from({ length: 4 }, () => openingCosts.map(() => costOf(random.unit())));
      const instance = createInstance({ openingCosts, connectionCosts });
      arena?.clear();
      arena?.adopt(instance.costs);
      const sorted = runSteps(sortGrowingRows(createProblem(instance), unwatched(), { arena }));
      connectionCosts.forEach((costs, v) => {
        for (let times = 0; times < v; times++) sorted.lengthen(v, Infinity);
        const { first, end, limit, cost, facility } = sorted.rows;
        const expected = [...costs.keys()].filter((u) => costs[u] < limit[v]).sort((a, b) => costs[a] - costs[b]);
        expect([...facility.subarray(first[v], end[v])]).toEqual(expected);
        expect([...cost.subarray(first[v], end[v] + 1)]).toEqual([...expected.map((u) => costs[u]), Infinity]);
      });
    });
    fc.assert(property);
  },
);
