// What Node adds to `formats`: files, gzip, more encodings, and the readers whose libraries need it.

import { existsSync } from "node:fs";
import type { ByteStream } from "../../formats/bytes/byte-stream.js";
import { MAX_JSON, megabytes } from "../../formats/limits.js";
import type { Decoder, KeyedArray, Platform, Reader, ReadInput, Reading } from "../../formats/reading.js";
import { limitExceeded } from "../../model/errors.js";
import type { ReadOptions } from "../../model/options.js";
import { sideFilesOf } from "../../model/settings.js";
import { breathe } from "../slices.js";
import { isReadOnce } from "./pipes.js";
import { openBytes } from "./read.js";

// biome-ignore lint/suspicious/noControlCharactersInRegex: a zip archive, and the name of its first part
export const NPZ_MAGIC = /^PK\x03\x04.{26}[^\0-\x1f]+\.npy/s;

const NODE_READERS: Reader[] = [
  {
    names: ["npz"],
    magic: NPZ_MAGIC,
    async arrays(stream, reading): Promise<KeyedArray[]> {
      const arrays = await (await import("../readers/npz.js")).npzArrays(stream, reading);
      return (await import("../../formats/read/arrays.js")).namedArrays(arrays, reading);
    },
    list(_, reading): never {
      throw reading.fileFault(
        "a side file cannot be a .npz; save that array with numpy.save, or put it into the input's own .npz",
      );
    },
  },
  {
    names: ["xlsx"],
    // biome-ignore lint/suspicious/noControlCharactersInRegex: these are the magic bytes of a zip archive
    magic: /^PK\x03\x04/,
    rows: async (stream, reading) => (await import("../readers/zip.js")).zipRows(stream, reading),
  },
  {
    names: ["geopackage"],
    magic: /^SQLite format 3\0/,
    rows: async (stream, reading) => (await import("../readers/geopackage.js")).geoPackageRows(stream, reading),
  },
];

export const NODE: Platform = {
  readers: NODE_READERS,
  open: openBytes,
  exists: existsSync,
  isReadOnce,
  async *gunzip(packed: ByteStream, reading: Reading): AsyncGenerator<Uint8Array> {
    yield* (await import("./gzip.js")).gunzip(packed, reading);
  },
  async decoder(encoding: string): Promise<Decoder | undefined> {
    const { default: iconv } = await import("iconv-lite");
    const decoder = iconv.encodingExists(encoding) ? iconv.getDecoder(encoding) : undefined;
    return decoder && { write: (bytes) => decoder.write(Buffer.from(bytes)), end: () => decoder.end() };
  },
  pause: breathe,
};

/** The options, with the bytes of each side file that is a pipe: every instance, and every retry, needs them again. */
export async function holdPipes(options: ReadOptions, signal?: AbortSignal): Promise<ReadInput> {
  const files: Record<string, Uint8Array> = {};
  for (const path of new Set(sideFilesOf(options).filter(isReadOnce))) {
    const bytes = await openBytes(path, { signal }).readAll(MAX_JSON);
    if (bytes === undefined)
      throw limitExceeded(`${path}: a pipe of over ${megabytes(MAX_JSON)} cannot be held; give a file`);
    files[path] = new Uint8Array(bytes);
  }
  return Object.keys(files).length > 0 ? { ...options, files } : options;
}
