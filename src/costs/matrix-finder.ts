import { positionsWhere, scratch } from "../model/memory.js";
import { Finder, type Surcharge } from "./finder.js";
import type { MatrixStore } from "./store.js";

/** The threshold is this order statistic of a sample, which misses the wanted count by about half. */
const SAMPLE_RANK = 4;

/** Scans a row of the matrix. */
export class MatrixFinder extends Finder {
  readonly leastExtension: number;
  readonly cellsPerRow: number;
  private readonly cells: Float64Array;
  private readonly hidden: Uint8Array | undefined;
  /** The facilities that are not hidden, if any are. */
  private readonly members: Int32Array | undefined;
  private readonly smallest = scratch(Float64Array, SAMPLE_RANK);

  constructor({ facilities, cells }: MatrixStore, hidden?: Uint8Array) {
    super(facilities);
    this.leastExtension = Math.floor(Math.min(8 + facilities / 8, 16 + facilities / 20));
    this.cellsPerRow = facilities;
    this.cells = cells;
    this.hidden = hidden;
    this.members = hidden && positionsWhere(facilities, (u) => !hidden[u]);
  }

  select(v: number, floor: number, threshold: number): number {
    const { cells, facility, cost, members } = this;
    const row = v * this.cellsPerRow;
    const below = members === undefined ? this.listBelow(row, threshold) : members.length;
    const listed = members ?? facility;
    let count = 0;
    for (let i = 0; i < below; i++) {
      const u = listed[i];
      const value = cells[row + u];
      // Always write, and advance only on a hit: a branch here would be unpredictable.
      facility[count] = u;
      cost[count] = value;
      count += +(value >= floor) & +(value < threshold);
    }
    return count;
  }

  /** A quicker first look at a whole row. */
  private listBelow(row: number, threshold: number): number {
    const { cellsPerRow: facilities, cells, facility } = this;
    let count = 0;
    let u = 0;
    for (; u + 1 < facilities; u += 2) {
      facility[count] = u;
      count += +(cells[row + u] < threshold);
      facility[count] = u + 1;
      count += +(cells[row + u + 1] < threshold);
    }
    if (u < facilities) facility[count++] = u;
    return count;
  }

  estimate(v: number, floor: number, wanted: number, ceiling: number): number {
    const { cellsPerRow: facilities, cells, smallest } = this;
    if (2 * wanted >= facilities) return ceiling;
    const row = v * facilities;
    const stride = Math.ceil(wanted / SAMPLE_RANK);
    for (let rank = 0; rank < SAMPLE_RANK; rank++) smallest[rank] = Infinity;
    for (let u = 0; u < facilities; u += stride) {
      const cost = cells[row + u];
      if (cost >= smallest[SAMPLE_RANK - 1] || cost <= floor) continue;
      let rank = SAMPLE_RANK - 1;
      for (; rank > 0 && smallest[rank - 1] > cost; rank--) smallest[rank] = smallest[rank - 1];
      smallest[rank] = cost;
    }
    return Math.min(ceiling, smallest[SAMPLE_RANK - 1]);
  }

  override least(v: number, slack: Float64Array): number {
    const { cellsPerRow: facilities, cells } = this;
    const row = v * facilities;
    let least = Infinity;
    let u = 0;
    // Two at a time halves the loop's own work.
    for (; u + 1 < facilities; u += 2) {
      const one = cells[row + u] + slack[u];
      const other = cells[row + u + 1] + slack[u + 1];
      if (one < least) least = one;
      if (other < least) least = other;
    }
    if (u < facilities) least = Math.min(least, cells[row + u] + slack[u]);
    return least;
  }

  override countTies(v: number, level: number): number {
    const { cellsPerRow: facilities, cells, hidden } = this;
    let ties = 0;
    let next = Infinity;
    for (let u = 0; u < facilities; u++) {
      const cost = cells[v * facilities + u];
      if (cost >= next || hidden?.[u]) continue;
      if (cost <= level) ties++;
      else next = cost;
    }
    this.next = next;
    return ties;
  }

  override minimum(v: number, { values }: Surcharge): number {
    const { cellsPerRow: facilities, cells } = this;
    const row = v * facilities;
    let least = Infinity;
    let cheapest = Infinity;
    for (let u = 0; u < facilities; u++) {
      const cost = cells[row + u];
      if (cost < cheapest && values[u] < Infinity) cheapest = cost;
      if (cost + values[u] <= least) least = this.offerSum(least, u, cost, values[u]);
    }
    this.cheapest = cheapest;
    return least;
  }
}
