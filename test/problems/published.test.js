import { readdirSync } from "node:fs";
import { join } from "node:path";
import { bound, readInstance, solve } from "dualoc";
import { expect, test } from "vitest";
import { DATA, describeIf, hasData } from "../support/context.js";
import { dualoc } from "../support/processes.js";
import { readTsv } from "../support/tsv.js";

const reference = readTsv(join(DATA, "ufllib/reference.tsv"));
const load = ({ file }) => readInstance(join(DATA, "ufllib", file));
const ofFamilies = (...families) => reference.filter(({ family }) => families.includes(family));

describeIf(hasData, "the published instances")("UflLib", () => {
  test("the reference has all its instances", () => {
    expect(reference).toHaveLength(90);
  });

  test.each(reference)("$file matches its weak, single-pass and LP values", async (row) => {
    const instance = await load(row);
    expect(instance.warnings).toEqual([]);
    const share = (method, column) => bound(instance, { method, upperBound: false }).bound / Number(row[column]);
    expect(share("weak", "weak")).toBeCloseTo(1, 10);
    expect(share("dualoc", "single_pass")).toBeCloseTo(1, 10);
    const lp = share("lp", "lp");
    expect(lp).toBeLessThanOrEqual(1 + 2e-7);
    expect(lp).toBeGreaterThanOrEqual(1 - 1e-6 - 2e-7);
  });

  test("plans average at most 0.5% above the best known", async () => {
    const rows = ofFamilies("ORLIB", "BildeKrarup", "GalvaoRaggi", "Euclid", "M", "KoerkelGhosh", "kmedian");
    let excess = 0;
    for (const row of rows) excess += bound(await load(row), { method: "lp" }).upperBound / row.best_known - 1;
    expect(excess / rows.length).toBeLessThanOrEqual(0.005);
  });

  test.each(ofFamilies("ORLIB"))("$file needs no branching where its relaxation is whole", async (row) => {
    const isWhole = row.lp / row.best_known > 1 - 1e-9;
    expect(solve(await load(row)).nodes === 1).toBe(isWhole);
  });

  const quick = ofFamilies(
    "ORLIB",
    "BildeKrarup",
    "GalvaoRaggi",
    "Euclid",
    "M",
    "kmedian",
    "Chess",
    "PCodes",
    "Uniform",
    "Fpp11",
  );
  test.each(quick)("solve proves the optimum of $file", async (row) => {
    const result = solve(await load(row));
    expect(result.status).toBe("optimal");
    expect(result.upperBound / row.best_known).toBeCloseTo(1, 9);
  });
});

describeIf(hasData, "the sample files")("files as users save them", () => {
  test.each(readTsv(join(DATA, "inputs/expected.tsv")))("$file: $outcome", async (row) => {
    const run = (...args) =>
      dualoc([...args, row.file, ...row.arguments.split(" ").filter(Boolean), "--format", "json"], {
        cwd: join(DATA, "inputs"),
      });
    const { code, records, stderr } = await run("bound", "--method", "dualoc");
    const [{ status, warnings, error, bound: value }] = records;
    expect(error ? status : warnings ? "warn" : "ok").toBe(row.outcome);
    expect(code).toBe(error ? 1 : 0);
    expect(stderr).toContain(row.message_has);
    expect(error?.message ?? warnings?.join() ?? "").toContain(row.message_has);
    if (error) return;
    expect(value).toBeCloseTo(Number(row.single_pass), 5);
    expect((await run("solve")).records[0].upperBound).toBeCloseTo(Number(row.optimum), 5);
  });
});

describeIf(hasData, "the sample exports")("files as tools and people save them", () => {
  const rows = ["exports", "field", "gis", "writers", "studies"].flatMap((folder) =>
    readTsv(join(DATA, folder, "expected.tsv")).map((row) => ({ ...row, folder })),
  );
  test.each(rows)("$folder/$file $arguments: $outcome", async (row) => {
    const args = ["solve", row.file, ...row.arguments.split(" ").filter(Boolean), "--format", "json"];
    const { code, records, stderr } = await dualoc(args, { cwd: join(DATA, row.folder) });
    const [{ error, warnings = [], upperBound, bound: lower, status }] = records;
    const codes = { ok: [0], refuse: [1], either: [0, 1], told: [0, 1], unproved: [0] };
    expect(codes[row.outcome], stderr).toContain(code);
    if (code !== 0) expect(error.message).toContain(row.message_has);
    else if (row.outcome === "unproved" && status !== "optimal") expect(lower).toBeLessThanOrEqual(Number(row.optimum));
    else if (row.outcome !== "told" || !warnings.join().includes(row.message_has))
      expect(upperBound / row.optimum).toBeCloseTo(1, ["gis", "studies"].includes(row.folder) ? 7 : 8);
  });
});

describeIf(hasData, "the forged records")("a true record with one false claim", () => {
  const cwd = join(DATA, "field/forged");
  test.each(hasData ? readdirSync(cwd).filter((name) => name.endsWith(".json")) : [])("%s fails", async (name) => {
    const { code, stdout } = await dualoc(["verify", name], { cwd });
    expect(code).toBe(1);
    expect(stdout).toContain("FAILED");
  });
});

describeIf(hasData, "Holmberg's instances")("the published files", () => {
  test("all open", async () => {
    const folder = join(DATA, "capacitated/holmberg");
    const names = readdirSync(folder).filter((name) => /^p\d/.test(name));
    expect(names.length).toBeGreaterThan(0);
    for (const name of names)
      expect((await readInstance(join(folder, name), { inputFormat: "holmberg" })).clients).toBeGreaterThanOrEqual(50);
  });
});
