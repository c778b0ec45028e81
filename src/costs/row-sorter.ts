import { positions, scratch, withRoom } from "../model/memory.js";
import type { Finder } from "./finder.js";

/** Insertion moves allowed per entry before the costs count as too clustered for buckets. */
const MOVES_PER_ENTRY = 12;

export type FacilityList = Uint16Array | Int32Array;

/** Sorts what a finder picked by cost, in linear expected time. Ties stay in the order in which they were picked. */
export class RowSorter {
  private buckets: Int32Array = scratch(Int32Array, 256);

  /** Writes the `count` picked entries in order, from position `at`. */
  sortInto(picked: Finder, count: number, cost: Float64Array, facility: FacilityList, at: number): void {
    this.distribute(picked, count, cost, facility, at);
    if (finishByInsertion(cost, facility, at, at + count)) return;
    const sorted = positions(count).sort((a, b) => picked.cost[a] - picked.cost[b] || a - b);
    for (let i = 0; i < count; i++) {
      facility[at + i] = picked.facility[sorted[i]];
      cost[at + i] = picked.cost[sorted[i]];
    }
  }

  /** A stable counting sort into as many equal-width buckets as there are entries. */
  private distribute(picked: Finder, count: number, cost: Float64Array, facility: FacilityList, at: number): void {
    this.buckets = withRoom(this.buckets, count + 2);
    const { buckets } = this;
    const { cost: values, facility: owners } = picked;
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = 0; i < count; i++) {
      if (values[i] < least) least = values[i];
      if (values[i] > greatest) greatest = values[i];
      buckets[i + 1] = 0;
    }
    const perUnit = (count - 1) / (greatest - least);
    const scale = perUnit < Infinity ? perUnit : 0;
    buckets[0] = at;
    for (let i = 0; i < count; i++) buckets[(((values[i] - least) * scale) | 0) + 1]++;
    for (let i = 1; i < count; i++) buckets[i] += buckets[i - 1];
    for (let i = 0; i < count; i++) {
      const place = buckets[((values[i] - least) * scale) | 0]++;
      cost[place] = values[i];
      facility[place] = owners[i];
    }
  }
}

/** Insertion sort of nearly sorted entries. Gives up, with false, rather than take quadratic time. */
function finishByInsertion(cost: Float64Array, facility: FacilityList, from: number, to: number): boolean {
  let movesLeft = MOVES_PER_ENTRY * (to - from) + 256;
  for (let next = from + 1; next < to; next++) {
    const value = cost[next];
    if (value >= cost[next - 1]) continue;
    const u = facility[next];
    let place = next;
    for (; place > from && cost[place - 1] > value; place--) {
      cost[place] = cost[place - 1];
      facility[place] = facility[place - 1];
    }
    cost[place] = value;
    facility[place] = u;
    movesLeft -= next - place;
    if (movesLeft < 0) return false;
  }
  return true;
}
