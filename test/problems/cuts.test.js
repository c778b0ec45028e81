// Large instances with capacities: the sweeps, their cuts, and the check of a proof that has cuts.
import { readFileSync, writeFileSync } from "node:fs";
import { bound, createInstance, solve, verify } from "dualoc";
import { describe, expect, test } from "vitest";
import { withScenario } from "../../src/costs/scenario.ts";
import { Random } from "../../src/runtime/random.ts";
import { ProofCheck } from "../../src/verify/proof.ts";
import { drawCapacitated, multiplied, optimumByHighs } from "../support/capacities.js";
import { temporaryFolder } from "../support/context.js";
import { sum } from "../support/oracles.js";

const proof = temporaryFolder().path("proof.jsonl");
const seeds = (count) =>
  Array.from({ length: process.env.FUZZ ? 10 * count : count }, (_, i) => 1e4 * (process.env.FUZZ ?? 0) + i);
/** Enough for the sweeps to take over. */
const CLIENTS = 1510;

/** Towns in a square, each of them a site, and all sites alike. */
function drawTowns(seed) {
  const random = new Random(seed);
  const towns = Array.from({ length: 12 }, () => [random.below(100), random.below(100)]);
  const demands = towns.map(() => 1 + random.below(20));
  const costs = towns.map(([x, y], v) => towns.map(([a, b]) => demands[v] * (Math.abs(x - a) + Math.abs(y - b))));
  const capacity = Math.ceil(sum(demands) / (3 + 3 * random.unit()));
  const [capacities, openingCosts] = [capacity, 40 * capacity].map((value) => towns.map(() => value));
  return { costs, demands, capacities, openingCosts, open: [], closed: [] };
}

test("cuts lift the root above the strong LP, never above the optimum, and verify", () => {
  const closed = seeds(6).map((seed) => {
    const model = drawTowns(seed);
    const copies = Math.ceil(CLIENTS / model.demands.length);
    const [instance, optimum] = [multiplied(model, copies), copies * optimumByHighs(model)];
    const [plain, result] = [bound(instance, { upperBound: false }), solve(instance, { nodeLimit: 1, proof })];
    expect(verify(instance, result, { proof }), `seed ${seed}`).toMatchObject({ failures: [], unproved: [] });
    expect(result.bound, `seed ${seed}`).toBeLessThanOrEqual(optimum * (1 + 1e-9));
    expect(result.upperBound, `seed ${seed}`).toBeLessThan(1.01 * optimum);
    return [result.bound - plain.bound, optimum - plain.bound];
  });
  expect(sum(closed.map(([gain]) => gain))).toBeGreaterThan(0.6 * sum(closed.map(([, gap]) => gap)));
});

test("with every option, bound reaches the strong LP, and solve proves the optimum", () => {
  for (const seed of seeds(14)) {
    const { model: drawn, options: all } = drawCapacitated(seed, 9, 16);
    const [model, options] = [
      { ...drawn, singleSource: false },
      { ...all, singleSource: false, maxDistance: undefined },
    ];
    const [copies, optimum] = [Math.ceil(CLIENTS / model.demands.length), optimumByHighs(model)];
    const instance = multiplied(model, copies);
    const [first, result] = [bound(instance, options), solve(instance, { ...options, proof })];
    expect(verify(instance, first).failures, `seed ${seed}`).toEqual([]);
    expect(verify(instance, result, { proof }), `seed ${seed}`).toMatchObject({ failures: [], unproved: [] });
    expect(result.status === "infeasible", `seed ${seed}`).toBe(optimum === undefined);
    if (optimum === undefined) continue;
    const [relaxed, size] = [optimumByHighs(model, true), 1 + Math.abs(optimum)];
    expect(Math.abs(result.bound / copies - optimum), `seed ${seed}`).toBeLessThan(1e-6 * size);
    expect(first.bound / copies, `seed ${seed}`).toBeLessThan(optimum + 1e-6 * size);
    if (first.status !== "optimal") expect(first.bound / copies, `seed ${seed}`).toBeGreaterThan(relaxed - 1e-5 * size);
  }
});

test("with some hundreds of clients, where the sweeps only finish the ascent, bound reaches the strong LP too", () => {
  for (const seed of seeds(16)) {
    const { model, options: all } = drawCapacitated(seed, 9, 16);
    const [copies, optimum] = [
      Math.ceil(210 / model.demands.length),
      optimumByHighs({ ...model, singleSource: false }),
    ];
    const instance = multiplied(model, copies);
    const result = bound(instance, { ...all, maxDistance: undefined });
    expect(verify(instance, result).failures, `seed ${seed}`).toEqual([]);
    if (optimum === undefined || result.status === "infeasible") continue;
    const [relaxed, size] = [optimumByHighs(model, true), 1 + Math.abs(optimum)];
    if (!model.singleSource) expect(result.bound / copies, `seed ${seed}`).toBeLessThan(optimum + 1e-6 * size);
    if (result.status !== "optimal" && relaxed !== undefined && !model.singleSource)
      expect(result.bound / copies, `seed ${seed}`).toBeGreaterThan(relaxed - 1e-5 * size);
  }
});

test("a bound that needs its cuts fails without them", () => {
  const instance = multiplied(drawTowns(1), 130);
  const result = solve(instance, { nodeLimit: 1, proof });
  writeFileSync(proof, readFileSync(proof, "utf8").replace(/"cuts":\[.+\]/, '"cuts":[]'));
  expect(verify(instance, result, { proof }).failures).toEqual([expect.stringContaining("proof")]);
});

describe("two towns that each need a site and a half", () => {
  // The relaxation opens three sites, and the optimum four.
  const instance = createInstance({
    openingCosts: [10.5, 10.5, 10.5, 10.5],
    distances: [
      [0, 0, 100, 100],
      [100, 100, 0, 0],
    ],
    demands: [15, 15],
    capacities: 10,
  });
  const cut = (v) => ({ clients: [v], room: 10, price: 2, sites: [2 * v, 2 * v + 1], shares: [1, 1] });
  const shown = (...lines) => {
    const check = new ProofCheck(withScenario(instance, {}), {
      bound: 42,
      fixed: { open: new Set(), closed: new Set() },
    });
    for (const line of lines) check.take(line);
    return check.end().bound;
  };
  const root = { node: 0, z: [31.5, 31.5], cutStep: 1.05, cuts: [cut(0), cut(1)] };

  test("are proved by two cuts", () => expect(shown(root)).toBeCloseTo(42, 12));

  test("get no bound above the optimum from any cuts", () => {
    for (const seed of seeds(400)) {
      const random = new Random(seed);
      const mostly = (usual, other) => (random.below(4) ? usual : other);
      const cuts = root.cuts.map((usual) => ({
        clients: mostly(usual.clients, [0, 1]),
        room: mostly(10, 1 + random.below(20)),
        price: mostly(2, random.below(6)),
        ...mostly(
          { sites: usual.sites, shares: usual.shares },
          { sites: [0, 1, 2, 3], shares: [0, 1, 2, 3].map(() => random.below(3)) },
        ),
      }));
      const z = root.z.map((price) => mostly(price, 100 * random.unit()));
      expect(shown({ ...root, z, cuts }), `seed ${seed}`).toBeLessThanOrEqual(42);
    }
  });

  test.each([
    [{ clients: [0, 0] }, /rising list of clients/],
    [{ sites: [1, 1] }, /rising list of facilities/],
    [{ sites: [0, 4] }, /from 0 to 3/],
    [{ shares: [1] }, /a whole share for each/],
    [{ shares: [1, -1] }, /a whole share for each/],
    [{ price: -2 }, /a whole price/],
    [{ price: 2 ** 52, shares: [4, 1] }, /less than 2\^53/],
    [{ room: 0 }, /room above 0/],
  ])("refuse a cut with %j", (fault, message) => {
    expect(() => shown({ ...root, cuts: [{ ...cut(0), ...fault }] })).toThrow(message);
  });

  test("refuse a step below 0, and cuts beneath the root", () => {
    expect(() => shown({ ...root, cutStep: -1 })).toThrow(/cutStep above 0/);
    expect(() => shown({ node: 0, z: root.z, children: [1] }, { ...root, node: 1 })).toThrow(/only in the first node/);
  });
});
