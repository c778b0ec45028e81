// No row of data is lost to a guess, and a table of scenarios is read however it was saved.
import { existsSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { stringify } from "csv-stringify/sync";
import { readInstance, solve } from "dualoc";
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { temporaryFolder } from "../support/context.js";
import { workbookBytes } from "../support/files.js";
import { dualoc, shell } from "../support/processes.js";

const folder = temporaryFolder();
const run = (line) => dualoc(line.split(" "), { cwd: folder.root });
const read = (input, sites, options) =>
  readInstance(Buffer.from(input), {
    facilities: "sites",
    files: { sites: Buffer.from(sites) },
    openingCosts: 1,
    ...options,
  });

test("every row of a table of sites arrives, or the table is refused", async () => {
  const CELLS = {
    region: fc.constantFrom("North", "", "South", "2021"),
    capacity: fc.constantFrom("unlimited", "no limit", "", "tbd", 5, 12),
    status: fc.constantFrom("open", "", "candidate"),
    staff: fc.constantFrom("none yet", "", 3),
    x: fc.integer({ min: 0, max: 9 }),
  };
  const table = fc.record({
    title: fc.constantFrom([], [["Our sites"]], [["Our sites"], ["March"]]),
    corner: fc.constantFrom("name", "site", "Depot"),
    labels: fc.shuffledSubarray(Object.keys(CELLS)),
    rows: fc.array(fc.record(CELLS), { minLength: 2, maxLength: 5 }),
    capacitated: fc.constantFrom(true, undefined),
  });
  let arrivals = 0;
  await fc.assert(
    fc.asyncProperty(table, async ({ title, corner, labels, rows, capacitated }) => {
      const names = rows.map((_, u) => ["Alder", "Birch", "Cedar", "Damson", "Elm"][u]);
      const columns = labels.flatMap((label) => (label === "x" ? ["x", "y"] : label));
      const cells = rows.map((row, u) => [names[u], ...columns.map((label) => row[label] ?? u)]);
      const matrix = `client,demand,${names}\np,1,${names.map((_, u) => u + 7)}\nq,2,${names.map(() => 4)}`;
      const instance = await read(matrix, stringify([...title, [corner, ...columns], ...cells]), { capacitated }).catch(
        (error) => error,
      );
      if (instance instanceof Error) expect(instance.code).toBe("BAD_INPUT");
      else expect(instance.facilityNames).toEqual(names);
      arrivals += !(instance instanceof Error);
    }),
    { numRuns: 600 },
  );
  expect(arrivals).toBeGreaterThan(300);
});

const MATRIX = "client,demand,A,B,C,D\nx,1,0,5,6,7\ny,1,5,0,3,3";

test("sites without a limit are no header", async () => {
  const sites = "name,region,capacity\nA,North,unlimited\nB,,unlimited\nC,South,1\nD,South,1";
  expect(solve(await read(MATRIX, sites, { capacitated: true })).upperBound).toBe(2);
});

test.each(["min capacity", "Minimum_Throughput"])("a column %s is not read, and is named", async (label) => {
  const sites = (more) =>
    `name,${label}${more ? ",capacity" : ""}\n${[..."ABCD"].map((name) => `${name},1${more}`).join("\n")}`;
  const instance = await read(MATRIX, sites(",7"), { capacitated: true });
  expect([[...instance.capacities], instance.warnings.join()]).toEqual([[7, 7, 7, 7], expect.stringContaining(label)]);
  await expect(read(MATRIX, sites(""), { capacitated: true })).rejects.toThrow(/capacit/);
});

test("lists joined by semicolons do not hide the commas of a table", async () => {
  expect((await read(MATRIX, "name,also\nA,a;aa\nB,b;bb\nC,c;cc\nD,d;dd")).facilityNames).toEqual([..."ABCD"]);
});

test.each([
  ["existing", [0]],
  ["closed", undefined],
])("yes and no answer the label %s", async (label, fixedOpen) => {
  const sites = `name,${label}\nA,Yes\nB,no\nC,N\nD,FALSE`;
  expect((await read(MATRIX, sites)).warnings.join()).toContain(`status=${label}`);
  const result = solve(await read(MATRIX, sites, { facilityColumns: `status=${label}` }));
  expect([result.fixedOpen, result.fixedClosed]).toEqual([fixedOpen, fixedOpen ? undefined : [0]]);
});

test("names match but for their case, unless that leaves a doubt", async () => {
  const sites = "site,opening cost\nb,2\na,1\nd,4\nc,3";
  expect([...(await read(MATRIX, sites, { openingCosts: undefined })).openingCosts]).toEqual([1, 2, 3, 4]);
  await expect(read("client,Ab,aB\nx,1,2", "site,opening cost\nAB,1\nab,2")).rejects.toThrow("no row for");
});

describe("a table of scenarios", () => {
  folder.write("three.csv", "name,x,y,demand,opening cost\n1,0,0,1,1\n2,100,0,1,1\n3,50,0,1,1\n");
  const HEADER = ["scenario", "command", "open", "demand-scale"];
  const ROWS = [
    ["Today", "evaluate", "1;3", ""],
    ["Keep 1 and 2", "", "1;2", ""],
    ["Keep 3", "", "3", ""],
    ["Only 2", "evaluate", "2", 1.5],
  ];
  const all = [HEADER, ...ROWS];
  const plain = (rows) => rows.map((row) => row.join()).join("\n");
  const FORMS = {
    "as pandas writes it": plain(all),
    "with pandas' index and floats": plain(all.map((row, i) => [i ? i - 1 : "", ...row])).replace(",3,", ",3.0,"),
    "as R writes it": stringify(
      all.map((row, i) => [i ? `${i}` : "", ...row]),
      { quoted: true },
    ).replace(/,(?=,|$)/gm, ",NA"),
    "below a title": plain([["Plans, 2027; draft"], [], ...all]),
    "with a margin and an empty column": plain([["Plans"], ...all.map((row) => ["", row[0], "", ...row.slice(1), ""])]),
    "with remarks": plain(all.map((row, i) => [...row, i ? "ask Finance" : "Remarks"])),
    "with the names last": plain(all.map((row) => [...row.slice(1), row[0]])),
    "with semicolons": `\ufeff${stringify(all, { delimiter: ";", record_delimiter: "\r\n" }).replace("1.5", "1,5")}`,
    "in UTF-16 with tabs": Buffer.from(`\ufeff${stringify(all, { delimiter: "\t" })}`, "utf16le"),
    "with other spellings": plain([["Name", "Command", "--open", "Demand scale (x)"], ...ROWS]).replace(
      "evaluate",
      "Evaluate",
    ),
    "as a workbook": workbookBytes({ Plans: [["Plans"], ...all.map((row) => row.map((cell) => cell || null))] }),
  };

  test.each(Object.keys(FORMS))("is read %s", async (form) => {
    folder.write("scenarios", FORMS[form]);
    const { records, stderr } = await run("compare three.csv --scenarios scenarios --format json");
    expect(
      records.map(({ scenario, method, upperBound }) => [scenario, method, upperBound]),
      stderr,
    ).toEqual([
      ["Today", "evaluate", 52],
      ["Keep 1 and 2", "solve", 3],
      ["Keep 3", "solve", 3],
      ["Only 2", "evaluate", 226],
    ]);
    expect(stderr.includes('"Remarks"')).toBe(form === "with remarks");
  });

  test.each(["budget\na,5", "keep open\na,A", "opne\na,A", "proof\na,file"])("refuses the column %j", async (rest) => {
    folder.write("scenarios", `scenario,${rest}`);
    expect((await run("compare three.csv --scenarios scenarios")).stderr).toContain("is no option of a scenario");
  });

  test("gives assignments one header, where only some have capacities", async () => {
    folder.write("mixed.csv", "name,capacities\nfree,\nlimited,2\nagain,");
    await run("compare three.csv --scenarios mixed.csv --assignment a.csv");
    const rows = parse(readFileSync(folder.path("a.csv")), { columns: true });
    expect(rows.map((row) => row["facility capacity"]).join()).toBe(",,,2,2,2,,,");
  });
});

test("an assignment that cannot be written whole leaves no file", async () => {
  folder.write("many.csv", `name,x,y\n${Array.from({ length: 200 }, (_, i) => `town ${i},${i},0`).join("\n")}`);
  const line = "trap '' XFSZ; ulimit -f 1; dualoc solve many.csv -p 1 --assignment half.csv";
  const { code, stderr } = await shell(line, { cwd: folder.root }).ended;
  expect([code, stderr, existsSync(folder.path("half.csv"))]).toEqual([1, expect.stringContaining("half.csv"), false]);
});
