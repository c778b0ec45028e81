import { closeSync, constants, createReadStream, fstatSync, openSync, readSync, statSync } from "node:fs";
import type { Readable } from "node:stream";
import { interruption, readFailure } from "../system-errors.js";
import { descriptorOf } from "./pipes.js";

const CHUNK_BYTES = 2 ** 20;
const TINY_BYTES = 2 ** 16;
const SMALL_BYTES = 2 ** 22;

export const STANDARD_INPUT = "-";

export interface ByteHints {
  signal?: AbortSignal;
  /** Set where that is already known, so that opening cannot block as on a pipe. */
  isRegularFile?: boolean;
}

type Chunks = Iterable<Buffer> | AsyncIterable<Buffer>;

/** Chunks of bytes, whose beginning can be looked at before it is consumed. */
export class ByteStream implements AsyncIterable<Buffer> {
  /** Whether everything that is left has been looked at. */
  ended = false;
  private held: Buffer | undefined;
  private readonly source: Iterator<Buffer> | AsyncIterator<Buffer>;

  constructor(chunks: Chunks) {
    this.source = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** At least `length` bytes, unless the stream ends first. */
  async peek(length: number): Promise<Buffer> {
    const parts = this.held === undefined ? [] : [this.held];
    for (let size = this.held?.length ?? 0; size < length && !this.ended; ) {
      const step = await this.source.next();
      if (step.done) this.ended = true;
      else size += parts[parts.push(step.value) - 1].length;
    }
    this.held = parts.length === 1 ? parts[0] : Buffer.concat(parts);
    return this.held;
  }

  /** Drops bytes that have been looked at. */
  skip(length: number): void {
    this.held = this.held?.subarray(length);
  }

  /** The next chunk, or undefined at the end. */
  async read(): Promise<Buffer | undefined> {
    const chunk = await this.peek(1);
    this.held = undefined;
    return chunk.length > 0 ? chunk : undefined;
  }

  /** Everything, or undefined if that is more than `limit` bytes. */
  async readAll(limit: number): Promise<Buffer | undefined> {
    const all = await this.peek(limit + 1);
    this.held = undefined;
    return all.length > limit ? undefined : all;
  }

  async close(): Promise<void> {
    if (!this.ended) await this.source.return?.();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    try {
      for (let chunk = await this.read(); chunk !== undefined; chunk = await this.read()) yield chunk;
    } finally {
      await this.close();
    }
  }
}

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

let firstTry: Buffer | undefined;

/** The whole of a regular file if it is small. For a tiny one, just trying is cheaper than asking for its size. */
function readIfSmall(file: number): Buffer | undefined {
  firstTry ??= Buffer.allocUnsafe(TINY_BYTES);
  const start = readOn(file, firstTry);
  if (start.length < TINY_BYTES) return Buffer.from(start);
  const { size } = fstatSync(file);
  if (size < TINY_BYTES || size > SMALL_BYTES) return undefined;
  const bytes = Buffer.allocUnsafe(size);
  return readOn(file, bytes, start.copy(bytes));
}

/** A file or standard input. A small file is read at once, which is several times faster than a stream. */
export function openBytes(
  path: string,
  { signal, isRegularFile }: ByteHints = {},
  piped?: Record<string, Uint8Array>,
): ByteStream {
  if (piped !== undefined && Object.hasOwn(piped, path)) return new ByteStream([Buffer.from(piped[path])]);
  try {
    const stats = isRegularFile || path === STANDARD_INPUT ? undefined : statSync(path);
    const small = isRegularFile || (stats?.isFile() && stats.size > 0) ? withFile(path, readIfSmall) : undefined;
    return new ByteStream(small ? [small] : streamOf(path, stats?.isFIFO() === true, signal));
  } catch (error) {
    throw readFailure(path, error);
  }
}
