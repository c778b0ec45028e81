// A run never loses a result, or a user's file.
import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, linkSync, readdirSync, readFileSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { createInstance, writeInstance } from "dualoc";
import { beforeAll, describe, expect, test } from "vitest";
import { cpuQuota } from "../../src/engine/threads/capacity.ts";
import { describeIf, EXAMPLE, readRecords, temporaryFolder, wholeLines } from "../support/context.js";
import { CLI, dualoc, isInstalled, shell, startDualoc, until, withFaults } from "../support/processes.js";

const folder = temporaryFolder();
const cwd = folder.root;
const run = (text, env) => dualoc(text.split(" "), { cwd, env });
const bash = (line) => shell(line, { cwd }).ended;
const textOf = (name) => readFileSync(folder.path(name), "utf8");
const onLinux = describeIf(process.platform === "linux", "Linux");
const COUNT = 600;
let bounds;

beforeAll(async () => {
  await run(`generate uniform --facilities 40 --clients 60 --count ${COUNT} --output many`);
  await run("generate koerkel-ghosh --facilities 400 --clients 400 --class b --output hard.txt");
  folder.write("a.txt", readFileSync(EXAMPLE));
  bounds = (await run("bound many --format json --threads 1")).records.map(({ bound }) => bound);
});

function expectAll({ code, records, stderr }, notice) {
  expect([code, records.map(({ bound }) => bound)], stderr).toEqual([0, bounds]);
  expect(stderr).toMatch(notice);
}

describe("threads that cannot start", () => {
  const search = "bound hard.txt --orderings 6000 --format json --threads";
  let alone;
  beforeAll(async () => {
    alone = await run(`${search} 1`);
  });

  test.each(["threads-throw", "threads-exit"])("(%s) leave the work to the calling thread", async (fault) => {
    expectAll(
      await run("bound many --format json --threads 8", withFaults(fault)),
      /cannot run 8 threads[\s\S]*calling thread alone/,
    );
    const spread = await run(`${search} 4`, withFaults(fault));
    expect([spread.code, spread.records[0].bound]).toEqual([0, alone.records[0].bound]);
  });

  test.each(["later-threads-throw", "later-threads-exit"])(
    "in place of dead ones (%s) cost no record",
    async (fault) => {
      const { records, stderr } = await run(
        "bound many many many --format json --threads 2",
        withFaults(`threads-die,${fault}`, { LIFE_MS: 250 }),
      );
      expect(records).toHaveLength(3 * COUNT);
      expect(stderr).toContain("calling thread alone");
    },
  );

  test("a run that owes a record does not exit with 0, whatever the cause", async () => {
    const { code, records, stderr } = await run("bound many --format json --threads 2", withFaults("lost-tasks"));
    expect([code, records.length < COUNT, stderr]).toEqual([
      1,
      true,
      expect.stringContaining("before its work was done"),
    ]);
  });
});

onLinux("limits", () => {
  test.each(["-n 24", "-n 32", "-n 48", "-v 2500000"])(
    "ulimit %s leaves fewer threads, and all records",
    async (limit) => {
      expectAll(
        await bash(`ulimit ${limit}; dualoc bound many --format json --threads 8`),
        /cannot run 8 threads.*ulimit/,
      );
    },
  );
});

test.each([
  [{ "/proc/self/cgroup": "0::/\n", "/sys/fs/cgroup/cpu.max": "150000 100000\n" }, 2],
  [
    {
      "/proc/self/cgroup": "0::/pod/one\n",
      "/sys/fs/cgroup/pod/one/cpu.max": "max 100000\n",
      "/sys/fs/cgroup/pod/cpu.max": "50000 100000\n",
    },
    1,
  ],
  [
    {
      "/proc/self/cgroup": "5:cpuset:/a\n4:cpu,cpuacct:/docker/1\n",
      "/sys/fs/cgroup/cpu/cpu.cfs_quota_us": "300000\n",
      "/sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    3,
  ],
  [
    {
      "/proc/self/cgroup": "4:cpu:/\n",
      "/sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n",
      "/sys/fs/cgroup/cpu/cpu.cfs_period_us": "100000\n",
    },
    Infinity,
  ],
  [{}, Infinity],
])("the quota of %j is %d cores", (files, cores) => {
  expect(cpuQuota((path) => files[path] ?? "")).toBe(cores);
});

describeIf(isInstalled("tmux", "-V"), "tmux")("a terminal", () => {
  const tmux = (...args) => execFileSync("tmux", ["-S", folder.path("tmux"), ...args], { encoding: "utf8" });
  const screen = () =>
    tmux("capture-pane", "-p", "-J")
      .trimEnd()
      .split("\n")
      .map((line) => line.trimEnd());

  test.each([
    ["--time-limit 2", "time"],
    ["", "interrupt"],
  ])("ends with the result above the prompt: solve %s", async (flags, reason) => {
    const command = `'${process.execPath}' '${CLI}' solve hard.txt ${flags}`;
    tmux(
      "-f",
      "/dev/null",
      "new-session",
      "-d",
      "-x",
      "60",
      "-y",
      "30",
      "-c",
      cwd,
      `trap : INT; ${command}; printf prompt; sleep 90`,
    );
    try {
      await until(() => screen().some((line) => line.includes("nodes, bound")));
      if (reason === "interrupt") tmux("send-keys", "C-c");
      await until(() => screen().some((line) => line.includes("prompt")));
      const notes = reason === "interrupt" ? ["dualoc: interrupted"] : [];
      expect(screen().slice(0, 2)).toEqual(["hard.txt", expect.stringMatching(`^  status +stopped .*${reason}`)]);
      expect(screen().slice(-2 - notes.length)).toEqual([
        expect.stringMatching(/^ {2}method +solve/),
        ...notes,
        "prompt",
      ]);
    } finally {
      tmux("kill-server");
      await until(() => spawnSync("tmux", ["-S", folder.path("tmux"), "list-sessions"]).stderr.includes("no server"));
    }
  });
});

test("one Ctrl-C that arrives twice, as under npx, keeps the best result", async () => {
  const running = startDualoc(["solve", "a.txt", "hard.txt", "--format", "json"], { cwd });
  await until(() => running.stdout.includes("\n"));
  await sleep(1000);
  const echo = setInterval(() => running.child.kill("SIGINT"), 1);
  await sleep(40);
  clearInterval(echo);
  expect((await running.ended).records[1]).toMatchObject({ stoppedBy: "interrupt", bound: expect.any(Number) });
});

test("a second run on one output is refused, but a killed run's lock blocks nobody", async () => {
  const first = startDualoc(["solve", "a.txt", "hard.txt", "--output", "locked.jsonl", "--resume"], { cwd });
  await until(() => wholeLines(folder.path("locked.jsonl")).length === 1);
  for (const flag of ["--resume", "--force"])
    expect(await run(`solve a.txt --output ./locked.jsonl ${flag}`)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining("locked by another run"),
    });
  await first.kill();
  expect(await run("solve a.txt --output locked.jsonl --resume")).toMatchObject({
    code: 0,
    stderr: expect.stringContaining("1 already finished"),
  });
});

describe("an output that must be sorted", () => {
  const prepare = (name) => run(`bound many/uniform-40x60-002.txt --output ${name}`);
  const resume = (name, fault) =>
    run(`bound a.txt many/uniform-40x60-002.txt --output ${name} --resume`, fault && withFaults(fault));
  const boundsIn = (name) => readRecords(folder.path(name)).map(({ bound }) => bound);

  test("keeps every record on a full disk, and is sorted once there is room", async () => {
    await prepare("full.jsonl");
    for (const _ of [1, 2])
      expect(await resume("full.jsonl", "no-room-to-copy")).toMatchObject({
        code: 0,
        stderr: expect.stringMatching(/warning.*disk is full/),
      });
    expect(boundsIn("full.jsonl")).toEqual([bounds[1], 11]);
    await resume("full.jsonl");
    expect(boundsIn("full.jsonl")).toEqual([11, bounds[1]]);
  });

  test("is written and renamed under the rules of Windows", async () => {
    await prepare("windows.jsonl");
    expect((await resume("windows.jsonl", "windows")).code).toBe(0);
    expect(boundsIn("windows.jsonl")).toEqual([11, bounds[1]]);
  });
});

describe("a user's file", () => {
  test.each([
    "solve a.txt --html mine.csv",
    "solve a.txt --html mine.html",
    "profile a.txt --html mine.html",
    "profile a.txt --output mine.txt",
    "solve a.txt --assignment mine.csv",
    "solve a.txt --assignment mine.csv --output kept.jsonl --resume",
    "bound mine.txt --output linked.txt --force",
    "bound a.txt --demands mine.csv --output mine.csv --force",
    "convert a.txt mine.csv",
    "generate uniform --facilities 1 --clients 1 --output mine.txt",
  ])("survives %s", async (command) => {
    const names = ["mine.csv", "mine.html", "mine.txt"];
    for (const name of names) folder.write(name, "<!doctype html><title>mine</title>");
    if (!existsSync(folder.path("linked.txt"))) linkSync(folder.path("mine.txt"), folder.path("linked.txt"));
    expect(await run(command)).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(/already exists|also an input/),
    });
    expect(names.map(textOf)).toEqual(names.map(() => "<!doctype html><title>mine</title>"));
  });

  test("is replaced if forced, and our own report unasked", async () => {
    folder.write("page.html", "mine");
    for (const command of [
      "solve a.txt --force",
      "bound a.txt a.txt",
      "profile a.txt --repeats 1 --threads 1",
      "solve a.txt",
    ])
      expect((await run(`${command} --html page.html`)).code).toBe(0);
    expect(textOf("page.html")).toContain("<title>The best sites for");
  });
});

test.each([
  "bound a.txt --output r.xlsx",
  "bound a.txt --output r.jsonl.gz",
  "bound a.txt --assignment r.parquet",
  "bound a.txt --html r.pdf",
  "bound a.txt --html -",
  "bound a.txt --assignment -",
  "profile a.txt --output r.xlsx",
  "convert a.txt r.parquet",
  "convert a.txt r.xlsx --format csv",
  "generate uniform --facilities 1 --clients 1 --output r.txt.bz2",
])("%s is refused, since the name says something else", async (command) => {
  const before = readdirSync(cwd);
  expect((await run(command)).code).toBe(2);
  expect(readdirSync(cwd)).toEqual(before);
});

test("a glob may pass through brackets", async () => {
  for (const name of ["data (1)/a.txt", "run [2]/b (copy).txt"]) folder.write(name, readFileSync(EXAMPLE));
  const { records } = await dualoc(
    ["bound", "data (1)/*.txt", "run [2]/* (copy).txt", "d* (1)/@(a|b).txt", "--format", "json"],
    { cwd },
  );
  expect(records.map(({ bound }) => bound)).toEqual([11, 11, 11]);
});

onLinux("pipes and devices", () => {
  test.each([
    "bound a.txt -o /dev/stdout",
    "bound a.txt -o /dev/null --html /dev/stdout",
    "bound a.txt -o /dev/null --assignment /dev/fd/1",
    "convert a.txt /dev/stdout",
  ])("%s --force adds to a log", async (command) => {
    folder.write("log", "earlier\n");
    expect((await bash(`dualoc ${command} --force >> log`)).code).toBe(0);
    expect(textOf("log")).toMatch(/^earlier\n./);
  });

  test.each(["bound many -o /dev/stdout", "convert hard.txt /dev/stdout"])(
    "%s ends quietly when its reader has gone",
    async (command) => {
      expect(await bash(`set -o pipefail; dualoc ${command} | head -n 1`)).toMatchObject({ code: 0, stderr: "" });
    },
  );

  test("a pipe of opening costs serves every instance, on any thread", async () => {
    const [piped, given] = [
      await bash("dualoc bound many --opening-costs <(yes 70 | head -n 40) --format json --threads 2"),
      await run("bound many --opening-costs 70 --format json"),
    ];
    expect(piped.records.map(({ bound }) => bound)).toEqual(given.records.map(({ bound }) => bound));
    expect(piped.code).toBe(0);
  });

  test("a record from a pipe gives its order", async () => {
    const { records } = await bash(
      "dualoc bound a.txt --order reverse --certificate --format json | dualoc bound a.txt --order @/dev/stdin --certificate --format json",
    );
    expect(records[0].order).toEqual([5, 4, 3, 2, 1, 0]);
  });

  test.each([
    "bound fifo",
    "bound a.txt --opening-costs fifo",
    "bound a.txt --output fifo",
    "bound a.txt --html fifo",
    "bound a.txt --order @fifo",
    "convert fifo out.txt",
  ])("%s, with nobody at the other end, ends on SIGTERM", async (command) => {
    await bash("rm -f fifo; mkfifo fifo");
    const running = startDualoc(command.split(" "), { cwd });
    await sleep(1200);
    expect(running.code).toBeUndefined();
    expect((await running.kill("SIGTERM")).code).not.toBe(0);
  });

  test("a FIFO works when its other end comes late", async () => {
    const { stdout } = await bash(
      "mkfifo in out; dualoc bound in --format json -o out & sleep 1; cat a.txt > in & cat out; wait",
    );
    expect(JSON.parse(stdout).bound).toBe(11);
  });
});

describeIf(spawnSync("clp", ["-quit"]).status === 0, "clp")("a model", () => {
  test("with 130,000 names is read by clp", async () => {
    const clientNames = Array.from({ length: 130_000 }, (_, v) => `town ${v}`);
    await writeInstance(
      folder.path("named.lp"),
      createInstance({ openingCosts: [5], connectionCosts: clientNames.map(() => 1), clientNames }),
      { relaxed: true },
    );
    expect(textOf("named.lp")).toContain('client 130000 is "town 129999"');
    expect((await bash("clp named.lp -quit")).code).toBe(0);
  });
});

test("a cost that solvers take for infinite gives a warning", async () => {
  folder.write("big.txt", "2 1 0 5 0 5 1 1e30 3");
  for (const name of ["big.lp", "big.mps"])
    expect((await run(`convert big.txt ${name}`)).stderr).toMatch(/warning.*1e\+30.*CLP/);
});
