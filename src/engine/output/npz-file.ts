// Writes NumPy's archive, which `numpy.load` reads without pickles.

import { Readable } from "node:stream";
import { ZipFile } from "yazl";
import { replaceFileFrom } from "../files/write.js";

export interface ArrayToWrite {
  name: string;
  /** NumPy's name for it, such as `<f8`. */
  type: string;
  shape: readonly number[];
  /** Its values, one stretch after another. They are asked for only when their turn comes. */
  values: Iterable<ArrayBufferView>;
}

/** NumPy pads a header to a multiple of this, so that the values are aligned. */
const HEADER_UNIT = 64;
/** A fixed date gives the same bytes for the same arrays. */
const WRITTEN_AT = new Date(1980, 0, 1);

function* npyChunks({ type, shape, values }: ArrayToWrite): Generator<Buffer> {
  const text = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(", ")}${shape.length === 1 ? "," : ""}), }`;
  const length = HEADER_UNIT * Math.ceil((text.length + 11) / HEADER_UNIT) - 10;
  yield Buffer.from(
    `\x93NUMPY\x01\0${String.fromCharCode(length & 255, length >> 8)}${text.padEnd(length - 1)}\n`,
    "latin1",
  );
  for (const { buffer, byteOffset, byteLength } of values) yield Buffer.from(buffer, byteOffset, byteLength);
}

/** Texts of ASCII, as Python's `str`. */
export function textArray(name: string, texts: readonly string[], shape = [texts.length]): ArrayToWrite {
  const width = texts.reduce((most, { length }) => Math.max(most, length), 1);
  const points = new Uint32Array(width * texts.length);
  for (const [k, text] of texts.entries())
    for (let i = 0; i < text.length; i++) points[k * width + i] = text.charCodeAt(i);
  return { name, type: `<U${width}`, shape, values: [points] };
}

export async function writeNpz(path: string, arrays: readonly ArrayToWrite[]): Promise<void> {
  const zip = new ZipFile();
  const output = zip.outputStream as Readable;
  const fail = (error: Error): unknown => output.destroy(error);
  zip.on("error", fail);
  for (const array of arrays) {
    const options = { compress: false, mtime: WRITTEN_AT };
    zip.addReadStreamLazy(`${array.name}.npy`, options, (give) =>
      give(null, Readable.from(npyChunks(array)).on("error", fail)),
    );
  }
  zip.end();
  await replaceFileFrom(path, output);
}
