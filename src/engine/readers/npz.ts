// NumPy's archive: a zip of .npy files. Each is read as a stream, so it may be larger than memory.

import { createReadStream, statSync } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createInflateRaw } from "node:zlib";
import crc from "crc-32";
import yauzl from "yauzl";
import { ByteStream } from "../../formats/bytes/byte-stream.js";
import { MAX_PARTS, MAX_WHOLE_FILE, megabytes } from "../../formats/limits.js";
import { checkLength, peekHeader } from "../../formats/read/npy.js";
import { type NpyArray, Reading } from "../../formats/reading.js";
import { messageOf, quote } from "../../model/errors.js";
import { isReadOnce } from "../files/pipes.js";
import { readStart } from "../files/read.js";

const CHUNK_BYTES = 2 ** 20;
const [STORED, DEFLATED] = [0, 8];

/** `start` is where the entry's data begin in the file, or in its bytes. */
async function* chunksOfEntry(
  file: string | Buffer,
  entry: yauzl.Entry,
  start: number,
  reading: Reading,
): AsyncGenerator<Uint8Array> {
  const end = start + entry.compressedSize;
  const packed =
    typeof file === "string"
      ? createReadStream(file, { start, end: Math.max(start, end - 1), highWaterMark: CHUNK_BYTES })
      : Readable.from([file.subarray(start, end)]);
  // A failure destroys the last stream too, and so reaches the loop.
  const chunks =
    entry.compressionMethod === STORED
      ? packed
      : pipeline(packed, createInflateRaw({ chunkSize: CHUNK_BYTES }), () => {});
  let [sum, length] = [0, 0];
  try {
    for await (const chunk of chunks) {
      sum = crc.buf(chunk, sum);
      length += chunk.length;
      if (length >= entry.uncompressedSize && sum >>> 0 !== entry.crc32) throw new Error("it fails its checksum");
      yield chunk;
    }
  } catch (error) {
    throw reading.fileFault(`the archive is damaged: ${messageOf(error)}`);
  }
}

async function arrayOf(
  zip: yauzl.ZipFile,
  file: string | Buffer,
  entry: yauzl.Entry,
  parent: Reading,
): Promise<NpyArray> {
  const name = entry.fileName.replace(/\.npy$/, "");
  const reading = new Reading(`${parent.name}, array ${quote(name)}`, parent.options, parent.platform, parent.hooks);
  if (entry.isEncrypted() || ![STORED, DEFLATED].includes(entry.compressionMethod))
    throw reading.fileFault("it is encrypted, or packed in another way than NumPy's; save it with numpy.savez");
  const { fileDataStart } = await zip.readLocalFileHeaderPromise(entry, { minimal: true });
  const open = async (): Promise<ByteStream> => new ByteStream(chunksOfEntry(file, entry, fileDataStart, reading));
  const stream = await open();
  const array = { ...(await peekHeader(stream, reading).finally(() => stream.close())), name, reading, open };
  checkLength(array, entry.uncompressedSize);
  return array;
}

/** A zip's index is at its end, so one that is no plain file is held whole. It leaves the stream where it is. */
export async function npzArrays(stream: ByteStream, reading: Reading): Promise<NpyArray[]> {
  const { name, options } = reading;
  const isPlain =
    !options.files?.[name] &&
    !isReadOnce(name) &&
    statSync(name, { throwIfNoEntry: false })?.isFile() &&
    readStart(name, Buffer.alloc(2)).toString() === "PK";
  const bytes = isPlain ? undefined : await stream.peek(MAX_WHOLE_FILE + 1);
  if (bytes && bytes.length > MAX_WHOLE_FILE)
    throw reading.overLimit(undefined, `an archive of over ${megabytes(MAX_WHOLE_FILE)} must be a plain file`);
  const file = bytes ? Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) : name;
  return reading.unlessDamaged("archive", async () => {
    const zip = await (typeof file === "string"
      ? yauzl.openPromise(file, { autoClose: false })
      : yauzl.fromBufferPromise(file));
    try {
      if (zip.entryCount > MAX_PARTS)
        throw reading.overLimit(undefined, `it has more parts than the limit of ${MAX_PARTS}`);
      const arrays: NpyArray[] = [];
      for await (const entry of zip.eachEntry()) arrays.push(await arrayOf(zip, file, entry, reading));
      return arrays;
    } finally {
      zip.close();
    }
  });
}
