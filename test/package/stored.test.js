// Files that a release wrote. They must open in every later one, so never rewrite them.
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { readInstance, solve } from "dualoc";
import { describe, expect, test } from "vitest";
import { readRecords, temporaryFolder } from "../support/context.js";
import { dataOf } from "../support/instances.js";
import { dualoc, ROOT } from "../support/processes.js";

const folder = temporaryFolder();
cpSync(`${ROOT}test/stored`, folder.root, { recursive: true });

describe.each(["1"])("files of version %s", (version) => {
  const cwd = folder.path(version);
  const instances = readdirSync(cwd).filter((name) => name.startsWith("instance."));

  test.each(instances)("%s opens whole", async (name) => {
    const instance = await readInstance(`${cwd}/${name}`);
    expect(dataOf(instance)).toEqual({
      openingCosts: [9.5, 7, -1],
      connectionCosts: [
        [0, 10, Infinity],
        [5, 5.1, 8],
        [10, 0, 30],
      ],
    });
    if (/json|csv/.test(name)) expect(instance.facilityNames).toEqual(["North", "=South", "Forlì"]);
  });

  test.each(["lp.jsonl", "solve.jsonl", "search.jsonl"])("%s verifies", async (name) => {
    expect(await dualoc(["verify", name], { cwd })).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("verified"),
    });
  });

  test.each([["lp.jsonl", "--certificate"], ["lp.csv"]])("%s resumes with nothing to redo", async (name, ...flags) => {
    const before = readFileSync(`${cwd}/${name}`, "utf8");
    const { stderr } = await dualoc(["bound", ...instances, "--output", name, "--resume", ...flags], { cwd });
    expect(stderr).toContain("4 already finished");
    expect(readFileSync(`${cwd}/${name}`, "utf8")).toBe(before);
  });

  test("a search replays", async () => {
    const { records } = await dualoc(["bound", "instance.json", "--order", "@search.jsonl", "--format", "json"], {
      cwd,
    });
    expect(records[0].bound).toBe(readRecords(`${cwd}/search.jsonl`)[0].bound);
  });
});

describe.each([
  ["1", "the hash of their matrix"],
  ["1-sparse", "their own hash"],
])("places and pairs in %s, whose records bear %s", (version) => {
  const cwd = folder.path(version);

  test("verify and resume", async () => {
    expect((await dualoc(["verify", "sparse.jsonl"], { cwd })).stderr).toContain("2 verified, 0 failed");
    const inputs = readRecords(`${cwd}/sparse.jsonl`).map(({ instance }) => instance);
    const { stderr } = await dualoc(
      ["bound", ...inputs, "--cost-per-distance", "0.5", "--certificate", "--output", "sparse.jsonl", "--resume"],
      { cwd },
    );
    expect(stderr).toContain("2 already finished");
  });

  test("fail against other costs", async () => {
    const { stdout } = await dualoc(["verify", "sparse.jsonl", "--cost-per-distance", "0.6"], { cwd });
    expect(stdout.match(/wrong instance/g)).toHaveLength(2);
  });
});

test.each(["places", "pairs"])("%s in JSON open whole", async (name) => {
  const [json, csv] = await Promise.all(
    [`1-sparse/${name}.json`, `1/${name}.csv`].map((path) => readInstance(folder.path(path))),
  );
  expect(json.store.kind).toBe(name);
  expect([json.costs, json.openingCosts, json.clientNames]).toEqual([csv.costs, csv.openingCosts, csv.clientNames]);
});

describe("a stopped tree of version 1", () => {
  const run = (line) => dualoc(line.split(" "), { cwd: folder.path("1-tree") });

  test("has a proof that verifies, and a checkpoint that goes on to the optimum", async () => {
    expect((await run("verify stopped.json --proof proof.jsonl")).stdout).toMatch(/verified\n.*by a tree of \d+ nodes/);
    const [stopped] = readRecords(folder.path("1-tree/stopped.json"));
    const [fresh] = (await run("solve instance.txt --format json")).records;
    await run("solve instance.txt --checkpoint tree.ckpt --proof proof.jsonl --output whole.json");
    const [whole] = readRecords(folder.path("1-tree/whole.json"));
    expect([stopped.status, whole.status, whole.bound]).toEqual(["stopped", "optimal", fresh.bound]);
    expect(whole.nodes).toBeGreaterThan(stopped.nodes);
    expect((await run("verify whole.json --proof proof.jsonl")).stdout).toContain("the plan is optimal");
  });
});

test.each([
  ["places", 5, 26],
  ["pairs", 200, 119],
  ["matrix", 4, 116],
])("%s in JSON of version 2 keep their demands and distances", async (name, maxDistance, cost) => {
  const instance = await readInstance(folder.path(`2/${name}.json`));
  expect(instance.warnings).toEqual([]);
  expect(solve(instance, { maxDistance, unservedCost: 100 }).upperBound).toBe(cost);
});

describe("files of release 0.3.0", () => {
  const cwd = folder.path("0.3.0");
  const run = (line) => dualoc(line.split(" "), { cwd });

  test.each(["split", "single", "evaluate", "cover", "share", "most", "center", "packed"])(
    "the record and the proof %s verify",
    async (name) => {
      const { code, stdout } = await run(`verify ${name}.json --proof ${name}.proof.jsonl`);
      expect([code, stdout]).toEqual([0, expect.stringMatching(/verified\n.*by a tree of \d+ node/)]);
    },
  );

  test("a proof with cuts verifies", async () => {
    expect((await run("verify cuts.json --proof cuts.proof.jsonl.gz")).stdout).toContain("the plan is optimal");
  });

  test.each(["bound.json", "compared.jsonl", "compared.csv"])("%s verifies", async (name) => {
    const { code, stdout } = await run(`verify ${name}`);
    expect([code, stdout.match(/: verified/g).length]).toEqual([0, name === "bound.json" ? 1 : 3]);
  });

  test.each([
    ["packed", "wide.txt"],
    ["single", "sized.json --single-source"],
  ])("the checkpoint %s goes on to the optimum, and its proof with it", async (name, question) => {
    const proof = `--proof ${name}-stopped.proof.jsonl`;
    expect((await run(`verify ${name}-stopped.json ${proof}`)).code).toBe(0);
    const [fresh] = (await run(`solve ${question} --format json`)).records;
    await run(`solve ${question} --checkpoint ${name}.ckpt ${proof} --output ${name}-whole.json`);
    const [[stopped], [whole]] = ["stopped", "whole"].map((end) => readRecords(`${cwd}/${name}-${end}.json`));
    expect([stopped.status, whole.status]).toEqual(["stopped", "optimal"]);
    expect(whole.upperBound / fresh.upperBound).toBeCloseTo(1, 9);
    expect((await run(`verify ${name}-whole.json ${proof}`)).stdout).toContain("the plan is optimal");
  });
});

describe("files of release 0.4.0", () => {
  const run = (line) => dualoc(line.split(" "), { cwd: folder.path("0.4.0") });

  test("a study with limits opens, verifies, and goes on from its checkpoint", async () => {
    expect((await run("verify limited-bound.json")).stdout).toMatch(/verified\n.*within 2 limits/);
    expect((await run("verify limited-stopped.json --proof limited.proof.jsonl")).code).toBe(0);
    await run("solve limited.json --checkpoint limited.ckpt --proof limited.proof.jsonl -o limited-whole.json");
    expect((await run("verify limited-whole.json --proof limited.proof.jsonl")).stdout).toContain(
      "the plan is optimal",
    );
  });

  test("a stack opens, and its columns verify", async () => {
    expect((await run("verify columns.npz")).stderr).toContain("3 verified, 0 failed");
  });

  test("a record with an identity resumes, and a checkpoint knows its command", async () => {
    expect((await run("center lanes.csv -p 1 -o center.jsonl --resume")).stderr).toContain("1 already finished");
    const question = "lanes.csv --opening-costs 1 --open N --checkpoint evaluate.ckpt --format json";
    expect((await run(`evaluate ${question}`)).records[0].upperBound).toBe(5);
    expect((await run(`solve ${question}`)).stderr).toContain("another command");
  });
});
