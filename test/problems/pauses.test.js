// Every question, on every store, pauses often and minds its memory. Work is counted in pairs that are read, and not timed.
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, test } from "vitest";
import { assembleInstance, placesAt } from "../../src/costs/assemble.ts";
import { columnFinderOf } from "../../src/costs/column-finder.ts";
import { copyPairs } from "../../src/costs/create-instance.ts";
import { finderOf, scopeOf } from "../../src/costs/scope.ts";
import { requestOf } from "../../src/jobs/direct.ts";
import { Run } from "../../src/jobs/run.ts";
import { QUESTIONS } from "../../src/model/options.ts";
import { Random } from "../../src/runtime/random.ts";

/** Nearly all pairs are in reach, so a list of them would be several times the memory that is allowed. */
const MEMORY = 2 ** 25;
const MOST_BYTES = 3 * MEMORY;
/** About a fifth of a second's. */
const MOST_PAIRS_BETWEEN_PAUSES = 2_000_000;
const PAUSES = 200;

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

function instanceOn(store, size) {
  const random = new Random(1);
  const at = Array.from({ length: 2 * size }, () => 100 * random.unit());
  const demands = Float64Array.from({ length: size }, () => 1 + random.below(20));
  const distance = (v, u) => Math.hypot(at[2 * v] - at[2 * u], at[2 * v + 1] - at[2 * u + 1]);
  const near = (v) => [...demands.keys()].filter((u) => distance(v, u) < 20).map((u) => [v, u, distance(v, u)]);
  const costs = {
    places: () => placesAt({ kind: "planar", facilities: at, clients: at }),
    matrix: () => new Float64Array(size * size).map((_, cell) => distance(Math.floor(cell / size), cell % size)),
    pairs: () => copyPairs([...demands.keys()].flatMap(near), size, size),
  }[store]();
  return assembleInstance(new Float64Array(size).fill(9000), costs, { demands }, { demands, rate: 1, round: "none" });
}

const ASKED = [
  ["bound", {}],
  ["bound", { capacities: 400, singleSource: true }],
  ["solve", { openCount: 20 }],
  ["solve", { capacities: 400 }],
  ["solve", { capacities: 400, singleSource: true, maxDistance: 60 }],
  ["cover", { within: 60 }],
  ["cover", { within: 30, openCount: 3 }],
  ["cover", { within: 60, capacities: 4000 }],
  ["cover", { within: 60, share: 0.9 }],
  ["cover", { within: 60, share: 0.9, capacities: 4000 }],
  ["center", { openCount: 30 }],
  ["evaluate", { open: [...Array(200).keys()], capacities: 400 }],
];

test("every question is among those that are tried", () => {
  expect(ASKED.map(([goal]) => goal)).toEqual(expect.arrayContaining([...QUESTIONS]));
});

describe.each([
  ["places", 3000],
  ["matrix", 700],
  ["pairs", 1600],
])("on %s", (store, size) => {
  const instance = instanceOn(store, size);

  test.each(ASKED.map(([goal, options]) => [goal, Object.keys(options).join(), options]))(
    "%s with %s",
    (goal, _, options) => {
      let read = 0;
      const spied = [
        [finderOf(scopeOf(instance)), "select"],
        [finderOf(scopeOf(instance)), "reach"],
        [columnFinderOf(instance), "select"],
      ].map(([finder, name]) => [Object.getPrototypeOf(finder), name, finder[name]]);
      for (const [prototype, name, original] of spied)
        prototype[name] = function (...args) {
          const count = original.apply(this, args);
          read += count;
          return count;
        };
      try {
        const run = new Run(instance, requestOf(goal, options), { hooks: { memory: MEMORY } });
        const before = process.memoryUsage().arrayBuffers;
        const bytesTaken = () => process.memoryUsage().arrayBuffers - before;
        let [mostRead, mostBytes, afterStop] = [0, 0, 0];
        const steps = run.find();
        for (let pauses = 0, step; !step?.done; pauses++) {
          read = 0;
          step = steps.next();
          mostRead = Math.max(mostRead, read);
          if (pauses >= PAUSES) [run.control.stop, afterStop] = ["interrupt", afterStop + read];
          if (pauses % 100 !== 99 && !step.done) continue;
          // Collecting is slow, and can only lower the figure.
          if (bytesTaken() >= MOST_BYTES) collectGarbage();
          mostBytes = Math.max(mostBytes, bytesTaken());
        }
        // A dense matrix is its own limit.
        const dense = store === "matrix" ? size * size : 0;
        expect(mostRead).toBeLessThan(MOST_PAIRS_BETWEEN_PAUSES + dense);
        expect(afterStop).toBeLessThan(4 * MOST_PAIRS_BETWEEN_PAUSES + 2 * dense);
        expect(mostBytes).toBeLessThan(MOST_BYTES + 24 * dense);
      } finally {
        for (const [prototype, name, original] of spied) prototype[name] = original;
      }
    },
  );
});
