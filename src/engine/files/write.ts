// Writing files so that a failure, or a slip of the user's, loses nothing.

import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { invalidOption } from "../../model/errors.js";
import { descriptorOf } from "./pipes.js";
import { writeFailure } from "./system-errors.js";

/** Windows refuses a rename while a virus scanner, an indexer or a viewer has the file open, mostly for a moment. */
const LOCKED = ["EPERM", "EBUSY", "EACCES"];
const LOCK_PATIENCE_MS = 3000;
const PAUSE_MS = 10;

/** Tries again while the attempt fails with one of these codes, and the time is not up. */
function patiently<Value>(codes: readonly string[], ms: number, attempt: () => Value): Value {
  for (let waited = 0; ; waited += PAUSE_MS) {
    try {
      return attempt();
    } catch (error) {
      if (waited >= ms || !codes.includes((error as NodeJS.ErrnoException).code ?? "")) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, PAUSE_MS);
    }
  }
}

export function writeAll(file: number, data: string | Uint8Array): number {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) done += patiently(["EAGAIN"], Infinity, () => writeSync(file, bytes, done));
  return bytes.length;
}

/**
 * Writes beside the file and then renames, so that the path holds either the old content or all of the new.
 * It yields the descriptor to write to.
 */
function* replacing(path: string): Generator<number, void> {
  let temporary: string | undefined;
  try {
    const descriptor = descriptorOf(path);
    if (descriptor !== undefined) return void (yield descriptor);
    const stats = statSync(path, { throwIfNoEntry: false });
    // Through a link to its target; and a device or a pipe is written as it is.
    const target = stats?.isFile() ? realpathSync(path) : path;
    if (stats === undefined || stats.isFile())
      temporary = join(dirname(target), `.${basename(target).slice(0, 50)}.${process.pid}-${Date.now()}.tmp`);
    const file = openSync(temporary ?? target, temporary ? "wx" : "w", stats?.mode);
    try {
      yield file;
      if (stats?.isFile()) fsyncSync(file);
    } finally {
      closeSync(file);
    }
    if (temporary !== undefined) patiently(LOCKED, LOCK_PATIENCE_MS, () => renameSync(temporary as string, target));
  } catch (error) {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    throw writeFailure(path, error);
  }
}

export function replaceFile(path: string, pieces: Iterable<string | Uint8Array>): void {
  const steps = replacing(path);
  const file = steps.next().value as number;
  try {
    for (const piece of pieces) writeAll(file, piece);
  } catch (error) {
    steps.throw(error);
  }
  steps.next();
}

export async function replaceFileFrom(path: string, pieces: AsyncIterable<Uint8Array>): Promise<void> {
  const steps = replacing(path);
  const file = steps.next().value as number;
  try {
    for await (const piece of pieces) writeAll(file, piece);
  } catch (error) {
    steps.throw(error);
  }
  steps.next();
}

/** Names that promise what dualoc writes nowhere, or only in some outputs. */
const EXTENSION =
  /\.(xls[xmb]?|ods|parquet|feather|arrow|npy|npz|pkl|h5|sqlite|db|gpkg|shp|geojson|kml|xml|ya?ml|tsv|pdf|docx?|png|jpe?g|svg|zip|bz2|xz|zst|7z|tar|gz|html?|csv|json|jsonl|ndjson|lp|mps|opt|bub)$/i;

/** Refuses a name whose extension says that the file is something else than it would be. */
export function checkExtension(path: string, fitting: readonly string[], what: string): void {
  const extension = EXTENSION.exec(path)?.[1].toLowerCase();
  if (extension === undefined || fitting.includes(extension)) return;
  const choices = fitting.map((one) => `.${one}`).join(", ");
  throw invalidOption(
    `${path}: the name promises .${extension}, and dualoc does not write it for ${what}; choose a name that ends in ${choices}`,
  );
}
