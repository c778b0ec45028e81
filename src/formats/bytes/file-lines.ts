// The lines of a file of any size, perhaps gzipped, for callers that cannot wait for a stream.

import { closeSync, openSync, readSync } from "node:fs";
import { StringDecoder } from "node:string_decoder";
import { Gunzip } from "fflate";
import { DualocError, messageOf } from "../../model/errors.js";
import { readFailure } from "../system-errors.js";

const CHUNK_BYTES = 2 ** 20;
/** Deflate expands at most about a thousandfold, so this much of it is safe to unpack at once. */
const PACKED_BYTES = 2 ** 15;
const LONGEST_LINE = 2 ** 28;

function* chunksOf(path: string): Generator<Uint8Array> {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, "r");
    const buffer = Buffer.alloc(CHUNK_BYTES);
    for (let length = readSync(descriptor, buffer); length > 0; length = readSync(descriptor, buffer))
      yield buffer.subarray(0, length);
  } catch (error) {
    throw readFailure(path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** zlib unpacks piece by piece only asynchronously. Data that is cut short simply ends. */
function* unpacked(path: string): Generator<Uint8Array> {
  const pieces: Uint8Array[] = [];
  const gunzip = new Gunzip((piece) => pieces.push(piece));
  let isPacked: boolean | undefined;
  for (const chunk of chunksOf(path)) {
    isPacked ??= chunk[0] === 0x1f;
    if (!isPacked) yield chunk;
    for (let at = 0; isPacked && at < chunk.length; at += PACKED_BYTES) {
      try {
        gunzip.push(new Uint8Array(chunk.subarray(at, at + PACKED_BYTES)));
      } catch (error) {
        throw new DualocError("BAD_INPUT", `${path}: its gzip data is damaged: ${messageOf(error)}`);
      }
      yield* pieces.splice(0);
    }
  }
}

/** The last is whatever follows the last line feed. */
export function* fileLines(path: string): Generator<string> {
  const decoder = new StringDecoder();
  let rest = "";
  for (const chunk of unpacked(path)) {
    const lines = decoder.write(chunk as Buffer).split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    yield* lines;
    if (rest.length > LONGEST_LINE)
      throw new DualocError("LIMIT_EXCEEDED", `${path}: a line is longer than the limit of ${LONGEST_LINE} characters`);
  }
  if (rest !== "") yield rest;
}
