import { cpSync, lstatSync, readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { build } from "esbuild";
import { beforeAll, expect, test } from "vitest";
import { describeIf, temporaryFolder } from "../support/context.js";
import { isInstalled, ROOT, Running } from "../support/processes.js";

const folder = temporaryFolder();
const SOURCE = folder.path("source");
const COUNT_THREADS =
  'let threads = 0; process.on("worker", () => threads++).on("exit", () => threads && console.error("threads", threads));';

const TYPED_PLANS = `import { generate, solve } from "dualoc";
  const instance = generate("uniform", { facilities: 5, clients: 5 });
  export const open: number[] = solve(instance).open;
  const counted = solve(instance, { openCount: 2 });
  // @ts-expect-error A count may leave no plan.
  counted.open.length;
  if (counted.status === "optimal") counted.open.length;`;

async function run(cwd, command, ...args) {
  // What `npm test` puts in the environment would make a nested npm act on this project.
  const env = Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(package|lifecycle|config_local_prefix)/.test(name))
      .map((name) => [name, undefined]),
  );
  // The registry may need them.
  if (command === "npm") env.NODE_EXTRA_CA_CERTS = process.env.NODE_EXTRA_CA_CERTS;
  // The WebAssembly was compiled for this very source a moment ago.
  env.DUALOC_BUILD_CACHE = `${ROOT}node_modules/.cache/dualoc`;
  const ended = await new Running(command, args, { cwd, env }).ended;
  expect(ended.code, ended.stdout + ended.stderr).toBe(0);
  return ended;
}

async function expectWorkingInstall(name, spec) {
  const project = folder.path(name);
  folder.write(`${name}/package.json`, '{"type":"module"}');
  await run(project, "npm", "install", "--prefer-offline", "--no-audit", spec);
  const counter = folder.write("count.cjs", COUNT_THREADS);
  const command = [
    process.execPath,
    "--require",
    counter,
    "node_modules/.bin/dualoc",
    "bound",
    "node_modules/dualoc/examples/euclidean.txt",
  ];
  const searched = await run(
    project,
    ...command,
    "--search",
    "guided",
    "--time-limit",
    1,
    "--threads",
    2,
    "--format",
    "json",
  );
  expect([searched.records[0].status, searched.stderr]).toEqual(["done", "threads 2\n"]);

  const user = `import { createEngine, generate } from "dualoc";
    const result = await createEngine({ threads: 2 }).bound(generate("uniform", { facilities: 50, clients: 50 }), { search: "random", timeLimit: 1 });
    console.log(result.status);`;
  expect(
    await run(project, process.execPath, "--require", counter, folder.write(`${name}/user.js`, user)),
  ).toMatchObject({ stdout: "done\n", stderr: "threads 2\n" });

  await run(project, ...command, "--html", "report.html", "--assignment", "served.xlsx");
  expect(readFileSync(`${project}/report.html`, "utf8")).toContain("191,118");
  const files = readdirSync(`${project}/node_modules`, { recursive: true });
  const bytes = files.reduce((sum, name) => sum + lstatSync(`${project}/node_modules/${name}`).size, 0);
  expect(bytes).toBeLessThan(20e6);
  expect(readFileSync(`${project}/node_modules/dualoc/dist/LICENSES.txt`, "utf8")).toMatch(/echarts.*Apache License/s);
  return { project, command, user };
}

describeIf(isInstalled("git") && isInstalled("npm"), "git and npm")("installed in another folder", () => {
  beforeAll(() => {
    const isSource = (name) => !["node_modules", "dist", "build", ".git"].includes(name);
    for (const name of readdirSync(ROOT).filter(isSource))
      cpSync(ROOT + name, `${SOURCE}/${name}`, { recursive: true });
  });

  test("from a git URL, the command and the library search on the pool", async () => {
    const git = (...args) =>
      run(
        SOURCE,
        "git",
        "-c",
        "user.name=test",
        "-c",
        "user.email=test@example.invalid",
        "-c",
        "commit.gpgsign=false",
        ...args,
      );
    await git("init");
    await git("add", ".");
    await git("commit", "-m", "test");
    await expectWorkingInstall("from-git", `git+${pathToFileURL(SOURCE)}`);
  });

  test("from npm pack too; its types stand alone, and a cluster asks for its two packages", async () => {
    // The install from git has shown that the build runs by itself, so this packs the one at hand.
    const manifest = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
    folder.write("source/package.json", JSON.stringify({ ...manifest, scripts: {} }));
    cpSync(`${ROOT}dist`, `${SOURCE}/dist`, { recursive: true });
    const tarball = (await run(SOURCE, "npm", "pack", "--silent")).stdout.trim();
    const { project, command, user } = await expectWorkingInstall("from-pack", `${SOURCE}/${tarball}`);
    const strict = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
    // Node's own types stand in for the DOM's, of which the declarations may need nothing else.
    const withoutDom = ["--lib", "es2022", "--types", "node", "--typeRoots", `${ROOT}node_modules/@types`];
    await run(project, `${ROOT}node_modules/.bin/tsc`, ...strict, folder.write("from-pack/user.ts", user));
    await run(
      project,
      `${ROOT}node_modules/.bin/tsc`,
      ...strict,
      ...withoutDom,
      folder.write("from-pack/plans.ts", TYPED_PLANS),
    );
    const { code, stderr } = await new Running(command[0], [...command.slice(1), "--redis", "redis://127.0.0.1:1"], {
      cwd: project,
    }).ended;
    expect([code, stderr]).toEqual([1, expect.stringContaining("npm install bullmq ioredis")]);
  });
});

test.each([
  ["esm", "mjs"],
  ["cjs", "cjs"],
])(
  "bundled for Node as %s, far from any installation, it reads files and computes without threads",
  async (format, extension) => {
    const contents = `import { createEngine } from "dualoc";
    createEngine({ threads: 2 })
      .bound(process.argv[2], { search: "random", timeLimit: 1 })
      .then(({ status, openNames }) => console.log(status, openNames.length > 0));`;
    const outfile = folder.path(`bundled/user.${extension}`);
    await build({
      stdin: { contents, resolveDir: ROOT },
      bundle: true,
      platform: "node",
      format,
      outfile,
      logLevel: "error",
    });
    const { stdout, stderr } = await run(folder.root, process.execPath, outfile, `${ROOT}examples/towns.csv`);
    expect(stdout).toBe("done true\n");
    expect(stderr).toMatch(/^dualoc: .*threads.*installed beside this bundle.*\n$/);
  },
);

test("the lock file names no registry", () => {
  expect(readFileSync(`${ROOT}package-lock.json`, "utf8")).not.toContain('"resolved"');
});
