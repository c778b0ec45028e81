// Places and pairs must give what their matrix gives.
import { bound, createInstance, generate, solve, verify, withOpeningCosts } from "dualoc";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { flatten, unflatten } from "../../src/costs/flat.ts";
import { sumLoads } from "../../src/costs/loads.ts";
import { createProblem } from "../../src/problems/problem.ts";
import { price } from "../../src/problems/uncapacitated/lp/pricing.ts";
import { unwatched } from "../../src/runtime/control.ts";
import { Random } from "../../src/runtime/random.ts";
import { runSteps } from "../../src/runtime/steps.ts";
import { dataOf } from "../support/instances.js";
import { checkResult, dualValue, exact, exactSlacks, fractionalCost, planCost, sum } from "../support/oracles.js";
import { anySparse, draw, drawPlaces, LAYOUTS } from "../support/places.js";

const forAll = (facilities, clients, check) =>
  fc.assert(fc.property(anySparse(facilities, clients), (drawn) => check(draw(drawn))));
const sizeOf = ({ z = [], bound }) => Math.abs(bound) + sum(z.map(Math.abs));

function expectSound({ instance, data, fixings }, result) {
  expect(verify(instance, result).failures).toEqual([]);
  if (result.z && result.method !== "solve")
    expect(dualValue(data, result.z, fixings) >= exact(result.bound)).toBe(true);
  if (result.open) expect(planCost(data, result.open) <= exact(result.upperBound)).toBe(true);
}

test("costs are those of the plain formula, also after a trip to another machine", () => {
  forAll(12, 12, ({ instance, data: drawn }) => {
    expect(instance.store.kind).not.toBe("matrix");
    // No cost tells −0 from 0, which a negative distance gives with a demand of 0.
    const data = { ...drawn, connectionCosts: drawn.connectionCosts.map((row) => row.map((cost) => cost + 0)) };
    const unsigned = (one) => ({
      ...dataOf(one),
      connectionCosts: dataOf(one).connectionCosts.map((row) => row.map((cost) => cost + 0)),
    });
    expect(unsigned(instance)).toEqual(data);
    const { outline, arrays } = flatten(instance);
    const copy = unflatten(JSON.parse(JSON.stringify(outline)), arrays, instance.openingCosts, {
      demands: instance.demands,
    });
    expect([unsigned(copy), copy.store.digest]).toEqual([data, instance.store.digest]);
  });
});

test.each([
  [{ method: "weak" }],
  [{ method: "dualoc" }],
  [{ method: "dualoc", order: "index" }],
  [{ method: "dualoc", orderings: 20 }],
  [{ method: "erlenkotter" }],
  [{ method: "erlenkotter", order: "regret", orderings: 3 }],
])("%j gives the matrix's own z and bound", (options) => {
  forAll(60, 40, (drawn) => {
    const { instance, data, fixings } = drawn;
    const [sparse, dense] = [instance, createInstance(data)].map((one) => bound(one, { ...options, ...fixings }));
    const written = ({ bound: value, z, order }) => JSON.stringify([value, z, order]);
    expect(written(sparse)).toBe(written(dense));
    expectSound(drawn, sparse);
  });
});

test("lp is within its tolerance of the matrix's, cold and warm, and x proves that", () => {
  forAll(80, 60, (drawn) => {
    const { instance, data, fixings } = drawn;
    const dense = bound(createInstance(data), fixings);
    for (const start of [undefined, bound(instance), bound(instance, { method: "dualoc" })]) {
      const sparse = bound(instance, { ...fixings, start });
      expectSound(drawn, sparse);
      expect(sparse.status === "infeasible").toBe(dense.status === "infeasible");
      if (sparse.status === "infeasible") return;
      expect(sparse.status).not.toBe("stopped");
      expect(sparse.bound).toBeGreaterThanOrEqual(dense.bound - 1.001e-6 * sizeOf(dense));
      expect(fractionalCost(data, sparse.x)).toBeLessThanOrEqual(sparse.bound + 1.001e-6 * sizeOf(sparse));
      exactSlacks(data, sparse.z).forEach((slack, u) => {
        expect(exact(sparse.slack[u] - 1e-12 * (sizeOf(sparse) + Math.abs(data.openingCosts[u]))) <= slack).toBe(true);
      });
    }
  });
});

test("lp converges where the first working set is empty, since every cell is best served by a fixed site", () => {
  const { instance, data, fixings } = draw(["town", 596396372, 77, 1]);
  const [sparse, dense] = [instance, createInstance(data)].map((one) => bound(one, fixings));
  expect(sparse.status).not.toBe("stopped");
  expect(sparse.bound / dense.bound).toBeCloseTo(1, 5);
});

test("stopped at once or after a few sweeps, the bound and the plan still hold", () => {
  forAll(8, 10, (drawn) => {
    for (const options of [{ timeLimit: 0 }, { maxSweeps: 1 }, { maxSweeps: 12 }]) {
      const result = bound(drawn.instance, { ...options, ...drawn.fixings });
      checkResult(drawn.data, result, drawn.fixings);
      expectSound(drawn, result);
    }
  });
});

test("solve meets the enumerated optimum", () => {
  forAll(9, 14, (drawn) => {
    const result = solve(drawn.instance, drawn.fixings);
    if (checkResult(drawn.data, result, drawn.fixings) !== undefined) expect(result.status).toBe("optimal");
    expectSound(drawn, result);
  });
});

test("solve meets the matrix's optimum where it must branch", () => {
  const grid = Array.from({ length: 49 }, (_, i) => [i % 7, Math.floor(i / 7)]);
  const places = { kind: "planar", facilities: grid.flat(), clients: grid.flat() };
  let nodes = 0;
  for (const opening of [1.5, 2.5, 4, 7, 11]) {
    const dense = createInstance({ openingCosts: grid.map(() => opening), coordinates: places });
    const outline = { facilities: 49, clients: 49, places: "planar", isSparse: true };
    const result = solve(unflatten(outline, [grid.flat(), grid.flat()], dense.openingCosts, {}));
    expect(result.status).toBe("optimal");
    expect(result.upperBound).toBeCloseTo(solve(dense).upperBound, 7);
    nodes += result.nodes - 1;
  }
  expect(nodes).toBeGreaterThan(0);
});

describe.each(Object.keys(LAYOUTS))("skipped boxes, on %s", (layout) => {
  // Enough clients for the closer look at a box, with opening costs right at the greatest loads.
  test.each([1, 2, 3])("hide no load, from the certificate, from pricing or from verify (seed %d)", (seed) => {
    const { instance: drawn, data } = drawPlaces(layout, seed, 90, 700);
    const random = new Random(seed);
    const z = Float64Array.from(data.connectionCosts, (row) => row.toSorted((a, b) => a - b)[60 + random.below(30)]);
    const loadOf = (u) => sum(data.connectionCosts.map((row, v) => Math.max(0, z[v] - row[u])));
    const nearGreatest = data.openingCosts.map((_, u) => loadOf(u)).sort((a, b) => b - a)[seed * seed];
    data.openingCosts.fill(nearGreatest);
    const instance = withOpeningCosts(drawn, data.openingCosts);

    const { load, error } = runSteps(sumLoads(instance, z, instance.openingCosts, 0, unwatched()));
    exactSlacks(data, z).forEach((slack, u) => {
      expect(exact(nearGreatest) - slack <= exact(load[u]) + exact(1.01 * error[u])).toBe(true);
    });
    for (const slight of [0, 0.05]) {
      const { feasible } = runSteps(price(createProblem(instance), z, slight, unwatched()));
      expect(exactSlacks(data, [...feasible]).every((slack) => slack >= 0n)).toBe(true);
    }
    const value = dualValue(data, [...z]);
    const near = Number(value >> 1000n) / 2 ** 100;
    for (const claimed of [near, near * (1 + 3e-16), near * (1 - 3e-16)]) {
      const record = {
        version: 1,
        status: "done",
        method: "lp",
        facilities: 90,
        clients: 700,
        bound: claimed,
        z: [...z],
      };
      expect(verify(instance, record).ok).toBe(exact(claimed) <= value);
    }
  });
});

test("some boxes are skipped, and some only after the closer look", () => {
  const instance = generate("places", { facilities: 1500, clients: 1500, openingCosts: 1e6 });
  const z = Float64Array.from(bound(instance, { tolerance: 1e-3 }).z);
  const [skipping, whole] = [0, Infinity].map(
    (margin) => runSteps(sumLoads(instance, z, instance.openingCosts, margin, unwatched())).load,
  );
  expect(skipping.filter((load, u) => load > whole[u]).length).toBeGreaterThan(750);
});

describe("createInstance", () => {
  const coordinates = { kind: "planar", facilities: [0, 0, 6, 8], clients: [0, 0, 3, 4.2, 6, 8] };

  test("takes places, with demands, a rate and rounding", () => {
    const instance = createInstance({
      openingCosts: [9, 7],
      coordinates,
      demands: [1, 2, 0],
      costPerDistance: 3,
      round: "up",
    });
    expect([...instance.costs]).toEqual([0, 30, 36, 30, 0, 0]);
    expect([...instance.demands]).toEqual([1, 2, 0]);
  });

  test("takes pairs as a list or as columns", () => {
    for (const pairs of [
      [
        [1, 0, 5],
        [0, 1, 2],
      ],
      { clients: [1, 0], facilities: [0, 1], costs: [5, 2] },
    ])
      expect([...createInstance({ openingCosts: [9, 7], pairs }).costs]).toEqual([Infinity, 2, 5, Infinity]);
  });

  test.each([
    [{ pairs: [[0, 2, 1]] }, /pairs\[0\]: expected a facility from 0 to 1/],
    [
      {
        pairs: [
          [0, 1, 1],
          [0, 1, 2],
        ],
      },
      /two costs/,
    ],
    [{ coordinates, demands: [1, 2] }, /demands: expected 3/],
    [{ coordinates, demands: [1, 2, -1] }, /demands/],
    [{ coordinates: { ...coordinates, kind: "geographic", clients: [10, 95] } }, /latitude/],
  ])("refuses %j", (input, message) => {
    expect(() => createInstance({ openingCosts: [9, 7], ...input })).toThrow(message);
  });

  test("builds no matrix over maxCells, and needs none", () => {
    const { coordinates: many, openingCosts } = generate("places", { facilities: 600, clients: 600 });
    const instance = createInstance({ openingCosts, coordinates: many, maxCells: 100_000 });
    expect(verify(instance, bound(instance, { tolerance: 1e-3 })).ok).toBe(true);
    expect(() => instance.costs).toThrow(/over the limit of 100000/);
  });
});
