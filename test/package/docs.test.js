// The manual's examples, run as they are written.
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { dirname, join } from "node:path";
import { readInstance } from "dualoc";
import { expect, test } from "vitest";
import { QUESTIONS } from "../../src/model/options.ts";
import { FIELD_TYPES } from "../../src/model/record-fields.ts";
import { describeIf, readRecords, temporaryFolder } from "../support/context.js";
import {
  CLI,
  dualoc,
  isInstalled,
  onTerminal,
  PYTHON,
  ROOT,
  Running,
  shell,
  until,
  withoutProgress,
} from "../support/processes.js";
import { RedisServer } from "../support/redis.js";

const folder = temporaryFolder();
cpSync(`${ROOT}examples`, folder.path("examples"), { recursive: true });
mkdirSync(folder.path("node_modules/.bin"), { recursive: true });
symlinkSync(CLI, folder.path("node_modules/.bin/dualoc"));
symlinkSync(ROOT, folder.path("node_modules/dualoc"));
folder.write("package.json", '{"type":"module"}');

const PAGES = [
  "README.md",
  "CONTRIBUTING.md",
  ...readdirSync(`${ROOT}docs`, { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const textOf = (page) => readFileSync(ROOT + page, "utf8");
const blocksOf = (page, language) =>
  [...textOf(page).matchAll(/```(\w*)\n(.*?)```/gs)].filter((block) => block[1] === language).map((block) => block[2]);
const proseOf = (page) => textOf(page).replace(/```.*?```/gs, "");
const node = (path) => new Running(process.execPath, [path], { cwd: folder.root }).ended;

/** Times, and so the widths of columns, differ from run to run; and a tree's size is not promised. */
const steady = (text) =>
  text
    .replace(/\s+/g, " ")
    .replace(/"seconds":\{.*?\}|[\d.]+\sm?s\b|[\d.]+\s\w+\sa\ssecond/g, "TIME")
    .replace(/\d+ nodes/, "nodes")
    .trim();

test.each(PAGES.filter((page) => blocksOf(page, "console").length > 0))(
  "the commands of %s print what it shows",
  async (page) => {
    // Pages may use the same names for their outputs.
    const cwd = folder.path(`pages/${page}`);
    cpSync(`${ROOT}examples`, `${cwd}/examples`, { recursive: true });
    cpSync(`${ROOT}docs/tutorial`, cwd, { recursive: true });
    for (const example of blocksOf(page, "console").flatMap((block) => block.split(/^\$ /m).slice(1))) {
      const [, command, shown] = /^((?:.*\\\n)*.*)\n([\s\S]*)/.exec(example);
      const line = `${command.replace(/^npm ci && |npx /g, "")} 2>&1`;
      const { code, stdout } = await shell(line, { cwd, env: onTerminal(80) }).ended;
      const screen = withoutProgress(stdout);
      expect(code, screen).toBe(0);
      // Dots on a line of their own stand for the start or the end of the output.
      const [, hasStart, part, hasEnd] = /^(… )?(.*?)( …)?$/.exec(steady(shown));
      const from = hasStart ? steady(screen).indexOf(part) : 0;
      if (shown !== "") expect(steady(screen).slice(from, hasEnd && from + part.length), command).toBe(part);
      if (page === "README.md") expect(`$ ${command}\n${screen}`).not.toMatch(/.{81}/);
    }
  },
);

describeIf(PYTHON !== undefined, "Python with NumPy")("the Python of the manual", () => {
  test.each(PAGES.flatMap((page) => blocksOf(page, "python").map((source) => [page, source])))(
    "in %s prints what it says",
    async (_, source) => {
      const { stdout, stderr } = await new Running(PYTHON, ["-B", "-c", source], {
        cwd: folder.root,
        env: { PYTHONPATH: `${ROOT}python` },
      }).ended;
      expect(stdout, stderr).toBe([...source.matchAll(/^print.* {2}# (.*\n)/gm)].map((match) => match[1]).join(""));
    },
  );
});

test.each(PAGES.filter((page) => blocksOf(page, "js").length > 0))("the programs of %s run", async (page) => {
  for (const source of blocksOf(page, "js")) {
    const { code, stdout, stderr } = await node(folder.write("example.js", source));
    expect([code, stderr]).toEqual([0, ""]);
    for (const [, printed] of source.matchAll(/console\.log.*; \/\/ (.*)/g))
      expect(stdout.split("\n")).toContain(printed);
  }
});

test("the samples of docs/formats.md are one and the same instance", async () => {
  const samples = ["text", "csv", "json"].flatMap((language) => blocksOf("docs/formats.md", language));
  expect(samples.length).toBeGreaterThanOrEqual(7);
  for (const sample of samples) {
    const { openingCosts, costs } = await readInstance(folder.write("sample", sample));
    expect([...openingCosts, ...costs], sample).toEqual([9, 7, 0, 10, 5, 5, 10, 0]);
  }
});

test("examples/rebound.js raises the bound each round, in fewer sweeps than from cold", async () => {
  const { stdout } = await node(folder.path("examples/rebound.js"));
  const [cold, ...rounds] = [...stdout.matchAll(/bound (\d+) after (\d+)/g)].map(([, bound, sweeps]) => ({
    bound: Number(bound),
    sweeps: Number(sweeps),
  }));
  expect(rounds).toHaveLength(3);
  for (const [i, { bound, sweeps }] of rounds.entries()) {
    expect(bound).toBeGreaterThan((rounds[i - 1] ?? cold).bound);
    expect(sweeps).toBeLessThan(cold.sweeps);
  }
  expect(stdout).toMatch(/with [1-9]\d* facilities closed/);
});

test("docs/cli.md names every flag", async () => {
  const commands = [...(await dualoc(["--help"])).stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  expect(commands).toEqual(expect.arrayContaining([...QUESTIONS, "bound", "compare", "worker"]));
  for (const command of commands) {
    const flags = (await dualoc([command, "--help"])).stdout.match(/--[a-z-]+/g).filter((flag) => flag !== "--help");
    expect(flags.filter((flag) => !textOf("docs/cli.md").includes(flag))).toEqual([]);
  }
});

test("the reference explains every field of a record", () => {
  const fields = Object.keys(FIELD_TYPES).filter((name) => !/Seconds$|^errorCode$/.test(name));
  const [listed] = /### `Result`\n.*?\n### /s.exec(textOf("docs/api.md"));
  expect(fields.filter((name) => !new RegExp(`\`${name}[?:\`]`).test(listed))).toEqual([]);
});

test("the references are those that the source gives, in which every export has a comment", async () => {
  const { code, stderr } = await new Running(process.execPath, [`${ROOT}scripts/reference/main.js`, "--check"]).ended;
  expect([code, stderr]).toEqual([0, ""]);
  for (const name of Object.keys(await import("dualoc"))) expect(textOf("docs/api.md")).toContain(`### \`${name}\``);
});

/** As GitHub makes them from the headings. */
const anchorsOf = (page) =>
  [...proseOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d -]/gu, "")
      .replaceAll(" ", "-"),
  );

test.each(PAGES)("every link of %s leads somewhere", (page) => {
  const links = [...proseOf(page).matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)];
  const broken = links.filter(([, path, anchor]) => {
    const target = path === "" ? page : join(dirname(page), path);
    return !existsSync(ROOT + target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the index lists every page", () => {
  const pages = PAGES.filter((page) => page.startsWith("docs/") && page !== "docs/README.md");
  expect(pages.filter((page) => !textOf("docs/README.md").includes(`](${page.slice(5)})`))).toEqual([]);
});

test("the benchmarks' page stays within 2,500 words and figures", () => {
  const text = textOf("docs/benchmarks.md").replace(/<!--.*?-->/g, "");
  expect(text.split(/\s+/).filter((word) => /[\p{L}\d]/u.test(word)).length).toBeLessThanOrEqual(2500);
});

test("no block of the manual is in a language that nothing runs", () => {
  const everywhere = ["console", "js", "sh"];
  const own = {
    "README.md": ["python"],
    "docs/research.md": ["python"],
    "docs/architecture.md": ["text"],
    "docs/formats.md": ["text", "csv", "json"],
  };
  for (const page of PAGES) {
    const languages = [...textOf(page).matchAll(/```(\w*)\n.*?```/gs)].map(([, language]) => language);
    expect(languages.filter((one) => ![...everywhere, ...(own[page] ?? [])].includes(one))).toEqual([]);
  }
});

const shellLines = (page) => blocksOf(page, "sh").flatMap((block) => block.trim().split(/\s*\n\s*/));

test("the commands for setting up are those that CI and the README's first example run", () => {
  const pages = PAGES.filter((page) => !/cluster|benchmarks/.test(page));
  const run = `${textOf(".ci/run").replace(" --ignore-scripts", "")}${blocksOf("README.md", "console")[0]}`;
  const steps = pages.flatMap(shellLines).flatMap((line) => line.split(" && "));
  expect(steps).toContain("npm test");
  expect(steps.filter((step) => !run.includes(step))).toEqual([]);
  const { scripts } = JSON.parse(textOf("package.json"));
  const named = PAGES.flatMap((page) => [...textOf(page).matchAll(/npm run (\w+)/g)].map(([, name]) => name));
  expect(named.filter((name) => !(name in scripts))).toEqual([]);
});

test("the command of docs/benchmarks.md prints its figure", async () => {
  const [line, ...others] = shellLines("docs/benchmarks.md");
  // The script would first build, which must not happen under the other tests.
  const words = line.replace("npm run bench --", "bench/main.js").split(" ");
  const { code, stdout } = await new Running(process.execPath, words, { cwd: ROOT }).ended;
  expect([others, code, stdout]).toEqual([[], 0, expect.stringMatching(/[\d.]+× as fast/)]);
});

describeIf(isInstalled("redis-server"), "Redis")("docs/cluster.md", () => {
  test("starts a worker, which does the work of the second command", async () => {
    const redis = await RedisServer.start(folder.root);
    const start = (line) =>
      shell(line.replace("npx", "exec"), { cwd: folder.root, env: { DUALOC_REDIS_URL: redis.url } });
    const [work, submit] = shellLines("docs/cluster.md");
    const submitter = start(submit);
    await until(() => /no worker/.test(submitter.stderr), "the submitter to wait");
    const worker = start(work);
    try {
      expect((await submitter.ended).code).toBe(0);
      expect(readRecords(folder.path("results.jsonl")).map(({ status }) => status)).toEqual(Array(3).fill("optimal"));
    } finally {
      await worker.kill();
      await redis.stop();
    }
  });
});
