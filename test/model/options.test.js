// Walks the table of options: in each command and function, an option takes effect, or is refused or warned of by name.
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { bound, center, cover, createInstance, evaluate, generate, readInstance, solve, writeInstance } from "dualoc";
import { beforeAll, describe, expect, test } from "vitest";
import { OPTIONS, QUESTIONS } from "../../src/model/options.ts";
import { flag } from "../../src/model/settings.ts";
import { temporaryFolder } from "../support/context.js";
import { workbookBytes } from "../support/files.js";
import { dualoc, ROOT } from "../support/processes.js";

const folder = temporaryFolder();
const cells = (text) => text.split("\n").map((line) => line.split(",").map((cell) => (+cell >= 0 ? +cell : cell)));
const MATRIX = "client,demand,A,B,C\nopening cost,0,9,7,30\nAlba,2,0.5,5.5,4\nBra,1,5.5,4.5,3\nCuneo,3,5.5,0.5,2";
const SITES = "site,opening cost,rent\nA,1,100\nB,2,200\nC,3,300";
const DEMANDS = "client,demand,later\nAlba,7,70\nBra,8,80\nCuneo,9,90";
const at = {
  matrix: folder.write("matrix.csv", MATRIX.replace("cost,0", "cost,")),
  limited: folder.write("limited.csv", `${MATRIX.replace("cost,0", "cost,")}\ncapacity,,2.5,2.5,4`),
  plain: folder.write("plain.csv", "name,A,B,C\nAlba,1,5,4\nBra,6,4,3\nCuneo,5,2,9"),
  thousands: folder.write("thousands.csv", "name;A;B\nAlba;1,500;5,250\nBra;6,125;4,500"),
  latin: folder.write("latin.csv", Buffer.from("name,\xe0A,\xe0B\nAlba,1,5\nBra,6,4", "latin1")),
  pairs: folder.write("pairs.csv", "client,facility,cost,toll\nAlba,A,1,10\nAlba,B,2,30\nBra,A,5,70\nBra,B,3,20"),
  numbers: folder.write("numbers.txt", "2 2 9 5 9 6 1 1 2 30 4 50\n"),
  sites: folder.write("sites.csv", SITES),
  demands: folder.write("demands.csv", DEMANDS),
  book: folder.write(
    "book.xlsx",
    workbookBytes({
      One: cells("name,A,B,C\nAlba,1,5,4\nBra,6,4,3\nCuneo,5,2,9"),
      Two: cells("name,A,B,C\nAlba,10,50,40\nBra,60,40,30\nCuneo,50,20,90"),
      Sites: cells(SITES),
      Demands: cells(DEMANDS),
    }),
  ),
  places: folder.write("places.csv", "name,x,y\nAlba,0,0\nBra,0.3,0.4"),
  hard: folder.path("hard.txt"),
};
beforeAll(() =>
  writeInstance(at.hard, generate("koerkel-ghosh", { facilities: 30, clients: 30, class: "b", seed: 3 })),
);

const priced = { openingCosts: 5 };
/** For each option: a value, and the file and other options beside which that value must show. */
const CASES = {
  seed: [7, at.hard, { order: "random" }],
  timeLimit: [0, at.hard],
  method: ["weak"],
  order: ["random", at.hard, { method: "dualoc" }],
  search: ["random", at.hard, { orderings: 30 }],
  orderings: [30, at.hard, { method: "dualoc" }],
  allBounds: [true, at.hard, { orderings: 30 }],
  tolerance: [0.1, at.hard],
  maxSweeps: [1, at.hard],
  upperBound: [false],
  noUpperBound: [true],
  gap: [0.5, at.hard],
  open: [["C"]],
  closed: [["B"]],
  openingCosts: [100],
  missingDemand: [50, at.plain, { ...priced, demands: folder.write("some.csv", "client,demand\nAlba,7\nBra,8") }],
  inputFormat: ["holmberg", at.numbers],
  costPerDistance: [100],
  round: ["up"],
  decimal: ["comma", at.thousands, priced],
  encoding: ["iso-8859-7", at.latin, priced],
  sheet: ["Two", at.book, priced],
  coordinates: ["degrees", at.places, priced],
  columns: [{ cost: "toll" }, at.pairs, priced],
  rows: ["facilities", at.plain, priced],
  facilities: [at.sites],
  facilitiesSheet: ["Sites", at.book],
  facilityColumns: [{ "opening-cost": "rent" }, at.plain, { facilities: at.sites }],
  demands: [at.demands, at.plain, priced],
  demandsSheet: ["Demands", at.book, priced],
  demandColumns: [{ demand: "later" }, at.plain, { ...priced, demands: at.demands }],
  costsIncludeDemand: [true],
  maxCells: [2],
  openCount: [3],
  minOpen: [3],
  maxOpen: [1],
  limit: [["sum=rent,min=400"], at.matrix, { facilities: at.sites }],
  limits: [[{ sites: ["A", "B"], max: 1 }]],
  maxDistance: [3],
  unservedCost: [0.1],
  capacitated: [true, at.limited],
  capacities: [3.5, at.matrix, { closed: ["A"] }],
  within: [1],
  share: [0.5],
  by: ["cost"],
  cutoff: [1, at.hard],
  nodeLimit: [1, at.hard],

  demandScale: [3],
  singleSource: [true, at.limited],
  proof: [folder.path("written.proof")],
  checkpoint: [folder.path("written.ckpt"), at.hard, { timeLimit: 0 }],
  certificate: [true],
  format: ["csv"],
  html: [folder.path("written.html")],
  assignment: [folder.path("written.csv")],
};

/** These change how a run goes and not its answer, or need a file that GDAL writes. Each is tested where its mechanism is. */
const MECHANISMS = {
  checkpointEvery: "tree/proofs",
  demandSamples: "cli/research",
  layer: "formats/gis",
  facilitiesLayer: "formats/gis",
  demandsLayer: "formats/gis",
  start: "problems/lp",
  signal: "engine/engine",
  onProgress: "engine/engine",
  ordered: "engine/engine",
  output: "cli/outputs",
  resume: "engine/bulk",
  force: "cli/cli",
  memory: "engine/engine",
  redis: "engine/cluster",
  queue: "engine/cluster",
  threads: "engine/engine",
  onNotice: "formats/questions",
  startPlan: "problems/covering",
  title: "report/report",
  currency: "report/report",
  reference: "cli/scenarios",
};

const takes = (taker, key) => OPTIONS[key].takenBy.includes(taker);
const ofTaker = (taker, options) => Object.fromEntries(Object.entries(options).filter(([key]) => takes(taker, key)));
const caseOf = (key) => ({ value: CASES[key][0], file: CASES[key][1] ?? at.matrix, others: CASES[key][2] ?? {} });
const isWritten = (value) => String(value).includes("written.");

/** An outcome without its timings, and without the echo of its options, which would differ even if they did nothing. */
const essence = (outcome) =>
  JSON.stringify(outcome, (key, value) => (["seconds", "options"].includes(key) ? undefined : value));

test("every option has a case, or a test of its own", () => {
  expect([...Object.keys(CASES), ...Object.keys(MECHANISMS)].sort()).toEqual(Object.keys(OPTIONS).sort());
  for (const [key, name] of Object.entries(MECHANISMS))
    expect(readFileSync(join(ROOT, `test/${name}.test.js`), "utf8"), key).toMatch(new RegExp(`${key}|${flag(key)}`));
});

describe("in the library", () => {
  const compute = (run) => async (file, others, option) =>
    run(await readInstance(file, ofTaker("readInstance()", others)), {
      ...ofTaker(`${run.name}()`, others),
      ...option,
    });
  const FUNCTIONS = {
    "bound()": compute(bound),
    "solve()": compute(solve),
    "readInstance()": async (file, others, option) => {
      const instance = await readInstance(file, { ...ofTaker("readInstance()", others), ...option });
      const { costs, openingCosts, facilityNames, warnings, openCount, capacities, limits } = instance;
      return {
        costs: [...costs],
        openingCosts: [...openingCosts],
        facilityNames,
        warnings,
        openCount,
        capacities,
        limits,
      };
    },
    "writeInstance()": async (file, others, option) => {
      const [path, warnings] = [folder.path("model.lp"), []];
      const instance = await readInstance(file, ofTaker("readInstance()", others));
      await writeInstance(path, instance, {
        ...((option.share ?? option.by) && { within: 5 }),
        ...option,
        onNotice: (text) => warnings.push(text),
      });
      return { model: readFileSync(path, "utf8"), warnings };
    },
  };
  // Results always hold a certificate. A count only lets a file do without opening costs, and the limit is for a matrix.
  const IDLE = ["bound() certificate", "solve() certificate", "writeInstance() maxCells"];
  const rows = Object.keys(FUNCTIONS).flatMap((name) => Object.keys(CASES).map((key) => [name, key]));

  test.each(rows.filter((row) => !IDLE.includes(row.join(" "))))("%s %s", async (name, key) => {
    const { value, file, others } = caseOf(key);
    const isCount = name === "readInstance()" && ["openCount", "minOpen", "maxOpen"].includes(key);
    const beside = name === "readInstance()" || takes(name, key) ? others : { ...priced, ...others };
    const source = isCount ? at.plain : takes(name, key) ? file : at.matrix;
    const run = (option) =>
      FUNCTIONS[name](source, takes(name, key) ? beside : {}, option).catch(({ message }) => ({ refusal: message }));
    const [before, after] = [await run({}), await run({ [key]: value })];
    if (!takes(name, key)) expect(after.refusal ?? after.warnings?.join()).toContain(key);
    else if (isWritten(value)) expect(existsSync(value)).toBe(true);
    else expect(essence(after)).not.toBe(essence(before));
    if (takes(name, key) && key !== "maxCells") expect(after.refusal).toBeUndefined();
    if (isWritten(value)) rmSync(value, { force: true });
  });

  // Each question has what it cannot do without, and a value for each option that must then show.
  const ASKED = [
    [
      cover,
      at.matrix,
      { within: 5 },
      { within: 2, share: 0.5, by: "cost", openCount: 2, open: ["A"], closed: ["C"], demandScale: 3, capacities: 3.5 },
    ],
    [center, at.matrix, { openCount: 1 }, { openCount: 2, open: ["A"], closed: ["C"], within: 3 }],
    [
      evaluate,
      at.matrix,
      { open: ["A"] },
      { open: ["B"], demandScale: 3, maxDistance: 3, unservedCost: 0.1, capacities: 3.5, within: 3 },
    ],
  ];
  test.each(ASKED)(
    "a question obeys its options, and refuses those that would change its answer (%#)",
    async (run, file, needed, own) => {
      const instance = await readInstance(file);
      for (const [key, value] of Object.entries(own))
        expect(essence(run(instance, { ...needed, [key]: value })), key).not.toBe(essence(run(instance, needed)));
      const others = Object.keys(CASES).filter(
        (key) => OPTIONS[key].changesAnswer && !takes(`${run.name}()`, key) && !takes("readInstance()", key),
      );
      for (const key of others) {
        const told = await (async () => run(instance, { ...needed, [key]: CASES[key][0] }).warnings.join())().catch(
          ({ message }) => message,
        );
        expect(told).toContain(key);
      }
    },
  );

  test("a key that createInstance does not know is warned of, with the nearest that it does", () => {
    const { warnings } = createInstance({ openingCosts: [1], connectionCosts: [[2]], demand: [3], maxOpen: 1 });
    expect(warnings).toEqual([expect.stringMatching(/"demand".*demands/), expect.stringMatching(/"maxOpen".*option/)]);
  });
});

function asFlags(options) {
  return Object.entries(options).flatMap(([key, value]) => {
    if (typeof value === "boolean") return value ? flag(key) : flag(key).replace("--", "--no-");
    const isChoice = typeof value === "object" && !Array.isArray(value);
    return [flag(key), isChoice ? Object.entries(value)[0].join("=") : String(value)];
  });
}

const COMMANDS = {
  bound: ["--format", "json"],
  solve: ["--format", "json"],
  cover: ["--format", "json", "--within", "1100"],
  center: ["--format", "json", "-p", "1"],
  evaluate: ["--format", "json"],
  compare: ["--format", "json", "--scenarios", folder.write("scenarios.csv", "name,command\nall,solve")],
  curve: ["--format", "json", "--counts", "2"],
  sensitivity: ["--format", "json"],
  trace: [],
  convert: ["-", "--format", "lp"],
  profile: ["--format", "json", "--method", "lp", "--repeats", "1", "--threads", "1"],
  verify: [],
};
/** Flags that a command has for itself, in another sense than the table's. */
const OWN = { profile: ["method", "orderings", "search"], convert: ["format"], verify: ["proof"] };

test("every question is among the commands that are tried", () => {
  expect(Object.keys(COMMANDS)).toEqual(expect.arrayContaining([...QUESTIONS]));
});

describe.each(Object.keys(COMMANDS))("the command %s", (command) => {
  const outcomes = new Map();
  const records = new Map();
  function recordOf(...args) {
    const [key, path] = [args.join(), folder.path(`record-${records.size}.json`)];
    if (!records.has(key))
      records.set(
        key,
        dualoc(["bound", ...args, "--certificate", "-o", path]).then(() => path),
      );
    return records.get(key);
  }
  async function runOnce(file, options) {
    const lead = [
      file,
      ...(command === "verify" ? [await recordOf(file, ...asFlags(options.recorded))] : COMMANDS[command]),
    ];
    const { code, stdout, stderr } = await dualoc([command, ...lead, ...asFlags(options.given)]);
    if (command === "profile")
      return { code, stderr: code ? stderr : "", shown: stdout.match(/"bound":[^,]*|^instance/g) };
    return {
      code,
      stderr: code ? stderr : "",
      shown: stdout.startsWith("{")
        ? stdout
            .trim()
            .split("\n")
            .map((line) => JSON.parse(line))
        : stdout,
    };
  }
  function run(file, recorded, given) {
    const key = JSON.stringify([file, recorded, given]);
    if (!outcomes.has(key)) outcomes.set(key, runOnce(file, { recorded, given }));
    return outcomes.get(key);
  }

  test("has the flags of its options, and refuses all others", async () => {
    const { stdout } = await dualoc([command, "--help"]);
    const keys = Object.keys(OPTIONS).filter((key) => OPTIONS[key].help && !OWN[command]?.includes(key));
    const isListed = (key) => new RegExp(`^ +(-\\w, )?--(no-)?${flag(key).slice(2)}( |$)`, "m").test(stdout);
    expect(keys.filter(isListed)).toEqual(keys.filter((key) => takes(command, key)));
    const stranger = keys.find((key) => !takes(command, key));
    const { code, stderr } = await dualoc([command, at.matrix, ...COMMANDS[command], flag(stranger), "1"]);
    expect([code, stderr]).toEqual([2, expect.stringContaining(flag(stranger))]);
  });

  // Only the names differ under another encoding, and a seed changes no bound of lp.
  const UNSEEN = [
    "profile encoding",
    "convert encoding",
    "profile seed",
    "curve seed",
    "solve seed",
    "compare seed",
    "sensitivity seed",
    // It takes the flag only to say why it cannot keep to it.
    "center limit",
    "verify missingDemand",
  ];
  // These cases are made for a hard tree, or leave such a question no plan. The library's tests above have their own.
  UNSEEN.push(...["seed", "timeLimit", "gap", "cutoff", "nodeLimit", "within", "round"].map((key) => `cover ${key}`));
  const UNEVALUATED = [
    "seed",
    "timeLimit",
    "encoding",
    "coordinates",
    "rows",
    "maxDistance",
    "capacitated",
    "capacities",
    "singleSource",
  ];
  UNSEEN.push(...UNEVALUATED.map((key) => `evaluate ${key}`));
  const keys = Object.keys(CASES).filter(
    (key) => takes(command, key) && OPTIONS[key].help && !UNSEEN.includes(`${command} ${key}`),
  );
  test.each(keys)("%s", async (key) => {
    const { value: usual, file, others: all } = caseOf(key);
    const value = isWritten(usual) ? usual.replace("written.", `written.${command}.`) : usual;
    const isOfBounds = command === "curve" && ["tolerance", "upperBound"].includes(key);
    const network = command === "evaluate" && { open: [file === at.hard || file === at.numbers ? "1" : "A"] };
    const radius = command === "convert" && ["share", "by"].includes(key) && { within: 5 };
    // One site is found without any draw.
    const search = command === "center" && key === "seed" && { openCount: 2, threads: 1 };
    const others = {
      ...search,
      ...radius,
      ...network,
      ...ofTaker(command, all),
      ...(isOfBounds && { boundsOnly: true }),
    };
    const option = { ...others, [key]: value };
    // A record is checked with the options that it states, and then with those of the flags.
    const recorded = command === "verify" ? (["decimal", "facilitiesSheet"].includes(key) ? option : others) : {};
    const [before, after] = [await run(file, recorded, others), await run(file, recorded, option)];
    if (isWritten(value)) expect(existsSync(value)).toBe(true);
    else if (recorded === option) expect(after.code).toBe(0);
    else expect(essence(after)).not.toBe(essence(before));
    if (command !== "verify" && key !== "maxCells") expect(after.code, after.stderr).toBe(0);
  });
});
