import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";
import { DualocError, messageOf } from "../../model/errors.js";
import { FREE_UNPACKED, MAX_BYTES_PER_CELL, MAX_PACKING_RATIO, megabytes } from "../limits.js";
import type { Reading } from "../reading.js";
import type { ByteStream } from "./byte-stream.js";

export async function* gunzip(packed: ByteStream, reading: Reading): AsyncGenerator<Buffer> {
  const unpacker = createGunzip({ chunkSize: 2 ** 18 });
  // A failure on either side destroys the unpacker, and so surfaces in the loop below.
  pipeline(packed, unpacker, () => {});
  const limit = FREE_UNPACKED + MAX_BYTES_PER_CELL * reading.maxCells;
  // While the ratio is suspect, chunks wait here, so that a bomb is refused before anything parses it.
  const waiting: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of unpacker) {
      size += chunk.length;
      waiting.push(chunk);
      const isSuspect = size > MAX_PACKING_RATIO * unpacker.bytesWritten;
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
