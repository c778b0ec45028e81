import { type ArrayKind, scratch } from "./workspace.js";

/** Hands out the memory of a large array. The engine passes one that threads can share. */
export type Allocate = (bytes: number) => ArrayBufferLike;

/** Like `Allocate`, but it may hand out a part of a larger buffer. */
export type Place = (bytes: number) => ArrayBufferLike | Uint8Array;

export const allocatePrivately: Allocate = (bytes: number): ArrayBuffer => new ArrayBuffer(bytes);

/** An array of doubles whose first content is unspecified, because shared buffers are reused. */
export function allocateDoubles(length: number, allocate: Allocate = allocatePrivately): Float64Array {
  return new Float64Array(allocate(length * Float64Array.BYTES_PER_ELEMENT), 0, length);
}

/** An array whose first content is unspecified. */
export function arrayAt<Values>(kind: ArrayKind<Values>, length: number, place: Place): Values {
  const block = place(length * kind.BYTES_PER_ELEMENT);
  return block instanceof Uint8Array
    ? new kind(block.buffer as ArrayBuffer, block.byteOffset, length)
    : new kind(block as ArrayBuffer, 0, length);
}

/** Plain data with each of its typed arrays replaced. Lists stay as they are, and what occurs twice is replaced once. */
export function withArrays<Data>(
  data: Data,
  replace: (values: Float64Array) => Float64Array,
  known = new Map<unknown, unknown>(),
): Data {
  if (typeof data !== "object" || data === null || Array.isArray(data)) return data;
  if (known.has(data)) return known.get(data) as Data;
  const copy = ArrayBuffer.isView(data) ? replace(data as unknown as Float64Array) : {};
  if (!ArrayBuffer.isView(data))
    for (const name in data)
      if (data[name] !== undefined) (copy as Data)[name] = withArrays(data[name], replace, known);
  known.set(data, copy);
  return copy as Data;
}

/** A copy at that place, unless threads share the array already. */
export function sharedCopy(values: Float64Array, place: Place): Float64Array {
  if (!(values.buffer instanceof ArrayBuffer)) return values;
  const copy = arrayAt(values.constructor as ArrayKind<Float64Array>, values.length, place);
  copy.set(values);
  return copy;
}

/** Smaller arrays travel in a message about as quickly as they are shared. */
const LEAST_SHARED_BYTES = 2 ** 12;

/** Plain data, with its large arrays where `allocate` puts them. A small view is copied, or it would drag its buffer along. */
export function relocate<Data>(data: Data, allocate: Allocate, known?: Map<unknown, unknown>): Data {
  const moved = (values: Float64Array): Float64Array => {
    if (values.byteLength >= LEAST_SHARED_BYTES) return sharedCopy(values, allocate);
    return values.buffer instanceof ArrayBuffer && values.buffer.byteLength > values.byteLength
      ? values.slice()
      : values;
  };
  return withArrays(data, moved, known);
}

/** `values` if it is long enough, or else a longer array that begins with the same. */
export function withRoom<Values extends Int32Array | Float64Array>(values: Values, length: number): Values {
  if (values.length >= length) return values;
  const longer = new (values.constructor as ArrayKind<Values>)(2 * length);
  longer.set(values);
  return longer;
}

/** The values at these positions. */
export function pick<Values extends Uint8Array | Int32Array | Float64Array>(values: Values, at: Int32Array): Values {
  const picked = new (values.constructor as ArrayKind<Values>)(at.length);
  for (let i = 0; i < at.length; i++) picked[i] = values[at[i]];
  return picked;
}

/** The positions below `count` that pass the test. */
export function positionsWhere(count: number, passes: (position: number) => boolean): Int32Array {
  const list = scratch(Int32Array, count);
  let kept = 0;
  for (let i = 0; i < count; i++) if (passes(i)) list[kept++] = i;
  return list.subarray(0, kept);
}

/** Where `wanted` stands among the rising values from `from` to before `to`, or −1. */
export function findSorted(values: Int32Array, from: number, to: number, wanted: number): number {
  let low = from;
  for (let high = to; low < high; ) {
    const middle = (low + high) >>> 1;
    if (values[middle] < wanted) low = middle + 1;
    else high = middle;
  }
  return low < to && values[low] === wanted ? low : -1;
}

/** Copies numbers into a plain array, several times faster than `Array.from`. */
export function toList(values: ArrayLike<number>): number[] {
  const list = new Array<number>(values.length);
  for (let i = 0; i < values.length; i++) list[i] = values[i];
  return list;
}

/** 0, 1, …, count − 1. */
export function positions(count: number): Int32Array {
  const list = scratch(Int32Array, count);
  for (let i = 0; i < count; i++) list[i] = i;
  return list;
}

/** 1 where the value is `wanted`, and else 0. */
export function marksWhere(values: Float64Array, wanted: number): Uint8Array {
  const marks = new Uint8Array(values.length);
  for (let i = 0; i < values.length; i++) marks[i] = +(values[i] === wanted);
  return marks;
}
