// Writing files so that a failure, or a slip of the user's, loses nothing.
import { closeSync, fsyncSync, openSync, realpathSync, renameSync, rmSync, statSync, writeSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { DualocError } from "../../model/errors.js";
import { writeFailure } from "../system-errors.js";

const PIECE_LENGTH = 2 ** 18;

export function writeAll(file: number, data: string | Uint8Array): number {
  const bytes = typeof data === "string" ? Buffer.from(data) : data;
  for (let done = 0; done < bytes.length; ) done += writeSync(file, bytes, done);
  return bytes.length;
}

/** Joins many small strings into few large ones. */
export function* inPieces(texts: Iterable<string>): Generator<string> {
  let piece = "";
  for (const text of texts) {
    piece += text;
    if (piece.length < PIECE_LENGTH) continue;
    yield piece;
    piece = "";
  }
  if (piece !== "") yield piece;
}

export function refuseToOverwrite(path: string, mend = "give --force to replace it"): void {
  let size = 0;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    size = stats?.isFile() ? stats.size : 0;
  } catch (error) {
    throw writeFailure(path, error);
  }
  if (size > 0) throw new DualocError("INVALID_OPTION", `${path} already exists; ${mend}`);
}

/** Writes beside the file and then renames, so that the path holds either the old content or all of the new. */
export function replaceFile(path: string, pieces: Iterable<string | Uint8Array>): void {
  let temporary: string | undefined;
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    // Through a link to its target; and a device or a pipe is written as it is.
    const target = stats?.isFile() ? realpathSync(path) : path;
    if (stats === undefined || stats.isFile()) temporary = join(dirname(target), `.${basename(target)}.tmp`);
    const file = openSync(temporary ?? target, "w", stats?.mode);
    try {
      for (const piece of pieces) writeAll(file, piece);
      if (stats?.isFile()) fsyncSync(file);
    } finally {
      closeSync(file);
    }
    if (temporary !== undefined) renameSync(temporary, target);
  } catch (error) {
    if (temporary !== undefined) rmSync(temporary, { force: true });
    throw writeFailure(path, error);
  }
}
