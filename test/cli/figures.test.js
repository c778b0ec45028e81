// Figures and advice that must not mislead.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { cover, createInstance, readInstance, solve, verify } from "dualoc";
import { describe, expect, test } from "vitest";

import { flag } from "../../src/model/settings.ts";
import { temporaryFolder } from "../support/context.js";
import { dualoc, onTerminal, ROOT } from "../support/processes.js";

const folder = temporaryFolder();
const clients = folder.write("c.csv", "name,x,y,demand\na,0,0,10\nb,100,0,10\nc,50,0,1");
const sites = folder.write(
  "s.csv",
  "site,x,y,fixed cost,status\nA,0,0,5,existing\nB,100,0,5,existing\nC,50,0,5,closed",
);
const STUDY = [clients, "--facilities", sites];
const onScreen = async (...words) => (await dualoc(words, { env: onTerminal("200") })).stdout;

describe("where a plan leaves clients out", () => {
  test("the record has the distances of all clients too, and verify checks them", async () => {
    const instance = await readInstance(clients, { facilities: sites });
    const result = cover(instance, { within: 10, openCount: 1, closed: ["B"] });
    expect(result).toMatchObject({
      meanDistance: 0,
      overallMeanDistance: 50,
      overallFarthestDistance: 100,
      overallFarthestClient: "b",
    });
    expect(verify(instance, result).ok).toBe(true);
    expect(verify(instance, { ...result, overallMeanDistance: 49 }).failures.join()).toContain("overallMeanDistance");
    const short = solve(instance, { capacities: 15, unservedCost: 1000, closed: ["B", "C"] });
    expect([short.meanDistance, short.overallMeanDistance, verify(instance, short).ok]).toEqual([30, 50, true]);
  });

  test("the terminal and a comparison show those, and label the others", async () => {
    expect(await onScreen("cover", ...STUDY, "-p", "1", "--within", "10")).toMatch(
      /50 on average, over all clients.*at 100.*those served are 0 away/s,
    );
    const table = folder.write("one.csv", "name,command,p,within\nnear,cover,1,10");
    expect((await dualoc(["compare", ...STUDY, "--scenarios", table])).stdout).toMatch(
      /covered within 10.*\nnear +optimal +1 +50 +100 /,
    );
  });

  test("and no pair tells how far they are, the figures say whom they count", async () => {
    const lanes = folder.write("lanes.csv", "client,site,distance\na,A,1\nb,B,2");
    expect(await onScreen("cover", lanes, "-p", "1", "--within", "10")).toContain("on average (of those served)");
  });
});

test("a curve says that it does not make the coverage greatest, and which counts it skipped", async () => {
  const html = folder.path("curve.html");
  const towns = [`${ROOT}docs/tutorial/customers.csv`, "--facilities", `${ROOT}docs/tutorial/sites.csv`];
  const { stderr } = await dualoc(["curve", ...towns, "--counts", "2,4,6,8", "--within", "10", "--html", html]);
  expect(stderr).toContain("use cover with --counts");
  expect(readFileSync(html, "utf8")).toMatch(
    /Of the counts that were tried.*5 and 7 were not tried.*served within 10 km/s,
  );
});

test("the scenario names the sites that a column fixed", async () => {
  const status = ["--facility-columns", "status=status"];
  expect(await onScreen("evaluate", ...STUDY, ...status, "--open", "C")).toContain("exactly these open: A, B, C");
  expect(await onScreen("solve", ...STUDY, ...status)).toContain("fixed open: A, B; fixed closed: C");
  expect((await dualoc(["solve", ...STUDY])).stderr).toContain('the column "status" fixes no site');
});

test("evaluate takes missing opening costs for 0, and says so", async () => {
  const { records } = await dualoc(["evaluate", clients, "--open", "a", "--format", "json"]);
  expect(records[0]).toMatchObject({ upperBound: 1050, readAs: expect.stringContaining("they are 0") });
});

test("only costs below 0 are said to cancel", () => {
  const instance = createInstance({
    openingCosts: [0, 147.7748584690387],
    connectionCosts: [
      [882350266390.6432, 0.00017],
      [0, 0],
    ],
    demands: [1, 2],
  });
  expect(solve(instance, { capacities: 8 }).warnings.join()).toContain("costs of very different sizes");
});

test("JSON whose only costs are distances is read by those", async () => {
  const path = folder.write("distances.json", '{"openingCosts":[1,2],"distances":[[5,2]],"demands":[3]}');
  expect(solve(await readInstance(path)).upperBound).toBe(8);
});

test("a table of known optima in a folder is no instance", async () => {
  const set = temporaryFolderIn("set", {
    "one.txt": "1 1 0 5 1 2",
    "known.tsv": "file\tlp\tbest_known\none.txt\t7\t7\n",
  });
  expect(await dualoc(["bound", set])).toMatchObject({ code: 0, stderr: expect.stringContaining("skipped 1") });
});

function temporaryFolderIn(name, files) {
  for (const [file, text] of Object.entries(files)) folder.write(`${name}/${file}`, text);
  return folder.path(name);
}

describe("every flag that a message advises", () => {
  const flagsOf = async (name) => (await dualoc([name, "--help"])).stdout.match(/(?<=^ {2}(-\w, )?)--[a-z-]+/gm);
  const flagsIn = (text) => text.match(/(?<=[\s("`])--[a-z][a-z-]*/g) ?? [];

  test("exists", async () => {
    const known = [];
    for (const name of (await dualoc(["--help"])).stdout.match(/(?<=^ {2})(?!help)[a-z]+/gm))
      known.push(...(await flagsOf(name)));
    const files = readdirSync(join(ROOT, "src"), { recursive: true }).filter((name) => name.endsWith(".ts"));
    const code = files
      .map((name) => readFileSync(join(ROOT, "src", name), "utf8").replace(/\/\*[\s\S]*?\*\/|^\s*\/\/.*/gm, ""))
      .join("\n");
    const strings = code.match(/"[^"\n]*"|`[^`]*`/g).join("\n");
    const named = [...flagsIn(strings), ...[...code.matchAll(/\bflag\("(\w+)"/g)].map(([, key]) => flag(key))];
    // Node's own, and the start of a switch that turns something off.
    known.push("--cpu-prof-dir", "--input-type", "--no-");
    expect(named.length).toBeGreaterThan(100);
    expect(named.filter((one) => !known.includes(one)).join()).toBe("");
  });

  const sized = folder.write("sized.csv", "site,x,y,capacity,status\nA,0,0,5,existing\nB,100,0,5,closed");
  const strays = {
    start: 1,
    signal: 1,
    gap: 0,
    threads: 2,
    maxOpen: 1,
    tolerance: 0,
    proof: "",
    unservedCost: 1,
    capacities: [0, 0],
  };
  const INPUTS = [
    [clients, "--facilities", sized, "--opening-costs", "1"],
    [clients, "--facilities", sized],
    [
      folder.write(
        "strays.jsonl",
        JSON.stringify({ openingCosts: [1, 2], connectionCosts: [[1, 2]], demands: [1], ...strays }),
      ),
    ],
    [folder.write("sized.txt", "2 2\n1 5\n1 6\n3 1 2\n3 30 4\n")],
    [folder.write("unclear.csv", "name;A;B\nAlba;1,500;5,250\nBra;6,125;4,500")],
  ];
  const CALLS = [
    ["bound"],
    ["solve"],
    ["cover", "--within", "200"],
    ["center", "-p", "1"],
    ["evaluate", "--open", "1"],
    ["curve", "--counts", "1"],
    ["sensitivity"],
    ["trace"],
    ["convert", folder.path("converted.json"), "--force"],
  ];

  test.each(CALLS)("is taken by %s", async (name, ...flags) => {
    const taken = await flagsOf(name);
    const advised = [];
    for (const [input, ...reading] of INPUTS) {
      const format = taken.includes("--html") ? ["--format", "json"] : [];
      const { stdout, stderr } = await dualoc([name, input, ...flags, ...reading, ...format]);
      advised.push(...flagsIn(stdout + stderr));
    }
    expect(advised.length).toBeGreaterThan(0);
    expect(advised.filter((one) => !taken.includes(one))).toEqual([]);
  });

  test.each([
    ["--capacities", "50"],
    ["--method", "dualoc"],
  ])("can take effect beside %s", async (...flags) => {
    const { stderr } = await dualoc(["bound", ...INPUTS[0], ...flags]);
    expect([stderr.includes('ignored the column "capacity"'), stderr.includes("--capacitated")]).toEqual([true, false]);
  });
});
