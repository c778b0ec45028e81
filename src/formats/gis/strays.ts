// Places that lie far from all others, as a failed geocode does, or a row with its coordinates swapped.

import type { Coordinates } from "../../model/instance.js";
import { positionsWhere, toList } from "../../runtime/memory.js";

/** Among fewer places, none stands out. */
const LEAST_PLACES = 6;
/** So many places are enough to find the middle, and how far the bulk reaches. */
const SAMPLE = 500;
const BULK = 0.9;
/** A place is a stray if it is this many times as far from the middle as the next nearer one. */
const JUMP = { geographic: 3, planar: 4 };

/** The positions of the strays. */
export function findStrays(at: readonly number[], kind: Coordinates["kind"]): number[] {
  const count = at.length / 2;
  const isEarth = kind === "geographic";
  const size = Math.min(count, SAMPLE);
  const quantile = (share: number, value: (i: number) => number): number =>
    new Float64Array(size).map((_, k) => value(Math.floor((k * count) / size))).sort()[Math.floor(share * (size - 1))];
  const east = (i: number, from: number): number => {
    const step = at[2 * i] - from;
    return isEarth ? step - 360 * Math.round(step / 360) : step;
  };
  const someX = quantile(0.5, (i) => at[2 * i]);
  const middleX = someX + quantile(0.5, (i) => east(i, someX));
  const middleY = quantile(0.5, (i) => at[2 * i + 1]);
  const shrink = isEarth ? Math.cos((middleY * Math.PI) / 180) : 1;
  const reach = (i: number): number => Math.sqrt((shrink * east(i, middleX)) ** 2 + (at[2 * i + 1] - middleY) ** 2);

  let last = quantile(BULK, reach);
  const outer = Float64Array.from(
    positionsWhere(count, (i) => reach(i) > last),
    reach,
  ).sort();
  let limit = Infinity;
  for (const next of count >= LEAST_PLACES ? outer : []) {
    if (last > 0 && next > JUMP[kind] * last) limit = Math.min(limit, next);
    last = next;
  }
  // Nothing is at 0° N, 0° E but the sea. Made-up places may be, but those have whole numbers.
  const isReal = isEarth && !at.every(Number.isInteger);
  return toList(positionsWhere(count, (i) => reach(i) >= limit || (isReal && at[2 * i] === 0 && at[2 * i + 1] === 0)));
}
