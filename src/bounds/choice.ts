// Under a count, L(z) takes the least sum of k slacks, over every k that the count allows.

import type { Count } from "../model/count.js";

/** Without a count, both thresholds are 0. */
export interface Choice {
  /** How many slacks are taken, from the least up. */
  taken: number;
  /** What leaves the sum when one more facility is forced in: forcing u open adds slack_u − `displaced`. */
  displaced: number;
  /** What enters it when one that is taken is forced out: forcing u closed adds `replacement` − slack_u. */
  replacement: number;
}

export const FREE_CHOICE: Choice = { taken: 0, displaced: 0, replacement: 0 };

/** Sorts the slacks. There must be at least `least` of them, and `most` must be at least 1 if there are any. */
export function chooseLeast(slacks: Float64Array, { least, most }: Count): Choice {
  slacks.sort();
  let taken = least;
  while (taken < most && taken < slacks.length && slacks[taken] < 0) taken++;
  return {
    taken,
    displaced: Math.max(taken < most ? 0 : -Infinity, taken > 0 ? slacks[taken - 1] : -Infinity),
    replacement: Math.min(taken > least ? 0 : Infinity, taken < slacks.length ? slacks[taken] : Infinity),
  };
}
