// cover, center and evaluate on small instances of every store, against enumeration.
import { readFileSync, rmSync } from "node:fs";
import { center, compare, cover, createInstance, evaluate, generate, readInstance, solve, verify } from "dualoc";
import { describe, expect, test } from "vitest";
import { assembleInstance, placesAt } from "../../src/costs/assemble.ts";
import { copyPairs } from "../../src/costs/create-instance.ts";
import { Random } from "../../src/runtime/random.ts";
import { drawCapacitated, optimumByHighs } from "../support/capacities.js";
import { DATA, describeIf, hasData, temporaryFolder, timeless } from "../support/context.js";

const folder = temporaryFolder();
const FIRST = 1e6 * Number(process.env.FUZZ ?? 0);
const RUNS = process.env.FUZZ ? 5000 : 1000;
const MOST_SITES = 9;
const list = (length, value) => Array.from({ length }, (_, i) => value(i));
const sum = (values) => values.reduce((total, value) => total + value, 0);

function draw(seed) {
  const random = new Random(seed);
  const [facilities, clients] = [1 + random.below(MOST_SITES), 1 + random.below(16)];
  const demands = random.below(3) ? list(clients, () => random.below(9) / [1, 4][seed % 2]) : undefined;
  const openingCosts = list(facilities, () => (seed % 3 ? random.below(12) - 1 : (random.below(12) - 0.515625) / 8));
  const store = ["matrix", "pairs", "places"][random.below(3)];
  const [sites, homes] = [facilities, clients].map((count) => list(2 * count, () => random.below(12)));
  const holes = random.below(3) / 6;
  const lengthOf = (v, u) => Math.sqrt((homes[2 * v] - sites[2 * u]) ** 2 + (homes[2 * v + 1] - sites[2 * u + 1]) ** 2);
  const lengths = list(clients, (v) =>
    list(facilities, (u) =>
      store === "places" ? lengthOf(v, u) : random.unit() < holes ? Infinity : random.below(12),
    ),
  );
  const distances = {
    places: () => placesAt({ kind: "planar", facilities: sites, clients: homes }),
    pairs: () =>
      copyPairs(
        lengths.flatMap((row, v) => row.map((cost, u) => [v, u, cost])),
        facilities,
        clients,
      ),
    matrix: () => Float64Array.from(lengths.flat()),
  }[store]();
  const weights = { demands: demands && Float64Array.from(demands), rate: 1, round: "none" };
  const instance = assembleInstance(Float64Array.from(openingCosts), distances, {}, weights, { staysSparse: true });
  const sides = list(facilities, () => (seed % 4 === 0 ? random.below(6) : -1));
  const [open, closed] = [0, 1].map((side) => [...sides.keys()].filter((u) => sides[u] === side));
  const fewest = Math.max(1, open.length);
  const openCount = fewest + random.below(Math.min(3, facilities - closed.length - fewest + 1));
  const given = { within: 2 + random.below(7), share: [0.25, 0.5, 0.75, 0.875][random.below(4)], openCount };
  const model = { lengths, demands: demands ?? list(clients, () => 1), openingCosts };
  return { instance, model, fixings: { open, closed }, given, isPossible: fewest <= facilities - closed.length };
}

const nearest = ({ lengths }, chosen) =>
  lengths.map((row) => chosen.reduce((least, u) => Math.min(least, row[u]), Infinity));
const leftOut = ({ lengths, demands }, chosen, within) =>
  demands.filter((_, v) => chosen.every((u) => lengths[v][u] > within));
const rent = ({ openingCosts }, chosen) => sum(chosen.map((u) => openingCosts[u]));

/** Each question's function and options, and its measure of a set of sites, which is Infinity where that is no plan. */
const QUESTIONS = {
  "a cover": [
    cover,
    ({ within }) => ({ within }),
    (model, chosen, { within }) => (leftOut(model, chosen, within).length ? Infinity : chosen.length),
  ],
  "a cover by cost": [
    cover,
    ({ within }) => ({ within, by: "cost" }),
    (model, chosen, { within }) => (leftOut(model, chosen, within).length ? Infinity : rent(model, chosen)),
  ],
  "a cover of a share": [
    cover,
    ({ within, share }) => ({ within, share, by: within % 2 ? "cost" : "sites" }),
    (model, chosen, { within, share, by }) =>
      sum(leftOut(model, chosen, within)) > (1 - share) * sum(model.demands)
        ? Infinity
        : by === "cost"
          ? rent(model, chosen)
          : chosen.length,
  ],
  "the most cover": [
    cover,
    ({ within, openCount }) => ({ within, openCount }),
    (model, chosen, { within, openCount }) =>
      chosen.length === openCount ? sum(leftOut(model, chosen, within)) : Infinity,
  ],
  "a center": [
    center,
    ({ openCount }) => ({ openCount }),
    (model, chosen, { openCount }) => (chosen.length === openCount ? Math.max(...nearest(model, chosen)) : Infinity),
  ],
  "an evaluation": [
    evaluate,
    ({ openCount }) => ({ open: list(openCount, (u) => u), closed: [], demandScale: 2 }),
    (model, chosen, { open }) =>
      chosen.length > open.length || nearest(model, chosen).includes(Infinity)
        ? Infinity
        : rent(model, chosen) + sum(nearest(model, chosen).map((length, v) => 2 * length * model.demands[v])),
  ],
};

/** Every set of the first k sites is among the first 2^k of these. */
const SETS = list(2 ** MOST_SITES, (set) => list(MOST_SITES, (u) => u).filter((u) => (set >> u) & 1));

function optimumOf(model, options, measure) {
  const sets = SETS.slice(0, 2 ** model.openingCosts.length);
  const obeys = (chosen) =>
    options.open.every((u) => chosen.includes(u)) && !options.closed.some((u) => chosen.includes(u));
  return Math.min(...sets.filter(obeys).map((chosen) => measure(model, chosen, options)));
}

test.each(Object.keys(QUESTIONS))("%s is what enumeration finds, and verifies with its proof", (name) => {
  const [run, optionsOf, measure] = QUESTIONS[name];
  const proof = folder.path("tree.jsonl");
  let feasible = 0;
  for (let seed = FIRST; seed < FIRST + RUNS; seed++) {
    const { instance, model, fixings, given, isPossible } = draw(seed);
    if (!isPossible) continue;
    const options = { ...fixings, ...optionsOf(given) };
    const optimum = optimumOf(model, options, measure);
    // Writing over a file makes some file systems flush it.
    rmSync(proof, { force: true });
    const result = run(instance, { ...options, proof });
    const where = `seed ${seed}`;
    expect(verify(instance, result, { proof }), where).toMatchObject({ failures: [], unproved: [] });
    const { z: _z, assignment: _assignment, ...summary } = result;
    expect(verify(instance, summary).failures, where).toEqual([]);
    expect(result.status, where).toBe(optimum === Infinity ? "infeasible" : "optimal");
    if (optimum === Infinity) continue;
    feasible++;
    expect(result.bound, where).toBeLessThanOrEqual(optimum + (run === evaluate ? 1e-10 : 0));
    expect(result.upperBound, where).toBeCloseTo(optimum, 9);
    expect(measure(model, result.open, options), where).toBeCloseTo(optimum, 9);
    const greedy = { ...result, status: "done", bound: optimum + 0.01, upperBound: undefined, open: undefined };
    expect(verify(instance, greedy, { proof }).failures.join(), where).toMatch(/proof/);
  }
  expect(feasible).toBeGreaterThan(RUNS / 3);
});

test("among plans of the least radius, a center has the least mean distance", () => {
  for (let seed = 0; seed < 300; seed++) {
    const { instance, model, fixings, given, isPossible } = draw(seed);
    const options = { ...fixings, openCount: given.openCount };
    const { upperBound, meanDistance } = isPossible ? center(instance, options) : {};
    if (meanDistance === undefined) continue;
    const mean = (_, chosen) =>
      QUESTIONS["a center"][2](model, chosen, options) > upperBound
        ? Infinity
        : sum(nearest(model, chosen).map((length, v) => length * model.demands[v])) / sum(model.demands);
    expect(meanDistance, `seed ${seed}`).toBeCloseTo(optimumOf(model, options, mean), 9);
  }
});

test("with capacities, a cover is what HiGHS finds", () => {
  for (let seed = 0; seed < 120; seed++) {
    const { instance, options, model } = drawCapacitated(seed);
    const { maxDistance: within = 1e6, open, closed, singleSource } = options;
    const costs = model.costs.map((row) => row.map((cost) => (cost < Infinity ? 0 : cost)));
    const { demands, capacities } = model;
    const optimum = optimumByHighs({
      costs,
      demands,
      capacities,
      openingCosts: capacities.map(() => 1),
      open,
      closed,
      singleSource,
    });
    const result = cover(instance, { within, open, closed, singleSource });
    expect(result.upperBound, `seed ${seed}`).toBe(optimum && Math.round(optimum));
    expect(verify(instance, result).failures, `seed ${seed}`).toEqual([]);
  }
});

describe("on a few hundred places", () => {
  const random = new Random(5);
  const points = list(300, () => [random.below(1000), random.below(1000)]).flat();
  const towns = createInstance({
    coordinates: { kind: "planar", facilities: points, clients: points },
    openingCosts: list(300, () => 900),
  });

  test("the recipe of solve gives the same count as cover", () => {
    const free = createInstance({
      coordinates: towns.coordinates,
      openingCosts: list(300, () => 1),
      costPerDistance: 0,
    });
    expect(solve(free, { maxDistance: 110 }).upperBound).toBe(cover(towns, { within: 110 }).upperBound);
  });

  test("a center and a cover agree, and a proof for a smaller radius proves no larger", () => {
    const proof = folder.path("center.jsonl");
    const result = center(towns, { openCount: 12, proof });
    expect(verify(towns, result, { proof })).toMatchObject({ failures: [], unproved: [] });
    const counts = [result.bound, result.bound - 1e-9].map((within) => cover(towns, { within }).upperBound);
    expect(counts[0] <= 12 && counts[1] > 12).toBe(true);
    const [header, core, ...tree] = readFileSync(proof, "utf8").split("\n");
    const { clients, sites } = JSON.parse(core);
    const fewer = JSON.stringify({ clients, sites: sites.map(() => sites[0]) });
    expect(verify(towns, result, { proof: [header, fewer, ...tree] }).failures.join()).toMatch(/proof is faulty/);
  });

  test.each(["meanDistance", "farthestDistance", "farthestClient", "coveredDemand", "coveredShare"])(
    "verify checks %s",
    (field) => {
      const { assignment: _, ...result } = cover(towns, { within: 150, openCount: 3 });
      expect(verify(towns, result).ok).toBe(true);
      const other = field === "farthestClient" ? "nobody" : 1.001 * result[field];
      expect(verify(towns, { ...result, [field]: other }).failures).toHaveLength(1);
    },
  );

  test("compare gives each scenario's own record, and an error to a faulty one alone", () => {
    const scenarios = [
      { name: "today", command: "evaluate", open: [1, 2] },
      { name: "typo", openCont: 2 },
      { name: "growth", demandScale: 2 },
    ];
    const [today, typo, growth] = compare(towns, scenarios, { openCount: 2 });
    expect(timeless(today)).toEqual({ ...timeless(evaluate(towns, { open: [1, 2] })), scenario: "today" });
    expect(typo).toMatchObject({
      scenario: "typo",
      status: "error",
      error: { message: expect.stringMatching(/typo.*openCount/) },
    });
    expect(growth.servingCost).toBeCloseTo(2 * solve(towns, { openCount: 2 }).servingCost, 6);
  });
});

describe("a tree", () => {
  const instance = generate("koerkel-ghosh", { facilities: 40, clients: 40, class: "b", seed: 3 });
  const best = solve(instance);

  test("with a cutoff finds the optimum if that is no greater, and else proves a bound above the cutoff", () => {
    expect(solve(instance, { cutoff: best.upperBound })).toMatchObject({
      status: "optimal",
      upperBound: best.upperBound,
    });
    const proof = folder.path("cutoff.jsonl");
    const cut = solve(instance, { cutoff: best.upperBound - 20, proof });
    expect([cut.bound > best.upperBound - 20, cut.bound <= best.upperBound, cut.nodes <= best.nodes]).toEqual([
      true,
      true,
      true,
    ]);
    expect(verify(instance, cut, { proof }).failures).toEqual([]);
  });

  test("stops at its node limit", () => {
    expect(best.nodes).toBeGreaterThan(3);
    expect(solve(instance, { nodeLimit: 1 })).toMatchObject({ status: "stopped", stoppedBy: "work", nodes: 1 });
  });

  test("has no worse a plan than it was given", () => {
    expect(solve(instance, { timeLimit: 0 }).upperBound).toBeGreaterThan(best.upperBound);
    expect(solve(instance, { timeLimit: 0, startPlan: best.open }).upperBound).toBe(best.upperBound);
  });
});

describeIf(hasData, "published instances")("a center", () => {
  test.each([
    ["pmed1", 127],
    ["pmed3", 93],
    ["pmed5", 48],
  ])("of %s is the published one", async (name, radius) => {
    const result = center(await readInstance(`${DATA}/pmedian/orlib/${name}.txt`));
    expect(result).toMatchObject({ status: "optimal", bound: radius, upperBound: radius });
  });
});
