// The loops in this folder are compiled twice: as TypeScript, and by AssemblyScript to WebAssembly. They may use only
// numbers and what this file names, of which portable.as is the other half. Both builds agree to the last bit.
// An interface is a struct of arrays and `i32`, which loops only read, and which `const { a, b } = struct` takes apart.
// A variable that holds fractions must be declared `f64`, or AssemblyScript takes `0` for an integer.

export type i32 = number;
export type f64 = number;
export type Doubles = Float64Array;
export type Integers = Int32Array;
export type Bytes = Uint8Array;
/** Positions of facilities. In WebAssembly they have 16 bits. */
export type Facilities = Uint16Array | Int32Array;

/** In place of a position. */
export const NONE = -1;

/** `value` where `test` is above 0, and else 0, without a branch. `value` must be finite and not negative. */
export function wherePositive(test: f64, value: f64): f64 {
  return value * +(test > 0);
}

/** All bits set if `one` is below `other`, and else none. */
export function maskBelow(one: f64, other: f64): i32 {
  return +(one >= other) - 1;
}

/** Quicker than `Math.min`, which must care for NaN and −0. */
export function lesser(one: f64, other: f64): f64 {
  return other < one ? other : one;
}

export function greater(one: f64, other: f64): f64 {
  return one < other ? other : one;
}

/** target[to + i] += factor · source[from + i], where `count` is a multiple of 4. */
export function addScaled(target: Doubles, to: i32, source: Doubles, from: i32, count: i32, factor: f64): void {
  for (let i = 0; i < count; i += 2) {
    target[to + i] += factor * source[from + i];
    target[to + i + 1] += factor * source[from + i + 1];
  }
}

/** A whole number within 1 of a value from 0 to 2³⁰, which never falls as the value rises. The builds may differ. */
export function nearWhole(value: f64): i32 {
  return value | 0;
}

export function aboveOrInfinite(value: f64, floor: f64): f64 {
  return value > floor ? value : Infinity;
}
