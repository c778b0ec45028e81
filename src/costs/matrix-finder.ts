import { scratch } from "../model/memory.js";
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
  private readonly smallest = scratch(Float64Array, SAMPLE_RANK);

  constructor({ facilities, cells }: MatrixStore, hidden?: Uint8Array) {
    super(facilities);
    this.leastExtension = 10 + Math.floor(facilities / 20);
    this.cellsPerRow = facilities;
    this.cells = cells;
    this.hidden = hidden;
  }

  select(v: number, floor: number, threshold: number): number {
    const { cellsPerRow: facilities, cells, facility, cost, hidden } = this;
    const row = v * facilities;
    let below = 0;
    for (let u = 0; u < facilities; u++) {
      // Always write, and advance only on a hit: a branch here would be unpredictable.
      facility[below] = u;
      below += +(cells[row + u] < threshold);
    }
    let count = 0;
    for (let i = 0; i < below; i++) {
      const u = facility[i];
      const value = cells[row + u];
      facility[count] = u;
      cost[count] = value;
      count += +(value >= floor) & (hidden === undefined ? 1 : 1 - hidden[u]);
    }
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
    for (let u = 0; u < facilities; u++) {
      const sum = cells[row + u] + slack[u];
      if (sum < least) least = sum;
    }
    return least;
  }

  override minimum(v: number, { values }: Surcharge): number {
    return this.minimumOf(this.cells, v * this.cellsPerRow, this.cellsPerRow, values);
  }
}
