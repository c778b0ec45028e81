// NumPy's format for one array: a header, and then its values.

import { quote } from "../../model/errors.js";
import { sizeOf } from "../../model/shapes.js";
import type { Numbers } from "../../model/stack.js";
import type { ArrayKind } from "../../runtime/workspace.js";
import type { ByteStream } from "../bytes/byte-stream.js";
import { latin1 } from "../bytes/bytes.js";
import { MAX_JSON, megabytes } from "../limits.js";
import type { Decoder, NpyArray, NpyHeader, Reading } from "../reading.js";

const MAX_HEADER = 65_536;

type Getter = (view: DataView, at: number, little: boolean) => number;

function halfFloat(bits: number): number {
  const exponent = (bits >> 10) & 31;
  const fraction = bits & 1023;
  const special = fraction === 0 ? Infinity : Number.NaN;
  const size =
    exponent === 31 ? special : exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return bits & 0x8000 ? -size : size;
}

/** The types that have no typed array of numbers, or lie in the other byte order, become doubles. */
const GETTERS: Record<string, Getter> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  i8: (view, at, little) =>
    2 ** 32 * view.getInt32(little ? at + 4 : at, little) + view.getUint32(little ? at : at + 4, little),
  u8: (view, at, little) =>
    2 ** 32 * view.getUint32(little ? at + 4 : at, little) + view.getUint32(little ? at : at + 4, little),
  i4: (view, at, little) => view.getInt32(at, little),
  u4: (view, at, little) => view.getUint32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  i1: (view, at) => view.getInt8(at),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

export const NPY_KINDS: Record<string, ArrayKind<Numbers>> = {
  f8: Float64Array,
  f4: Float32Array,
  i4: Int32Array,
  u4: Uint32Array,
  i2: Int16Array,
  u2: Uint16Array,
  i1: Int8Array,
  u1: Uint8Array,
  b1: Uint8Array,
};

/** It leaves the stream where it is. */
export async function peekHeader(stream: ByteStream, reading: Reading): Promise<NpyHeader> {
  const start = await stream.peek(12);
  const version = start[6];
  if (start.length < 12 || latin1(start, 6).slice(1) !== "NUMPY" || version < 1 || version > 3) {
    throw reading.fileFault("expected the header of a NumPy .npy file of version 1 to 3");
  }
  const view = new DataView(start.buffer, start.byteOffset);
  const length = version === 1 ? 10 + view.getUint16(8, true) : 12 + view.getUint32(8, true);
  if (length > MAX_HEADER)
    throw reading.overLimit(undefined, `the header is longer than the limit of ${MAX_HEADER} bytes`);
  const text = latin1(await stream.peek(length), length).slice(10);
  const descriptor = /["']descr["']\s*:\s*(?:["']([^"']*)["']|\[)/.exec(text);
  const order = /["']fortran_order["']\s*:\s*(True|False)/.exec(text);
  const shape = /["']shape["']\s*:\s*\(([\d,L ]*)\)/.exec(text);
  if (!descriptor || !order || !shape) throw reading.fileFault("the header lacks descr, fortran_order or shape");
  const [, byteOrder, type] = /^([<>|=]?)(.*)$/s.exec(descriptor[1] ?? "structured") as RegExpExecArray;
  return {
    shape: (shape[1].match(/\d+/g) ?? []).map(Number),
    byColumns: order[1] === "True",
    type,
    little: byteOrder !== ">",
    length,
  };
}

export function holdsText({ type }: NpyHeader): boolean {
  return /^[US]\d+$/.test(type);
}

function bytesPerValue({ type }: NpyHeader): number {
  return Number(type.slice(1)) * (type[0] === "U" ? 4 : 1);
}

/** Only a mask may hold true and false. */
export function checkHoldsNumbers({ type, reading }: NpyArray, isMask = false): void {
  if (Object.hasOwn(GETTERS, type) && (isMask || type !== "b1")) return;
  const pickled = type === "O" ? ", which holds pickled Python objects" : "";
  throw reading.fileFault(
    `expected floats or integers, found the type ${quote(type)}${pickled}; save it with .astype(float)`,
  );
}

function endsTooSoon(array: NpyArray, bytes: number): Error {
  const found = Math.max(0, Math.floor(bytes / bytesPerValue(array)));
  return array.reading.fileFault(`the file ends too soon: expected ${sizeOf(array.shape)} numbers, found ${found}`);
}

function goesOn({ shape, reading }: NpyArray): Error {
  return reading.fileFault(`found more data after the ${sizeOf(shape)} numbers that the header announces`);
}

/** Refuses a header that promises more or less than there is, before anything is done on its word. */
export function checkLength(array: NpyArray, fileBytes: number): void {
  const bytes = fileBytes - array.length;
  const wanted = sizeOf(array.shape) * bytesPerValue(array);
  if (bytes !== wanted) throw bytes < wanted ? endsTooSoon(array, bytes) : goesOn(array);
}

/** Reads the values of an array as they lie in its file, some at a time. */
export class NpyValues {
  private stream: ByteStream | undefined;
  private bytesRead = 0;

  constructor(private readonly array: NpyArray) {}

  /** Doubles go `into` that array, if it is given. */
  async numbers(count: number, into?: Float64Array): Promise<Numbers> {
    const { type, little } = this.array;
    const width = bytesPerValue(this.array);
    if (little && Object.hasOwn(NPY_KINDS, type)) {
      const values = type === "f8" && into ? into : new NPY_KINDS[type](count);
      await this.fill(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
      if (into && values !== into) into.set(values);
      return into ?? values;
    }
    const view = new DataView((await this.fill(new Uint8Array(count * width))).buffer);
    const [values, get] = [into ?? new Float64Array(count), GETTERS[type]];
    for (let i = 0; i < count; i++) values[i] = get(view, i * width, little);
    return values;
  }

  async texts(count: number): Promise<string[]> {
    const { type, little, reading } = this.array;
    const width = bytesPerValue(this.array);
    if (count * width > MAX_JSON)
      throw reading.overLimit(undefined, `its text is over the limit of ${megabytes(MAX_JSON)}`);
    const bytes = await this.fill(new Uint8Array(count * width));
    const decoder = (await reading.platform.decoder(
      type[0] === "S" ? "utf-8" : little ? "utf-32le" : "utf-32be",
    )) as Decoder;
    return Array.from({ length: count }, (_, i) =>
      decoder.write(bytes.subarray(i * width, (i + 1) * width)).replace(/\0+$/, ""),
    );
  }

  /** To be called after the last value. */
  async checkEnd(): Promise<void> {
    if ((await this.stream?.peek(1))?.length) throw goesOn(this.array);
  }

  async close(): Promise<void> {
    await this.stream?.close();
  }

  private async fill(target: Uint8Array): Promise<Uint8Array> {
    if (this.stream === undefined) {
      this.stream = await this.array.open();
      await this.stream.peek(this.array.length);
      this.stream.skip(this.array.length);
    }
    for (let filled = 0; filled < target.length; ) {
      const chunk = (await this.stream.peek(1)).subarray(0, target.length - filled);
      if (chunk.length === 0) throw endsTooSoon(this.array, this.bytesRead);
      target.set(chunk, filled);
      this.stream.skip(chunk.length);
      filled += chunk.length;
      this.bytesRead += chunk.length;
    }
    return target;
  }
}

export async function readWhole<Values>(
  array: NpyArray,
  read: (values: NpyValues, count: number) => Promise<Values>,
): Promise<Values> {
  const values = new NpyValues(array);
  try {
    const all = await read(values, sizeOf(array.shape));
    await values.checkEnd();
    return all;
  } finally {
    await values.close();
  }
}

/** All its values, with the last axis changing fastest. The size must have been checked. */
export async function readDoubles(
  array: NpyArray,
  into: Float64Array = new Float64Array(sizeOf(array.shape)),
): Promise<Float64Array> {
  const { shape, byColumns } = array;
  const lying = await readWhole(array, (values, count) => values.numbers(count, byColumns ? undefined : into));
  if (!byColumns) return into;
  // Fortran's order has the first axis changing fastest.
  const [first = 1, middle = 1, last = 1] = shape;
  for (let i = 0, place = 0; i < first; i++)
    for (let j = 0; j < middle; j++) for (let k = 0; k < last; k++) into[place++] = lying[i + first * (j + middle * k)];
  return into;
}
