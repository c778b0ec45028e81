// The searches for plans, and how time is shared between them and the bound.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { bound, cover, createEngine, createInstance, generate, readInstance, solve, verify } from "dualoc";
import { describe, expect, test } from "vitest";
import { withScenario } from "../../src/costs/scenario.ts";
import { resolveFixings } from "../../src/model/selection.ts";
import { NO_PLAN_YET } from "../../src/problems/capacitated/plan.ts";
import { withCapacities } from "../../src/problems/capacitated/problem.ts";
import { Coolings } from "../../src/problems/capacitated/search/cooling.ts";
import { createProblem } from "../../src/problems/problem.ts";
import { Random } from "../../src/runtime/random.ts";
import { runPart } from "../../src/runtime/scheduler.ts";
import { runSteps } from "../../src/runtime/steps.ts";
import { Turns } from "../../src/runtime/turns.ts";
import { drawCapacitated, optimumByHighs } from "../support/capacities.js";
import { DATA, describeIf, temporaryFolder, timeless } from "../support/context.js";
import { sum } from "../support/oracles.js";

const folder = temporaryFolder();
const listOf = (length, item) => Array.from({ length }, (_, i) => item(i));

/** Demand fills capacity, and does not multiply the distance. */
function towns(facilities, clients, seed = 1) {
  const random = new Random(seed);
  const places = (count) => listOf(2 * count, () => 1000 * random.unit());
  return {
    coordinates: { kind: "planar", facilities: places(facilities), clients: places(clients) },
    openingCosts: listOf(facilities, () => 300 + 100 * random.unit()),
    demands: listOf(clients, () => 10 + random.below(30)),
    costsIncludeDemand: true,
  };
}

/** The cost of a plan by the plain formula, once it is known to keep every rule of the model. */
function checkedCost(plan, model) {
  const { costs, demands, capacities, openingCosts, open, closed, openCount, unservedCost } = model;
  const { minOpen = openCount ?? 0, maxOpen = openCount ?? Infinity } = model;
  expect(plan.open).toEqual(expect.arrayContaining(open));
  expect([
    plan.open.some((u) => closed.includes(u)),
    plan.open.length < minOpen,
    plan.open.length > maxOpen,
  ]).not.toContain(true);
  for (const u of costs[0].keys()) {
    const load = sum(plan.flows.map(([v, site, share]) => (site === u ? share * demands[v] : 0)));
    expect(load).toBeLessThanOrEqual(plan.open.includes(u) ? capacities[u] + 1e-9 : 0);
  }
  const left = (v) => 1 - sum(plan.flows.map(([client, , share]) => (client === v ? share : 0)));
  const unserved = costs.map((_, v) => (left(v) > 1e-12 ? left(v) * demands[v] * (unservedCost ?? Number.NaN) : 0));
  return sum([
    ...plan.open.map((u) => openingCosts[u]),
    ...plan.flows.map(([v, u, share]) => share * costs[v][u]),
    ...unserved,
  ]);
}

describe("ruin and recreate", () => {
  test("keeps fixings, counts, capacities and unserved demand on every store, and mostly finds the optimum", () => {
    const excesses = [];
    for (let seed = 1; seed <= 110; seed++) {
      const { instance, options, model } = drawCapacitated(seed);
      const best = optimumByHighs(model);
      if (best === undefined) continue;
      const posed = withScenario(instance, { ...options, capacitated: true });
      const { open, closed } = resolveFixings(posed, options);
      const control = { progress: {} };
      const search = new Coolings(withCapacities(createProblem(posed, open, closed)), seed, control);
      let plan = NO_PLAN_YET;
      const keep = (found) => {
        plan = found;
      };
      while (search.isFirst) runSteps(runPart(search.nextPart(plan, keep), control));
      if (plan.cost < Infinity) expect(checkedCost(plan, model), `seed ${seed}`).toBeCloseTo(plan.cost, 6);
      expect(plan.cost).toBeGreaterThanOrEqual(best - 1e-6);
      if (options.singleSource) excesses.push(plan.cost - best);
    }
    expect(excesses.length).toBeGreaterThan(30);
    expect(excesses.filter((excess) => excess < 1e-6).length).toBeGreaterThan(0.85 * excesses.length);
  });

  test("gives bound a plan near its bound, the same each time", () => {
    const instance = createInstance({ ...towns(120, 500), capacities: 200, singleSource: true });
    const record = bound(instance, { tolerance: 1e-3 });
    expect([record.gap < 0.03, verify(instance, record).failures]).toEqual([true, []]);
    expect(timeless(bound(instance, { tolerance: 1e-3 }))).toEqual(timeless(record));
  });

  test.each([false, true])("covers with as few sites as the capacities allow (single source: %s)", (singleSource) => {
    const data = towns(300, 600);
    const instance = createInstance({ ...data, capacities: 1000, singleSource });
    const record = cover(instance, { within: 300, nodeLimit: 1 });
    expect([record.upperBound, verify(instance, record).failures]).toEqual([Math.ceil(sum(data.demands) / 1000), []]);
  });

  test("searches on a second thread while the first bounds", async () => {
    const engine = createEngine({ threads: 2 });
    const instance = createInstance({ ...towns(400, 1600), capacities: 200, singleSource: true });
    const record = await engine.solve(instance, { timeLimit: 2, openCount: 220, open: [0], closed: [1] });
    await engine.close();
    expect([record.open.length, verify(instance, record).failures]).toEqual([220, []]);
  });
});

test("a client that fits into no site does not keep the others from their optimum", () => {
  const data = { ...towns(8, 8, 3), capacities: listOf(8, (u) => 40 + 9 * u) };
  data.demands[2] = 1_000_001;
  const record = solve(createInstance(data), { singleSource: true, unservedCost: 70, nodeLimit: 3000 });
  expect([record.status, record.unserved]).toEqual(["optimal", expect.arrayContaining([2])]);
});

test("a weighted cover with many more sites than clients is proved, whatever says that its pairs are free", () => {
  const random = new Random(1);
  const pairs = listOf(900, (u) => [...new Set(listOf(5, () => random.below(60)))].map((v) => [v, u, 0])).flat();
  const instance = createInstance({ pairs, openingCosts: listOf(900, () => 2 + random.below(9)) });
  const proof = folder.path("cover.jsonl");
  const record = solve(instance, { proof });
  expect([record.status, verify(instance, record, { proof })]).toMatchObject([
    "optimal",
    { failures: [], unproved: [] },
  ]);
  expect(record.upperBound).toBe(cover(instance, { within: 0, by: "cost" }).upperBound);
});

test.each([{}, { capacities: 300, open: [3] }, { by: "cost" }])(
  "a share whose pairs do not fit the memory has a plan, and a true bound: %j",
  async (options) => {
    const engine = createEngine({ threads: 1, memory: 1 });
    const instance = generate("places", { facilities: 1200, clients: 1200 });
    const given = createInstance({
      coordinates: instance.coordinates,
      openingCosts: instance.openingCosts,
      demands: listOf(1200, (v) => 1 + (v % 3)),
    });
    const proof = folder.path("thin.jsonl");
    const record = await engine.cover(given, { within: 4000, share: 0.9, nodeLimit: 1, proof, ...options });
    await engine.close();
    expect(record.warnings?.join() ?? record.status).toMatch(/--memory|optimal/);
    expect([record.bound > 0.4 * record.upperBound, verify(given, record, { proof }).failures]).toEqual([true, []]);
  },
);

test.each([
  ["plan", 0.8, 1],
  ["bound", 0, 0.2],
  ["neither", 0.4, 0.6],
])("turns go to the side that gains: %s", (gaining, least, most) => {
  const progress = { bound: 0, upperBound: 1 };
  const turns = new Turns(progress);
  let plans = 0;
  for (let turn = 0; turn < 400; turn++) {
    const side = turns.isPlansTurn() ? "plan" : "bound";
    const gain = side === gaining ? 0.02 * (progress.upperBound - progress.bound) : 0;
    progress[side === "plan" ? "upperBound" : "bound"] += side === "plan" ? -gain : gain;
    turns.note(side, 10);
    plans += +(side === "plan");
  }
  expect([plans / 400 >= least, plans / 400 <= most]).toEqual([true, true]);
});

describeIf(existsSync(join(DATA, "plans")), "the published instances")("against published plans", () => {
  test("rail516 is proved at its root", async () => {
    const record = solve(await readInstance(join(DATA, "plans/rail516.gz")), { nodeLimit: 1 });
    expect([record.status, record.upperBound]).toEqual(["optimal", 182]);
  });

  test("the first plan for fl_1000_2 is within 1%", async () => {
    const instance = await readInstance(join(DATA, "plans/fl_1000_2"), { singleSource: true });
    expect(bound(instance, { maxSweeps: 1 }).upperBound).toBeLessThan(1.01 * 8_872_827);
  });
});
