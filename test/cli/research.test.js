// Samples, the server and profiles, as commands.
import { readFileSync } from "node:fs";
import { readInstance, readStack } from "dualoc";
import { describe, expect, test } from "vitest";
import { EXAMPLE, readRecords, temporaryFolder } from "../support/context.js";
import { npyBytes, workbookBytes } from "../support/files.js";
import { WORKED } from "../support/instances.js";
import { approximate, optimum, planCost, sum } from "../support/oracles.js";
import { dualoc, startDualoc, until } from "../support/processes.js";

const folder = temporaryFolder();
const run = (...args) => dualoc(args, { cwd: folder.root });
const towns = folder.write("towns.csv", "name,x,y,demand\nA,0,0,1\nB,9,0,1\nC,2,0,1\n");
const SAMPLES = [
  [5, 1, 6],
  [10, 4, 6],
  [12, 30, 6],
];
const demandsIn = async (text, options) => {
  const stack = await readStack(towns, { openingCosts: 40, demandSamples: folder.write("samples", text), ...options });
  return Array.from({ length: stack.length }, (_, k) => [...stack.at(k).demands]);
};

describe("--demand-samples", () => {
  test.each([
    "client,low,usual,high\nA,5,10,12\nB,1,4,30\nC,6,6,6\n",
    "\ufeffForecast\r\n\r\nclient;2025;2026;2027\r\nc;6;6;6,0\r\nA;5;10;12\r\nB;1;4;30\r\nTotal;12;20;48\r\n",
    ",0,1,2\nA,5,10,12\nB,1,4,30\nC,6,6,6\n",
    ",client,s1,s2,s3,mean,region\n0,A,5,10,12,9,north\n1,B,1,4,30,11.7,south\n2,C,6,6,6,6,north\n",
    "A,5,10,12\nB,1,4,30\nC,6,6,6\n",
    "0,1,2\n5,10,12\n1,4,30\n6,6,6\n",
    "5,10,12\n1,4,30\n6,6,6\n",
    "client,demand 1,demand 2,demand 3\nA,5,10,12\nB,1,1,10\nC,6,6,6\nB,0,3,20\n",
    workbookBytes({
      Samples: [
        ["client", 1, 2, 3],
        ["A", 5, 10, 12],
        ["B", 1, 4, 30],
        ["C", 6, 6, 6],
      ],
    }),
  ])("reads the same samples from table %#", async (text) => {
    expect(await demandsIn(text)).toEqual(SAMPLES);
  });

  test.each([
    ["client,a,b\nA,5,10\nB,1,\nC,6,6\n", /samples, line 3.*column 3/],
    ["client,a,b\nA,5,10\nB,1,-2\nC,6,6\n", /line 3: column 3: expected a demand from 0/],
    ["client,a,b\nA,5,10\nC,6,6\n", /no demand for the client "B".*--missing-demand/],
    ["sample,A,B,C\n1,5,1,6\n2,10,4,6\n", /turn the table/],
    ["client,a\n", /expected rows below the header/],
  ])("refuses table %# by its cause", async (text, message) => {
    await expect(demandsIn(text)).rejects.toThrow(message);
  });

  test("takes a missing demand, and is refused where one instance is wanted", async () => {
    expect(await demandsIn("client,a\nA,5\nC,6\n", { missingDemand: 2 })).toEqual([[5, 2, 6]]);
    await expect(readInstance(towns, { demandSamples: towns })).rejects.toThrow(/readStack/);
  });

  test("tells how often each site opens, and the regret of the plan for the mean", async () => {
    folder.write("s.csv", "client,low,usual,high\nA,5,10,12\nB,1,4,30\nC,6,6,6\n");
    const call = ["solve", "towns.csv", "--opening-costs", 20, "--demand-samples", "s.csv"];
    const { stdout } = await run(...call, "--html", "s.html");
    const dataOf = (demands) => ({
      openingCosts: [20, 20, 20],
      connectionCosts: [0, 9, 2].map((x, v) => [0, 9, 2].map((y) => demands[v] * Math.abs(x - y))),
    });
    const costs = SAMPLES.map((demands) => approximate(planCost(dataOf(demands), [0, 1])));
    const regrets = SAMPLES.map((demands, k) => costs[k] - approximate(optimum(dataOf(demands))));
    expect(stdout).toMatch(/\nA +66.7% +yes\nB +66.7% +yes\nC +33.3% +no\n/);
    expect(stdout).toContain(
      `The plan for the mean opens A, B.\nOver the samples it costs ${sum(costs) / 3} on average.`,
    );
    expect(stdout).toMatch(
      new RegExp(`is ${sum(regrets) / 3} .* at worst ${Math.max(...regrets)} .* in sample 0.\nIt is provably`),
    );
    expect(readFileSync(folder.path("s.html"), "utf8")).toMatch(
      /provably the best[\s\S]*C: opens in 33.3% of the samples/,
    );
    expect((await run(...call, "--capacities", 45)).stdout).toContain("Another plan may be better on average");
    expect((await run(...call, "--capacities", 20)).stdout).toContain("It cannot serve 1 sample");
    await run(...call, "--certificate", "-o", "s.jsonl");
    expect((await run("verify", "s.jsonl")).code).toBe(0);
  });

  test("leaves a faulty sample out of the mean, and then claims nothing", async () => {
    folder.write("d.npy", npyBytes([...SAMPLES, [Number.NaN, 1, 1]]));
    const { stdout } = await run("solve", "towns.csv", "--opening-costs", 20, "--demands", "d.npy");
    expect(stdout).toMatch(/opens A, B\..*Another plan may be better/s);
  });
});

test("the report of --all-bounds has the bound of lp, and its CSV has every bound", async () => {
  await run("bound", EXAMPLE, "--orderings", 50, "--all-bounds", "--html", "all.html", "-o", "all.csv");
  expect(readFileSync(folder.path("all.html"), "utf8")).toMatch(/Spread of bounds.*Best bound so far.*lp: 1[01]/s);
  expect(readFileSync(folder.path("all.csv"), "utf8")).toMatch(/,"(\d+;){49}\d+"/);
});

test("serve answers each line at once, and goes on after a bad one", async () => {
  const server = startDualoc(["serve"], { input: null });
  const ask = async (request) => {
    const before = server.records.length;
    server.child.stdin.write(`${typeof request === "string" ? request : JSON.stringify(request)}\n`);
    await until(() => server.stdout.split("\n").length > before + 1);
    return server.records.at(-1);
  };
  const bad = ["{oops", "[]", "null", { call: "solve" }, { call: "eval" }, { call: "solve", instance: "-" }];
  for (const request of [
    ...bad,
    { call: "bound", instance: WORKED, opts: {} },
    { call: "solve", instance: 5 },
    { call: "solve", arrays: { distances: 1 } },
  ])
    expect((await ask(request)).error.code, JSON.stringify(request)).toMatch(/BAD_INPUT|INVALID_INSTANCE/);
  const { id, result } = await ask({ id: "a", call: "solve", key: "worked", instance: WORKED });
  expect([id, result.upperBound]).toEqual(["a", 11]);
  expect((await ask({ call: "solve", key: "worked", openingCosts: [0, 0, 0, 0, 0] })).result.upperBound).toBe(3);
  expect((await ask({ call: "verify", key: "worked", record: result })).result.ok).toBe(true);
  expect((await ask({ call: "bound", key: "worked", options: { gap: 1 } })).error.code).toBe("INVALID_OPTION");
  server.child.stdin.end();
  expect(await server.ended).toMatchObject({ code: 0, stderr: "" });
});

describe("profile", () => {
  const quick = ["--threads", 1, "--repeats", 3];
  const table = folder.write(
    "runs.csv",
    "name,method,order,max-sweeps\nfirst,,natural,\nlast,,reverse,\nshort,lp,,1\ntree,solve,,\n",
  );

  test("measures scenarios and solve, with every repeat, against size and against a baseline", async () => {
    await run("generate", "euclidean", "--facilities", 30, "--clients", 60, "-o", "large.txt");
    const call = ["profile", EXAMPLE, "large.txt", "--scenarios", table, ...quick];
    expect((await run(...call, "-o", "old.jsonl", "--html", "old.html")).stderr).toBe("");
    const profiles = readRecords(folder.path("old.jsonl"));
    const [first, last, short, tree] = profiles[1].methods;
    expect(profiles[1].environment).toMatchObject({ node: process.versions.node, processor: expect.any(String) });
    expect([first.bound === last.bound, short.sweeps, tree.status, tree.nodes >= 1]).toEqual([
      false,
      1,
      "optimal",
      true,
    ]);
    expect(tree.runs.map(({ seconds }) => seconds).sort((a, b) => a - b)).toEqual([
      tree.seconds.min,
      tree.seconds.median,
      tree.seconds.max,
    ]);
    const exponent = Math.log(tree.seconds.median / profiles[0].methods[3].seconds.median) / Math.log(1800 / 30);
    expect(readFileSync(folder.path("old.html"), "utf8")).toContain(`tree: exponent ${exponent.toFixed(2)}`);
    const fields = [...Object.keys(profiles[1]), ...profiles[1].methods.flatMap(Object.keys)];
    const manual = readFileSync(new URL("../../docs/research.md", import.meta.url), "utf8");
    expect(fields.filter((field) => !manual.includes(`\`${field}\``))).toEqual([]);

    first.seconds = { median: 1000, min: 999, max: 1001 };
    last.seconds = { median: 1e-9, min: 1e-9, max: 1e-9 };
    short.seconds = { median: 500, min: 0, max: 1000 };
    profiles[1].methods.pop();
    folder.write("edited.jsonl", JSON.stringify(profiles[1]));
    const { records, stderr } = await run(
      "profile",
      "large.txt",
      "--scenarios",
      table,
      ...quick,
      "--baseline",
      "edited.jsonl",
      "--format",
      "json",
    );
    expect(records[0].methods.map(({ baseline }) => baseline?.verdict)).toEqual([
      "faster",
      "slower",
      "within the noise",
      undefined,
    ]);
    expect(stderr).toContain('has no time for "tree"');
  });

  test("takes its own CSV as a baseline, and refuses other files and faulty rows", async () => {
    const call = ["profile", EXAMPLE, "--method", "solve", ...quick];
    await run(...call, "-o", "old.csv");
    expect((await run(...call, "--baseline", "old.csv")).stdout).toMatch(/against the baseline[\s\S]*x the time/);
    expect((await run(...call, "--baseline", "towns.csv")).stderr).toMatch(/towns.csv: expected a profile/);
    folder.write("bad.csv", "name,method\nx,simplex\n");
    expect((await run("profile", EXAMPLE, "--scenarios", "bad.csv")).stderr).toMatch(
      /bad.csv, line 2: method: expected/,
    );
  });
});
