import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../../", import.meta.url));
export const CLI = `${ROOT}dist/cli.cjs`;

export function isInstalled(command, argument = "--version") {
  return spawnSync(command, [argument]).status === 0;
}

/** One that has NumPy. Debian's may stand behind another on the path. */
export const PYTHON = ["python3", "/usr/bin/python3"].find(
  (python) => spawnSync(python, ["-c", "import numpy"]).status === 0,
);

/** Polls until `condition` holds. The limit only ends a hang; nothing here is timed. */
export async function until(condition, what = String(condition)) {
  for (const deadline = Date.now() + 90_000; !(await condition()); await sleep(25)) {
    if (Date.now() > deadline) throw new Error(`gave up waiting for ${what}`);
  }
}

const running = new Set();
process.on("exit", () => {
  for (const child of running) child.kill("SIGKILL");
});

/** A child process whose output gathers as it comes. It never outlives this process. */
export class Running {
  stdout = "";
  stderr = "";

  constructor(command, args, { input, env, ...options } = {}) {
    this.child = spawn(command, args.map(String), {
      ...options,
      // Node parses extra certificates at each start, which can double the time of a command.
      env: { ...process.env, DUALOC_REDIS_URL: undefined, NODE_EXTRA_CA_CERTS: undefined, ...env },
    });
    running.add(this.child);
    for (const name of ["stdout", "stderr"])
      this.child[name]?.setEncoding("utf8").on("data", (text) => (this[name] += text));
    this.child.stdin?.on("error", () => {});
    if (input !== null) this.child.stdin?.end(input);
    this.ended = once(this.child, "close").then(([code]) => {
      running.delete(this.child);
      this.code = code;
      return this;
    });
  }

  get records() {
    return this.stdout
      .split("\n")
      .filter(Boolean)
      .map((line) => JSON.parse(line));
  }

  kill(signal = "SIGKILL") {
    this.child.kill(signal);
    return this.ended;
  }
}

export const startDualoc = (args, options) => new Running(process.execPath, [CLI, ...args], options);
export const dualoc = (args, options) => startDualoc(args, options).ended;

/** The environment of a process that meets these faults of faults.cjs. */
export const withFaults = (FAULTS, more) => ({
  NODE_OPTIONS: `--require "${ROOT}test/support/faults.cjs"`,
  FAULTS,
  ...more,
});

/** A line of bash, in which `dualoc` is the command. After `exec`, a signal to the shell goes to the command. */
export function shell(line, options) {
  return new Running("bash", ["-c", line.replaceAll("dualoc ", `'${process.execPath}' '${CLI}' `)], options);
}

/** The environment of a command that takes its pipes for a terminal this wide. */
export const onTerminal = (COLUMNS) => ({ NODE_OPTIONS: `--require "${ROOT}test/support/terminal.cjs"`, COLUMNS });

/** What a terminal keeps of this output, once lines have been written over. */
export const withoutProgress = (text) => text.replace(/[^\n]*\r.\[K/g, "");
