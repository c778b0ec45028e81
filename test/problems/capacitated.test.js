// Capacities: against HiGHS on a model of our own, against published optima, and through every file and machine.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { bound, createEngine, createInstance, generate, readInstance, solve, verify, writeInstance } from "dualoc";
import { describe, expect, test } from "vitest";
import { Knapsack } from "../../src/problems/capacitated/knapsack.ts";
import { Random } from "../../src/runtime/random.ts";
import { Exact } from "../../src/verify/exact.ts";
import { mostValue } from "../../src/verify/knapsack.ts";
import { drawCapacitated, optimumByHighs, solveText } from "../support/capacities.js";
import { DATA, describeIf, hasData, readRecords, temporaryFolder } from "../support/context.js";
import { sum } from "../support/oracles.js";
import { dualoc } from "../support/processes.js";
import { readTsv } from "../support/tsv.js";

const folder = temporaryFolder();
const proof = folder.path("proof.jsonl");
const seeds = (count) =>
  Array.from({ length: process.env.FUZZ ? 20 * count : count }, (_, i) => 1e4 * (process.env.FUZZ ?? 0) + i);
const closeTo = (value) => expect.toSatisfy((one) => Math.abs(one - value) <= 1e-6 * (1 + Math.abs(value)));

test("both knapsacks agree with enumeration, for packing and for covering", () => {
  for (const seed of seeds(300)) {
    const random = new Random(seed);
    const demandUnits = Array.from({ length: 1 + random.below(9) }, () => 1 + random.below(20));
    const values = demandUnits.map((size) => (seed % 3 ? 1 + random.below(30) : size + 2));
    const [room, way] = [1 + random.below(sum(demandUnits)), seed % 2 ? 1 : -1];
    const within = (list, set) => sum(list.filter((_, i) => (set >> i) & 1));
    const sets = [...Array(2 ** demandUnits.length).keys()].filter(
      (set) => way * within(demandUnits, set) <= way * room,
    );
    const best = Math.max(...sets.map((set) => way * within(values, set)));
    const knapsack = new Knapsack(demandUnits.length);
    knapsack.size.set(demandUnits);
    knapsack.ratio.set(values.map((value, i) => (way * value) / demandUnits[i]));
    knapsack.fill(demandUnits.length, room, way);
    knapsack.makeWhole(way < 0);
    const taken = sum([...knapsack.order.subarray(0, knapsack.taken)].map((item) => 2 ** item));
    expect([sets.includes(taken), way * within(values, taken)]).toEqual([true, best]);
    const items = values.map((value, i) => ({
      value: Exact.of(way * value),
      size: way * demandUnits[i],
      ratio: value / demandUnits[i],
    }));
    const most = mostValue(items, way * room, true);
    expect([most.isBelow(Exact.of(best)), most.approximately()]).toEqual([false, closeTo(best)]);
  }
});

test("solve finds what HiGHS finds, on every store and with every option, and its proof verifies", () => {
  const statuses = new Set();
  for (const seed of seeds(150)) {
    const { instance, options, model } = drawCapacitated(seed);
    const [optimum, result] = [optimumByHighs(model), solve(instance, { ...options, proof })];
    statuses.add(result.status);
    expect(verify(instance, result, { proof }), `seed ${seed}`).toMatchObject({ failures: [], unproved: [] });
    if (optimum === undefined) expect(result.status, `seed ${seed}`).toBe("infeasible");
    else expect(result, `seed ${seed}`).toMatchObject({ bound: closeTo(optimum), upperBound: closeTo(optimum) });
    // Of an optimum of 0 that is a sum of costs which cancel, no share can be proved.
    if (Math.abs(optimum) > 1e-6) expect(result.status, `seed ${seed}`).toBe("optimal");
  }
  expect([...statuses]).toEqual(expect.arrayContaining(["optimal", "infeasible"]));
});

test("bound lies between the strong LP and the optimum, and verifies", () => {
  for (const seed of seeds(60)) {
    const { instance, options, model } = drawCapacitated(seed + 500, 9, 16);
    const [optimum, result] = [optimumByHighs(model), bound(instance, options)];
    expect(verify(instance, result).failures, `seed ${seed}`).toEqual([]);
    if (optimum === undefined) continue;
    const relaxed = optimumByHighs(model, true);
    expect(result.bound, `seed ${seed}`).toBeLessThanOrEqual(optimum + 1e-6);
    if (result.status !== "optimal")
      expect(result.bound, `seed ${seed}`).toBeGreaterThan(relaxed - 1e-5 * Math.abs(relaxed) - 1e-7);
  }
});

test("JSON keeps the instance, and the lp model has its optimum", async () => {
  for (const seed of seeds(40)) {
    const { instance, options, model } = drawCapacitated(seed);
    const optimum = optimumByHighs(model);
    if (optimum === undefined) continue;
    await writeInstance(folder.path("copy.json"), instance);
    await writeInstance(folder.path("model.lp"), instance, options);
    expect(solve(await readInstance(folder.path("copy.json")), options).upperBound).toEqual(closeTo(optimum));
    expect(solveText(readFileSync(folder.path("model.lp"), "utf8"))).toEqual(closeTo(optimum));
  }
});

describe("a tree that branches", () => {
  const instance = generate("cornuejols", { facilities: 25, clients: 60, ratio: 2, seed: 4 });

  test.each([false, true])(
    "on threads, and from a checkpoint, proves the same (single source: %s)",
    async (singleSource) => {
      const alone = solve(instance, { singleSource });
      expect(alone).toMatchObject({ status: "optimal", nodes: expect.toSatisfy((nodes) => nodes > 3) });
      const files = { proof: folder.path(`${singleSource}.jsonl`), checkpoint: folder.path(`${singleSource}.json`) };
      const stopper = new AbortController();
      const onProgress = ({ nodes }) => nodes >= 1 && stopper.abort();
      const stopped = solve(instance, { singleSource, ...files, signal: stopper.signal, onProgress });
      expect(verify(instance, stopped, { proof: files.proof }).failures).toEqual([]);
      const engine = createEngine({ threads: 2 });
      const resumed = await engine.solve(instance, { singleSource, ...files }).finally(() => engine.close());
      expect(resumed.upperBound).toEqual(closeTo(alone.upperBound));
      expect(verify(instance, resumed, { proof: files.proof })).toMatchObject({ failures: [], unproved: [] });
      expect(/"client"/.test(readFileSync(files.proof, "utf8"))).toBe(singleSource);
    },
  );

  test("a warm start goes on from an earlier bound, and no time still gives a plan", () => {
    const cold = bound(instance);
    expect(bound(instance, { start: cold, maxSweeps: 1 }).bound).toBeGreaterThanOrEqual(cold.bound - 1e-6);
    expect(bound(instance, { maxSweeps: 1 }).bound).toBeLessThan(0.99 * cold.bound);
    const rushed = solve(instance, { timeLimit: 0 });
    expect([rushed.upperBound >= cold.bound, verify(instance, rushed).failures]).toEqual([true, []]);
  });
});

test("places too many for all their columns keep to a working set", () => {
  const places = generate("places", { facilities: 2100, clients: 2100 });
  const { coordinates, openingCosts } = places;
  const instance = createInstance({ coordinates, openingCosts, demands: Array(2100).fill(1), capacities: 40 });
  const result = bound(instance, { tolerance: 1e-3 });
  expect(verify(instance, result).failures).toEqual([]);
  expect([result.gap < 0.04, result.bound > bound(places).upperBound]).toEqual([true, true]);
});

const SMALL = {
  openingCosts: [10, 10, 50],
  distances: [
    [1, 2, 9],
    [1, 5, 9],
    [4, 1, 9],
  ],
  demands: [6, 6, 2],
  capacities: [8, 8, 20],
};

describe("verify", () => {
  const instance = createInstance(SMALL);
  const record = solve(instance);
  test("passes the true record", () => {
    expect(record).toMatchObject({
      upperBound: closeTo(38),
      loads: [8, 6],
      flows: [
        [0, 0, 2],
        [0, 1, 4],
        [1, 0, 6],
        [2, 1, 2],
      ],
    });
    expect(verify(instance, record).ok).toBe(true);
  });

  const cheap = {
    upperBound: 34,
    servingCost: 14,
    bound: 34,
    assignment: [0, 0, 1],
    flows: [
      [0, 0, 6],
      [1, 0, 6],
      [2, 1, 2],
    ],
  };
  test.each([
    ["an overfilled site", { ...cheap, loads: [12, 2] }, /puts 12 on site "1"/],
    ["loads that hide it", cheap, /puts 12 on site "1"/],
    ["a client that is short", { flows: record.flows.with(1, [0, 1, 3.999]) }, /serves 5.999\d* of the demand/],
    ["a closed site", { flows: record.flows.with(1, [0, 2, 4]) }, /not a client, an open site/],
    ["a negative flow", { flows: [...record.flows, [2, 0, -1]] }, /an amount above 0/],
    ["another main site", { assignment: [0, 0, 1] }, /serves most of it/],
    ["other loads", { loads: [7, 7] }, /not the sum of its flows/],
    [
      "a split beside single sources",
      { options: { ...record.options, singleSource: true }, fingerprint: undefined },
      /splits client/,
    ],
    [
      "a bound too high",
      { method: "lp", options: { capacitated: true }, z: [0, 0, 0] },
      /above what its certificate proves/,
    ],
  ])("fails %s", (_, changes, cause) => {
    expect(verify(instance, { ...record, ...changes }).failures.join()).toMatch(cause);
  });

  test("fails a claim that there is no plan", () => {
    const { version, facilities, clients, method, options } = record;
    expect(verify(instance, { version, facilities, clients, method, options, status: "infeasible" }).ok).toBe(false);
  });
});

test.each([
  [{ closed: [1, 2] }, /need 14 in all, and 1 site, all that may open, can hold 8/],
  [{ maxOpen: 1, closed: [2] }, /the largest that the count allows, can hold 8/],
  [{ maxDistance: 1 }, /2 clients \("1", "2"\) need 12, and the 1 site within reach \("1"\) can hold 8/],
  [{ singleSource: true, capacities: 5 }, /in whole clients|from one site/],
  [{ singleSource: true, capacities: [7, 7, 1] }, /in whole clients|no choice of sites/],
])("with no plan it says why: %o", (options, cause) => {
  const instance = createInstance(SMALL);
  const result = solve(instance, options);
  expect(result).toMatchObject({ status: "infeasible", error: { message: expect.stringMatching(cause) } });
  expect(verify(instance, result).failures).toEqual([]);
});

test("decimals fit as they are written, and faulty input is refused", () => {
  const one = { openingCosts: [1], distances: [[1], [1]] };
  expect(solve(createInstance({ ...one, demands: [0.1, 0.2], capacities: [0.3] })).status).toBe("optimal");
  expect(solve(createInstance({ ...one, demands: [0.1, 0.2], capacities: [0.2999999] })).status).toBe("infeasible");
  expect(() => createInstance({ ...one, capacities: [3] })).toThrow(/capacities, but no demands/);
  expect(() => createInstance({ ...one, demands: [1, 1], capacities: [-3] })).toThrow(/capacities: expected/);
  expect(() => solve(createInstance({ ...one, demands: [1, 1] }), { capacitated: true })).toThrow(/no capacities/);
  expect(() => bound(createInstance(SMALL), { method: "dualoc" })).toThrow(/cannot keep to capacities/);
});

describe("files", () => {
  const routes = "client,facility,cost,demand\na,A,1,6\na,B,2,\nb,A,1,6\nb,B,5,\nc,A,4,2\nc,B,1,";
  const beside = (text) => ({ facilities: folder.write(`sites${text.length}.csv`, text) });
  test.each([
    ["a matrix", "client,demand,A,B\nopening cost,,10,10\nthroughput,,8,\na,6,1,2\nb,6,1,5\nc,2,4,1", {}],
    ["a turned matrix", "site,fixed cost,capacity,a,b,c\ndemand,,,6,6,2\nA,10,8,1,1,4\nB,10,8,2,5,1", {}],
    ["pairs", routes.replaceAll(/,([AB]),.*/g, "$&,10,8").replace("demand", "$&,fixed cost,capacity"), {}],
    ["a file of sites", routes, beside('site,fixed cost,Capacity_Units_Annual\nB,10,"1,000.0"\nA,10,8')],
    [
      "a column that is named",
      routes,
      { ...beside("site,fixed cost,docks\nB,10,8\nA,10,8"), facilityColumns: "capacity=docks" },
    ],
    [
      "a file of capacities",
      routes,
      { openingCosts: 10, capacities: folder.write("held.csv", "site,capacity\nB,\nA,8") },
    ],
    ["OR-Library", "2 3\n8 10\n8 10\n6\n6 12\n6\n6 30\n2\n8 2\n", {}],
    ["JSON", JSON.stringify(SMALL).replace('"distances"', '"costsIncludeDemand":false,"connectionCosts"'), {}],
  ])("%s gives capacities, which count only when asked", async (name, text, options) => {
    const path = folder.write(name, text);
    expect(solve(await readInstance(path, { ...options, capacitated: true })).upperBound).toEqual(closeTo(38));
    if (options.capacities ?? options.facilityColumns) return;
    const instance = await readInstance(path, options);
    const told = expect.stringMatching(/overfills 1 site: "[A1]" by [46] .*--capacitated/);
    expect(solve(instance)).toMatchObject({ upperBound: 30, warnings: expect.arrayContaining([told]) });
    expect(solve(instance, { capacitated: true }).upperBound).toEqual(closeTo(38));
  });

  test("a faulty capacity is refused by its line, but only when it counts", async () => {
    const path = folder.write("faulty.csv", "name,x,y,demand,fixed cost,capacity\nA,0,0,1,5,3\nB,300,400,1,5,-2");
    await expect(readInstance(path, { capacitated: true })).rejects.toThrow(/line 3.*a capacity from 0.*-2/);
    expect(solve(await readInstance(path)).upperBound).toBe(10);
  });

  test("a handling cost is paid for each unit, and the rate does not multiply it", async () => {
    const path = folder.write(
      "handled.csv",
      "name,x,y,demand,fixed cost,handling cost\nA,0,0,2,1,100\nB,300,400,3,1,7",
    );
    expect(solve(await readInstance(path, { costPerDistance: 0.1 }))).toMatchObject({
      upperBound: 1 + 100 + 35,
      open: [1],
    });
  });

  test("pmedcap holds a batch of problems, whose distances are rounded down", async () => {
    const problem = (number, capacity) =>
      ` ${number} 9\r\n 4 2 ${capacity}\r\n 1 0 0 3\r\n 2 1 1 3\r\n 3 3 0 3\r\n 4 9 0 1\r\n`;
    const path = folder.write("pmedcap.txt", ` 2\r\n${problem(1, 10)}${problem(2, 6)}`);
    const { stdout } = await dualoc(["solve", path, "--single-source", "--format", "json"]);
    expect(stdout.match(/(?<="upperBound":)\d+/g)).toEqual(["3", "7"]);
    await expect(readInstance(folder.write("cut.txt", problem(1, 6).slice(0, -10)))).rejects.toThrow(
      /ends in the middle/,
    );
  });

  test("an assignment has a row for each flow, and records in CSV verify", async () => {
    const run = (line) => dualoc(line.split(" "), { cwd: folder.root });
    await writeInstance(folder.path("small.json"), createInstance(SMALL));
    await run("bound small.json --certificate -o records.csv --assignment flows.csv --html flows.html");
    expect(readFileSync(folder.path("flows.csv"), "utf8").split("\n").slice(0, 3)).toEqual([
      "client,facility,serving cost,demand,distance,facility load,facility capacity,capacity used",
      "1,1,2,2,1,8,8,1",
      "1,2,8,4,2,6,8,0.75",
    ]);
    expect(readFileSync(folder.path("flows.html"), "utf8")).toContain("Clients that are split");
    expect((await run("verify records.csv")).stdout).toContain("within the capacities");
    await run("curve small.json --counts 1..3 -o curve.jsonl");
    expect(readRecords(folder.path("curve.jsonl")).map(({ upperBound }) => upperBound)).toEqual(
      [176, 38, 88].map(closeTo),
    );
  });
});

describeIf(hasData, "published instances")("published optima", () => {
  const rows = hasData ? readTsv(join(DATA, "capacitated/reference.tsv")) : [];
  test.each([/cap[14]\d/, /capa/, /i300_1[67]/, /holmberg.p[1246]/])("%s", async (pattern) => {
    const chosen = rows.filter(({ file }) => pattern.test(file));
    expect(chosen.length).toBeGreaterThan(1);
    for (const { file, arguments: words, optimum } of chosen) {
      const single = words.includes("single") && { singleSource: true, inputFormat: "holmberg" };
      const options = { capacitated: true, capacities: Number(words.split(" ")[1]) || undefined, ...single };
      const result = solve(await readInstance(join(DATA, "capacitated", file), options));
      expect([result.status, Math.abs(result.upperBound / optimum - 1) < 1e-5], file).toEqual(["optimal", true]);
    }
  });

  // The volume algorithm alone stalls on these. The values of their strong LPs are by HiGHS.
  test.each([
    ["i300_6", 11177.545542],
    ["i300_12", 9300.664597],
  ])("bound reaches the strong LP of %s", async (name, relaxed) => {
    const instance = await readInstance(join(DATA, `capacitated/avella-boccia/${name}.gz`), { capacitated: true });
    const result = bound(instance);
    expect(result.bound).toBeGreaterThan(relaxed * (1 - 1e-5));
    expect(verify(instance, result).failures).toEqual([]);
  });
});
