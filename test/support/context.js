import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { afterAll, describe } from "vitest";
import { ROOT } from "./processes.js";

/** Published instances and sample files, which are not ours to keep in the repository. */
export const DATA = process.env.DUALOC_TEST_DATA ?? join(ROOT, "../shared");
export const hasData = existsSync(join(DATA, "ufllib"));
export const EXAMPLE = join(ROOT, "examples/agnetis.txt");

/** A suite that is visibly skipped on a machine that lacks something, but never in CI. */
export function describeIf(isAvailable, what) {
  const isSkipped = !isAvailable && !process.env.DUALOC_NO_SKIPS;
  return (name, body) => (isSkipped ? describe.skip(`${name} (needs ${what})`, body) : describe(name, body));
}

/** A folder for one test file, removed at its end. */
export function temporaryFolder() {
  const root = mkdtempSync(join(tmpdir(), "dualoc-test-"));
  afterAll(() => rmSync(root, { recursive: true, force: true }));
  const path = (name) => join(root, name);
  const write = (name, content) => {
    mkdirSync(dirname(path(name)), { recursive: true });
    writeFileSync(path(name), content);
    return path(name);
  };
  return { root, path, write };
}

export const wholeLines = (path) => (existsSync(path) ? readFileSync(path, "utf8").split("\n").slice(0, -1) : []);
export const readRecords = (path) => wholeLines(path).map((line) => JSON.parse(line));

/** A result without what may differ between two runs. */
export function timeless({ seconds: _seconds, ...result }) {
  return JSON.parse(JSON.stringify(result));
}
