import { getSystemErrorMap } from "node:util";
import { DualocError, messageOf, writeFailed } from "../../model/errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full (no space left on the device)",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file has reached the size limit",
  ELOOP: "its links form a loop",
};

function describe(error: unknown): string {
  const { code = "", errno = 0 } = (error ?? {}) as NodeJS.ErrnoException;
  return CAUSES[code] ?? getSystemErrorMap().get(errno)?.[1] ?? messageOf(error);
}

export function readFailure(path: string, error: unknown): DualocError {
  return error instanceof DualocError
    ? error
    : new DualocError("READ_FAILED", `${path}: cannot read it: ${describe(error)}`);
}

/** Whoever read our output has gone. It ends a command without a word. */
export class PipeClosed extends DualocError {}

export function writeFailure(path: string, error: unknown): DualocError {
  // Windows calls a closed pipe EOF.
  if (["EPIPE", "EOF"].includes((error as NodeJS.ErrnoException)?.code ?? ""))
    return new PipeClosed("WRITE_FAILED", `${path}: its reader has gone`);
  return error instanceof DualocError ? error : writeFailed(`${path}: cannot write it: ${describe(error)}`);
}
