// Standard output, standard error and Ctrl-C.

import { writeFailure } from "../engine/files/system-errors.js";
import { printable } from "../report/text.js";
import { withFitAdvice } from "./advice.js";

export const EXIT = { done: 0, failed: 1, wrongCall: 2, interrupted: 130 } as const;

/** A copy of a signal that npm forwards comes within this time. A person's second Ctrl-C comes later. */
const ECHO_MS = 500;

/** A failure on standard output reaches the write's own callback, and one on standard error has nowhere to be told. */
const ignore = (): void => {};

/** Another listener will not do: that of a thread's piped output throws when it finds itself alone. */
function ignoreErrors(stream: NodeJS.WriteStream): void {
  if (!stream.listeners("error").includes(ignore)) stream.on("error", ignore);
}

export function withoutPasswords(text: string): string {
  return text.replace(/(\w+:\/\/)\S*@/g, "$1***@");
}

/** Resolves once the text has been taken, so that a slow reader slows the run instead of filling memory. */
export function print(text: string): Promise<void> {
  const { stdout } = process;
  ignoreErrors(stdout);
  // CSV keeps names as they are, which is right for a file but could steer a terminal.
  const shown = stdout.isTTY ? text.split("\n").map(printable).join("\n") : text;
  return new Promise<void>((resolve, reject) =>
    stdout.write(shown, (error) => (error ? reject(error) : resolve())),
  ).catch((error) => {
    throw writeFailure("standard output", error);
  });
}

/** Writes to standard error. On a terminal it replaces the cursor's line, where a progress bar may be standing. */
export function showLine(text: string): void {
  const { stderr } = process;
  ignoreErrors(stderr);
  stderr.write(`${stderr.isTTY ? "\r\x1b[K" : ""}${text}`);
}

/** A terminal's width, less the last column, where some wrap early. */
export function screenWidth({ columns }: NodeJS.WriteStream): number {
  return Math.max(20, (columns || 80) - 1);
}

let layout: typeof import("../report/layout.js") | undefined;

/** To be called before anything is told. */
export async function prepareTerminal(): Promise<void> {
  if (process.stdout.isTTY || process.stderr.isTTY) layout = await import("../report/layout.js");
}

/** On a terminal, broken between words. */
export function fitted(line: string, stream: NodeJS.WriteStream): string {
  return stream.isTTY && layout ? layout.wrapped(line, screenWidth(stream), 4) : line;
}

/** One line on standard error. */
export function tell(message: string): void {
  showLine(`${fitted(printable(withoutPasswords(withFitAdvice(message))), process.stderr)}\n`);
}

export function tellReading(name: string | undefined, readAs: string | undefined): void {
  if (readAs !== undefined) tell(`dualoc: read ${name} as ${readAs}`);
}

export function tellWarnings(warnings: readonly string[] | undefined): void {
  for (const warning of warnings ?? []) tell(`dualoc: warning: ${warning}`);
}

const cleanUps: (() => unknown)[] = [];

/** For what a command holds until it ends. */
export function atTheEnd(cleanUp: () => unknown): void {
  cleanUps.push(cleanUp);
}

export function endCommand(): void {
  for (const cleanUp of cleanUps.splice(0)) cleanUp();
}

/** Aborted by the first Ctrl-C or SIGTERM. A second one ends the process at once. */
export function interruptSignal(): AbortSignal {
  const stopper = new AbortController();
  let isInsistent = false;
  const interrupt = (): void => {
    if (isInsistent) {
      showLine("");
      process.exit(EXIT.interrupted);
    }
    // After the timer one more turn passes, in which a copy that waited behind a long computation is seen.
    setTimeout(
      () =>
        setImmediate(() => {
          isInsistent = true;
        }),
      ECHO_MS,
    ).unref();
    stopper.abort();
  };
  // Windows has no SIGTERM, but Ctrl-Break.
  for (const name of ["SIGINT", "SIGTERM", "SIGBREAK"]) process.on(name, interrupt);
  return stopper.signal;
}
