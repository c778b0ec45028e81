// Where few facilities ever stop a client, a pass can do without the others, if it then shows that none of them was tight.
// That takes only an upper estimate of their loads, which 16-bit arithmetic gives many times sooner than charging them.
// A search of thousands of orderings gains a quarter from that, and on some matrices a half.
// The estimate starts from the loads at each client's usual level, and reads only the clients that stand higher.

import type { Rows } from "../../../loops/rows.js";
import { positionsWhere } from "../../../runtime/memory.js";
import type { Problem } from "../../problem.js";

const TILE = 32;
const MOST_UNITS = 65_535;
/** The widest range of costs is this many units, which leaves room for rounding up. */
const UNITS_IN_RANGE = 65_000;
/** A facility takes part in the passes once its load has reached this share of its cost. */
const NEAR_TIGHT = 0.9;
/** If more than this share come to take part, the facilities are too much alike for a screen. */
const MOST_REVEALED = 0.25;
/** Charging a row's entry takes as long as estimating this many cells. */
const CELLS_PER_ENTRY = 20;
/** A client's usual level is the one of this rank, from the lowest, in so many passes. */
export const SAMPLED_PASSES = 9;
const USUAL_RANK = 2;
const WORDS_PER_RISER = 3;
/** What else a screen costs, for each client. */
const FIXED_CELLS = 300;

/** See simd-pass.as. */
export interface ScreenLoops {
  listRisers(z: number, cheapest: number, clients: number, unitsPerCost: number, usual: number, list: number): number;
  sumTile(costs: number, list: number, count: number, usualLoads: number, loads: number, alarms: number): number;
}

export function screenBytes({ facilities, clients }: Problem["instance"]): number {
  return 2 * (facilities + TILE) * (clients + 3) + (18 + 4 * WORDS_PER_RISER) * clients;
}

/** The facilities that one pass left far from tight, if a screen for them is quicker than the entries that it spares. */
export function worthScreening(
  { opening }: Problem,
  { first, cost, facility }: Rows,
  z: Float64Array,
  slack: Float64Array,
): Int32Array | undefined {
  const isFar = (u: number): boolean => slack[u] > (1 - NEAR_TIGHT) * opening[u];
  let spared = 0;
  for (let v = 0; v < z.length; v++) for (let k = first[v]; cost[k] < z[v]; k++) spared += +isFar(facility[k]);
  const far = positionsWhere(opening.length, isFar);
  return CELLS_PER_ENTRY * spared > (far.length + FIXED_CELLS) * z.length ? far : undefined;
}

export class Screen {
  /** Marks the facilities that the passes leave out. */
  readonly hidden: Uint8Array;
  private revealed = 0;
  private readonly unitsPerCost: number;
  /** In units above each client's cheapest cost, rounded down, in tiles. */
  private readonly costs: Uint16Array;
  /** For each that is watched: its estimated load, and the load at which it may be tight. */
  private readonly loads: Uint16Array;
  private readonly alarms: Uint16Array;
  /** Each client's usual level, and the loads if all stand there. */
  private readonly usual: Uint16Array;
  private readonly usualLoads: Uint16Array;
  private readonly cheapest: Float64Array;
  private readonly z: Float64Array;
  private readonly risers: Int32Array;

  /** `samples` are the z of some passes. */
  constructor(
    problem: Problem,
    rows: Rows,
    private watched: Int32Array,
    samples: readonly Float64Array[],
    { buffer, byteOffset }: Uint8Array,
    private readonly loops: ScreenLoops,
  ) {
    const { opening, cheapest, ceiling } = problem;
    const clients = cheapest.length;
    const width = TILE * Math.ceil(watched.length / TILE);
    const after = (values: ArrayBufferView): number => values.byteOffset + values.byteLength;
    this.costs = new Uint16Array(buffer, byteOffset, width * clients).fill(MOST_UNITS);
    this.loads = new Uint16Array(buffer, after(this.costs), width);
    this.usualLoads = new Uint16Array(buffer, after(this.loads), width).fill(0);
    this.alarms = new Uint16Array(buffer, after(this.usualLoads), width).fill(MOST_UNITS);
    this.cheapest = new Float64Array(buffer, after(this.alarms), clients);
    this.z = new Float64Array(buffer, after(this.cheapest), clients);
    this.risers = new Int32Array(buffer, after(this.z), WORDS_PER_RISER * clients);
    this.usual = new Uint16Array(buffer, after(this.risers), clients).fill(0);
    this.cheapest.set(cheapest);
    const headroom = ceiling.reduce((most, top, v) => Math.max(most, top - cheapest[v]), 1e-290);
    this.unitsPerCost = UNITS_IN_RANGE / watched.reduce((most, u) => Math.max(most, opening[u]), headroom);
    this.hidden = new Uint8Array(opening.length);
    watched.forEach((u, i) => {
      this.hidden[u] = 1;
      this.alarms[i] = Math.max(0, this.unitsPerCost * opening[u] - 1);
    });
    this.fillCosts(rows);
    this.findUsual(samples);
  }

  /** Whether a pass with every facility gives this z too. If that is in doubt, it hides fewer from now on. */
  confirms(z: Float64Array): boolean {
    const { watched } = this;
    const isClear = this.estimateLoads(z);
    for (let i = 0; i < watched.length && !isClear; i++)
      if (this.loads[i] >= NEAR_TIGHT * this.alarms[i]) this.reveal(i);
    if (this.revealed > MOST_REVEALED * watched.length) this.giveUp();
    return isClear;
  }

  /** Returns whether all stay below their alarms. */
  private estimateLoads(z: Float64Array): boolean {
    const { loops, unitsPerCost } = this;
    const [costs, risers, usualLoads] = [this.costs.byteOffset, this.risers.byteOffset, this.usualLoads.byteOffset];
    const [loads, alarms] = [this.loads.byteOffset, this.alarms.byteOffset];
    const count = loops.listRisers(
      z.byteOffset,
      this.cheapest.byteOffset,
      z.length,
      unitsPerCost,
      this.usual.byteOffset,
      risers,
    );
    let isClear = 1;
    for (let at = 0; at < 2 * this.watched.length; at += 2 * TILE)
      isClear &= loops.sumTile(costs + at * z.length, risers, count, usualLoads + at, loads + at, alarms + at);
    return isClear === 1;
  }

  /** While the usual levels are 0, every client is listed in its place, and the estimate is of the whole load. */
  private findUsual(samples: readonly Float64Array[]): void {
    const { z, usual, risers } = this;
    const levels = new Float64Array(samples.length);
    for (let v = 0; v < z.length; v++) {
      for (let i = 0; i < samples.length; i++) levels[i] = samples[i][v];
      z[v] = levels.sort()[USUAL_RANK];
    }
    this.estimateLoads(z);
    this.usualLoads.set(this.loads);
    for (let v = 0; v < z.length; v++) usual[v] = risers[WORDS_PER_RISER * v + 1];
  }

  /** Where client v's cost for the i-th that is watched lies. */
  private cellOf(i: number, v: number): number {
    return (i - (i % TILE)) * this.cheapest.length + TILE * v + (i % TILE);
  }

  private giveUp(): void {
    this.hidden.fill(0);
    this.watched = this.watched.subarray(0, 0);
    this.revealed = 0;
  }

  private reveal(i: number): void {
    this.revealed++;
    this.hidden[this.watched[i]] = 0;
    this.alarms[i] = MOST_UNITS;
    this.usualLoads[i] = 0;
    for (let v = 0; v < this.cheapest.length; v++) this.costs[this.cellOf(i, v)] = MOST_UNITS;
  }

  /** What a row lacks costs at least its limit. */
  private fillCosts({ first, end, limit, cost, facility }: Rows): void {
    const { costs, cheapest, watched, unitsPerCost } = this;
    const row = new Float64Array(this.hidden.length);
    for (let v = 0; v < cheapest.length; v++) {
      row.fill(limit[v]);
      for (let k = first[v]; k < end[v]; k++) row[facility[k]] = cost[k];
      for (let i = 0; i < watched.length; i++)
        costs[this.cellOf(i, v)] = Math.max(0, Math.min(MOST_UNITS, unitsPerCost * (row[watched[i]] - cheapest[v])));
    }
  }
}
