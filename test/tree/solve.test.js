import { bound, createEngine, createInstance, generate, solve } from "dualoc";
import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { inMemory } from "../../src/engine/batch/find.ts";
import { batchRequestOf, Runner } from "../../src/engine/runner.ts";
import { createProblem } from "../../src/problems/problem.ts";
import { SolveJob } from "../../src/problems/solve-job.ts";
import { runSteps } from "../../src/runtime/steps.ts";
import { anyInstance, dataOf, instancesOf, KINDS, withFixings } from "../support/instances.js";
import { approximate, checkResult, planCost } from "../support/oracles.js";

const pooled = new Runner({ threads: 2 }, { alwaysPool: true });
afterAll(() => pooled.close());
const solveOnPool = async (instance, options) =>
  (await pooled.runOne(inMemory(instance), batchRequestOf("solve", options), {})).result;

describe.each(Object.keys(KINDS))("on %s costs", (kind) => {
  test("solve matches enumeration, on this thread and on two of the pool", async () => {
    const property = fc.asyncProperty(withFixings(instancesOf(kind, 9, 14)), async ([data, fixings]) => {
      const instance = createInstance(data);
      for (const result of [solve(instance, fixings), await solveOnPool(instance, fixings)]) {
        if (checkResult(data, result, fixings) !== undefined) expect(result.status).toBe("optimal");
      }
    });
    await fc.assert(property, process.env.FUZZ ? {} : { numRuns: 50 });
  });

  test("the tree alone, begun with a poor plan and cut off anywhere, holds a true bound", () => {
    const property = fc.property(instancesOf(kind, 9, 14), fc.integer({ min: 0, max: 150 }), (data, pauses) => {
      const instance = createInstance(data);
      const problem = createProblem(instance);
      // A root that is stopped at once leaves a weak bound and an unimproved plan, so all falls to the tree.
      const control = { stop: "time", progress: {} };
      const context = { instance, problem, control, settings: { method: "solve", seed: 1, gap: 0 } };
      const first = new SolveJob(context);
      runSteps(first.begin());
      control.stop = undefined;
      const job = new SolveJob(context);
      runSteps(job.begin(first.save()));
      let left = pauses;
      const countDown = () => (control.stop = --left > 0 ? undefined : "time");
      while (job.hasParts() && control.stop === undefined) {
        const { work, input, absorb } = job.nextPart();
        absorb(runSteps(work.run(input, control), countDown));
      }
      checkResult(data, { method: "solve", ...runSteps(job.finish()).summary });
    });
    fc.assert(property, process.env.FUZZ ? {} : { numRuns: 50 });
  });
});

/** Each client can use only a few facilities, which leaves a wide gap and so a real tree. */
function covering(seed, facilities, clients, unit) {
  const { connectionCosts } = dataOf(generate("uniform", { facilities, clients, seed }));
  const rows = connectionCosts.map((row, v) =>
    row.map((cost, u) => (cost < 2200 || u === v % facilities ? (cost % 5) * unit : Infinity)),
  );
  return { openingCosts: Array.from({ length: facilities }, (_, u) => (100 + (u % 3)) * unit), connectionCosts: rows };
}

test.each([1, 0.1])("solve matches enumeration where it must branch, with costs in units of %d", (unit) => {
  let nodes = 0;
  for (let seed = 1; seed <= 12; seed++) {
    const data = covering(seed, 12, 30, unit);
    const result = solve(createInstance(data));
    checkResult(data, result);
    expect(result.status).toBe("optimal");
    nodes += result.nodes;
  }
  expect(nodes).toBeGreaterThan(30);
});

test("no single add, drop or swap improves the plan that comes with a bound", () => {
  const property = fc.property(
    anyInstance(10, 14),
    fc.constantFrom("weak", "dualoc", "erlenkotter", "lp"),
    (data, method) => {
      const { open, upperBound, openingCost, servingCost } = bound(createInstance(data), { method });
      const rounding = 1e-11 * (Math.abs(openingCost) + Math.abs(servingCost) + 100);
      for (const added of [undefined, ...data.openingCosts.keys()]) {
        for (const dropped of [undefined, ...open]) {
          const cost = planCost(
            data,
            [...new Set([...open, added ?? dropped])].filter((u) => u !== dropped && u !== undefined),
          );
          if (cost !== undefined) expect(approximate(cost)).toBeGreaterThanOrEqual(upperBound - rounding);
        }
      }
    },
  );
  fc.assert(property);
});

describe("on an instance with a large tree", () => {
  const instance = generate("koerkel-ghosh", { facilities: 150, clients: 150, class: "b", seed: 2 });
  const best = solve(instance);

  test("two threads prove the same optimum", async () => {
    const result = await solveOnPool(instance, {});
    expect(best.nodes).toBeGreaterThan(200);
    expect(result).toMatchObject({ status: "optimal", bound: best.upperBound, upperBound: best.upperBound, gap: 0 });
    expect(result.openingCost + result.servingCost).toBe(result.upperBound);
  });

  test("two threads report progress that holds", async () => {
    // This tree takes hours, so the run ends only once the reports have come.
    const endless = generate("koerkel-ghosh", { facilities: 500, clients: 500, class: "b" });
    const [engine, stopper, reports] = [createEngine({ threads: 2 }), new AbortController(), []];
    const onProgress = (report) => report.nodes > 1 && reports.push(report) === 4 && stopper.abort();
    const result = await engine.solve(endless, { onProgress, signal: stopper.signal });
    await engine.close();
    expect(reports.length).toBeGreaterThanOrEqual(4);
    for (const [i, report] of reports.entries()) {
      const later = reports[i + 1] ?? result;
      expect([report.bound <= later.bound, report.upperBound >= later.upperBound, report.nodes <= later.nodes]).toEqual(
        [true, true, true],
      );
    }
    expect(result.bound).toBeLessThan(result.upperBound);
  });

  test.each([0, 0.002, 0.01, 0.05])(
    "a time limit of %d s leaves a true bound, on one thread and on two",
    async (timeLimit) => {
      for (const result of [solve(instance, { timeLimit }), await solveOnPool(instance, { timeLimit })]) {
        expect(result.bound).toBeLessThanOrEqual(best.upperBound);
        expect(result.upperBound).toBeGreaterThanOrEqual(best.upperBound);
        expect(result.stoppedBy).toBe(result.status === "optimal" ? undefined : "time");
      }
    },
  );

  test("a gap ends it sooner, within that gap", () => {
    const result = solve(instance, { gap: 0.004 });
    expect(result).toMatchObject({ status: "stopped", stoppedBy: "gap" });
    expect(result.gap).toBeLessThanOrEqual(0.004);
    expect(result.bound).toBeLessThanOrEqual(best.upperBound);
    expect(result.nodes).toBeLessThan(best.nodes);
  });
});

test("a last client that a free facility settles at the root leaves the other rows whole", () => {
  const { openingCosts, connectionCosts } = dataOf(
    generate("uniform", { facilities: 14, clients: 80, openingCosts: 20_000, seed: 3 }),
  );
  const data = {
    openingCosts: [...openingCosts, 0],
    connectionCosts: [...connectionCosts.map((row) => [...row, 1e6]), [...openingCosts, 0]],
  };
  const result = solve(createInstance(data));
  expect(result.nodes).toBeGreaterThan(1);
  checkResult(data, result);
});
