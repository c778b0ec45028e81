// Stacks in the library: on the calling thread, on the pool and on a cluster.
import * as library from "dualoc";
import fc from "fast-check";
import ndarray from "ndarray";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { describeIf, temporaryFolder, timeless } from "../support/context.js";
import { dataOf, WORKED } from "../support/instances.js";
import { checkResult } from "../support/oracles.js";
import { hasRedis, RedisServer, startWorkerProcess } from "../support/redis.js";
import { anyStack, asNdarray } from "../support/stacks.js";

const dualoc = { ...library };
const { bound, createEngine, createInstance, createStack, generate, solve, verify } = dualoc;
const PASS = { method: "dualoc", upperBound: false };
const figuresOf = ({ at: _at, ...columns }) => columns;
const answerOf = (record) => ({ ...timeless(record), warnings: undefined });

function euclidean(count, facilities, clients) {
  const instances = Array.from({ length: count }, (_, k) =>
    generate("euclidean", { facilities, clients, openingCosts: 6000, seed: k }),
  );
  const costs = Float64Array.from(instances.flatMap(({ costs }) => [...costs]));
  return {
    instances,
    costs,
    input: { connectionCosts: ndarray(costs, [count, clients, facilities]), openingCosts: instances[0].openingCosts },
  };
}

const CALLS = [
  ["bound", {}],
  ["bound", PASS],
  ["bound", { method: "dualoc" }, ["order", "open"]],
  ["bound", { upperBound: false }, ["order", "closed"]],
  ["bound", { method: "erlenkotter", order: "regret" }],
  ["bound", { orderings: 5 }],
  ["bound", { method: "weak" }],
  ["solve", {}],
  ["solve", { unservedCost: 9, maxDistance: 30 }],
  ["solve", { maxOpen: 3 }, []],
  ["solve", {}, ["capacities", "handlingCosts", "closed"]],
  ["cover", { within: 15 }],
  ["cover", { within: 15, share: 0.7 }, []],
  ["center", { openCount: 1 }, []],
  ["evaluate", { open: [0] }, ["closed"]],
];

describe("a stack's answers are those of its items one by one", () => {
  test.each(CALLS)("%s %j", (goal, options, extras) => {
    const property = fc.property(
      anyStack(undefined, Array.isArray(extras) ? extras : undefined),
      fc.boolean(),
      ({ input, items }, isNested) => {
        const stack = createStack(
          isNested ? input : Object.fromEntries(Object.entries(input).map(([key, values]) => [key, asNdarray(values)])),
        );
        const columns = dualoc[goal](stack, { ...options, certificate: true });
        expect(columns.length).toBe(items.length);
        for (const [k, item] of items.entries()) {
          const own = Object.fromEntries(Object.entries(item.options).filter(([, value]) => value));
          const alone = dualoc[goal](createInstance(item.input), { ...options, ...own });
          expect(answerOf(columns.at(k))).toEqual(answerOf(alone));
          expect([columns.status[k], columns.bound[k], columns.upperBound[k], columns.gap[k]]).toEqual([
            alone.status,
            alone.bound ?? NaN,
            alone.upperBound ?? NaN,
            alone.gap ?? NaN,
          ]);
          for (let u = 0; u < stack.facilities; u++)
            expect(columns.open.get(k, u)).toBe(+(alone.open?.includes(u) ?? false));
          for (const [v, price] of (alone.z ?? []).entries()) expect(columns.z.get(k, v)).toBe(price);
          expect(verify(stack.at(k), columns.at(k)).failures).toEqual([]);
        }
      },
    );
    fc.assert(property, { numRuns: 40 });
  });
});

test.each([
  ["bound", PASS],
  ["bound", {}],
  ["solve", {}],
])("%s %j on a stack agrees with enumeration", (goal, options) => {
  fc.assert(
    fc.property(anyStack(["connectionCosts"]), ({ input, items }) => {
      const columns = dualoc[goal](createStack(input), options);
      for (const [k, item] of items.entries()) checkResult(item.input, columns.at(k), item.options);
    }),
  );
});

test("the short way and the long way prove the same optima, and rootBound is what z proves", () => {
  const { instances, input } = euclidean(300, 25, 60);
  const stack = createStack(input);
  const columns = solve(stack, { certificate: true });
  expect(columns.nodes.filter((nodes) => nodes > 1).length).toBeGreaterThan(10);
  for (const [k, instance] of instances.entries()) {
    // A limit on nodes takes the long way.
    expect([columns.status[k], columns.upperBound[k]]).toEqual([
      "optimal",
      solve(instance, { nodeLimit: 1e6 }).upperBound,
    ]);
    const { z, facilities, clients, version } = columns.at(k);
    const claiming = (bound) =>
      verify(instance, { version, facilities, clients, z, bound, method: "lp", status: "done" }).ok;
    expect([claiming(columns.rootBound[k]), claiming(columns.rootBound[k] + 1e-3)]).toEqual([true, false]);
  }
});

test("arrays of any type and layout give the same answers, and one that lies in order is not copied", () => {
  const rows = [WORKED.connectionCosts, WORKED.connectionCosts.map((row) => row.toReversed())];
  const optima = (connectionCosts) => [...solve(createStack({ ...WORKED, connectionCosts })).upperBound];
  const expected = rows.map((connectionCosts) => solve(createInstance({ ...WORKED, connectionCosts })).upperBound);
  const turned = rows.map((matrix) => matrix[0].map((_, u) => matrix.map((row) => row[u])));
  for (const array of [
    asNdarray(rows, Int16Array),
    asNdarray(rows, Float32Array),
    asNdarray(rows, Array),
    asNdarray(turned).transpose(0, 2, 1),
    asNdarray([rows[1], ...rows]).lo(1, 0, 0),
    asNdarray(rows.toReversed()).step(-1, 1, 1),
  ])
    expect(optima(array)).toEqual(expected);
  const array = asNdarray(rows);
  const stack = createStack({ ...WORKED, connectionCosts: array });
  const first = stack.at(0);
  array.data.fill(0);
  expect([solve(stack).upperBound[0], dataOf(first)]).toEqual([1, WORKED]);
});

test("stacked pairs and coordinates are those of their items", () => {
  const pairs = { clients: [1, 0, 0], facilities: [1, 1, 0] };
  const costs = [
    [1, 2, 3],
    [9, 8, 0],
  ];
  const ofPairs = createStack({ openingCosts: [1, 1], pairs: { ...pairs, costs } });
  const places = [
    [10, 45, 11, 44],
    [10, 40, 12, 41],
  ];
  const coordinates = { kind: "geographic", clients: [10, 44] };
  const ofPlaces = createStack({ openingCosts: [1, 1], coordinates: { ...coordinates, facilities: places } });
  for (const k of [0, 1]) {
    expect(ofPairs.at(k).costs).toEqual(
      createInstance({ openingCosts: [1, 1], pairs: { ...pairs, costs: costs[k] } }).costs,
    );
    expect(ofPlaces.at(k).costs).toEqual(
      createInstance({ openingCosts: [1, 1], coordinates: { ...coordinates, facilities: places[k] } }).costs,
    );
  }
});

test("points of any dimension are at their Euclidean distances", () => {
  const instance = createInstance({
    points: [
      [0, 0, 0, 0],
      [1, 2, 2, 4],
    ],
    openingCosts: [0, 0],
  });
  expect([...instance.costs]).toEqual([0, 5, 5, 0]);
});

describe("bad input", () => {
  const good = WORKED.connectionCosts;
  test.each([
    [{ connectionCosts: [good, good.with(2, [0, NaN, 0, 0, 0]), good] }, /client "3" at site "2" is NaN/],
    [{ openingCosts: [0, NaN, 0].map((cost) => WORKED.openingCosts.with(0, 4 + cost)) }, /site "1" is NaN/],
    [{ demands: [1, -1, 1].map((demand) => [1, 1, 1, demand, 1, 1]), costsIncludeDemand: false }, /client "4" is -1/],
    [{ open: [0, 2, 0].map((mark) => [0, 0, mark, 0, 0]) }, /expected a mask/],
    [{ order: [1, 0, 1].map((v) => [0, v, 2, 3, 4, 5]) }, /client "1" appears twice/],
    [{ order: [1, 1.5, 1].map((v) => [0, v, 2, 3, 4, 5]) }, /1\.5/],
  ])("a faulty item names its cell, and the others go on: %#", (arrays, message) => {
    const columns = bound(createStack({ ...WORKED, ...arrays }), PASS);
    expect([columns.status, [...columns.bound]]).toEqual([
      ["done", "error", "done"],
      [11, NaN, 11],
    ]);
    expect(columns.at(1).error.message).toMatch(message);
  });

  test.each([
    [
      { connectionCosts: [good, good], openingCosts: [[1, 2, 3, 4, 5]] },
      "connectionCosts (2, 6, 5), openingCosts (1, 5)",
    ],
    [{ connectionCosts: [good, good], openingCosts: [1, 2] }, "connectionCosts (2, 6, 5), openingCosts (2)"],
    [{ connectionCosts: [[good]] }, "must have the shape (clients, sites) or (items, clients, sites)"],
    [{ connectionCosts: [good, good.slice(1)] }, "connectionCosts[1]: expected a list of 6"],
    [{ connectionCosts: ndarray(new Float64Array(40), [2, 6, 5]) }, "needs 60 numbers"],
  ])("shapes that do not fit are refused: %#", (arrays, message) => {
    expect(() => createStack({ ...WORKED, ...arrays })).toThrow(message);
  });

  test.each([
    ["solve", {}, { order: [[0, 1, 2, 3, 4, 5]] }],
    ["solve", {}, { demands: [[1, 2, 3, 4, 5, 6]], costsIncludeDemand: true }],
    ["solve", {}, { distances: [good] }],
    ["center", { openCount: 2 }, { openingCosts: [WORKED.openingCosts] }],
  ])("%s warns of a stacked array that has no effect: %#", (goal, options, arrays) => {
    const { warnings } = dualoc[goal](createStack({ ...WORKED, ...arrays }), options);
    expect(warnings.join()).toMatch(new RegExp(`${Object.keys(arrays)[0]}.* no effect`));
  });

  test("what is wrong for every item is thrown once", () => {
    const stack = createStack({ ...WORKED, connectionCosts: [good, good] });
    expect(() => solve(stack, { open: ["Rome"] })).toThrow(/no site named/);
    expect(() => solve(stack, { proof: "proof.jsonl" })).toThrow(/of one instance/);
    expect(() => solve(stack).at(2)).toThrow(/from 0 to 1/);
  });
});

test("an interrupt keeps what was finished, and marks the rest", () => {
  let looks = 0;
  const signal = {
    get aborted() {
      return ++looks > 2;
    },
  };
  const columns = solve(createStack(euclidean(400, 20, 50).input), { signal });
  expect([columns.status[0], columns.status[399], columns.bound[399]]).toEqual(["optimal", "stopped", NaN]);
  expect(columns.at(399)).toMatchObject({ status: "stopped", stoppedBy: "interrupt" });
});

function testOn(engineOf) {
  test("change no column and no record of a stack", async () => {
    const samples = fc
      .sample(anyStack(undefined, ["open", "closed", "capacities"]), 12)
      .map(({ input }) => createStack(input));
    const { input, costs } = euclidean(700, 20, 50);
    costs[5007] = NaN;
    for (const stack of [createStack({ ...input, name: "set" }), ...samples]) {
      for (const goal of ["bound", "solve"]) {
        const [here, there] = [
          dualoc[goal](stack, { certificate: true }),
          await engineOf()[goal](stack, { certificate: true }),
        ];
        expect(figuresOf(there)).toEqual(figuresOf(here));
        for (let k = 0; k < Math.min(9, stack.length); k++) expect(timeless(there.at(k))).toEqual(timeless(here.at(k)));
      }
    }
  });

  test("change no record of plain instances, which go in bundles, nor of a stack's items", async () => {
    const { input, costs } = euclidean(600, 20, 50);
    costs.fill(Infinity, 300_000, 300_020);
    const clientNames = Array.from({ length: 50 }, (_, v) => `client ${v}`);
    const views = Array.from({ length: 600 }, (_, k) =>
      createInstance({
        ...input,
        connectionCosts: costs.subarray(1000 * k, 1000 * (k + 1)),
        copy: false,
        name: `set:${k}`,
        clientNames,
      }),
    );
    const mixed = views.flatMap((instance, k) => (k % 9 ? [instance] : [instance, createInstance(WORKED)]));
    for (const [inputs, alone] of [
      [views, views],
      [mixed, mixed],
      [createStack({ ...input, name: "set", clientNames }), views],
    ]) {
      const records = [];
      for await (const record of engineOf().solveMany(inputs)) records.push(timeless(record));
      expect(records).toEqual(alone.map((instance) => timeless(solve(instance))));
    }
  });
}

describe("threads", () => {
  const engine = createEngine({ threads: 2 });
  // A long search starts the pool.
  beforeAll(() =>
    engine.bound(generate("uniform", { facilities: 50, clients: 50 }), { search: "random", timeLimit: 0.5 }),
  );
  afterAll(() => engine.close());
  testOn(() => engine);
});

describeIf(hasRedis, "redis-server")("a cluster's workers", () => {
  const folder = temporaryFolder();
  let [server, workers, engine] = [];
  beforeAll(async () => {
    server = await RedisServer.start(folder.root);
    workers = await Promise.all([1, 2].map(() => startWorkerProcess(server.url)));
    engine = createEngine({ redis: server.url });
  });
  afterAll(async () => {
    await engine.close();
    await Promise.all([...workers.map((worker) => worker.kill()), server.stop()]);
  });
  testOn(() => engine);

  test("lose no range when one of them is killed", async () => {
    const stack = createStack(euclidean(640, 20, 50).input);
    const options = { orderings: 2000, upperBound: false };
    const onProgress = ({ instances }) => instances > 0 && workers[0].kill();
    const columns = await engine.bound(stack, { ...options, onProgress });
    expect([workers[0].child.killed, figuresOf(columns)]).toEqual([true, figuresOf(bound(stack, options))]);
  });
});
