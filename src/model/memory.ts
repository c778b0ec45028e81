/** Hands out the memory of a large array. The engine passes one that threads can share. */
export type Allocate = (bytes: number) => ArrayBufferLike;

export const allocatePrivately: Allocate = (bytes: number): ArrayBuffer => new ArrayBuffer(bytes);

/** An array of doubles whose first content is unspecified, because shared buffers are reused. */
export function allocateDoubles(length: number, allocate: Allocate = allocatePrivately): Float64Array {
  return new Float64Array(allocate(length * Float64Array.BYTES_PER_ELEMENT), 0, length);
}

export function isShared(array: ArrayBufferView): boolean {
  return array.buffer instanceof SharedArrayBuffer;
}

/** Copies numbers into a plain array, several times faster than `Array.from`. */
export function toList(values: ArrayLike<number>): number[] {
  const list = new Array<number>(values.length);
  for (let i = 0; i < values.length; i++) list[i] = values[i];
  return list;
}

/** 0, 1, …, count − 1. */
export function positions(count: number): Int32Array {
  const list = new Int32Array(count);
  for (let i = 0; i < count; i++) list[i] = i;
  return list;
}
