import { scramble } from "../runtime/random.js";

/** A 64-bit hash as two words. It tells instances apart; it is not meant to resist forgery. */
export type Digest = readonly [number, number];

/** Short stretches let V8 compile the loop as a whole function. Compiled in mid-loop, it is thrown away over and over. */
const STRETCH = 1024;

/** Each step is invertible, so one changed value always shows. −0 counts as 0. */
function absorb(state: Int32Array, words: Int32Array, from: number, to: number): void {
  let left = state[0];
  let right = state[1];
  for (let i = from; i < to; i += 2) {
    const low = words[i];
    const high = words[i + 1] === -0x80000000 && low === 0 ? 0 : words[i + 1];
    const mixed = Math.imul(left ^ high, 0x9e3779b1);
    left = (Math.imul(right ^ low, 0x85ebca77) + mixed) | 0;
    right = mixed ^ (mixed >>> 15);
  }
  state[0] = left;
  state[1] = right;
}

/** Whole numbers as doubles, in parts that share one small array. */
export function* asDoubles(values: Int32Array): Generator<Float64Array> {
  const part = new Float64Array(Math.min(values.length, 8 * STRETCH));
  for (let at = 0; at < values.length; at += part.length) {
    part.set(values.subarray(at, at + part.length));
    yield part.subarray(0, values.length - at);
  }
}

/** Hashes the bits of doubles that come in parts, as if they came at once. */
export function digestOfParts(parts: Iterable<Float64Array>, start: Digest): Digest {
  const state = Int32Array.of(start[0], start[1]);
  for (const values of parts) {
    const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
    for (let at = 0; at < words.length; at += STRETCH) absorb(state, words, at, Math.min(words.length, at + STRETCH));
  }
  const mixed = scramble(state[0]);
  return [mixed, scramble(state[1] + mixed)];
}

export function digestOf(values: Float64Array, start: Digest): Digest {
  return digestOfParts([values], start);
}

const HEX_BYTES = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** By table, because `toString(16)` divides a whole word in floating point. */
function hexOf(word: number): string {
  return (
    HEX_BYTES[word >>> 24] + HEX_BYTES[(word >>> 16) & 255] + HEX_BYTES[(word >>> 8) & 255] + HEX_BYTES[word & 255]
  );
}

export function digestText([first, second]: Digest): string {
  return hexOf(first) + hexOf(second);
}

export function namesText(lists: readonly (readonly string[] | undefined)[]): string {
  let hash = 0;
  for (const names of lists) {
    for (const name of names ?? []) {
      for (let i = 0; i < name.length; i++) hash = Math.imul(hash ^ name.charCodeAt(i), 0x01000193);
      hash = scramble(hash + 1);
    }
    hash = scramble(hash + 2);
  }
  return hexOf(hash);
}
