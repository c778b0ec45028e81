// Places and pairs of a size that no matrix could hold, through the command and the engine.
import { readFileSync } from "node:fs";
import { bound, createEngine, createInstance, generate, readInstance, verify, writeInstance } from "dualoc";
import { describe, expect, test } from "vitest";
import { DATA, describeIf, hasData, temporaryFolder, timeless } from "../support/context.js";
import { dualoc } from "../support/processes.js";

const folder = temporaryFolder();
const places = generate("places", { facilities: 17_000, clients: 17_000, openingCosts: 3000 });
const pairs = createInstance({
  openingCosts: Array.from({ length: 2000 }, (_, u) => 20 + (u % 7)),
  pairs: Array.from({ length: 450_000 }, (_, i) => [
    Math.floor(i / 3),
    (Math.floor(i / 225) + (i % 3) ** 2) % 2000,
    (i * 7919) % 11,
  ]),
});

test("one instance gives the same result on any number of threads, with its progress", async () => {
  const alone = bound(places, { tolerance: 1e-3 });
  const engine = createEngine({ threads: 3 });
  const reports = [];
  const shared = await engine.bound(places, { tolerance: 1e-3, onProgress: (report) => reports.push(report) });
  await engine.close();
  expect(timeless(shared)).toEqual(timeless(alone));
  expect(alone.gap).toBeLessThan(0.01);
  expect(reports.some(({ lpGap }) => lpGap > 0)).toBe(true);
  expect(verify(places, shared).failures).toEqual([]);
});

test("so does one whose clients divide into more pieces than there are threads", async () => {
  const instance = generate("places", { facilities: 17_000, clients: 33_000, openingCosts: 2500 });
  const options = { maxSweeps: 12, upperBound: false };
  const engine = createEngine({ threads: 3 });
  const [shared, alone] = [await engine.bound(instance, options), bound(instance, options)];
  await engine.close();
  expect([shared.bound, shared.lpGap]).toEqual([alone.bound, alone.lpGap]);
  expect(alone.lpGap).toBeLessThan(0.05);
});

test.each([0, 0.3, 0.02])("an interrupt at an LP gap of %d leaves a bound that verifies", async (gap) => {
  const stopper = new AbortController();
  if (gap === 0) stopper.abort();
  const engine = createEngine({ threads: 2 });
  const onProgress = ({ lpGap }) => lpGap < gap && stopper.abort();
  const result = await engine.bound(places, { tolerance: 0, signal: stopper.signal, onProgress });
  await engine.close();
  expect(result.stoppedBy).toBe("interrupt");
  expect(verify(places, result).failures).toEqual([]);
});

test.each([{}, { openCount: 12 }])("with no time at all, very many places still get a fair plan %j", (options) => {
  const instance = generate("places", { facilities: 9000, clients: 30_000, openingCosts: 300_000 });
  const [hasty, whole] = [{ timeLimit: 0 }, { tolerance: options.openCount ? 1e-2 : 1e-3 }].map((more) =>
    bound(instance, { ...options, ...more }),
  );
  expect(hasty.stoppedBy).toBe("time");
  expect(hasty.upperBound / whole.bound).toBeLessThan(1.06);
  if (!options.openCount) expect(hasty.bound / whole.bound).toBeGreaterThan(0.85);
  expect(verify(instance, hasty).failures).toEqual([]);
});

test("work that would not fit in memory stops with its bound, and says so", async () => {
  const engine = createEngine({ threads: 1, memory: 1e6 });
  const farReaching = generate("places", { facilities: 5000, clients: 5000, openingCosts: 1e7 });
  const result = await engine.bound(farReaching, { method: "erlenkotter" });
  expect(result).toMatchObject({
    status: "stopped",
    stoppedBy: "memory",
    warnings: [expect.stringContaining("--memory")],
  });
  expect(result.bound).toBeGreaterThan(0);
  expect(verify(farReaching, result).failures).toEqual([]);
});

describe.each([
  ["places", places],
  ["pairs", pairs],
])("%s", (name, instance) => {
  test.each(["csv", "json"])("are written as %s without a matrix, and read back the same", async (extension) => {
    const path = folder.path(`${name}.${extension}`);
    await writeInstance(path, instance);
    const [before, after] = [instance, await readInstance(path)].map((one) =>
      bound(one, { method: "weak", upperBound: false }),
    );
    expect([after.fingerprint, after.bound]).toEqual([before.fingerprint, before.bound]);
  });

  test("are refused as a matrix, with the way out", async () => {
    await expect(writeInstance(folder.path("matrix.txt"), instance)).rejects.toThrow(/write CSV or JSON/);
  });
});

test("generate, a batch, verify, resume and trace work on places", async () => {
  const run = (text) => dualoc(text.split(" "), { cwd: folder.root });
  await run("generate places --facilities 700 --clients 900 --count 3 --output towns");
  expect(readFileSync(folder.path("towns/places-700x900-1.csv"), "utf8")).toMatch(/^name,x,y,demand,opening cost\n/);
  expect((await run("bound towns --certificate --tolerance 1e-3 --output towns.jsonl")).code).toBe(0);
  expect((await run("verify towns.jsonl")).stderr).toContain("3 verified, 0 failed");
  expect((await run("bound towns --certificate --tolerance 1e-3 --output towns.jsonl --resume")).stderr).toContain(
    "3 already finished",
  );
  await run("convert towns/places-700x900-1.csv matrix.txt");
  const [sparse, dense] = await Promise.all([run("trace towns/places-700x900-1.csv"), run("trace matrix.txt")]);
  expect(sparse.stdout).toBe(dense.stdout);
  expect(await run("generate places --facilities 9000000 --clients 5")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("limit of 5000000"),
  });
});

describeIf(hasData, "the published places")("real towns", () => {
  test.each([
    ["italy.csv", 1e6, 624482851.4787, 264],
    ["italy.csv", 1e8, 3797673722.871, 16],
    ["italy.csv", 1e9, 10234744717.87, 5],
    ["usa.csv", 1e7, 8087795783.941, 338],
    ["usa.csv", 1e9, 56119634769.3, 25],
  ])("%s at %d has the value %d", async (file, openingCosts, value, open) => {
    const instance = await readInstance(`${DATA}/places/${file}`, { openingCosts });
    const result = bound(instance);
    expect(result.bound / value).toBeGreaterThan(1 - 1e-6);
    expect(result.bound / value).toBeLessThan(1 + 1e-12);
    expect(result.upperBound / value).toBeCloseTo(1, 6);
    expect(result.open).toHaveLength(open);
    expect(verify(instance, result).failures).toEqual([]);
  });
});
