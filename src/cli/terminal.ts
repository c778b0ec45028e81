// Standard output, standard error and Ctrl-C.
import { writeFailure } from "../formats/system-errors.js";
import { printable } from "../report/text.js";

export const EXIT = { done: 0, failed: 1, wrongCall: 2, interrupted: 130 } as const;

/** Thrown when whoever read our output has gone. It ends the run without a word. */
export class PipeClosed extends Error {}

const ignore = (): void => {};

export function withoutPasswords(text: string): string {
  return text.replace(/(\w+:\/\/)\S*@/g, "$1***@");
}

/** Resolves once the text has been taken, so that a slow reader slows the run instead of filling memory. */
export function print(text: string): Promise<void> {
  const { stdout } = process;
  if (stdout.listenerCount("error") === 0) stdout.on("error", ignore);
  // CSV keeps names as they are, which is right for a file but could steer a terminal.
  const shown = stdout.isTTY ? text.split("\n").map(printable).join("\n") : text;
  return new Promise<void>((resolve, reject) =>
    stdout.write(shown, (error) => (error ? reject(error) : resolve())),
  ).catch((error) => {
    throw error.code === "EPIPE" ? new PipeClosed() : writeFailure("standard output", error);
  });
}

/** One line on standard error. */
export function tell(message: string): void {
  const { stderr } = process;
  if (stderr.listenerCount("error") === 0) stderr.on("error", ignore);
  // On a terminal, a progress bar may be standing on this line.
  stderr.write(`${stderr.isTTY ? "\r\x1b[K" : ""}${printable(withoutPasswords(message))}\n`);
}

export function tellReading(name: string | undefined, readAs: string | undefined): void {
  if (readAs !== undefined) tell(`dualoc: read ${name} as ${readAs}`);
}

export function tellWarnings(warnings: readonly string[] | undefined): void {
  for (const warning of warnings ?? []) tell(`dualoc: warning: ${warning}`);
}

/** Aborted by the first Ctrl-C or SIGTERM. A second one ends the process at once. */
export function interruptSignal(): AbortSignal {
  const stopper = new AbortController();
  const interrupt = (): void => (stopper.signal.aborted ? process.exit(EXIT.interrupted) : stopper.abort());
  process.on("SIGINT", interrupt).on("SIGTERM", interrupt);
  return stopper.signal;
}
