import { once } from "node:events";
import { createGunzip } from "node:zlib";
import { DualocError, messageOf } from "../../model/errors.js";
import { FREE_UNPACKED, MAX_BYTES_PER_CELL, MAX_PACKING_RATIO, megabytes } from "../limits.js";
import type { Reading } from "../reading.js";
import type { ByteStream } from "./byte-stream.js";

/** Few enough packed bytes that what they unpack to is no burden. */
const SLICE_BYTES = 2 ** 15;

/** Unpacks members until the bytes end, or a zero follows one. zlib stops there without a word. */
async function* membersOf(packed: ByteStream, taken: { bytes: number }): AsyncGenerator<Buffer> {
  const chunks: Buffer[] = [];
  const unpacker = createGunzip({ chunkSize: 2 ** 18 }).on("data", (chunk) => chunks.push(chunk));
  const ended = once(unpacker, "end");
  // A failure is thrown where `ended` is awaited, which may be a moment later.
  ended.catch(() => {});
  for (let isWhole = true; isWhole; ) {
    const slice = (await packed.peek(1)).subarray(0, SLICE_BYTES);
    const before = unpacker.bytesWritten;
    if (slice.length === 0) unpacker.end();
    else await Promise.race([ended, new Promise((resolve) => unpacker.write(slice, resolve))]);
    const used = unpacker.bytesWritten - before;
    packed.skip(used);
    taken.bytes += used;
    isWhole = used > 0 && used === slice.length;
    yield* chunks.splice(0);
  }
  await ended;
  yield* chunks;
}

/** Tapes and some tools pad a member with zeros, after which more may follow. */
async function* unpack(packed: ByteStream, taken: { bytes: number }): AsyncGenerator<Buffer> {
  try {
    for (let bytes = await packed.peek(1); bytes.length > 0; bytes = await packed.peek(1)) {
      const start = bytes.findIndex((byte) => byte !== 0);
      packed.skip(start < 0 ? bytes.length : start);
      if (start >= 0) yield* membersOf(packed, taken);
    }
  } finally {
    await packed.close();
  }
}

export async function* gunzip(packed: ByteStream, reading: Reading): AsyncGenerator<Buffer> {
  const taken = { bytes: 0 };
  const limit = FREE_UNPACKED + MAX_BYTES_PER_CELL * reading.maxCells;
  // While the ratio is suspect, chunks wait here, so that a bomb is refused before anything parses it.
  const waiting: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of unpack(packed, taken)) {
      size += chunk.length;
      waiting.push(chunk);
      const isSuspect = size > MAX_PACKING_RATIO * taken.bytes;
      if (size > limit || (isSuspect && size > FREE_UNPACKED)) {
        const bound = isSuspect ? `${MAX_PACKING_RATIO} times its packed size` : megabytes(limit);
        throw reading.overLimit(
          undefined,
          `it unpacks to over the limit of ${bound}; if that is right, gunzip it first`,
        );
      }
      if (!isSuspect) yield* waiting.splice(0);
    }
  } catch (error) {
    throw error instanceof DualocError
      ? error
      : reading.fault(undefined, `the gzip data is damaged: ${messageOf(error)}`);
  }
  yield* waiting;
}
