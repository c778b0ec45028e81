// Limits on weighted sums over the open sites, against enumeration and against HiGHS.
import { readFileSync } from "node:fs";
import {
  bestPlans,
  bound,
  center,
  cover,
  createEngine,
  createInstance,
  createStack,
  evaluate,
  generate,
  sensitivity,
  solve,
  verify,
} from "dualoc";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { assembleInstance, placesAt } from "../../src/costs/assemble.ts";
import { Random } from "../../src/runtime/random.ts";
import { drawCapacitated, multiplied, optimumByHighs } from "../support/capacities.js";
import { temporaryFolder } from "../support/context.js";
import { dataOf } from "../support/instances.js";
import { drawLimits, dualWithin, plansWithin } from "../support/limits.js";
import { approximate, exact } from "../support/oracles.js";
import { anyScenario } from "../support/scenarios.js";

const folder = temporaryFolder();
const proof = folder.path("proof.jsonl");
const RUNS = process.env.FUZZ ? 10 : 1;
const listOf = (length, item) => Array.from({ length }, (_, i) => item(i));
const limitsOf = (drawn) => drawn.map(({ limit }) => limit);
const anyLimited = (facilities, clients) =>
  fc.tuple(anyScenario(facilities, clients), fc.noBias(fc.nat())).map(([scenario, seed]) => {
    const drawn = drawLimits(seed, scenario.instance.facilities);
    return { ...scenario, drawn, options: { ...scenario.options, limits: limitsOf(drawn) } };
  });
const isNear = (value, wanted) => Math.abs(value - wanted) <= 2e-9 * Math.abs(wanted) + 1e-300;

function expectProved(instance, result) {
  const { failures, unproved } = verify(instance, result, { proof });
  expect([...failures, ...unproved].join()).toBe("");
}

describe("without capacities, on every store and with every option", () => {
  test("solve finds the optimum or that there is no plan, and proves it", () => {
    const seen = new Set();
    const property = fc.property(anyLimited(8, 9), ({ instance, options, model, drawn }) => {
      const [best] = plansWithin(model, drawn);
      const result = solve(instance, { ...options, proof });
      seen.add(result.status);
      expect(result.status === "infeasible").toBe(best === undefined);
      expectProved(instance, result);
      if (best === undefined) return;
      expect(exact(result.bound) <= best.cost).toBe(true);
      expect(drawn.every(({ holds }) => holds(result.open))).toBe(true);
      if (result.status === "optimal") expect(isNear(result.upperBound, approximate(best.cost))).toBe(true);
      else expect(result.warnings.join()).toContain("too few digits");
    });
    fc.assert(property, { numRuns: 300 * RUNS });
    expect([...seen]).toEqual(expect.arrayContaining(["optimal", "infeasible"]));
  });

  test("bound is never above the optimum, and its prices prove it", () => {
    const property = fc.property(anyLimited(8, 9), ({ instance, options, model, drawn }) => {
      const [best] = plansWithin(model, drawn);
      const result = bound(instance, { ...options, maxSweeps: 300 });
      expect(verify(instance, result).failures).toEqual([]);
      if (best !== undefined) expect(exact(result.bound) <= best.cost).toBe(true);
      if (result.open) expect(drawn.every(({ holds }) => holds(result.open))).toBe(true);
    });
    fc.assert(property, { numRuns: 200 * RUNS });
  });

  test("the limits that are blamed have no plan together", () => {
    let blamed = 0;
    const property = fc.property(anyLimited(6, 6), ({ instance, options, model, drawn }) => {
      const { error } = solve(instance, options);
      if (!error?.message.includes("no plan keeps to")) return;
      const named = drawn.filter((_, k) => error.message.includes(`"limit ${k + 1}"`));
      blamed++;
      expect(plansWithin(model, named)).toEqual([]);
    });
    fc.assert(property, { numRuns: 150 * RUNS });
    expect(blamed).toBeGreaterThan(10);
  });

  test("the best plans are the cheapest that differ enough from all before them", () => {
    const property = fc.property(
      anyLimited(6, 6),
      fc.integer({ min: 1, max: 3 }),
      ({ instance, options, model, drawn }, differ) => {
        let left = plansWithin(model, drawn);
        fc.pre(left.length > 0);
        const results = bestPlans(instance, { ...options, best: 4, differ });
        for (const [i, result] of results.entries()) {
          expect([result.rank, exact(result.bound) <= left[0].cost]).toEqual([i + 1, true]);
          expect(left.map(({ open }) => open)).toContainEqual(result.open);
          if (result.status === "optimal") expect(isNear(result.upperBound, approximate(left[0].cost))).toBe(true);
          expect(verify(instance, result).failures).toEqual([]);
          const distance = (open) =>
            [...open, ...result.open].filter((u) => open.includes(u) !== result.open.includes(u)).length;
          left = left.filter(({ open }) => distance(open) >= differ);
        }
        expect(results.length === 4 || left.length === 0).toBe(true);
      },
    );
    fc.assert(property, { numRuns: 50 * RUNS });
  });

  test("each site's margin is that of the best plan with it the other way", () => {
    const property = fc.property(anyLimited(6, 6), ({ instance, options, model, drawn }) => {
      const plans = plansWithin(model, drawn);
      const [best, ...others] = sensitivity(instance, options);
      fc.pre(best.status === "optimal");
      for (let u = 0; u < instance.facilities; u++) {
        const other = plans.find(({ open }) => open.includes(u) !== best.open.includes(u));
        const result = others.find(({ site }) => site === u);
        expect(result?.upperBound === undefined).toBe(other === undefined);
        if (result) expect(verify(instance, result).failures).toEqual([]);
        if (result?.status !== "optimal") continue;
        expect(isNear(result.upperBound, approximate(other.cost))).toBe(true);
        expect(result.margin).toBe(Math.max(0, result.upperBound - best.upperBound));
      }
    });
    fc.assert(property, { numRuns: 40 * RUNS });
  });
});

describe("with capacities", () => {
  const drawOne = (seed) => {
    const { instance, options, model } = drawCapacitated(seed);
    const drawn = drawLimits(seed + 1, instance.facilities);
    return {
      instance,
      options: { ...options, limits: limitsOf(drawn) },
      model: { ...model, limits: drawn.map(({ whole }) => whole) },
    };
  };

  test("solve agrees with HiGHS, and bound is below", () => {
    for (let seed = 1; seed <= 120 * RUNS; seed++) {
      const { instance, options, model } = drawOne(seed);
      const optimum = optimumByHighs(model);
      const [result, bounded] = [
        solve(instance, { ...options, proof }),
        bound(instance, { ...options, maxSweeps: 300 }),
      ];
      expect(result.status === "infeasible", `seed ${seed}`).toBe(optimum === undefined);
      expect([seed, verify(instance, result, { proof }).failures, verify(instance, bounded).failures]).toEqual([
        seed,
        [],
        [],
      ]);
      if (optimum === undefined) continue;
      expect(result.upperBound, `seed ${seed}`).toBeCloseTo(optimum, 4);
      expect(bounded.bound).toBeLessThanOrEqual(optimum + 1e-6);
    }
  });

  test("the sweeps of a large instance keep to them too", () => {
    const random = new Random(5);
    const demands = listOf(8, () => 1 + random.below(9));
    const model = {
      demands,
      costs: demands.map((demand) => listOf(9, () => demand * random.below(30))),
      capacities: listOf(9, (u) => [8, 14, 25][u % 3]),
      openingCosts: listOf(9, (u) => [40, 55, 80][u % 3]),
      open: [],
      closed: [],
    };
    const limits = [...[0, 3, 6].map((u) => ({ sites: [u, u + 1, u + 2], max: 1 })), { sites: [2, 5, 8], max: 1 }];
    const posed = { ...model, limits: limits.map((limit) => ({ ...limit, units: [1, 1, 1] })) };
    const instance = multiplied(model, 200);
    const result = solve(instance, { limits, proof });
    expect(result.upperBound / optimumByHighs(posed)).toBeCloseTo(200, 5);
    expectProved(instance, result);
    expect(bound(instance, { limits }).bound / optimumByHighs(posed, true)).toBeGreaterThan(200 * (1 - 1e-4));
  });
});

test("covers keep to limits: of everyone, of a share, and of the most", () => {
  for (let seed = 1; seed <= 60 * RUNS; seed++) {
    const random = new Random(seed);
    const distances = listOf(8, () => listOf(6, () => random.below(10)));
    const [instance, drawn] = [
      createInstance({ openingCosts: listOf(6, () => 1), connectionCosts: distances }),
      drawLimits(seed, 6),
    ];
    const leftOut = (open) => distances.filter((row) => !open.some((u) => row[u] <= 4)).length;
    const sets = listOf(64, (set) => listOf(6, (u) => u).filter((u) => (set >> u) & 1)).filter((open) =>
      drawn.every(({ holds }) => holds(open)),
    );
    const fewest = (most) => Math.min(...sets.filter((open) => leftOut(open) <= most).map(({ length }) => length));
    for (const [options, optimum] of [
      [{}, fewest(0)],
      [{ share: 0.75 }, fewest(2)],
      [{ openCount: 2 }, Math.min(...sets.filter(({ length }) => length === 2).map(leftOut))],
    ]) {
      const result = cover(instance, { within: 4, limits: limitsOf(drawn), proof, ...options });
      expect([seed, result.upperBound ?? Infinity]).toEqual([seed, optimum]);
      expectProved(instance, result);
    }
  }
});

describe("on a study of some size", () => {
  const random = new Random(3);
  const instance = generate("euclidean", { facilities: 40, clients: 120, seed: 2 });
  const sites = listOf(40, (u) => u);
  const limits = [
    { name: "budget", sites, weights: sites.map(() => 10 + random.below(90)), max: 95 },
    ...[0, 1].map((side) => ({
      sites: sites.filter((u) => u % 2 === side),
      weights: listOf(20, () => 1),
      min: 1,
      max: 3,
    })),
  ];
  const bounded = bound(instance, { limits });

  test("the bound is L(z, λ) by the plain formula, and meets the relaxation", () => {
    const { openingCosts, connectionCosts: costs } = dataOf(instance);
    const whole = limits.map((limit) => ({ ...limit, units: limit.weights }));
    const model = {
      costs,
      openingCosts,
      demands: [],
      capacities: sites.map(() => Infinity),
      open: [],
      closed: [],
      limits: whole,
    };
    expect(bounded).toMatchObject({
      version: 2,
      limits: [{ name: "budget", max: 95 }, { name: "limit 2" }, { min: 1 }],
    });
    expect(bounded.limits[0].price).toBeGreaterThan(0);
    expect(approximate(dualWithin(dataOf(instance), limits, bounded)) / bounded.bound).toBeCloseTo(1, 10);
    expect(bounded.bound / optimumByHighs(model, true)).toBeCloseTo(1, 5);
  });

  test.each([
    ["a forged price", (record) => (record.limits[0].price *= 1.5), /above what its certificate proves/],
    ["a price of the wrong sign", (record) => (record.limits[0].price *= -1), /cannot have the price/],
    ["a changed end", (record) => (record.limits[0].max += 50), /limit 1 is not/],
    ["a changed use", (record) => (record.limits[0].uses -= 1), /it uses/],
    ["a changed weight", (record) => (record.options.limits[0].weights[0] += 1), /wrong instance/],
    ["a limit that is left out", (record) => record.limits.pop(), /does not list/],
    [
      "a plan beyond the budget",
      (record) =>
        Object.assign(record, {
          open: sites,
          limits: record.limits.map((one, k) => ({ ...one, uses: limits[k].weights.reduce((a, b) => a + b) })),
        }),
      /breaks the limit "budget"/,
    ],
  ])("verify fails on %s", (_, forge, failure) => {
    const record = structuredClone(bounded);
    forge(record);
    expect(verify(instance, record).failures.join()).toMatch(failure);
  });

  test("verify fails on a proof whose prices are forged, and on a claim that there is no plan", () => {
    const result = solve(instance, { limits, proof });
    const lines = readFileSync(proof, "utf8").trim().split("\n");
    expect([result.nodes > 1, JSON.parse(lines[0]).proof, verify(instance, result, { proof: lines }).ok]).toEqual([
      true,
      3,
      true,
    ]);
    const forged = lines.map((line) => line.replace(/"limits":\{[^}]*\}/, '"limits":{}'));
    expect(verify(instance, result, { proof: forged }).failures.join()).toContain("the proof shows only");
    const { version, options, fingerprint, facilities, clients, method, z } = bounded;
    const none = {
      version,
      options,
      fingerprint,
      facilities,
      clients,
      method,
      z,
      status: "infeasible",
      limits: bounded.limits.map(({ uses: _, ...one }) => one),
    };
    expect(verify(instance, none).failures.join()).toContain("nothing shows");
  });

  test("a checkpoint goes on to the same optimum, and refuses other limits", () => {
    const files = { proof, checkpoint: folder.path("tree.ckpt") };
    expect(solve(instance, { limits, ...files, nodeLimit: 1 }).status).toBe("stopped");
    expect(() => solve(instance, { limits: limits.slice(1), ...files })).toThrow(/its limits/);
    const result = solve(instance, { limits, ...files });
    expect(result).toMatchObject({ status: "optimal", open: solve(instance, { limits }).open });
    expect(result.limits[0].price).toBeGreaterThan(0);
    expectProved(instance, result);
  });

  test("evaluate prices a plan that breaks them, and says which", () => {
    const result = evaluate(instance, { limits, open: [0, 2, 4, 6] });
    expect(result.upperBound).toBe(evaluate(instance, { open: [0, 2, 4, 6] }).upperBound);
    expect(result.limits.map(({ uses }) => uses).slice(1)).toEqual([4, 0]);
    expect(result.warnings.join()).toMatch(/break 3 limits: "budget" \(at most 95\)/);
    expect(verify(instance, result).failures).toEqual([]);
  });

  test("the items of a stack keep to them, directly and on an engine", async () => {
    const { openingCosts, connectionCosts } = dataOf(instance);
    const stack = createStack({
      connectionCosts,
      openingCosts: [1, 0.1, 3].map((factor) => openingCosts.map((cost) => factor * cost)),
    });
    const engine = createEngine({ threads: 2 });
    const all = [
      solve(stack, { limits }),
      await engine.solve(stack, { limits }),
      await engine.bound(stack, { limits }),
    ];
    await engine.close();
    for (const k of [0, 1, 2]) {
      for (const columns of all) expect(verify(stack.at(k), columns.at(k)).failures).toEqual([]);
      for (const columns of all.slice(0, 2)) expect(columns.at(k).open).toEqual(solve(stack.at(k), { limits }).open);
    }
  });

  test.each([
    [() => center(instance, { openCount: 2, limits }), /limits does not apply to center/],
    [() => center(createInstance({ ...dataOf(instance), limits }), { openCount: 2 }), /cannot keep to limits/],
    [() => bound(instance, { limits, method: "dualoc" }), /the method dualoc cannot keep to limits/],
    [() => bound(createInstance({ ...dataOf(instance), limits }), { orderings: 5 }), /states limits/],
    [() => solve(instance, { limits: [{ sites: [0] }] }), /expected min or max/],
    [() => solve(instance, { limits: [{ sites: [0], maximum: 1 }] }), /"maximum"/],
    [() => solve(instance, { limits: [{ name: "a", sites: [0, 1], weights: [1], max: 1 }] }), /2 weights in "a"/],
    [() => solve(instance, { limits: [{ sites: [0, 1], weights: [1, Number.NaN], max: 1 }] }), /weight 2/],
    [() => solve(instance, { limits: [{ sites: [0, 0], max: 1 }] }), /each site once/],
    [() => solve(instance, { limits: [{ sites: ["Nowhere"], max: 1 }] }), /no site named "Nowhere"/],
    [() => solve(instance, { limits, startPlan: sites }), /keep to the limit "budget"/],
  ])("is refused: %#", (call, message) => expect(call).toThrow(message));
});

test("many places keep to a budget and to a site in each of many cells", () => {
  const random = new Random(4);
  const at = listOf(3000, () => 1000 * random.unit());
  const places = placesAt({ kind: "planar", facilities: at, clients: at });
  const instance = assembleInstance(
    new Float64Array(1500).fill(3000),
    places,
    {},
    { rate: 1, round: "none" },
    { staysSparse: true },
  );
  const sites = listOf(1500, (u) => u);
  const cellOf = (u) => Math.floor(at[2 * u] / 250) + 4 * Math.floor(at[2 * u + 1] / 250);
  const limits = [
    { weights: sites.map(() => 1 + random.below(50)), max: 120 },
    ...listOf(16, (cell) => ({ sites: sites.filter((u) => cellOf(u) === cell), min: 1 })),
  ];
  const result = solve(instance, { limits, gap: 0.005, proof });
  expect(result.gap).toBeLessThanOrEqual(0.005);
  expect(result.limits[0].price).toBeGreaterThan(0);
  expectProved(instance, result);
  expect(verify(instance, bound(instance, { limits, tolerance: 1e-4 })).failures).toEqual([]);
});
