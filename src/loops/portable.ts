// The loops in this folder are compiled twice: as TypeScript, and by AssemblyScript to WebAssembly. They may use only
// numbers and what this file names, of which portable.as is the other half. Both builds agree to the last bit.
// An interface is a struct of arrays and `i32`, which loops only read, and which `const { a, b } = struct` takes apart.
// A variable that holds fractions must be declared `f64`, or AssemblyScript takes `0` for an integer.

import { additionError } from "../runtime/rounding.js";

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

/** Lists those of the facilities from u to u + 3 that cost less than `threshold`, from `count` on. Returns the new count. */
export function listFourBelow(cells: Doubles, row: i32, u: i32, threshold: f64, listed: Integers, count: i32): i32 {
  let next = count;
  // Always writing, and advancing only on a hit, spares an unpredictable branch.
  listed[next] = u;
  next += +(cells[row + u] < threshold);
  listed[next] = u + 1;
  next += +(cells[row + u + 1] < threshold);
  listed[next] = u + 2;
  next += +(cells[row + u + 2] < threshold);
  listed[next] = u + 3;
  return next + +(cells[row + u + 3] < threshold);
}

/** min_u (cells[row + u] + added[u]) over u below `width`. */
export function leastSum(cells: Doubles, row: i32, added: Doubles, width: i32): f64 {
  let least = Infinity;
  for (let u = 0; u < width; u++) least = lesser(least, cells[row + u] + added[u]);
  return least;
}

/** The first u from `from` on with that sum, or else `width`. */
export function findSum(cells: Doubles, row: i32, added: Doubles, from: i32, width: i32, sum: f64): i32 {
  let u = from;
  while (u < width && cells[row + u] + added[u] !== sum) u++;
  return u;
}

/** Up to this count, `rankKeys` is the quickest way to sort. */
export const MOST_RANKED = 4;

/** keys[to + i] ← how many of the first `count` keys are below key i. It may write up to 15 places too many. */
export function rankKeys(keys: Integers, count: i32, to: i32): void {
  for (let i = 0; i < count; i++) {
    let rank = 0;
    for (let other = 0; other < count; other++) rank += +(keys[other] < keys[i]);
    keys[to + i] = rank;
  }
}

/** slack[u] −= what a client at `level` pays to u. Rounding may charge a hair more than there is, so it stops at 0. */
export function chargeRow(cells: Doubles, row: i32, width: i32, level: f64, slack: Doubles): void {
  for (let u = 0; u < width; u++) slack[u] = greater(slack[u] - (level - lesser(level, cells[row + u])), 0);
}

/** load[u] += what a client at `level` pays to u. */
export function payRow(cells: Doubles, row: i32, width: i32, level: f64, load: Doubles): void {
  for (let u = 0; u < width; u++) load[u] += level - lesser(level, cells[row + u]);
}

/** The same, and error[u] += the size of what the difference and the sum lost, by Knuth's two-sum. */
export function payRowWatching(cells: Doubles, row: i32, width: i32, level: f64, load: Doubles, error: Doubles): void {
  for (let u = 0; u < width; u++) {
    const cost = cells[row + u];
    if (!(cost < level)) continue;
    const share = level - cost;
    const sum = load[u] + share;
    error[u] += Math.abs(additionError(level, -cost, share)) + Math.abs(additionError(load[u], share, sum));
    load[u] = sum;
  }
}

/** See `weighRows`. */
export function weighRow(cells: Doubles, row: i32, width: i32, demand: f64, rate: f64): void {
  for (let k = row; k < row + width; k++) {
    const cost = cells[k] * demand * rate;
    if (cells[k] !== Infinity) cells[k] = cost - (cost - cost);
  }
}

export const ALL_WHOLE = 0;
export const SOME_FRACTION = 1;
export const SOME_FAULT = 2;

/** See `kindOfValues`. */
export function scanValues(values: Doubles, count: i32, most: f64): i32 {
  let kind = ALL_WHOLE;
  for (let i = 0; i < count; i++) {
    if (!(Math.abs(values[i]) <= most) && values[i] !== Infinity) return SOME_FAULT;
    if (Math.floor(values[i]) !== values[i]) kind = SOME_FRACTION;
  }
  return kind;
}
