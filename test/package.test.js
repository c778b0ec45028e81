import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { beforeAll, expect, test } from "vitest";
import { describeIf, temporaryFolder } from "./support/context.js";
import { isInstalled, ROOT, Running } from "./support/processes.js";

const folder = temporaryFolder();
const SOURCE = folder.path("source");
const COUNT_THREADS =
  'let threads = 0; process.on("worker", () => threads++).on("exit", () => threads && console.error("threads", threads));';

async function run(cwd, command, ...args) {
  // What `npm test` puts in the environment would make a nested npm act on this project.
  const env = Object.fromEntries(
    Object.keys(process.env)
      .filter((name) => /^npm_(package|lifecycle|config_local_prefix)/.test(name))
      .map((name) => [name, undefined]),
  );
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
  return { project, command, user };
}

describeIf(isInstalled("git") && isInstalled("npm"), "git and npm")("installed in another folder", () => {
  beforeAll(() => {
    const isSource = (name) => !["node_modules", "dist", ".git"].includes(name);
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
    symlinkSync(`${ROOT}node_modules`, `${SOURCE}/node_modules`);
    const tarball = (await run(SOURCE, "npm", "pack", "--silent")).stdout.trim();
    const { project, command, user } = await expectWorkingInstall("from-pack", `${SOURCE}/${tarball}`);
    const strict = ["--noEmit", "--strict", "--module", "nodenext", "--target", "es2022"];
    await run(project, `${ROOT}node_modules/.bin/tsc`, ...strict, folder.write("from-pack/user.ts", user));
    const { code, stderr } = await new Running(command[0], [...command.slice(1), "--redis", "redis://127.0.0.1:1"], {
      cwd: project,
    }).ended;
    expect([code, stderr]).toEqual([1, expect.stringContaining("npm install bullmq ioredis")]);
  });
});

test("the lock file names no registry", () => {
  expect(readFileSync(`${ROOT}package-lock.json`, "utf8")).not.toContain('"resolved"');
});
