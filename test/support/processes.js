import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { createRequire } from "node:module";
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
const { main } = createRequire(import.meta.url)(`${ROOT}dist/launcher.cjs`).launch("cli");
const SIGNALS = ["SIGINT", "SIGTERM", "SIGBREAK"];

/** Lends the command this process's folder, outputs and exit status. That spares starting Node, and warming it up. */
async function inThisProcess(args, cwd) {
  const run = Object.assign(Object.create(Running.prototype), { stdout: "", stderr: "" });
  const [home, listeners] = [process.cwd(), SIGNALS.flatMap((name) => process.listeners(name))];
  for (const name of ["stdout", "stderr"])
    process[name].write = (text, done) => {
      run[name] += text;
      done?.();
      return true;
    };
  try {
    process.chdir(cwd ?? home);
    await main(args.map(String));
    return Object.assign(run, { code: process.exitCode ?? 0 });
  } finally {
    process.chdir(home);
    process.exitCode = undefined;
    for (const name of ["stdout", "stderr"]) delete process[name].write;
    for (const name of SIGNALS)
      for (const listener of process.listeners(name)) if (!listeners.includes(listener)) process.off(name, listener);
  }
}

let isBusy = false;

/** A command with its own input or environment, or one that runs beside another, gets a real process. */
export async function dualoc(args, { cwd, ...options } = {}) {
  const needsProcess = args.some((arg) => /^(-$|\/dev\/|--redis|--cpu)/.test(arg)) || process.stdout.isTTY;
  if (isBusy || needsProcess || Object.keys(options).length > 0)
    return startDualoc(args, { cwd: cwd ?? ROOT, ...options }).ended;
  isBusy = true;
  return inThisProcess(args, cwd).finally(() => (isBusy = false));
}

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
