// Gzip, for streams and for callers that cannot wait for one. Node's own zlib unpacks piece by piece only asynchronously.

import { Gunzip } from "minizlib";
import type { ByteStream } from "../../formats/bytes/byte-stream.js";
import { utf8 } from "../../formats/bytes/bytes.js";
import { LineSplitter } from "../../formats/bytes/lines.js";
import { MEMORY_ONLY } from "../../formats/in-memory.js";
import { FREE_UNPACKED, MAX_BYTES_PER_CELL, MAX_PACKING_RATIO, megabytes } from "../../formats/limits.js";
import { Reading } from "../../formats/reading.js";
import { badInput, messageOf } from "../../model/errors.js";
import { breathe } from "../slices.js";
import { chunksOf } from "./read.js";

/** Deflate expands at most about a thousandfold, so this much of it is safe to unpack at once. */
const SLICE_BYTES = 2 ** 15;
const LONGEST_LINE = 2 ** 28;

class Unpacker {
  /** Packed bytes so far, without the zeros that tapes and some tools put after a member. */
  taken = 0;
  private readonly pieces: Uint8Array[] = [];
  private readonly zlib = new Gunzip({});
  private failure: unknown;

  constructor(private readonly name: string) {
    this.zlib.on("data", (piece: Buffer) => this.pieces.push(piece));
    this.zlib.on("error", (error) => {
      this.failure = error;
    });
  }

  *push(chunk: Uint8Array): Generator<Uint8Array> {
    for (let at = 0; at < chunk.length; ) {
      const slice = Buffer.from(chunk.subarray(at, at + SLICE_BYTES));
      this.zlib.write(slice);
      this.check();
      // zlib stops without a word at a zero after a member. More members may follow.
      const used = (this.zlib.handle as { bytesWritten: number }).bytesWritten;
      this.taken += used;
      at += used;
      while (used < slice.length && chunk[at] === 0) at++;
      yield* this.pieces.splice(0);
    }
  }

  /** Refuses data that is cut short. */
  end(): void {
    this.zlib.end();
    this.check();
  }

  private check(): void {
    if (this.failure === undefined) return;
    throw badInput(`${this.name}: the gzip data is damaged: ${messageOf(this.failure).replace("zlib: ", "")}`);
  }
}

export async function* gunzip(packed: ByteStream, reading: Reading): AsyncGenerator<Uint8Array> {
  const unpacker = new Unpacker(reading.name);
  const limit = FREE_UNPACKED + MAX_BYTES_PER_CELL * reading.maxCells;
  // While the ratio is suspect, pieces wait here, so that a bomb is refused before anything parses it.
  const waiting: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of packed) {
    for (const piece of unpacker.push(chunk)) {
      size += piece.length;
      waiting.push(piece);
      const isSuspect = size > MAX_PACKING_RATIO * unpacker.taken;
      if (size > limit || (isSuspect && size > FREE_UNPACKED)) {
        const bound = isSuspect ? `${MAX_PACKING_RATIO} times its packed size` : megabytes(limit);
        throw reading.overLimit(
          undefined,
          `it unpacks to over the limit of ${bound}; if that is right, gunzip it first`,
        );
      }
      if (!isSuspect) yield* waiting.splice(0);
      await breathe();
    }
  }
  unpacker.end();
  reading.isSuspect = size > MAX_PACKING_RATIO * unpacker.taken;
  yield* waiting;
}

/** The lines of a file of ours, of any size and perhaps gzipped. Data that is cut short simply ends. */
export function* fileLines(path: string): Generator<string> {
  const splitter = new LineSplitter(LONGEST_LINE, new Reading(path, {}, MEMORY_ONLY), true);
  let unpacker: Unpacker | false | undefined;
  for (const chunk of chunksOf(path)) {
    unpacker ??= chunk[0] === 0x1f && new Unpacker(path);
    for (const piece of unpacker ? unpacker.push(chunk) : [chunk])
      for (const line of splitter.push(piece)) yield utf8(line.bytes);
  }
  for (const line of splitter.end()) yield utf8(line.bytes);
}
