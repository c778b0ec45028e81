// Stacks in files, and what the commands make of them.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { createInstance, generate, readInstance, readStack, solve } from "dualoc";
import { expect, test } from "vitest";
import { readRecords, temporaryFolder } from "../support/context.js";
import { arraysInNpz, npyBytes, npzBytes } from "../support/files.js";
import { dataOf } from "../support/instances.js";
import { approximate, optimum } from "../support/oracles.js";
import { dualoc, onTerminal, shell, startDualoc, until } from "../support/processes.js";

const folder = temporaryFolder();
const cwd = folder.root;
const run = (line, options) => dualoc(line.split(" "), { cwd, ...options });
const columnsIn = (name) => arraysInNpz(readFileSync(folder.path(name)));

const ITEMS = [1, 2, 3, 4]
  .map((seed) => dataOf(generate("uniform", { facilities: 5, clients: 7, seed })))
  .map(({ openingCosts, connectionCosts }) => ({
    openingCosts: openingCosts.map(Math.round),
    connectionCosts: connectionCosts.map((row) => row.map(Math.round)),
  }));
const [C, F] = ["connectionCosts", "openingCosts"].map((key) => ITEMS.map((item) => item[key]));
const OPTIMA = ITEMS.map((item) => approximate(optimum(item)));
const openingCosts = folder.write("f.npy", npyBytes(F));
folder.write("c.npy", npyBytes(C));
folder.write("s.npz", npzBytes({ connectionCosts: C, openingCosts: F }));
const turned = C.map((matrix) => matrix[0].map((_, u) => matrix.map((row) => row[u])));

test.each([
  ["doubles", npyBytes(C), { openingCosts }],
  ["64-bit integers", npyBytes(C, { type: "<i8" }), { openingCosts }],
  ["big-endian floats", npyBytes(C, { type: ">f4" }), { openingCosts }],
  [
    "Fortran's order",
    npyBytes(C, { byColumns: true }),
    { openingCosts: folder.write("ff.npy", npyBytes(F, { byColumns: true })) },
  ],
  ["a gzip", gzipSync(npyBytes(C)), { openingCosts }],
  ["sites as rows", npyBytes(turned), { openingCosts, rows: "facilities" }],
  ["an archive", npzBytes({ connectionCosts: C, openingCosts: F }), {}],
  ["a compressed archive", npzBytes({ openingCosts: F, distances: C }, 6), {}],
  ["a lone array", npzBytes({ arr_0: C }), { openingCosts }],
  ["other names", npzBytes({ C, f: F }), { columns: "connectionCosts=C,openingCosts=f" }],
])("a stack is read from %s", async (_, bytes, options) => {
  const stack = await readStack(folder.write("stack", bytes), options);
  expect(ITEMS.map((_, k) => dataOf(stack.at(k)))).toEqual(ITEMS);
});

test("an archive without the extra axis is one instance, and a stacked side file makes a stack of any", async () => {
  expect(dataOf(await readInstance(folder.write("one.npz", npzBytes(ITEMS[0]))))).toEqual(ITEMS[0]);
  const demands = folder.write(
    "d.npy",
    npyBytes([
      [1, 1],
      [5, 0],
    ]),
  );
  const stack = await readStack(folder.write("two.csv", "name,x,y,opening cost\nA,0,0,8\nB,3,4,9\n"), { demands });
  expect([...solve(stack).upperBound, solve(stack).at(1).openNames]).toEqual([13, 8, ["A"]]);
});

test("-p certifies a k-medoids clustering of points in any dimension", async () => {
  const points = Array.from({ length: 9 }, (_, i) => [i % 3, (i * i) % 7, 10 * (i >> 2), i]);
  const distance = (one, other) => Math.hypot(...one.map((value, i) => value - other[i]));
  const costs = points.flatMap((a) =>
    points.map((b) => points.reduce((sum, v) => sum + Math.min(distance(v, a), distance(v, b)), 0)),
  );
  folder.write("points.npy", npyBytes(points));
  const { records } = await run("solve points.npy --input-format points -p 2 --format json");
  expect(records).toMatchObject([{ status: "optimal", upperBound: expect.closeTo(Math.min(...costs), 9) }]);
});

const damaged = npzBytes({ connectionCosts: C, openingCosts: F });
damaged[400] ^= 1;

test.each([
  [npzBytes({ connectionCosts: C, openingCosts: F.slice(1) }), "connectionCosts (4, 7, 5), openingCosts (3, 5)"],
  [npzBytes({ a: C, b: F }), "the file has the arrays a (4, 7, 5), b (4, 5)"],
  [npzBytes({ connectionCosts: C, f: F }), "f (4, 5)"],
  [npzBytes({ connectionCosts: npyBytes([], { type: "|O", shape: [4, 7, 5] }) }), "pickled"],
  [npzBytes({ connectionCosts: npyBytes(C, { shape: [4e9, 7, 5] }) }), "ends too soon"],
  [npyBytes(C, { shape: [4e9, 7, 5] }), "ends too soon", { openingCosts: 1 }],
  [npyBytes(C, { shape: [3, 7, 5] }), "more data", { openingCosts: 1 }],
  [npyBytes(turned), "f.npy (4, 5)", { openingCosts }],
  [damaged, "checksum"],
  [damaged.subarray(0, 900), "damaged"],
])("a faulty file is refused with its cause: %#", async (bytes, message, options) => {
  await expect(readStack(folder.write("bad", bytes), options?.openingCosts ? options : {})).rejects.toThrow(message);
});

test("the columns go to a .npz file, which verify checks", async () => {
  expect((await run("solve c.npy --opening-costs f.npy --certificate -o r.npz")).code).toBe(0);
  const { status, upperBound, open, z, rootBound } = columnsIn("r.npz");
  expect([status, upperBound, z.length, rootBound.length]).toEqual([Array(4).fill("optimal"), OPTIMA, 28, 4]);
  expect(open).toEqual(ITEMS.flatMap((item) => F[0].map((_, u) => +solve(createInstance(item)).open.includes(u))));
  expect(await run("verify r.npz")).toMatchObject({ code: 0, stderr: "4 verified, 0 failed\n" });
  folder.write("other.npy", npyBytes(C.toReversed()));
  expect((await run("verify other.npy r.npz")).code).toBe(1);
});

test.each(["jsonl", "csv", "parquet"])(
  "each item gets a record in a .%s file, which verify checks",
  async (extension) => {
    expect((await run(`bound s.npz --certificate -o items.${extension} --assignment a-${extension}.csv`)).code).toBe(0);
    const { code, stdout } = await run(`verify s.npz items.${extension}`);
    expect([code, stdout.match(/^\S+ verified/gm)]).toEqual([0, ITEMS.map((_, k) => `s.npz:${k}: verified`)]);
    expect(readFileSync(folder.path(`a-${extension}.csv`), "utf8").match(/^s\.npz:\d/gm)).toHaveLength(28);
  },
);

test("--resume does again only the items whose costs, order or fixings have changed", async () => {
  const order = C.map(() => [0, 1, 2, 3, 4, 5, 6]);
  const arrays = { connectionCosts: C, openingCosts: F, order, open: F.map(() => [0, 0, 0, 0, 0]) };
  folder.write("own.npz", npzBytes(arrays));
  await run("bound own.npz -o own.jsonl --certificate");
  const changed = {
    connectionCosts: C.with(0, C[1]),
    order: order.with(1, order[1].toReversed()),
    open: arrays.open.with(2, [1, 0, 0, 0, 0]),
  };
  folder.write("own.npz", npzBytes({ ...arrays, ...changed }));
  expect((await run("bound own.npz -o own.jsonl --certificate --resume")).stderr).toContain("1 already finished");
  expect(readRecords(folder.path("own.jsonl"))).toMatchObject([
    {},
    { method: "dualoc", order: changed.order[1] },
    { fixedOpen: [0] },
    {},
  ]);
  expect((await run("verify own.jsonl")).code).toBe(0);
});

test("a summary stands for the rows, a faulty item is named, and the report lists the worst", async () => {
  folder.write("nan.npy", npyBytes(C.with(1, C[1].with(2, C[1][2].with(3, NaN)))));
  const { code, stdout, stderr } = await run("solve nan.npy --opening-costs f.npy --html report.html");
  const [least, middle] = OPTIMA.toSpliced(1, 1).sort((a, b) => a - b);
  expect([code, stderr]).toEqual([1, expect.stringContaining('nan.npy:1: the cost of client "3" at site "4" is NaN')]);
  expect(stdout.replace(/(\d),(\d)/g, "$1$2")).toMatch(
    new RegExp(`least +${least} +${least} +0%.*median +${middle} .*3 optimal, 1 error.*a second`, "s"),
  );
  expect(readFileSync(folder.path("report.html"), "utf8")).toMatch(
    /Bounds of the items.*The worst 4 items.*?nan\.npy:1/s,
  );
});

test("a stack may come through a pipe", async () => {
  for (const input of ["s.npz | dualoc solve -", "c.npy | dualoc solve - --opening-costs f.npy"])
    expect((await shell(`cat ${input} --format json`, { cwd }).ended).records.map(({ bound }) => bound)).toEqual(
      OPTIMA,
    );
});

test.each(["euclidean", "places", "cornuejols"])("generate writes %s instances as a stack", async (kind) => {
  await run(`generate ${kind} --facilities 4 --clients 6 --count 3 --seed 5 -o ${kind}.npz`);
  const stack = await readStack(folder.path(`${kind}.npz`));
  for (const k of [0, 1, 2]) {
    const [item, alone] = [stack.at(k), generate(kind, { facilities: 4, clients: 6, seed: 5 + k })];
    expect([dataOf(item), item.demands, item.capacities]).toEqual([dataOf(alone), alone.demands, alone.capacities]);
  }
});

test("it shows a bar, and after Ctrl-C the output holds what was finished and marks the rest", async () => {
  await run("generate uniform --facilities 20 --clients 20 --count 640 -o long.npz");
  const running = startDualoc("bound long.npz --search random --time-limit 0.05 -o long-out.npz".split(" "), {
    cwd,
    env: onTerminal(80),
  });
  await until(() => /\[.*\] [1-9]\d* of 640/.test(running.stderr));
  expect((await running.kill("SIGINT")).code).toBe(130);
  const { status, bound } = columnsIn("long-out.npz");
  expect([status.length, bound[0] > 0, status[639], bound[639]]).toEqual([640, true, "stopped", NaN]);
});

test("a command that takes one instance, and a .npz for two inputs, are refused", async () => {
  expect((await run("trace s.npz")).stderr).toMatch(/makes a stack/);
  writeFileSync(folder.path("copy.npz"), readFileSync(folder.path("s.npz")));
  expect((await run("solve s.npz copy.npz -o both.npz")).stderr).toMatch(/holds one stack/);
  expect(existsSync(folder.path("both.npz"))).toBe(false);
});
