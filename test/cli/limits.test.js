// Limits that name columns, the best plans, each site's worth and coverage by count, through the commands.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readInstance } from "dualoc";
import { describe, expect, test } from "vitest";
import { solveText } from "../support/capacities.js";
import { DATA, describeIf, hasData, readRecords, temporaryFolder } from "../support/context.js";
import { workbookBytes } from "../support/files.js";
import { dualoc } from "../support/processes.js";
import { readTsv } from "../support/tsv.js";

const folder = temporaryFolder();
const SITES = [
  ["name", "x", "y", "opening cost", "capital", "kind", "region"],
  ["Alba", 0, 0, 10, 4.5, "old", "West"],
  ["Bra", 10, 0, 12, 7, "new", "west"],
  ["Cuneo", 20, 0, 9, 2.5, "new", "East"],
  ["<Dronero>", 30, 0, 50, 1, "New", "East"],
];
const csv = (rows, joint = ",") => rows.map((row) => row.join(joint)).join("\n");
const clients = folder.write("clients.csv", "name,x,y,demand\nA,0,1,5\nB,10,1,5\nC,20,1,5\nD,29,1,2");
const sites = folder.write("sites.csv", csv(SITES));
const study = (file = sites) => [clients, "--facilities", file, "--coordinates", "plane"];
const limited = (...texts) => texts.flatMap((text) => ["--limit", text]);
const ask = (command, ...flags) => dualoc([command, ...study(), ...flags, "--format", "json"]);
const BUDGET = limited("sum=capital,max=9.5");

test.each([
  [["sum=capital,max=9.5"], ["Alba", "Cuneo"], [{ name: "capital", max: 9.5, uses: 7 }]],
  [["where=kind:new,min=3"], ["Alba", "Bra", "Cuneo", "<Dronero>"], [{ name: "kind:new", min: 3, uses: 3 }]],
  [
    ["each=Region,max=1"],
    ["Alba", "Cuneo"],
    [
      { name: "Region:West", uses: 1 },
      { name: "Region:East", uses: 1 },
    ],
  ],
  [["where=kind:new, sum=capital, max=3, name=grants"], ["Alba", "Cuneo"], [{ name: "grants", uses: 2.5 }]],
  [["sum=opening cost,max=12", "where=name:Cuneo,max=0"], ["Bra"], [{ uses: 12 }, { uses: 0 }]],
])("%s", async (texts, openNames, limits) => {
  const { records, stderr } = await ask("solve", ...limited(...texts));
  expect(records[0]).toMatchObject({ version: 2, status: "optimal", openNames, limits, options: { limit: texts } });
  if (texts[0].includes("capital")) expect(stderr).not.toContain("ignored");
});

test("the columns may stand in any table of sites, as it is saved", async () => {
  const { limits } = await readInstance(clients, {
    facilities: sites,
    coordinates: "plane",
    limit: ["each=region,sum=capital,max=7"],
  });
  expect(limits.map(({ weights }) => weights)).toEqual([
    [4.5, 7],
    [2.5, 1],
  ]);
  const lanes = SITES.slice(1).flatMap(([name, , , cost, capital, , region]) =>
    ["A", "B"].map((client) => [client, name, 1, cost, capital, region]),
  );
  const matrix = folder.write("matrix.csv", "client,Alba,Bra,Cuneo,<Dronero>\nA,1,2,3,4\nB,4,3,2,1");
  for (const [input, options] of [
    [clients, { facilities: folder.write("commas.csv", csv(SITES, ";").replaceAll(".", ",")), coordinates: "plane" }],
    [clients, { facilities: folder.write("sites.xlsx", workbookBytes({ Sites: SITES })), coordinates: "plane" }],
    [sites, { coordinates: "plane" }],
    [
      matrix,
      {
        facilities: folder.write(
          "list.csv",
          csv([SITES[0], ...SITES.slice(1).reverse()].map((row) => row.toSpliced(1, 2))),
        ),
      },
    ],
    [folder.write("lanes.csv", csv([["client", "site", "cost", "opening cost", "capital", "region"], ...lanes])), {}],
  ]) {
    const read = await readInstance(input, { ...options, limit: ["each=region,sum=capital,max=7"] });
    const bySites = (list) => list.map(({ sites: members, weights }) => [members, weights]).sort();
    expect(bySites(read.limits), input).toEqual(bySites(limits));
  }
});

test.each([
  ["sum=captal,max=3", 1, /sites.csv.*names the column "captal".*did you mean capital/],
  ["where=kind:fresh,max=3", 1, /asks for "fresh".*"kind".*"old", "new"/],
  ["sum=kind,max=3", 1, /sites.csv, line 2.*weight in the column "kind", found "old"/],
  ["sum=capital", 2, /--limit: expected min or max/],
  ["sum=capital,most=3", 2, /one of the keys/],
  ["sum=capital,max=1,5", 2, /a number such as/],
  ["where=kind,max=1", 2, /where=COLUMN:VALUE/],
  ["min=3,max=2", 2, /a min of at most the max/],
])("%s is refused", async (text, code, message) => {
  expect(await dualoc(["solve", ...study(), "--limit", text])).toMatchObject({
    code,
    stderr: expect.stringMatching(message),
  });
});

test("an empty weight is refused where it counts, and an empty group is warned of", async () => {
  const gaps = folder.write("gaps.csv", csv(SITES).replace("4.5", "").replace("West", ""));
  const run = (text) => dualoc(["solve", ...study(gaps), "--limit", text]);
  expect((await run("sum=capital,max=9")).stderr).toMatch(/needs a number in the column "capital" for the site "Alba"/);
  expect((await run("where=kind:new,sum=capital,max=9")).code).toBe(0);
  expect((await run("each=region,max=1")).stderr).toMatch(/leaves out 1 site with no value.*"Alba"/);
});

test("without a plan, it names the limits that conflict, and no other", async () => {
  const { code, records } = await ask("solve", ...limited("each=kind,max=3", "sum=capital,max=5", "each=region,min=1"));
  expect(code).toBe(1);
  expect(records[0].error.message).toMatch(
    /these 3 limits together: "capital" \(at most 5\), "region:West" .*"region:East"/,
  );
});

test("center and the classic ascents refuse limits", async () => {
  for (const words of [
    ["center", "-p", "2"],
    ["bound", "--method", "dualoc"],
    ["bound", "--orderings", "5"],
  ])
    expect(await ask(...words, ...BUDGET)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("cannot keep to limits"),
    });
});

test("the terminal and the report show each limit", async () => {
  const html = folder.path("limits.html");
  const { stdout } = await dualoc([
    "solve",
    ...study(),
    ...BUDGET,
    ...limited("where=name:<Dronero>,max=1"),
    "--html",
    html,
  ]);
  expect(stdout).toContain("capital uses 7 (at most 9.5, binds); name:<Dronero> uses 0 (at most 1, has room)");
  expect(readFileSync(html, "utf8")).toMatch(/the plan uses.*capital.*binds.*name:&(lt|#60);Dronero/s);
});

test.each(["jsonl", "csv"])("records as %s verify and resume, and fail once the table has changed", async (kind) => {
  const [own, output] = [folder.write(`own-${kind}.csv`, csv(SITES)), folder.path(`bound.${kind}`)];
  const call = ["bound", ...study(own), ...BUDGET, "--certificate", "-o", output];
  await dualoc(call);
  expect((await dualoc(["verify", output])).stdout).toMatch(/verified.*within 1 limit/s);
  expect((await dualoc([...call, "--resume"])).stderr).toContain("1 already finished");
  folder.write(`own-${kind}.csv`, csv(SITES).replace("4.5", "4"));
  expect((await dualoc(["verify", output])).stdout).toContain("wrong instance");
});

test("a scenario may have its own limits", async () => {
  const table = folder.write("scenarios.csv", 'name,limit\nfree,\nlean,"sum=capital,max=9.5; where=kind:old,max=0"');
  const { records } = await ask("compare", "--scenarios", table);
  expect(records.map(({ openNames }) => openNames.join())).toEqual(["Alba,Bra,Cuneo", "Bra,Cuneo"]);
  const shared = await ask("compare", "--scenarios", table, ...limited("where=name:Cuneo,max=0"));
  expect(shared.records.map(({ limits }) => limits.length)).toEqual([1, 2]);
});

describe.each([1, 2])("on %s threads", (threads) => {
  const stored = async (name, ...words) => {
    const output = folder.path(`${name}-${threads}.jsonl`);
    const { code } = await dualoc([
      words[0],
      ...study(),
      ...words.slice(1),
      "--threads",
      `${threads}`,
      "--certificate",
      "-o",
      output,
    ]);
    expect([code, (await dualoc(["verify", output])).code]).toEqual([0, 0]);
    return readRecords(output);
  };

  test("--best lists the plans by rank, and ends with the last that there is", async () => {
    const records = await stored("best", "solve", "--best", "20", ...BUDGET);
    // Of the 15 sets, those with Alba and Bra, or with Bra and both of the east, are over the budget.
    expect(records.map(({ rank }) => rank)).toEqual([1, 2, 3, 4, 5, 6, 7, 8, 9, 10]);
    expect(new Set(records.map(({ open }) => open.join())).size).toBe(10);
    expect(records.map(({ upperBound }) => upperBound)).toEqual(
      records.map(({ upperBound }) => upperBound).sort((a, b) => a - b),
    );
  });

  test("sensitivity gives each site that is not fixed its margin", async () => {
    const [best, ...others] = await stored(
      "worth",
      "sensitivity",
      ...limited("where=kind:old,min=1"),
      "--open",
      "Cuneo",
    );
    expect(others.map(({ site, status }) => [site, status])).toEqual([
      [0, "infeasible"],
      [1, "optimal"],
      [3, "optimal"],
    ]);
    const { records } = await ask("solve", "--open", "Cuneo", "--closed", "Bra");
    expect(others[1].margin).toBeCloseTo(records[0].upperBound - best.upperBound, 9);
  });

  test("cover --counts covers ever more", async () => {
    const records = await stored("counts", "cover", "--within", "3", "--counts", "1..4");
    expect(records.map(({ coveredDemand }) => coveredDemand)).toEqual([5, 10, 15, 17]);
  });
});

test("the table of sensitivity is ranked by margin, and the reports have their map and chart", async () => {
  const [worth, counts] = [folder.path("worth.html"), folder.path("counts.html")];
  const { stdout } = await dualoc(["sensitivity", ...study(), "--html", worth]);
  const margins = [...stdout.matchAll(/ (?:open|closed) +([\d.]+) /g)].map(([, margin]) => Number(margin));
  expect([margins.length, margins]).toEqual([4, margins.toSorted((a, b) => a - b)]);
  expect(readFileSync(worth, "utf8")).toMatch(/Bra: open; margin: [\d.]+/);
  await dualoc(["cover", ...study(), "--within", "3", "--counts", "1..4", "--html", counts]);
  expect(readFileSync(counts, "utf8")).toContain("Share of demand covered against the number of open sites");
});

test.each([
  [["solve", "--differ", "2"], "--differ needs --best"],
  [["solve", "--best", "2", "--proof", "proof.jsonl"], "--proof does not apply beside --best"],
  [["cover", "--within", "3", "--counts", "2", "-p", "2"], "--open-count does not apply beside --counts"],
  [["cover", "--within", "3", "--counts", "2", "--share", "0.5"], "--share does not apply"],
])("%s is a wrong call", async (words, message) => {
  expect(await ask(...words)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});

test.each([
  ["solve", ...BUDGET, ...limited("each=region,min=1,max=2", "where=kind:old,min=0,max=0")],
  ["cover", "--within", "10", ...limited("where=kind:old,min=1")],
  ["cover", "--within", "3", "--by", "cost"],
  ["cover", "--within", "3", "--share", "0.85"],
  ["cover", "--within", "3", "-p", "2", ...limited("sum=capital,max=4")],
])("convert writes the model of %s %s %s %s", async (command, ...flags) => {
  const [input, ...reading] = study();
  const { upperBound } = (await ask(command, ...flags)).records[0];
  for (const format of ["lp", "mps"]) {
    const { stdout } = await dualoc(["convert", input, "-", ...reading, ...flags, "--format", format]);
    expect(stdout).toMatch(/x4: site 4 is "<Dronero>"/);
    expect(solveText(format === "lp" ? stdout : mpsAsLp(stdout))).toBeCloseTo(upperBound, 6);
  }
});

/** The build of HiGHS at hand reads only the LP format. Every variable of these models is between 0 and 1. */
function mpsAsLp(text) {
  const part = (name) =>
    new RegExp(`^${name}\\n((?: .*\\n)*)`, "m")
      .exec(text)[1]
      .trim()
      .split("\n")
      .map((line) => line.trim().split(" "));
  const terms = Object.fromEntries(part("ROWS").map(([, row]) => [row, ""]));
  for (const [variable, ...pairs] of part("COLUMNS").filter(([, mark]) => mark !== "'MARKER'"))
    for (let i = 0; i < pairs.length; i += 2)
      terms[pairs[i]] += ` ${+pairs[i + 1] < 0 ? "-" : "+"} ${Math.abs(pairs[i + 1])} ${variable}`;
  const ends = Object.fromEntries(part("RHS").map(([, row, end]) => [row, end]));
  const rows = part("ROWS")
    .slice(1)
    .map(([sense, row]) => `${row}: ${terms[row]} ${{ E: "=", G: ">=", L: "<=" }[sense]} ${ends[row] ?? 0}`);
  return `Minimize\ncost: ${terms.cost}\nSubject To\n${rows.join("\n")}\nBinary\nx1 x2 x3 x4\nEnd\n`;
}

test("JSON keeps the limits in a version of its own, and other formats say that they lose them", async () => {
  const [input, ...reading] = study();
  const json = folder.path("limited.json");
  await dualoc(["convert", input, json, ...reading, ...BUDGET]);
  expect(JSON.parse(readFileSync(json, "utf8")).version).toBe(3);
  expect((await dualoc(["solve", json, "--format", "json"])).records[0].limits).toMatchObject([
    { name: "capital", uses: 7 },
  ]);
  expect((await dualoc(["convert", json, "-", "--format", "csv"])).stderr).toContain("the limits");
});

describeIf(hasData, "the shared studies")("the studies with limits", () => {
  const cwd = join(DATA, "limits");
  test.each(hasData ? readTsv(join(cwd, "expected.tsv")) : [])("$arguments", async (row) => {
    const [words, proof, output] = [
      row.arguments.split(" "),
      folder.path("study.proof.jsonl"),
      folder.path("study.json"),
    ];
    await dualoc(["solve", ...words, "--proof", proof, "-o", output, "--force", "--threads", "1"], { cwd });
    expect(readRecords(output)[0].upperBound / row.optimum).toBeCloseTo(1, 9);
    expect((await dualoc(["verify", output, "--proof", proof], { cwd })).stdout).toContain("the plan is optimal");
    const [{ bound }] = (await dualoc(["bound", ...words, "--format", "json"], { cwd })).records;
    expect(bound / row.relaxation).toBeGreaterThan(1 - 1e-4);
  });
});
