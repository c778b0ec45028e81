import { scramble } from "./random.js";

/** A 64-bit hash as two words. It tells instances apart; it is not meant to resist forgery. */
export type Digest = readonly [number, number];

/** Hashes the bits of doubles, with −0 taken as 0. Each step is invertible, so one changed value always shows. */
export function digestOf(values: Float64Array, [left, right]: Digest): Digest {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let i = 0; i < words.length; i += 2) {
    const low = words[i];
    const high = words[i + 1] === -0x80000000 && low === 0 ? 0 : words[i + 1];
    const mixed = Math.imul(left ^ high, 0x9e3779b1);
    left = (Math.imul(right ^ low, 0x85ebca77) + mixed) | 0;
    right = mixed ^ (mixed >>> 15);
  }
  const mixed = scramble(left);
  return [mixed, scramble(right + mixed)];
}

export function digestText(digest: Digest): string {
  return digest.map((word) => (word >>> 0).toString(16).padStart(8, "0")).join("");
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
  return (hash >>> 0).toString(16).padStart(8, "0");
}
