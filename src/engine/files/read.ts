// The bytes of files and pipes.

import { closeSync, constants, createReadStream, fstatSync, openSync, readSync, statSync } from "node:fs";
import type { Readable } from "node:stream";
import { type ByteHints, ByteStream, STANDARD_INPUT } from "../../formats/bytes/byte-stream.js";
import { interruption } from "../../model/errors.js";
import { leaveSpare, type SpareKind, takeSpare } from "../../runtime/workspace.js";
import { descriptorOf } from "./pipes.js";
import { readFailure } from "./system-errors.js";

/** Larger chunks mean fewer reads, and a longer wait for an interrupt. */
const CHUNK_BYTES = 2 ** 20;
const FIRST_CHUNK_BYTES = 2 ** 12;
/** Up to these sizes a file is read by one try, and at once. Beyond them it is streamed, to bound memory. */
const TINY_BYTES = 2 ** 16;
const SMALL_BYTES = 2 ** 22;

/** Fills `bytes` from position `filled` with what comes next in the file, and returns as much of it as is filled. */
function readOn(file: number, bytes: Buffer, filled = 0): Buffer {
  let size = filled;
  for (let count = -1; count !== 0 && size < bytes.length; size += count) {
    count = readSync(file, bytes, size, bytes.length - size, null);
  }
  return bytes.subarray(0, size);
}

function withFile<Value>(path: string, use: (file: number) => Value): Value {
  const file = openSync(path, "r");
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** Fills `bytes` from the start of a regular file, and returns as much of it as the file had. */
export function readStart(path: string, bytes: Buffer): Buffer {
  return withFile(path, (file) => readOn(file, bytes));
}

/** A file stream would wait for a pipe's other end in one of libuv's threads, and that outlives any signal. */
async function openStream(path: string, isPipe: boolean): Promise<Readable> {
  if (path === STANDARD_INPUT || descriptorOf(path) === 0) return process.stdin;
  if (!isPipe || process.platform === "win32") return createReadStream(path, { highWaterMark: CHUNK_BYTES });
  const { Socket } = await import("node:net");
  return new Socket({ fd: openSync(path, constants.O_RDONLY | constants.O_NONBLOCK), writable: false });
}

async function* streamOf(path: string, isPipe: boolean, signal?: AbortSignal): AsyncGenerator<Buffer> {
  let stream: Readable | undefined;
  const interrupt = (): unknown => stream?.destroy(interruption(path));
  signal?.addEventListener("abort", interrupt);
  try {
    stream = await openStream(path, isPipe);
    if (signal?.aborted) interrupt();
    yield* stream;
  } catch (error) {
    throw readFailure(path, error);
  } finally {
    signal?.removeEventListener("abort", interrupt);
  }
}

const FIRST_TRY: SpareKind<Buffer> = "first try";

/** The whole of a regular file if it is small. For a tiny one, just trying is cheaper than asking for its size. */
function readIfSmall(file: number): Buffer | undefined {
  const firstTry = takeSpare(FIRST_TRY) ?? Buffer.allocUnsafe(TINY_BYTES);
  leaveSpare(FIRST_TRY, firstTry, true);
  const start = readOn(file, firstTry);
  if (start.length < TINY_BYTES) return Buffer.from(start);
  const { size } = fstatSync(file);
  if (size < TINY_BYTES || size > SMALL_BYTES) return undefined;
  const bytes = Buffer.allocUnsafe(size);
  return readOn(file, bytes, start.copy(bytes));
}

/** A file or standard input. A small file is read at once, which is several times faster than a stream. */
export function openBytes(path: string, { signal, isRegularFile }: ByteHints = {}): ByteStream {
  try {
    const stats = isRegularFile || path === STANDARD_INPUT ? undefined : statSync(path);
    const small = isRegularFile || (stats?.isFile() && stats.size > 0) ? withFile(path, readIfSmall) : undefined;
    return new ByteStream(small ? [small] : streamOf(path, stats?.isFIFO() === true, signal));
  } catch (error) {
    throw readFailure(path, error);
  }
}

/** For callers that cannot wait for a stream. */
export function* chunksOf(path: string): Generator<Uint8Array> {
  let file: number | undefined;
  try {
    file = openSync(path, "r");
    // Most proofs are short, and a large buffer for each would keep the garbage collector busy.
    for (let size = FIRST_CHUNK_BYTES; ; size = Math.min(4 * size, CHUNK_BYTES)) {
      const chunk = readOn(file, Buffer.allocUnsafe(size));
      if (chunk.length > 0) yield chunk;
      if (chunk.length < size) return;
    }
  } catch (error) {
    throw readFailure(path, error);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
