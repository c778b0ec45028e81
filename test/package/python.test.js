// The Python package, installed by pip from a copy of its folder.
import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { expect, test } from "vitest";
import { describeIf, EXAMPLE, temporaryFolder } from "../support/context.js";
import { CLI, ROOT, Running } from "../support/processes.js";

const folder = temporaryFolder();
const python = ["/usr/bin/python3", "python3"].find(
  (one) => spawnSync(one, ["-c", "import numpy, setuptools, pip, wheel, tomllib"]).status === 0,
);

test("the Python package has the version of the command", () => {
  const { version } = JSON.parse(readFileSync(`${ROOT}package.json`, "utf8"));
  expect(readFileSync(`${ROOT}python/pyproject.toml`, "utf8")).toContain(`version = "${version}"`);
});

describeIf(python !== undefined, "Python 3.11 with NumPy, pip and setuptools")("the Python package", () => {
  test("installs, and passes its own tests", async () => {
    cpSync(`${ROOT}python`, folder.path("source"), { recursive: true });
    mkdirSync(folder.path("node_modules/.bin"), { recursive: true });
    symlinkSync(CLI, folder.path("node_modules/.bin/dualoc"));
    const run = (...args) =>
      new Running(python, args, { cwd: folder.root, env: { PYTHONPATH: folder.path("site"), DUALOC_EXAMPLE: EXAMPLE } })
        .ended;
    const offline = ["--no-index", "--no-deps", "--no-build-isolation"];
    const installed = await run("-m", "pip", "install", ...offline, "--target", "site", "./source");
    expect(existsSync(folder.path("site/dualoc/py.typed")), installed.stderr).toBe(true);
    const { code, stderr } = await run("-W", "error::ResourceWarning", "-m", "unittest", "discover", "source/tests");
    expect([code, stderr], stderr).toEqual([0, expect.stringMatching(/Ran 10 tests.*\n\nOK/)]);
  });
});
