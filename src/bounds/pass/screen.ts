// Where few facilities ever stop a client, a pass can do without the others, if it then shows that none of them was tight.
// That takes only an upper estimate of their loads, which 16-bit arithmetic gives many times sooner than charging them.

import type { Rows } from "../../costs/sorted-rows.js";
import { positionsWhere } from "../../model/memory.js";
import type { Problem } from "../problem.js";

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

/** What else a screen costs, for each client. */
const FIXED_CELLS = 300;

/** See simd-pass.as. */
export interface ScreenLoops {
  toUnits(z: number, cheapest: number, clients: number, unitsPerCost: number, levels: number): void;
  sumTile(costs: number, levels: number, clients: number, loads: number, alarms: number): number;
}

export function screenBytes({ facilities, clients }: Problem["instance"]): number {
  return 2 * (facilities + TILE) * (clients + 3) + 12 * (clients + 1);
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
  private watched: Int32Array;
  private revealed = 0;
  private readonly unitsPerCost: number;
  /** The clients, and one more that pays nothing if they are odd. */
  private readonly height: number;
  /** In units above each client's cheapest cost, rounded down, in tiles. */
  private readonly costs: Uint16Array;
  /** For each that is watched: its estimated load, and the load at which it may be tight. */
  private readonly loads: Uint16Array;
  private readonly alarms: Uint16Array;
  private readonly cheapest: Float64Array;
  private readonly levels: Int32Array;
  private readonly loops: ScreenLoops;

  constructor(
    problem: Problem,
    rows: Rows,
    watched: Int32Array,
    { buffer, byteOffset }: Uint8Array,
    loops: ScreenLoops,
  ) {
    const { opening, cheapest, ceiling } = problem;
    const width = TILE * Math.ceil(watched.length / TILE);
    const after = (values: Uint16Array | Float64Array): number => values.byteOffset + values.byteLength;
    this.watched = watched;
    this.loops = loops;
    this.height = cheapest.length + (cheapest.length % 2);
    this.costs = new Uint16Array(buffer, byteOffset, width * this.height).fill(MOST_UNITS);
    this.loads = new Uint16Array(buffer, after(this.costs), width);
    this.alarms = new Uint16Array(buffer, after(this.loads), width).fill(MOST_UNITS);
    this.cheapest = new Float64Array(buffer, after(this.alarms), cheapest.length);
    this.levels = new Int32Array(buffer, after(this.cheapest), this.height);
    this.cheapest.set(cheapest);
    const headroom = ceiling.reduce((most, top, v) => Math.max(most, top - cheapest[v]), 1e-290);
    this.unitsPerCost = UNITS_IN_RANGE / watched.reduce((most, u) => Math.max(most, opening[u]), headroom);
    this.hidden = new Uint8Array(opening.length);
    watched.forEach((u, i) => {
      this.hidden[u] = 1;
      this.alarms[i] = Math.max(0, this.unitsPerCost * opening[u] - 1);
    });
    this.fillCosts(rows);
  }

  /** Whether a pass with every facility gives this z too. If that is in doubt, it hides fewer from now on. */
  confirms(z: Float64Array): boolean {
    const { loops, height, watched } = this;
    const [costs, levels, loads, alarms] = [
      this.costs.byteOffset,
      this.levels.byteOffset,
      this.loads.byteOffset,
      this.alarms.byteOffset,
    ];
    loops.toUnits(z.byteOffset, this.cheapest.byteOffset, z.length, this.unitsPerCost, levels);
    let isClear = 1;
    for (let i = 0; i < watched.length; i += TILE)
      isClear &= loops.sumTile(costs + 2 * i * height, levels, height, loads + 2 * i, alarms + 2 * i);
    for (let i = 0; i < watched.length && !isClear; i++)
      if (this.loads[i] >= NEAR_TIGHT * this.alarms[i]) this.reveal(i);
    if (this.revealed > MOST_REVEALED * watched.length) this.giveUp();
    return isClear === 1;
  }

  /** Where client v's cost for the i-th that is watched lies. */
  private cellOf(i: number, v: number): number {
    return (i - (i % TILE)) * this.height + TILE * v + (i % TILE);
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
    for (let v = 0; v < this.height; v++) this.costs[this.cellOf(i, v)] = MOST_UNITS;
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
