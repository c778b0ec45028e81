import { createHash } from "node:crypto";
import { closeSync, fstatSync, fsyncSync, ftruncateSync, openSync, readSync, writeSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { badInput, type DualocError } from "../../model/errors.js";
import { writeFailure } from "../files/system-errors.js";

const TAIL_BYTES = 4096;

/** A place in a proof, with a hash of the bytes just before it. */
export interface ProofMark {
  bytes: number;
  tail: string;
}

/** Each piece is a gzip member of its own, so the file can be cut back to any mark and go on from there. */
export class ProofFile {
  private bytes = 0;
  private readonly descriptor: number;
  private readonly isRegular: boolean;

  constructor(
    private readonly path: string,
    mark?: ProofMark,
  ) {
    try {
      this.descriptor = openSync(path, mark ? "r+" : "w+");
    } catch (error) {
      throw mark && (error as NodeJS.ErrnoException).code === "ENOENT" ? this.mismatch() : writeFailure(path, error);
    }
    this.isRegular = fstatSync(this.descriptor).isFile();
    if (mark === undefined) return;
    this.bytes = mark.bytes;
    if (this.tail() !== mark.tail) {
      this.close();
      throw this.mismatch();
    }
    ftruncateSync(this.descriptor, mark.bytes);
  }

  append(text: string): void {
    const bytes = /\.gz$/i.test(this.path) ? gzipSync(text, { level: 1 }) : Buffer.from(text);
    try {
      for (let at = 0; at < bytes.length; )
        at += writeSync(this.descriptor, bytes, at, bytes.length - at, this.isRegular ? this.bytes + at : null);
    } catch (error) {
      throw writeFailure(this.path, error);
    }
    this.bytes += bytes.length;
  }

  /** All up to the mark is on the disk. */
  mark(): ProofMark {
    fsyncSync(this.descriptor);
    return { bytes: this.bytes, tail: this.tail() };
  }

  close(): void {
    closeSync(this.descriptor);
  }

  private tail(): string {
    const buffer = Buffer.alloc(Math.min(TAIL_BYTES, this.bytes));
    const length = readSync(this.descriptor, buffer, 0, buffer.length, this.bytes - buffer.length);
    return createHash("sha256").update(buffer.subarray(0, length)).digest("hex");
  }

  private mismatch(): DualocError {
    const fix = "put that one back, or remove the checkpoint to start again";
    return badInput(`${this.path}: this is not the proof that the checkpoint goes on with; ${fix}`);
  }
}
