// A count of open facilities, a greatest distance, and clients that may go unserved.
import { readFileSync } from "node:fs";
import { bound, createInstance, generate, readInstance, solve, verify } from "dualoc";
import fc from "fast-check";
import loadHighs from "highs";
import { describe, expect, test } from "vitest";
import { flatten, unflatten } from "../../src/costs/flat.ts";
import { withScenario } from "../../src/costs/scenario.ts";
import { instanceText } from "../../src/formats/write-instance.ts";
import { createProblem } from "../../src/problems/problem.ts";
import { NearTight } from "../../src/problems/uncapacitated/lp/near-tight.ts";
import { primalValue } from "../../src/problems/uncapacitated/lp/relaxation.ts";
import { pivotToOptimum } from "../../src/problems/uncapacitated/lp/simplex.ts";
import { sortGrowingRows } from "../../src/problems/uncapacitated/sorting.ts";
import { unwatched } from "../../src/runtime/control.ts";
import { Random } from "../../src/runtime/random.ts";
import { runSteps } from "../../src/runtime/steps.ts";
import { exactDual } from "../../src/verify/evaluate.ts";
import { Exact } from "../../src/verify/exact.ts";
import { EXAMPLE, readRecords, temporaryFolder, timeless } from "../support/context.js";
import { instancesOf, WORKED } from "../support/instances.js";
import { approximate, exact, sum } from "../support/oracles.js";
import { dualoc, ROOT } from "../support/processes.js";
import { anyScenario, costUnder, dualUnder, optimumUnder } from "../support/scenarios.js";

const folder = temporaryFolder();
const highs = await loadHighs();
const TOWNS = `${ROOT}examples/towns.csv`;
const hasCount = ({ openCount, minOpen, maxOpen }) => (openCount ?? minOpen ?? maxOpen) !== undefined;
const sizeOf = ({ z = [], bound = 0, openingCost = 0 }) =>
  Math.abs(bound) + Math.abs(openingCost) + sum(z.map(Math.abs));
const many = { numRuns: process.env.FUZZ ? 6000 : 600 };

function expectSound({ instance, model }, result) {
  const best = optimumUnder(model);
  expect(verify(instance, result).failures).toEqual([]);
  expect(JSON.stringify(result)).not.toContain("null");
  expect(result.status === "infeasible").toBe(best === undefined);
  if (best === undefined) return undefined;
  expect(exact(result.bound) <= best).toBe(true);
  if (result.z && result.method !== "solve") expect(dualUnder(model, result.z) >= exact(result.bound)).toBe(true);
  expect(costUnder(model, result.open) <= exact(result.upperBound)).toBe(true);
  if (result.status === "optimal")
    expect(approximate(exact(result.upperBound) - best)).toBeLessThanOrEqual(1e-9 * sizeOf(result));
  return best;
}

test("no bound is above the enumerated optimum, and each plan keeps the rules", () => {
  const property = fc.property(anyScenario(8, 10), (posed) => {
    const simple = hasCount(posed.options)
      ? []
      : [{ method: "weak" }, { method: "dualoc" }, { method: "erlenkotter" }, { orderings: 9 }];
    for (const options of [{}, { maxSweeps: 2 }, ...simple])
      expectSound(posed, bound(posed.instance, { ...posed.options, ...options }));
  });
  fc.assert(property, { numRuns: many.numRuns / 2 });
});

test("solve meets the optimum or proves that there is none, also from a warm start", () => {
  const property = fc.property(anyScenario(10, 14), (posed) => {
    const { instance, options } = posed;
    const start = bound(instance, { openCount: 1, unservedCost: 3, maxSweeps: 20 });
    for (const result of [solve(instance, options), solve(instance, { ...options, start })])
      expect(result.status).toBe(expectSound(posed, result) === undefined ? "infeasible" : "optimal");
  });
  fc.assert(property, { numRuns: many.numRuns / 2 });
});

test("the verifier's L(z) is that of the plain formula, for any z", () => {
  const property = fc.property(anyScenario(30, 12), fc.nat(), ({ instance, options, model }, seed) => {
    const random = new Random(seed);
    const z = model.connectionCosts.map((row) => Math.min(1e6, row[random.below(row.length)]) * 1.5 * random.unit());
    const fixed = { open: new Set(options.open), closed: new Set(options.closed) };
    const value = exactDual(withScenario(instance, options), z, fixed);
    const expected = dualUnder(model, z);
    const near = value.approximately();
    expect(value.minus(Exact.of(near)).approximately()).toBeCloseTo(approximate(expected - exact(near)), 20);
  });
  fc.assert(property, many);
});

async function peerValue(instance, format, { open, closed, ...options }, relaxed) {
  const text = [...(await instanceText(instance, format, { ...options, relaxed }))].join("");
  const fixed = [...open.map((u) => ` x${u + 1} = 1\n`), ...closed.map((u) => ` x${u + 1} = 0\n`)];
  const data = format === "lp" ? text.replace("Subject To\n", `$&${fixed.join("")}`) : Buffer.from(text);
  return highs.withModel({ format, data }, (model) => {
    model.options.set({ output_flag: false, mip_rel_gap: 0 });
    model.run();
    return model.getObjectiveValue();
  });
}

const moderate = (facilities, clients) =>
  anyScenario(
    facilities,
    clients,
    fc.oneof(
      ...["whole", "real", "ties", "negative", "zeros", "forbidden"].map((kind) =>
        instancesOf(kind, facilities, clients),
      ),
    ),
  ).filter(({ model }) =>
    [model.openingCosts, model.outside, ...model.connectionCosts]
      .flat()
      .every((cost) => cost === Infinity || Math.abs(cost) < 1e7),
  );

test("lp agrees with highs", async () => {
  const property = fc.asyncProperty(moderate(20, 30), async ({ instance, options }) => {
    const result = bound(instance, { ...options, upperBound: false });
    if (result.status === "infeasible") return;
    expect(result.status).toBe("done");
    const value = await peerValue(instance, "lp", options, true);
    expect(Math.abs(value - result.bound)).toBeLessThanOrEqual(1e-6 * Math.abs(value) + 1e-9 * sizeOf(result) + 1e-5);
  });
  await fc.assert(property, { numRuns: many.numRuns / 4 });
});

test("the simplex method alone, from any z, ends at the z and x of highs's optimum", async () => {
  const property = fc.asyncProperty(moderate(30, 30), fc.nat(), async ({ instance, options, model }, seed) => {
    if (bound(instance, { ...options, upperBound: false }).status === "infeasible") return;
    const problem = createProblem(withScenario(instance, options), options.open, options.closed);
    const relaxation = new NearTight(problem, runSteps(sortGrowingRows(problem, unwatched())));
    const random = new Random(seed);
    const start = problem.cheapest.map((least, v) => Math.min(problem.ceiling[v], least + 20 * random.unit()));
    const { z, x } = runSteps(pivotToOptimum(relaxation, start, 1e8, unwatched()));
    const value = await peerValue(instance, "lp", options, true);
    const allowed = 1e-8 * sizeOf({ z: [...z], bound: value }) + 1e-5;
    expect(Math.abs(approximate(dualUnder(model, [...z])) - value)).toBeLessThanOrEqual(allowed);
    expect(Math.abs(primalValue(relaxation, x, z.slice()) - value)).toBeLessThanOrEqual(allowed);
  });
  await fc.assert(property, { numRuns: many.numRuns / 2 });
});

test.each(["lp", "mps"])("the .%s model has the enumerated optimum", async (format) => {
  const property = fc.asyncProperty(moderate(6, 7), async ({ instance, options, model }) => {
    const free = { open: [], closed: [] };
    const best = optimumUnder({ ...model, ...free });
    if (best === undefined) return;
    const value = await peerValue(instance, format, { ...options, ...free }, false);
    expect(Math.abs(value - approximate(best))).toBeLessThanOrEqual(1e-4 + 1e-7 * Math.abs(value));
  });
  await fc.assert(property, { numRuns: 50 });
});

test("a scenario gives the same after the instance has travelled to another machine", () => {
  const property = fc.property(anyScenario(8, 8), ({ instance, options }) => {
    const { outline, arrays } = flatten(instance);
    const copy = unflatten(JSON.parse(JSON.stringify(outline)), arrays, instance.openingCosts, {
      demands: instance.demands,
    });
    expect(timeless(bound(copy, options))).toEqual(timeless(bound(instance, options)));
  });
  fc.assert(property, { numRuns: 60 });
});

describe("where no plan exists", () => {
  /** Each client lies between two neighbours on a ring, so covering takes half of them, rounded up. */
  const rings = (count, size) => {
    const next = (u) => u - (u % size) + ((u + 1) % size);
    const all = [...Array(count * size).keys()];
    return createInstance({
      openingCosts: all.map(() => 1),
      pairs: all.flatMap((v) => [
        [v, v, 1],
        [v, next(v), 2],
      ]),
    });
  };

  test("a z proves it if the relaxation has none either", () => {
    const instance = rings(1, 200);
    const result = solve(instance, { openCount: 99 });
    expect(result.error.message).toContain("at least 100 sites");
    expect(verify(instance, result).proved.join()).toContain("no plan exists");
    expect(solve(instance, { openCount: 100 }).upperBound).toBe(400);
  });

  test("the tree proves it if not, and verify refutes a false claim", () => {
    const instance = rings(2, 3);
    const result = solve(instance, { maxOpen: 3 });
    expect(result.status).toBe("infeasible");
    expect(verify(instance, result).proved.join()).toContain("no plan exists");
    expect(verify(instance, { ...result, fingerprint: undefined, options: { maxOpen: 4 } }).ok).toBe(false);
  });

  test("a run that cannot tell gives a bound without a plan, and says so", () => {
    const instance = rings(40, 3);
    for (const result of [
      bound(instance, { maxOpen: 79, maxSweeps: 50 }),
      solve(instance, { maxOpen: 79, timeLimit: 0.2 }),
    ]) {
      expect(result).toMatchObject({
        bound: expect.any(Number),
        warnings: [expect.stringContaining("without a plan")],
      });
      expect(result.upperBound).toBeUndefined();
      expect(verify(instance, result).failures).toEqual([]);
    }
  });
});

test.each([
  [{ openCount: 6 }, /exactly 6 open, but the instance has 5/],
  [{ minOpen: 4, closed: [0, 1] }, /with 2 fixed closed/],
  [{ maxOpen: 1, open: [0, 1] }, /2 sites are fixed open/],
  [{ minOpen: 3, maxOpen: 2 }, /minOpen/],
  [{ openCount: 2, maxOpen: 2 }, /one or the other/],
  [{ openCount: 0 }, /from 1/],
  [{ unservedCost: -1 }, /from 0/],
  ...["weak", "dualoc", "erlenkotter"].map((method) => [{ method, openCount: 2 }, /use the method lp/]),
])("%j is refused", (options, message) => {
  expect(() => bound(createInstance(WORKED), options)).toThrow(message);
});

test("verify fails a record whose count, distance or unserved clients were changed", () => {
  const instance = generate("euclidean", { facilities: 20, clients: 30 });
  const result = {
    ...bound(instance, { openCount: 2, maxDistance: 3000, unservedCost: 5000 }),
    fingerprint: undefined,
  };
  expect(verify(instance, result).ok).toBe(true);
  const changes = [{ openCount: 3 }, { maxDistance: 1 }, { unservedCost: undefined }].map((change) => ({
    options: { ...result.options, ...change },
  }));
  for (const change of [...changes, { unserved: [0] }, { unservedDemand: result.unservedDemand + 1 }])
    expect(verify(instance, { ...result, ...change }).ok, JSON.stringify(change)).toBe(false);
});

describe("files", () => {
  // A path of five vertices. The edge 1–2 is given twice, and its last cost counts.
  const GRAPH = "5 5 2\n1 2 1\n2 3 4\n3 4 10\n4 5 2\n2 1 3\n";

  test("a p-median graph has its shortest paths and its p, which an option overrules", async () => {
    const instance = await readInstance(folder.write("graph.txt", GRAPH));
    expect([...instance.costs.subarray(0, 5)]).toEqual([0, 3, 7, 17, 19]);
    expect(solve(instance)).toMatchObject({ upperBound: 9, minOpen: 2, maxOpen: 2 });
    expect(solve(instance, { maxOpen: 1 }).upperBound).toBe(33);
    expect(() => bound(instance, { method: "dualoc" })).toThrow(/states a count/);
  });

  test.each(["json", "simple"])("its p survives as %s", async (format) => {
    const path = folder.path(`graph.${format}`);
    await dualoc(["convert", folder.write("graph.txt", GRAPH), path]);
    expect(solve(await readInstance(path)).upperBound).toBe(9);
  });

  test("a graph that is cut short is no matrix", async () => {
    const edges = Array.from({ length: 20 }, (_, i) => `${i + 1} ${i + 2} 5\n`);
    const path = folder.write("short.txt", `30 40 3\n${edges.join("")}`);
    await expect(readInstance(path, { openCount: 2 })).rejects.toThrow(/expected 40 edges, found 20/);
  });

  test("an unserved client of OR-Library's format pays for its demand", async () => {
    const instance = await readInstance(folder.write("demands.txt", "1 2\n99 1\n10 30\n2 30\n"));
    expect(solve(instance, { unservedCost: 4 })).toMatchObject({
      upperBound: 39,
      unserved: [1],
      unservedDemand: 2,
      assignment: [0, -1],
    });
  });

  test("with a count, opening costs may be left out, and verify reads the file alike", async () => {
    const [matrix, output] = [folder.write("bare.csv", "client,A,B\nv,1,5\nw,7,2\n"), folder.path("bare.jsonl")];
    await dualoc(["bound", matrix, "-p", "1", "--certificate", "-o", output]);
    expect(readRecords(output)[0].upperBound).toBe(7);
    expect((await dualoc(["verify", output])).code).toBe(0);
  });
});

describe("curve", () => {
  test("gives each count what solve gives it, and marks the cheapest", async () => {
    const [output, html] = [folder.path("curve.jsonl"), folder.path("curve.html")];
    expect((await dualoc(["curve", TOWNS, "--counts", "1..9", "-o", output, "--html", html])).code).toBe(0);
    const instance = await readInstance(TOWNS);
    const records = readRecords(output);
    expect(records.map(({ open }) => open.length)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9]);
    for (const record of records)
      expect(record.upperBound).toBeCloseTo(solve(instance, { openCount: record.minOpen }).upperBound, 5);
    expect(readFileSync(html, "utf8")).toContain(`cheapest: ${solve(instance).open.length}`);
  });

  test("bounds alike on any number of threads, and resumes with more counts", async () => {
    const run = (threads, ...more) =>
      dualoc(["curve", `${ROOT}examples/euclidean.txt`, "--bounds-only", "--threads", threads, ...more]);
    const [one, two] = [folder.path("one.jsonl"), folder.path("two.jsonl")];
    await run("1", "--counts", "2..20:2", "-o", one);
    await run("2", "--counts", "2..20:2", "-o", two);
    expect(readRecords(one).map(timeless)).toEqual(readRecords(two).map(timeless));
    expect((await run("2", "--counts", "1,2,4", "-o", two, "--resume")).stderr).toContain("2 already finished");
    expect(readRecords(two).map(({ minOpen }) => minOpen)).toEqual([1, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20]);
  });

  test("lists counts that are too few, and refuses those that are too many at once", async () => {
    const few = await dualoc(["curve", EXAMPLE, "--counts", "1..4", "--max-distance", "2", "--format", "json"]);
    expect([few.code, few.stdout.match(/"status":"\w+/g).map((text) => text.slice(10))]).toEqual([
      0,
      ["infeasible", "infeasible", "optimal", "optimal"],
    ]);
    expect(await dualoc(["curve", EXAMPLE, "--counts", "1..6"])).toMatchObject({ code: 2, stdout: "" });
  });
});
