// Orderings, samples and cutoffs in the library.
import { bound, createEngine, createInstance, createStack, evaluate, generate, solve, verify } from "dualoc";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { Random } from "../../src/runtime/random.ts";
import { anyInstance, dataOf, withFixings } from "../support/instances.js";
import { checkResult, dualValue, exact, optimum, plainPass, planCost, sum } from "../support/oracles.js";
import { anyScenario, optimumUnder } from "../support/scenarios.js";
import { asNdarray } from "../support/stacks.js";

const engine = createEngine({ threads: 2 });
afterAll(() => engine.close());
const listOf = (length, item) => Array.from({ length }, (_, i) => item(i));
const figuresOf = ({ at: _at, ...columns }) => columns;

function shuffles(count, clients, seed = 1) {
  const random = new Random(seed);
  return listOf(count, () => {
    const order = Int32Array.from({ length: clients }, (_, v) => v);
    random.shuffle(order);
    return [...order];
  });
}

describe("a stack of many orderings", () => {
  test("gives each a bound that its own prices prove, and that is its plain pass's", () => {
    fc.assert(
      fc.property(withFixings(anyInstance()), fc.boolean(), ([data, fixings], upperBound) => {
        const order = shuffles(64, data.connectionCosts.length);
        const columns = bound(createStack({ ...data, order }), { ...fixings, upperBound });
        for (const k of [0, 31, 63]) {
          const [record, alone] = [columns.at(k), bound(createInstance(data), { ...fixings, order: order[k] })];
          if (checkResult(data, record, fixings) === undefined) continue;
          expect([record.z, record.order, record.bound]).toEqual([alone.z, order[k], columns.bound[k]]);
          expect(verify(createInstance(data), record).failures).toEqual([]);
        }
      }),
    );
  });

  test.each([1, 0.37])("is the same on threads, and where costs are whole exact (rate %d)", async (rate) => {
    const { openingCosts, connectionCosts } = dataOf(
      generate("euclidean", { facilities: 40, clients: 30, openingCosts: 5000, seed: 2 }),
    );
    const data = { openingCosts, connectionCosts: connectionCosts.map((row) => row.map((cost) => rate * cost)) };
    const order = shuffles(20_000, 30);
    [order[7][3], order[8][3], order[9][3]] = [order[7][4], 30, 0.5];
    const stack = createStack({ ...data, order: asNdarray(order) });
    const columns = bound(stack, { certificate: true });
    expect(figuresOf(await engine.bound(stack, { certificate: true }))).toEqual(figuresOf(columns));
    expect(columns.status.slice(6, 11)).toEqual(["done", "error", "error", "error", "done"]);
    expect(columns.at(7).error.message).toMatch(/appears twice/);
    for (let k = 10; k < 20_000; k += 997) {
      const z = listOf(30, (v) => columns.z.get(k, v));
      expect(exact(columns.bound[k]) <= dualValue(data, z)).toBe(true);
      if (rate === 1) expect(columns.bound[k]).toBe(sum(plainPass(data, order[k])));
      else expect(columns.bound[k] / sum(plainPass(data, order[k]))).toBeCloseTo(1, 10);
    }
  });
});

describe("allBounds", () => {
  test.each(["dualoc", "erlenkotter", "lp"])("keeps a true bound for every ordering of %s", (method) => {
    fc.assert(
      fc.property(anyInstance(), (data) => {
        const instance = createInstance(data);
        const record = bound(instance, { method, orderings: 40, allBounds: true });
        const best = optimum(data);
        expect(record.bounds.filter((one) => exact(one) <= best)).toHaveLength(record.orderings);
        expect(verify(instance, record).ok).toBe(true);
        expect(verify(instance, { ...record, bounds: [Math.abs(record.bound) * 2 + 1] }).ok).toBe(false);
      }),
      { numRuns: 50 },
    );
  });

  test("has them in the order tried, on any number of threads", async () => {
    const instance = generate("euclidean", { facilities: 30, clients: 60, openingCosts: 7000 });
    const options = { orderings: 60_000, search: "random", allBounds: true };
    const record = bound(instance, options);
    expect([record.bounds[0], Math.max(...record.bounds)]).toEqual([
      bound(instance, { order: "natural" }).bound,
      record.bound,
    ]);
    expect((await engine.bound(instance, options)).bounds).toEqual(record.bounds);
    expect(() => bound(instance, { allBounds: true })).toThrow(/--orderings/);
  });
});

describe("samples of one network", () => {
  const drawSamples = (data, count, seed) => {
    const random = new Random(seed);
    return {
      demands: listOf(count, () => data.connectionCosts.map(() => random.below(6))),
      openingCosts: listOf(count, () => data.openingCosts.map((cost) => cost * (1 + random.below(3)))),
      closed: listOf(count, () => data.openingCosts.map((_, u) => +(u > 0 && random.below(6) === 0))),
    };
  };

  test("each get their own optimum from a warm start", () => {
    fc.assert(
      fc.property(anyInstance(6, 8), fc.nat(), fc.constantFrom(solve, bound), (data, seed, call) => {
        const samples = drawSamples(data, 200, seed);
        const columns = call(createStack({ distances: data.connectionCosts, ...samples }));
        for (let k = 0; k < 200; k += 13) {
          const weighed = (row, v) => row.map((cost) => (cost === Infinity ? cost : cost * samples.demands[k][v]));
          const own = { openingCosts: samples.openingCosts[k], connectionCosts: data.connectionCosts.map(weighed) };
          const closed = samples.closed[k].flatMap((mark, u) => (mark ? u : []));
          checkResult(own, columns.at(k), { closed });
          if (call === solve) expect(columns.status[k]).toMatch(/optimal|infeasible|done/);
        }
      }),
      { numRuns: 40 },
    );
  });

  test.each([{}, { openCount: 4 }])("are the same on threads, and as dear as alone: %j", async (options) => {
    const data = dataOf(generate("euclidean", { facilities: 40, clients: 120, seed: 5 }));
    const stack = createStack({ distances: data.connectionCosts, ...drawSamples(data, 260, 1) });
    const columns = solve(stack, options);
    expect(figuresOf(await engine.solve(stack, options))).toEqual(figuresOf(columns));
    for (let k = 0; k < 260; k += 7) {
      expect(columns.upperBound[k]).toBe(solve(stack.at(k), options).upperBound);
      expect(verify(stack.at(k), columns.at(k)).failures).toEqual([]);
    }
  });
});

test("evaluate prices every plan of a stacked open", () => {
  fc.assert(
    fc.property(anyInstance(4, 6), (data) => {
      const sites = [...data.openingCosts.keys()];
      const open = listOf(2 ** sites.length, (set) => sites.map((u) => (set >> u) & 1));
      const columns = evaluate(createStack({ ...data, open }));
      expect(columns.status[0]).toBe("error");
      for (let k = 1; k < open.length; k++) {
        const cost = planCost(
          data,
          sites.filter((u) => open[k][u]),
        );
        if (cost === undefined) expect(columns.status[k]).toBe("infeasible");
        else expect(exact(columns.bound[k]) <= cost && cost <= exact(columns.upperBound[k])).toBe(true);
      }
    }),
  );
});

describe("the cutoff of bound", () => {
  test("ends it with a true bound above the cutoff, whenever the whole run would get there", () => {
    fc.assert(
      fc.property(anyScenario(6, 8), fc.constantFrom(-1, -0.01, 0.01), ({ instance, options, model }, step) => {
        const whole = bound(instance, options);
        fc.pre(whole.status !== "infeasible" && optimumUnder(model) !== undefined);
        const cutoff = whole.bound + step * (1 + Math.abs(whole.bound));
        const record = bound(instance, { ...options, cutoff });
        expect(exact(record.bound) <= optimumUnder(model)).toBe(true);
        expect([record.stoppedBy === "cutoff", record.bound > cutoff]).toEqual([step < 0, step < 0]);
        expect(verify(instance, record).failures).toEqual([]);
      }),
    );
  });

  test.each([
    ["a matrix", generate("koerkel-ghosh", { facilities: 80, clients: 80 }), {}, "sweeps"],
    ["places", generate("places", { facilities: 1500, clients: 1500 }), {}, "sweeps"],
    ["capacities", generate("cornuejols", { facilities: 20, clients: 40 }), { capacitated: true }, "sweeps"],
    ["a search", generate("euclidean", { facilities: 30, clients: 60 }), { orderings: 4000 }, "orderings"],
  ])("spares work on %s", (_, instance, options, work) => {
    const whole = bound(instance, options);
    const record = bound(instance, { ...options, cutoff: 0.9 * whole.bound });
    expect(record).toMatchObject({ status: "stopped", stoppedBy: "cutoff" });
    expect([record[work] < whole[work], record.upperBound]).toEqual([true, undefined]);
    expect(verify(instance, { ...record, options: { ...record.options, cutoff: whole.bound } }).ok).toBe(false);
  });
});
