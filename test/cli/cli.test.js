import { existsSync, readdirSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { describe, expect, test } from "vitest";
import { describeIf, EXAMPLE, readRecords, temporaryFolder } from "../support/context.js";
import { WORKED } from "../support/instances.js";
import { CLI, dualoc, isInstalled, Running, startDualoc, until } from "../support/processes.js";

const folder = temporaryFolder();
const json = async (...args) => (await dualoc([...args, "--format", "json"])).records;
const NAMED = folder.write(
  "named.json",
  JSON.stringify({
    ...WORKED,
    facilityNames: ["Siena", "=SUM(A1)", "a,b", "\x1b[31mred", "Forlì"],
    clientNames: [..."abcde", "@f"],
  }),
);

test("a record has its documented fields, and the lists only with --certificate", async () => {
  const [plain] = await json("bound", EXAMPLE);
  expect(plain).toMatchObject({
    version: 1,
    instance: EXAMPLE,
    facilities: 5,
    clients: 6,
    method: "lp",
    status: "optimal",
    bound: 11,
  });
  expect(plain).toMatchObject({
    upperBound: 11,
    gap: 0,
    open: [1, 2, 3],
    openNames: ["2", "3", "4"],
    options: { seed: 1 },
  });
  expect(plain).not.toHaveProperty("z");
  const [full] = await json("bound", EXAMPLE, "--method", "dualoc", "--certificate");
  expect(full).toMatchObject({ z: [4, 1, 0, 3, 3, 0], order: [0, 1, 2, 3, 4, 5], assignment: [3, 3, 3, 2, 1, 1] });
  expect((await json("bound", EXAMPLE, "--no-upper-bound"))[0]).not.toHaveProperty("upperBound");
});

test("--order takes names, a file of them, or a record to replay", async () => {
  expect((await json("bound", NAMED, "--order", "b,a,c,d,e,@f"))[0].bound).toBe(10);
  expect(
    (await json("bound", EXAMPLE, "--order", `@${folder.write("order.txt", "2\r\n1\r\n3\r\n4\r\n5\r\n6\r\n")}`))[0]
      .bound,
  ).toBe(10);
  const { stdout } = await dualoc(["generate", "uniform", "--facilities", 30, "--clients", 40]);
  const path = folder.write("uniform.txt", stdout);
  const [searched] = await json("bound", path, "--method", "erlenkotter", "--orderings", 50, "--certificate");
  const [replayed] = await json(
    "bound",
    path,
    "--order",
    `@${folder.write("record.json", JSON.stringify(searched, undefined, 1))}`,
  );
  expect(replayed).toMatchObject({ method: "erlenkotter", bound: searched.bound, orderings: 1 });
});

test("names go through fixings, and stay text in the table and in CSV", async () => {
  const fixings = ["--open", '=SUM(A1),"a,b"', "--closed", "Forlì"];
  expect((await json("bound", NAMED, ...fixings))[0]).toMatchObject({ fixedOpen: [1, 2], fixedClosed: [4] });
  const { stdout } = await dualoc(["bound", NAMED]);
  expect(stdout).toContain("=SUM(A1), a,b, \\u001b[31mred");
  expect(stdout).not.toContain("\x1b");
  const [row] = parse(
    (await dualoc(["bound", NAMED, "--format", "csv", "--method", "dualoc", "--certificate"])).stdout,
    { columns: true },
  );
  expect(row).toMatchObject({ bound: "11", open: "'=SUM(A1);a,b;\x1b[31mred", order: "a;b;c;d;e;@f" });
});

test("trace prints the worked example's steps, and with --terms the terms, w and the slacks", async () => {
  const lines = (await dualoc(["trace", EXAMPLE, "--terms"])).stdout
    .split("\n")
    .map((line) => line.replace(/ +/g, " "));
  expect(lines).toEqual(
    expect.arrayContaining([
      "start: z = (0, 1, 0, 2, 0, 0), bound 3",
      "1 1 0 → 4 4 7 16 16 7 4* 8",
      "4 4 2 → 3 3 8 7 8 3* 10 12",
      "5 5 0 → 3 2 11 12 3* 5 10 12",
      "end: z = (4, 1, 0, 3, 3, 0), bound 11",
      "1 0 0 0 4 3",
      "slack 4 0 0 0 4",
    ]),
  );
  expect((await dualoc(["trace", EXAMPLE, "--order", "2,1,3,4,5,6"])).stdout).toMatch(/end: .* bound 10\n$/);
});

test("standard input is an instance, or JSON Lines that are answered as they come", async () => {
  expect((await dualoc(["bound", "-", "--format", "json"], { input: readFileSync(EXAMPLE) })).records[0].bound).toBe(
    11,
  );
  const run = startDualoc(["bound", "-", "--format", "json"], { input: null });
  run.child.stdin.write(`${JSON.stringify({ name: "one", ...WORKED })}\n`);
  await until(() => run.stdout.includes("\n"));
  run.child.stdin.end(JSON.stringify(WORKED));
  expect((await run.ended).records.map(({ instance }) => instance)).toEqual(["one", "-:2"]);
});

test("a bad file gets a record and exit status 1, the rest goes on, and the summary counts all", async () => {
  folder.write("mixed/a.txt", "2 2\n0 1\n0 x\n");
  folder.write("mixed/b.txt", readFileSync(EXAMPLE));
  folder.write("mixed/b.txt.opt", "3 3 3 2 1 1 11");
  const { code, records, stderr } = await dualoc(["bound", folder.path("mixed"), "--format", "json"]);
  expect([code, ...records.map(({ status }) => status)]).toEqual([1, "error", "optimal"]);
  expect(records[0].error).toEqual({
    code: "BAD_INPUT",
    message: `${folder.path("mixed/a.txt")}, line 3: expected a number, found "x"`,
  });
  expect(stderr).toMatch(/2 instances in .*: 1 optimal, 1 error; mean gap 0%; .* a second; skipped 1 file/);
});

test.each([
  [[], /Usage/],
  [["bound"], /missing required argument/],
  [["bound", EXAMPLE, "--method", "best"], /weak, dualoc/],
  [["bound", EXAMPLE, "--time-limit", "-1"], /--time-limit: expected seconds/],
  [["bound", EXAMPLE, "--orderings", "1.5"], /whole number/],
  [["bound", EXAMPLE, "--order", "best"], /--order: expected one of natural/],
  [["bound", EXAMPLE, "--resume"], /--resume needs an --output/],
  [["bound", EXAMPLE, "--output", EXAMPLE, "--force"], /also an input/],
  [["bound", EXAMPLE, "--redis", "http://:secret@host"], /--redis: expected a URL/],
  [["bound", EXAMPLE, "--rediss=redis://:secret@host"], /unknown option/],
  [["worker"], /DUALOC_REDIS_URL/],
  [["convert", EXAMPLE, "out.xlsx"], /does not write it/],
  [["generate", "uniform", "--facilities", 2, "--clients", 3, "--symmetric"], /only to koerkel-ghosh/],
])("%j is a wrong call", async (args, message) => {
  const { code, stderr, stdout } = await dualoc(args);
  expect([code, stdout]).toEqual([2, ""]);
  expect(stderr).toMatch(message);
  expect(stderr).not.toMatch(/^\s+at |secret/m);
});

test("generate is seeded, and a batch's file verifies until a record is altered", async () => {
  const make = (output) =>
    dualoc([
      "generate",
      "euclidean",
      "--facilities",
      9,
      "--clients",
      12,
      "--count",
      3,
      "--seed",
      7,
      "--output",
      folder.path(output),
    ]);
  await Promise.all([make("first"), make("again")]);
  const contents = (name) =>
    readdirSync(folder.path(name)).map((file) => readFileSync(folder.path(`${name}/${file}`), "utf8"));
  expect(contents("first")).toEqual(contents("again"));
  expect(new Set(contents("first")).size).toBe(3);
  expect((await make("first")).stderr).toMatch(/already exists/);

  const results = folder.path("first.jsonl");
  await dualoc(["bound", folder.path("first"), "--certificate", "--opening-costs", 500, "--output", results]);
  const records = readRecords(results);
  for (const inputs of [[], [folder.path("again")]]) {
    expect(await dualoc(["verify", ...inputs, results])).toMatchObject({ code: 0, stderr: "3 verified, 0 failed\n" });
  }
  expect(await dualoc(["verify", records[1].instance, results])).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("2 records of other"),
  });
  expect(await dualoc(["verify", EXAMPLE, results])).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("wrong instance"),
  });
  records[2].bound += 0.01;
  const altered = folder.write("altered.jsonl", records.map((record) => JSON.stringify(record)).join("\n"));
  expect(await dualoc(["verify", folder.path("first"), altered])).toMatchObject({
    code: 1,
    stderr: "2 verified, 1 failed\n",
  });
});

test("convert keeps the instance through every format, and overwrites nothing unasked", async () => {
  let from = NAMED;
  for (const name of ["c.csv", "c.json.gz", "c.simple", "c.txt"]) {
    expect((await dualoc(["convert", from, folder.path(name)])).code).toBe(0);
    from = folder.path(name);
  }
  expect((await json("bound", from))[0].fingerprint).toBe((await json("bound", EXAMPLE))[0].fingerprint);
  expect(readFileSync(folder.path("c.csv"), "utf8")).toContain(",'=SUM(A1),");
  expect((await dualoc(["convert", EXAMPLE, from])).code).toBe(2);
  expect(
    (await dualoc(["convert", EXAMPLE, "-", "--format", "lp", "--relaxed", "--formulation", "weak"])).stdout,
  ).toMatch(/- 6 x1\n <= 0[\s\S]*Bounds/);
});

test("solve splits the cost, and writes the assignment as CSV or as .opt", async () => {
  const [record] = await json("solve", NAMED, "--assignment", folder.path("plan.csv"));
  expect(record).toMatchObject({ status: "optimal", bound: 11, openingCost: 8, servingCost: 3 });
  expect(parse(readFileSync(folder.path("plan.csv"))).slice(4)).toEqual([
    ["d", "a,b", "2"],
    ["e", "'=SUM(A1)", "0"],
    ["'@f", "'=SUM(A1)", "0"],
  ]);
  await dualoc(["solve", EXAMPLE, "--assignment", folder.path("plan.opt")]);
  expect(readFileSync(folder.path("plan.opt"), "utf8")).toBe("3 3 3 2 1 1 11\n");
  await dualoc(["solve", EXAMPLE, NAMED, "--assignment", folder.path("both.csv")]);
  expect(parse(readFileSync(folder.path("both.csv")), { columns: true }).map(({ instance }) => instance)).toEqual([
    ...Array(6).fill(EXAMPLE),
    ...Array(6).fill(NAMED),
  ]);
});

describe("long work", async () => {
  const hard = folder.path("hard.txt");
  await dualoc(["generate", "koerkel-ghosh", "--facilities", 400, "--clients", 400, "--class", "b", "--output", hard]);

  test.each([1, 2])("answers Ctrl-C with the best so far, on %d threads", async (threads) => {
    const run = startDualoc(["solve", EXAMPLE, hard, "--format", "json", "--threads", threads]);
    await until(() => run.stdout.includes("\n"));
    await new Promise((resolve) => setTimeout(resolve, 1500));
    const { code, records } = await run.kill("SIGINT");
    expect(code).toBe(130);
    expect(records[1]).toMatchObject({
      status: "stopped",
      stoppedBy: "interrupt",
      bound: expect.any(Number),
      upperBound: expect.any(Number),
    });
  });

  describeIf(process.platform === "linux" && isInstalled("script"), "script, to play a terminal")(
    "on a terminal",
    () => {
      test("shows its progress, which a pipe does not get", async () => {
        const args = ["solve", hard, "--time-limit", "2", "--threads", "1"];
        const command = [process.execPath, CLI, ...args].map((word) => `'${word}'`).join(" ");
        const { stdout } = await new Running("script", ["-qec", `stty cols 150; ${command}`, "/dev/null"]).ended;
        expect(stdout).toMatch(/\] [\d,]+ nodes, bound [\d.]+, plan \d+, gap [\d.]+%/);
        expect((await dualoc(args)).stderr).toBe("");
      });
    },
  );
});

test("profile measures phases, methods and threads, and writes a CPU profile of each thread", async () => {
  const [profile] = await json("profile", EXAMPLE, "--repeats", 2, "--threads", 2, "--cpu-prof", folder.path("cpu"));
  expect(profile.methods.map(({ method, bound }) => [method, Math.floor(bound)])).toEqual([
    ["weak", 6],
    ["dualoc", 11],
    ["dualoc", 11],
    ["erlenkotter", 11],
    ["lp", 11],
  ]);
  expect(profile.threads.map(({ threads }) => threads)).toEqual([1, 2]);
  for (const { min, median, max } of [profile.read, profile.poolStart, ...Object.values(profile.methods[4].phases)]) {
    expect(0 < min && min <= median && median <= max).toBe(true);
  }
  expect(existsSync(folder.path("cpu"))).toBe(true);
  const profiles = readdirSync(folder.path("cpu")).map((name) => JSON.parse(readFileSync(folder.path(`cpu/${name}`))));
  expect(profiles).toHaveLength(3);
  for (const { nodes, samples } of profiles) {
    expect(samples.length).toBeGreaterThan(0);
    expect(nodes.map(({ callFrame }) => callFrame.functionName)).toContain("runChain");
  }
});
