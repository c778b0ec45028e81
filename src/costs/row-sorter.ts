import { scratch } from "../model/memory.js";

/** The threshold is this order statistic of a sample, which misses the wanted count by about half. */
const SAMPLE_RANK = 4;
/** Insertion moves allowed per entry before the costs count as too clustered for buckets. */
const MOVES_PER_ENTRY = 12;

export type FacilityList = Uint16Array | Int32Array;

/** Selects the cheap part of a matrix row and sorts it by cost, ties by facility, in linear expected time. */
export class RowSorter {
  private readonly picked: Int32Array;
  private readonly buckets: Int32Array;
  private readonly smallest = scratch(Float64Array, SAMPLE_RANK);
  private readonly facilities: number;

  constructor(facilities: number) {
    this.facilities = facilities;
    this.picked = scratch(Int32Array, facilities + 1);
    this.buckets = scratch(Int32Array, facilities + 2);
  }

  /** A cost above `floor` such that about `wanted` costs of the row lie between the two. */
  estimateThreshold(costs: Float64Array, row: number, floor: number, wanted: number): number {
    const { facilities, smallest } = this;
    if (2 * wanted >= facilities) return Infinity;
    const stride = Math.ceil(wanted / SAMPLE_RANK);
    for (let rank = 0; rank < SAMPLE_RANK; rank++) smallest[rank] = Infinity;
    for (let u = 0; u < facilities; u += stride) {
      const cost = costs[row + u];
      if (cost >= smallest[SAMPLE_RANK - 1] || cost <= floor) continue;
      let rank = SAMPLE_RANK - 1;
      for (; rank > 0 && smallest[rank - 1] > cost; rank--) smallest[rank] = smallest[rank - 1];
      smallest[rank] = cost;
    }
    return smallest[SAMPLE_RANK - 1];
  }

  /** Picks the facilities, but for the hidden, whose cost lies in [floor, threshold). Returns their count. */
  select(costs: Float64Array, row: number, floor: number, threshold: number, hidden?: Uint8Array): number {
    const { facilities, picked } = this;
    let below = 0;
    for (let u = 0; u < facilities; u++) {
      // Always write, and advance only on a hit: a branch here would be unpredictable.
      picked[below] = u;
      below += +(costs[row + u] < threshold);
    }
    if (floor === -Infinity && hidden === undefined) return below;
    let count = 0;
    for (let i = 0; i < below; i++) {
      const u = picked[i];
      picked[count] = u;
      count += +(costs[row + u] >= floor) & (hidden === undefined ? 1 : 1 - hidden[u]);
    }
    return count;
  }

  /** Writes the `count` picked entries in order, from position `at`. */
  sortInto(
    costs: Float64Array,
    row: number,
    count: number,
    cost: Float64Array,
    facility: FacilityList,
    at: number,
  ): void {
    this.distribute(costs, row, count, cost, facility, at);
    if (finishByInsertion(cost, facility, at, at + count)) return;
    const sorted = this.picked.subarray(0, count).sort((a, b) => costs[row + a] - costs[row + b] || a - b);
    for (let i = 0; i < count; i++) {
      facility[at + i] = sorted[i];
      cost[at + i] = costs[row + sorted[i]];
    }
  }

  /** A stable counting sort into as many equal-width buckets as there are entries. */
  private distribute(
    costs: Float64Array,
    row: number,
    count: number,
    cost: Float64Array,
    facility: FacilityList,
    at: number,
  ): void {
    const { picked, buckets } = this;
    let least = Infinity;
    let greatest = -Infinity;
    for (let i = 0; i < count; i++) {
      const value = costs[row + picked[i]];
      if (value < least) least = value;
      if (value > greatest) greatest = value;
      buckets[i + 1] = 0;
    }
    const perUnit = (count - 1) / (greatest - least);
    const scale = perUnit < Infinity ? perUnit : 0;
    buckets[0] = at;
    for (let i = 0; i < count; i++) buckets[(((costs[row + picked[i]] - least) * scale) | 0) + 1]++;
    for (let i = 1; i < count; i++) buckets[i] += buckets[i - 1];
    for (let i = 0; i < count; i++) {
      const u = picked[i];
      const value = costs[row + u];
      const place = buckets[((value - least) * scale) | 0]++;
      cost[place] = value;
      facility[place] = u;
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
