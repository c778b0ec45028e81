// Stored state must never answer another question than the one that is asked.
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { readRecords, temporaryFolder, timeless } from "../support/context.js";
import { dualoc } from "../support/processes.js";

const folder = temporaryFolder();
const run = (line) => dualoc(line.split(" ").filter(Boolean), { cwd: folder.root });
const TWO = "name,x,y,demand,opening cost\nA,0,0,1,1\nB,100,0,1,1\n";

test.each([
  ["evaluate", "solve"],
  ["solve", "evaluate"],
])(
  "a checkpoint of %s is refused by %s, and one that does not name its command is not believed",
  async (first, second) => {
    folder.write("two.csv", TWO);
    const question = `two.csv --open A --checkpoint ${first}.ckpt --format json`;
    await run(`${first} ${question}`);
    expect(await run(`${second} ${question}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("another command"),
    });

    const [header, ...tree] = readFileSync(folder.path(`${first}.ckpt`), "utf8")
      .split("\n")
      .slice(0, -2);
    const lines = [JSON.stringify({ ...JSON.parse(header), method: undefined, identity: undefined }), ...tree];
    const sha256 = createHash("sha256").update(lines.join("")).digest("hex");
    folder.write(`${first}.ckpt`, `${[...lines, JSON.stringify({ sha256 })].join("\n")}\n`);
    expect((await run(`${second} ${question}`)).records[0].bound).toBe(second === "solve" ? 2 : 101);
  },
);

/** Every input of a study, as numbers that can be edited one at a time. */
const study = fc.record({
  costs: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 6, maxLength: 6 }),
  km: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 6, maxLength: 6 }),
  demands: fc.array(fc.integer({ min: 0, max: 4 }), { minLength: 3, maxLength: 3 }),
  opening: fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 2, maxLength: 2 }),
  capacities: fc.array(fc.integer({ min: 20, max: 29 }), { minLength: 2, maxLength: 2 }),
  statuses: fc.constant([0]),
  optimum: fc.constant([0]),
  options: fc.constant([0, 0, 0]),
});

function save({ costs, km, demands, opening, capacities, statuses, optimum, options }) {
  const pairs = costs.map((cost, i) => `${"abc"[i >> 1]},${"NS"[i & 1]},${cost},${km[i]}`);
  folder.write("p.csv", `client,facility,cost,km\n${pairs.join("\n")}`);
  folder.write("d.csv", `client,demand\n${demands.map((demand, v) => `${"abc"[v]},${demand}`).join("\n")}`);
  const sites = `N,${opening[0]},${capacities[0]},open\nS,${opening[1]},${capacities[1]},${statuses[0] ? "closed" : ""}`;
  folder.write("s.csv", `site,opening cost,capacity,status\n${sites}`);
  folder.write("known.csv", `instance,optimum\np.csv,${1000 + optimum[0]}`);
  const flags = ["--seed 2", "--demand-scale 2", "--costs-include-demand"].filter((_, i) => options[i]);
  return `p.csv --demands d.csv --facilities s.csv --facility-columns status=status --reference known.csv ${flags.join(" ")}`;
}

test.each([
  "bound --certificate",
  "solve --within 4 --capacitated",
  "center -p 1",
  "cover --within 10",
  "evaluate --costs-include-demand",
])("after any edit, %s refuses its stored state or gives what a fresh run gives", async (command) => {
  const [given] = fc.sample(study, { numRuns: 1, seed: Number(process.env.FUZZ ?? command.length) });
  const hasTree = /^(solve|cover|evaluate)/.test(command);
  const [output, checkpoint] = ["r.jsonl", "t.ckpt"].map(folder.path);
  for (const path of [output, checkpoint]) rmSync(path, { force: true });
  await run(`${command} ${save(given)} -o r.jsonl`);
  expect((await run(`${command} ${save(given)} -o r.jsonl --resume`)).stderr).toContain("1 already finished");
  if (hasTree) await run(`${command} ${save(given)} --checkpoint t.ckpt`);
  const stored = [output, ...(hasTree ? [checkpoint] : [])].map((path) => [path, readFileSync(path)]);
  for (const [key, values] of Object.entries(given)) {
    for (const at of key === "options" ? values.keys() : [values.length - 1]) {
      for (const [path, bytes] of stored) writeFileSync(path, bytes);
      const line = `${command} ${save({ ...given, [key]: values.with(at, values[at] + 1) })}`;
      const [fresh] = (await run(`${line} --format json`)).records;
      const isVerified = (await run("verify r.jsonl")).code === 0;
      const resumed = await run(`${line} -o r.jsonl --resume`);
      if (resumed.code === 2) expect(resumed.stderr).toContain("other options");
      else expect(timeless(readRecords(output)[0]), key).toEqual(timeless(fresh));
      const isKept = resumed.stderr.includes("already finished");
      if (key !== "options" && key !== "optimum") expect(isVerified, key).toBe(isKept);
      const [record] = hasTree ? (await run(`${line} --checkpoint t.ckpt --format json`)).records : [fresh];
      if (record.error) expect(record.error.message).toContain("the checkpoint");
      else expect([record.bound, record.upperBound], key).toEqual([fresh.bound, fresh.upperBound]);
    }
  }
});

test("a record from before the field identity is done again if a status or a distance may have changed", async () => {
  const statuses = (second) => `name,x,y,demand,opening cost,status\nA,0,0,1,1,open\nB,100,0,1,1,${second}\n`;
  const lanes = (km) => `client,facility,cost,km\na,N,1,1\na,S,4,9\nb,N,3,${km}\nb,S,1,2\n`;
  for (const [command, before, after, bound] of [
    ["evaluate", statuses("open"), statuses("closed"), 101],
    ["center -p 1", lanes(9), lanes(2), 2],
  ]) {
    folder.write("old.csv", before);
    const [record] = (await run(`${command} old.csv --format json`)).records;
    folder.write("old.jsonl", `${JSON.stringify({ ...record, identity: undefined })}\n`);
    folder.write("old.csv", after);
    await run(`${command} old.csv -o old.jsonl --resume`);
    expect(readRecords(folder.path("old.jsonl")).map((one) => one.bound)).toEqual([bound]);
  }
});
